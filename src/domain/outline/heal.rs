//! From loose curves to an outline.

use super::fault::{OutlineFault, checked_size};
use super::fitting::merged_within;
use super::frame::{self, Framing};
use super::gaps::{self, SMALL_GAP};
use super::graph::{HalfEdge, Network, completed, drawn_loops, sealed};
use super::nest::{Nesting, TOUCH};
use super::open_curves::OpenCurves;
use super::repair::Repair;
use super::stroke::{Outline, Stroke, hull};
use super::uncross::uncrossed;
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
    /// Whether the outermost rectangle is the frame of a sheet.
    pub(crate) frame: Option<bool>,
    /// Whether the user has named the layers, so that all curves are meant as edges.
    pub(crate) layered: bool,
    /// The metres in the unit of the drawing, by which a sheet is recognised.
    pub(crate) metres: Option<f64>,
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
            heal(strokes, source, healing, tolerance).or_else(|fault| {
                let is_open = matches!(fault, OutlineFault::Gap { .. } | OutlineFault::Open { .. });
                let extend = || gaps::extended(strokes, tolerance, SMALL_GAP * size);
                let extended = (is_open && healing.join.is_none()).then(extend).flatten();
                let healed = extended.and_then(|(strokes, repair)| {
                    let (outline, repairs) = heal(&strokes, source, healing, tolerance).ok()?;
                    Some((outline, [vec![repair], repairs].concat()))
                });
                healed.ok_or(fault)
            })
        };
        let healed = checked_size(strokes).and_then(|size| {
            let first = at_size(size)?;
            let own = diagonal(hull(&first.0.loops[0]));
            if MUCH_SMALLER * own < size { at_size(own) } else { Ok(first) }
        });
        let (outline, repairs) = healed.map_err(|fault| fault.error(unit))?;
        warnings.extend(repairs.into_iter().map(|repair| repair.warning(unit)));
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
) -> Result<(Outline, Vec<Repair>), OutlineFault> {
    let (size, [low, high]) = (checked_size(strokes)?, hull(strokes));
    let rounding = ROUNDING * low.abs().max(high.abs()).max_element();
    let tolerance = tolerance.max(rounding);
    let mut network = Network::new(strokes, tolerance);
    let own_size = size.min(tolerance / FILE_PRECISION);
    let (slip, mut repairs) = (SMALL_GAP * own_size, Vec::new());
    let reach = healing.join.map_or(tolerance, |join| join.min(size) + rounding);
    let unasked = (healing.join.is_none() && source != Source::Patches).then_some(slip);
    let (loops, mut open_curves) = loops(&mut network, source, reach, unasked, &mut repairs)?;
    let mut drawn = parallel::map(&loops, |steps| sealed(&network, steps));
    if source == Source::Lines {
        let Healing { frame: stated, metres, part, .. } = healing;
        let framing = Framing { stated, metres, named: part.is_some() };
        repairs.extend(frame::strip(&mut drawn, &mut open_curves, &network, framing)?);
    }

    let mut broken = open_curves.broken_loops(&mut network, size);
    if !broken.is_empty() && (loops.is_empty() || healing.part.is_none()) {
        return Err(broken.swap_remove(0).0);
    } else if loops.is_empty() || (source != Source::Lines && !open_curves.links.is_empty()) {
        return Err(open_curves.open(&network, &open_curves.links));
    }
    let touch = (TOUCH * own_size).max(rounding);
    let nested = |drawn: &[Vec<Stroke>]| {
        // Merged curves may touch where the drawn ones do not.
        let merged = (source != Source::Patches).then(|| merged_within(drawn, tolerance)).flatten();
        let nest = merged.and_then(|loops| Nesting::new(loops, touch).ok());
        nest.map_or_else(|| Nesting::new(drawn.to_vec(), touch), Ok)
    };
    let mut nest = match nested(&drawn) {
        Err(fault) if source == Source::Lines => {
            let (mended, own) =
                uncrossed(drawn, [touch, tolerance, slip], healing.layered).ok_or(fault)?;
            repairs.extend(own);
            nested(&mended)?
        }
        nest => nest?,
    };
    if source == Source::Patches {
        for (part, &ring) in nest.parts.iter().flat_map(|p| p.iter().map(move |ring| (p, ring))) {
            let forward = nest.runs_forward(part, ring);
            if loops[ring].iter().any(|&(_, backwards)| backwards == forward) {
                return Err(OutlineFault::Overlap);
            }
        }
    }

    if source != Source::Patches && healing.part.is_none() {
        repairs.extend(nest.sweep());
    }

    // The holes of an open outline look like several parts, so the outline is suspected first.
    let part = nest.choose(healing.part);
    let bounds = nest.bounds(part.as_ref().map_or(&nest.parts[0], |part| part));
    if let Some((fault, _)) = broken.into_iter().find(|&(_, hull)| overlap(hull, bounds, 0.0)) {
        return Err(fault);
    }
    open_curves.check_outside(&network, &nest, bounds, healing.part.is_some())?;
    repairs.extend(open_curves.skipped(&network));
    Ok((nest.outline(part?), repairs))
}

/// Returns the distinct loops, once loose ends within `reach` are joined, and small gaps up to `unasked`.
fn loops(
    network: &mut Network,
    source: Source,
    reach: f64,
    unasked: Option<f64>,
    repairs: &mut Vec<Repair>,
) -> Result<(Vec<Vec<HalfEdge>>, OpenCurves), OutlineFault> {
    let (loops, rest) = match source {
        Source::Lines => drawn_loops(network),
        _ => (Vec::new(), uncancelled(network, source)?),
    };
    let rest = network.without_duplicates(rest);

    let all: Vec<_> = loops.iter().flatten().map(|step| step.0).chain(rest.clone()).collect();
    for pair in network.pairs(network.loose_ends(&rest, &all), reach) {
        network.join(pair);
    }
    repairs.extend(unasked.and_then(|reach| gaps::close(network, &rest, &all, reach)));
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
