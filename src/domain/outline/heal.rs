//! From loose curves to an outline.

use std::collections::BTreeSet;

use glam::DVec2;
use rayon::prelude::*;

use super::cycles::{drawn, peeled};
use super::flaw::Flaw;
use super::nest::{Nest, TOUCH};
use super::network::{Network, Step};
use super::seal::sealed;
use super::stray::Strays;
use super::{Outline, Stroke, diagonal, hull, merge};
use crate::domain::tolerance::{FILE_PRECISION, ROUNDING, SIZES};
use crate::error::{Error, Warning};

/// A part this many times smaller than its drawing is healed again, to tolerances of its own.
const MUCH_SMALLER: f64 = 10.0;

/// What the user says about the outline.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Healing {
    /// The widest gap to close.
    pub(crate) join: Option<f64>,
    /// Which of several parts, from 1 for the largest.
    pub(crate) part: Option<usize>,
}

/// What the curves are, which tells what a stretch that occurs twice means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    /// It is a duplicate.
    Lines,
    /// Two faces meet there, so it is no edge.
    Faces,
    /// The same, and each curve has its patch on the left, which shows overlaps.
    Patches,
}

impl Outline {
    /// The outline that curves in any order and direction draw. `unit` is for messages.
    pub(crate) fn healed(
        strokes: &[Stroke],
        source: Source,
        healing: Healing,
        unit: Option<&str>,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self, Error> {
        let at_size = |size: f64| {
            let tolerance = (FILE_PRECISION * size).min(healing.join.unwrap_or(f64::INFINITY));
            heal(strokes, source, healing, tolerance)
        };
        let healed = size(strokes).and_then(|size| {
            let first = at_size(size)?;
            let own = diagonal(hull(&first.0.loops[0]));
            if MUCH_SMALLER * own < size { at_size(own) } else { Ok(first) }
        });
        let (outline, warning) = healed.map_err(|flaw| flaw.error(unit))?;
        warnings.extend(warning);
        Ok(outline)
    }
}

/// The diagonal of a drawing, if it can be computed with.
pub(super) fn size<'a>(strokes: impl IntoIterator<Item = &'a Stroke>) -> Result<f64, Flaw> {
    let [low, high] = hull(strokes);
    match diagonal([low, high]) {
        _ if low.cmpge(high).all() => Err(Flaw::Empty),
        size if (SIZES[0]..=SIZES[1]).contains(&size) => Ok(size),
        size => Err(Flaw::Size(size)),
    }
}

/// Points within `tolerance` are one. Only ends that are still loose then are joined from further
/// off, so that a wide `join` swallows no detail.
pub(super) fn heal(
    strokes: &[Stroke],
    source: Source,
    healing: Healing,
    tolerance: f64,
) -> Result<(Outline, Option<Warning>), Flaw> {
    let (size, [low, high]) = (size(strokes)?, hull(strokes));
    let rounding = ROUNDING * low.abs().max(high.abs()).max_element();
    let tolerance = tolerance.max(rounding);
    let mut network = Network::new(strokes, tolerance);
    let reach = healing.join.map_or(tolerance, |join| join.min(size) + rounding);
    let (loops, strays) = loops(&mut network, source, reach)?;

    let mut broken = strays.broken_loops(&mut network, size);
    if !broken.is_empty() && (loops.is_empty() || healing.part.is_none()) {
        return Err(broken.swap_remove(0).0);
    } else if loops.is_empty() || (source != Source::Lines && !strays.links.is_empty()) {
        return Err(strays.open(&network, &strays.links));
    }
    let touch = (TOUCH * size.min(tolerance / FILE_PRECISION)).max(rounding);
    let drawn: Vec<_> = loops.par_iter().map(|steps| sealed(&network, steps)).collect();
    // Merged curves may touch where the drawn ones do not.
    let merged = (source != Source::Patches).then(|| merge::within(&drawn, tolerance)).flatten();
    let nest = merged.and_then(|loops| Nest::new(loops, touch).ok());
    let nest = nest.map_or_else(|| Nest::new(drawn, touch), Ok)?;
    if source == Source::Patches {
        for (part, &ring) in nest.parts.iter().flat_map(|p| p.iter().map(move |ring| (p, ring))) {
            let forward = nest.runs_forward(part, ring);
            if loops[ring].iter().any(|&(_, backwards)| backwards == forward) {
                return Err(Flaw::Overlap);
            }
        }
    }

    // The holes of an open outline look like several parts, so the outline is suspected first.
    let part = nest.choose(healing.part);
    let bounds = nest.bounds(part.as_ref().map_or(&nest.parts[0], |part| part));
    let overlaps =
        |[low, high]: [DVec2; 2]| low.cmple(bounds[1]).all() && high.cmpge(bounds[0]).all();
    if let Some((flaw, _)) = broken.into_iter().find(|&(_, hull)| overlaps(hull)) {
        return Err(flaw);
    }
    strays.check_outside(&network, &nest, bounds, healing.part.is_some())?;
    Ok((nest.outline(part?), strays.warning(&network)))
}

/// The distinct loops, once loose ends within `reach` are joined.
fn loops(
    network: &mut Network,
    source: Source,
    reach: f64,
) -> Result<(Vec<Vec<Step>>, Strays), Flaw> {
    let (mut loops, mut rest) = match source {
        Source::Lines => drawn(network),
        _ => (Vec::new(), uncancelled(network, source)?),
    };
    let mut seen = BTreeSet::new();
    rest.retain(|&link| seen.insert(network.twins[link].0));

    let all: Vec<_> = loops.iter().flatten().map(|step| step.0).chain(rest.clone()).collect();
    for [[a, end], [b, other]] in network.pairs(network.loose_ends(&rest, &all), reach) {
        network.links[a].nodes[end] = network.links[b].nodes[other];
    }
    let (more, mut links) = peeled(network, rest);
    loops.extend(more);

    let twins =
        |steps: &[Step]| steps.iter().map(|s| network.twins[s.0].0).collect::<BTreeSet<_>>();
    let mut seen = BTreeSet::new();
    loops.retain(|steps| seen.insert(twins(steps)));
    let on_loop: BTreeSet<_> = seen.into_iter().flatten().collect();
    links.retain(|&link| !on_loop.contains(&network.twins[link].0));
    let looped = loops.iter().flatten().map(|step| step.0).collect();
    Ok((loops, Strays { links, looped }))
}

/// The links that have a face on one side only.
fn uncancelled(network: &Network, source: Source) -> Result<Vec<usize>, Flaw> {
    // Along the first of each set of twins, the count that way less the count back.
    let mut surplus = vec![0_i64; network.links.len()];
    for &(first, opposed) in &network.twins {
        surplus[first] += if opposed { -1 } else { 1 };
    }
    if source == Source::Patches && surplus.iter().any(|count| count.abs() > 1) {
        return Err(Flaw::Overlap);
    }
    let is_left = |&link: &usize| {
        let (first, opposed) = network.twins[link];
        surplus[first] % 2 != 0 && opposed == (surplus[first] < 0)
    };
    Ok((0..network.links.len()).filter(is_left).collect())
}
