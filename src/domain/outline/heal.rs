//! From loose curves to an outline.

use super::fault::{OutlineFault, checked_size};
use super::fitting::merged_within;
use super::graph::{HalfEdge, Network, completed, drawn_loops, sealed};
use super::nest::{Nesting, TOUCH};
use super::open_curves::OpenCurves;
use super::stroke::{Outline, Stroke, hull};
use crate::domain::geometry::{FILE_PRECISION, ROUNDING, diagonal, overlap};
use crate::error::{Error, Warning};
use crate::parallel;

/// A part this many times smaller than its drawing is healed again, to tolerances of its own.
const MUCH_SMALLER: f64 = 10.0;

/// What the user says about the outline.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Healing {
    /// The widest gap to close.
    pub(crate) join: Option<f64>,
    /// The number of the part to take, from 1 for the largest.
    pub(crate) part: Option<usize>,
}

/// What the curves are, which tells what a stretch that occurs twice means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    /// Drawn lines, where such a stretch is a duplicate.
    Lines,
    /// The bounds of faces. Two faces meet at such a stretch, so it is no edge.
    Faces,
    /// The sides of patches, which cancel like those of faces. Each has its patch on the left, which
    /// shows overlaps.
    Patches,
}

impl Outline {
    /// Returns the outline that curves in any order and direction draw. `unit` is for messages.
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
        let healed = checked_size(strokes).and_then(|size| {
            let first = at_size(size)?;
            let own = diagonal(hull(&first.0.loops[0]));
            if MUCH_SMALLER * own < size { at_size(own) } else { Ok(first) }
        });
        let (outline, warning) = healed.map_err(|fault| fault.error(unit))?;
        warnings.extend(warning);
        Ok(outline)
    }
}

/// Heals curves into an outline. Points within `tolerance` are one. Only ends that are still loose then
/// are joined from further off, so that a wide `join` swallows no detail.
pub(crate) fn heal(
    strokes: &[Stroke],
    source: Source,
    healing: Healing,
    tolerance: f64,
) -> Result<(Outline, Option<Warning>), OutlineFault> {
    let (size, [low, high]) = (checked_size(strokes)?, hull(strokes));
    let rounding = ROUNDING * low.abs().max(high.abs()).max_element();
    let tolerance = tolerance.max(rounding);
    let mut network = Network::new(strokes, tolerance);
    let reach = healing.join.map_or(tolerance, |join| join.min(size) + rounding);
    let (loops, open_curves) = loops(&mut network, source, reach)?;

    let mut broken = open_curves.broken_loops(&mut network, size);
    if !broken.is_empty() && (loops.is_empty() || healing.part.is_none()) {
        return Err(broken.swap_remove(0).0);
    } else if loops.is_empty() || (source != Source::Lines && !open_curves.links.is_empty()) {
        return Err(open_curves.open(&network, &open_curves.links));
    }
    let touch = (TOUCH * size.min(tolerance / FILE_PRECISION)).max(rounding);
    let drawn = parallel::map(&loops, |steps| sealed(&network, steps));
    // Merged curves may touch where the drawn ones do not.
    let merged = (source != Source::Patches).then(|| merged_within(&drawn, tolerance)).flatten();
    let nest = merged.and_then(|loops| Nesting::new(loops, touch).ok());
    let nest = nest.map_or_else(|| Nesting::new(drawn, touch), Ok)?;
    if source == Source::Patches {
        for (part, &ring) in nest.parts.iter().flat_map(|p| p.iter().map(move |ring| (p, ring))) {
            let forward = nest.runs_forward(part, ring);
            if loops[ring].iter().any(|&(_, backwards)| backwards == forward) {
                return Err(OutlineFault::Overlap);
            }
        }
    }

    // The holes of an open outline look like several parts, so the outline is suspected first.
    let part = nest.choose(healing.part);
    let bounds = nest.bounds(part.as_ref().map_or(&nest.parts[0], |part| part));
    if let Some((fault, _)) = broken.into_iter().find(|&(_, hull)| overlap(hull, bounds, 0.0)) {
        return Err(fault);
    }
    open_curves.check_outside(&network, &nest, bounds, healing.part.is_some())?;
    Ok((nest.outline(part?), open_curves.warning(&network)))
}

/// Returns the distinct loops, once loose ends within `reach` are joined.
fn loops(
    network: &mut Network,
    source: Source,
    reach: f64,
) -> Result<(Vec<Vec<HalfEdge>>, OpenCurves), OutlineFault> {
    let (loops, rest) = match source {
        Source::Lines => drawn_loops(network),
        _ => (Vec::new(), uncancelled(network, source)?),
    };
    let rest = network.without_duplicates(rest);

    let all: Vec<_> = loops.iter().flatten().map(|step| step.0).chain(rest.clone()).collect();
    for [[a, end], [b, other]] in network.pairs(network.loose_ends(&rest, &all), reach) {
        network.links[a].nodes[end] = network.links[b].nodes[other];
    }
    let (loops, links) = completed(network, loops, rest);
    let looped = loops.iter().flatten().map(|step| step.0).collect();
    Ok((loops, OpenCurves { links, looped }))
}

/// Returns the links that have a face on one side only.
fn uncancelled(network: &Network, source: Source) -> Result<Vec<usize>, OutlineFault> {
    // Along the first of each set of duplicates, the count that way less the count back.
    let mut surplus = vec![0_i64; network.links.len()];
    for &(first, opposed) in &network.duplicates {
        surplus[first] += if opposed { -1 } else { 1 };
    }
    if source == Source::Patches && surplus.iter().any(|count| count.abs() > 1) {
        return Err(OutlineFault::Overlap);
    }
    let is_left = |&link: &usize| {
        let (first, opposed) = network.duplicates[link];
        surplus[first] % 2 != 0 && opposed == (surplus[first] < 0)
    };
    Ok((0..network.links.len()).filter(is_left).collect())
}
