//! A lattice for a plate that has too many elements to sample each of them well.
//!
//! An element of high degree holds a whole boundary layer. With few samples to an element, the value
//! on the edge would be drawn as a spike across it. So the samples start sparse, and lines are added
//! where straight interpolation misses the fields by most. A line runs through a whole chain of
//! patches, which keeps the lattice matched across interfaces.

use std::collections::BinaryHeap;

use glam::{DVec2, DVec3};
use ndarray::Array2;

use super::lattice::{Curves, Lattice, Spacing, count, is_shown, parameters};
use crate::parallel;
use crate::results::evaluation::{Plate, Reading};
use crate::spline::Sample;

/// The share of the budget that is spread evenly over the elements.
const EVEN: f64 = 0.3;

/// One of this many cases guides the choice, since all have their layers in the same places.
const CASES_PER_GUIDE: usize = 6;
const MOST_GUIDES: usize = 3;

/// Lines are chosen from as many to a knot span as the degree, and at least this many to a patch.
const CANDIDATES: f64 = 8.0;

/// The fields are read along at least and at most so many tracks through a patch.
const TRACKS: [usize; 2] = [3, 9];

/// A miss counts by its square up to this many times the field's mean, and in proportion beyond.
/// Singular points would otherwise draw all lines.
const LARGE_MISS: f64 = 4.0;

/// Parameters this near each other are one.
const SAME: f64 = 1e-9;

/// The fields at one point of a track, with the area that the point stands for.
#[derive(Clone, Copy)]
struct Station {
    area: f64,
    /// The deflection, the moments and the shear forces.
    fields: [DVec3; 3],
}

/// The lines that may run through a chain of patches.
#[derive(Default)]
struct Chain {
    /// The patches that are shown, each with its direction.
    members: Vec<(usize, usize)>,
    /// The parameters in the sense of the chain, and whether each is in the lattice.
    lines: Vec<(f64, bool)>,
    /// The guide of each track, and its station on each line.
    tracks: Vec<(usize, Vec<Station>)>,
}

/// Returns a lattice of about `budget` points for some solutions on one mesh. It has twice the points
/// that the patches alone need, if that is more. Patches that are not shown get none.
pub(super) fn fitted(plates: &[Plate], budget: usize, curves: Curves) -> Lattice {
    let (plate, domain) = (plates[0], &plates[0].model.domain);
    let shown = |mut lattice: Lattice| {
        let hidden = lattice.iter_mut().enumerate().filter(|(k, _)| !is_shown(domain, *k));
        hidden.for_each(|(_, at)| *at = Default::default());
        lattice
    };
    let per_span = (0.5 * plate.deformation.space.degree() as f64).ceil();
    let spacing = Spacing::new(plate, budget, curves);
    if count(&spacing.lattice(per_span)) <= budget {
        return shown(spacing.within(budget));
    }
    let even = (EVEN * budget as f64) as usize;
    let mut lattice = shown(Spacing::sparse(plate, even, curves).within(even));
    let guides = plates.len().div_ceil(CASES_PER_GUIDE).min(MOST_GUIDES);
    let guides = Vec::from_iter((0..guides).map(|k| plates[k * plates.len() / guides]));

    let mut chains = Vec::from_iter(domain.chains().iter().map(|_| Chain::default()));
    for patch in (0..lattice.len()).filter(|&patch| is_shown(domain, patch)) {
        for (d, link) in domain.links(patch).into_iter().enumerate() {
            chains[link.chain].members.push((patch, d));
        }
    }
    chains.retain(|chain| !chain.members.is_empty());
    parallel::each(chains.iter_mut(), |chain| chain.survey(&guides, &lattice));
    let weights = weights(&chains, guides.len(), domain.size());

    let (mut points, mut queue) = (count(&lattice), BinaryHeap::new());
    let budget = budget.max(2 * points);
    let offer = |c: usize, ends: [usize; 2]| {
        // The bits of positive numbers are in the order of the numbers.
        chains[c].miss(ends, &weights).map(|(miss, line)| (miss.to_bits(), c, line, ends))
    };
    let first = parallel::map(chains.iter().enumerate(), |(c, chain)| {
        let taken = Vec::from_iter((0..chain.lines.len()).filter(|&k| chain.lines[k].1));
        Vec::from_iter(taken.windows(2).filter_map(|ends| offer(c, [ends[0], ends[1]])))
    });
    queue.extend(first.into_iter().flatten());
    while let Some((_, c, line, [from, to])) = queue.pop() {
        let Chain { members, lines, .. } = &chains[c];
        let cost: usize = members.iter().map(|&(patch, d)| lattice[patch][1 - d].len()).sum();
        if points + cost <= budget {
            points += cost;
            for &(patch, d) in members {
                let (t, at) = (oriented(plate, patch, d, lines[line].0), &mut lattice[patch][d]);
                at.insert(at.partition_point(|&other| other < t), t);
            }
            queue.extend([[from, line], [line, to]].into_iter().filter_map(|ends| offer(c, ends)));
        }
    }
    lattice
}

/// Turns a parameter of a chain into that of a patch, or back.
fn oriented(plate: Plate, patch: usize, d: usize, t: f64) -> f64 {
    if plate.model.domain.links(patch)[d].reversed { 1.0 - t } else { t }
}

/// Returns the inverse of the mean size of each field, for each guide.
fn weights(chains: &[Chain], guides: usize, size: f64) -> Vec<DVec3> {
    let mut sums = vec![(DVec3::ZERO, 0.0); guides];
    for (guide, track) in chains.iter().flat_map(|chain| &chain.tracks) {
        for Station { area, fields } in track {
            sums[*guide].0 += *area * DVec3::from(fields.map(DVec3::length));
            sums[*guide].1 += area;
        }
    }
    let weight = |(sum, area): (DVec3, f64)| {
        // In pure bending the shear forces are only rounding.
        let means = sum.with_z(sum.z.max(sum.y / size)) / area;
        means.map(|mean| if mean.is_normal() { mean.recip() } else { 0.0 })
    };
    sums.into_iter().map(weight).collect()
}

impl Chain {
    /// Lists the lines, and reads the fields along the tracks that cross them.
    fn survey(&mut self, guides: &[Plate], lattice: &Lattice) {
        let (plate, (patch, d)) = (guides[0], self.members[0]);
        let taken = &lattice[patch][d];
        let knots = &plate.net(patch).knots[d];
        let mut more = parameters(knots, false, knots.degree() as f64, CANDIDATES);
        more.retain(|&t| taken[taken.partition_point(|&other| other < t - SAME)] > t + SAME);
        let all = taken.iter().map(|&t| (t, true)).chain(more.into_iter().map(|t| (t, false)));
        self.lines = all.map(|(t, is_taken)| (oriented(plate, patch, d, t), is_taken)).collect();
        self.lines.sort_by(|a, b| a.0.total_cmp(&b.0));

        for &(patch, d) in &self.members {
            let is_reversed = plate.model.domain.links(patch)[d].reversed;
            let along = self.lines.iter().map(|line| oriented(plate, patch, d, line.0));
            let mut along = Vec::from_iter(along.map(Sample::at));
            if is_reversed {
                along.reverse();
            }
            let gaps = lattice[patch][1 - d].len().clamp(TRACKS[0], TRACKS[1]) - 1;
            let across = Vec::from_iter((0..=gaps).map(|k| Sample::at(k as f64 / gaps as f64)));
            for (number, guide) in guides.iter().enumerate() {
                let readings = match d {
                    0 => guide.readings(patch, [&along, &across]),
                    _ => guide.readings(patch, [&across, &along]).reversed_axes(),
                };
                for j in 0..across.len() {
                    let mut track =
                        Vec::from_iter((0..along.len()).map(|i| Station::new(&readings, j, i)));
                    if is_reversed {
                        track.reverse();
                    }
                    self.tracks.push((number, track));
                }
            }
        }
    }

    /// Returns what interpolation between two lines misses, for each patch that a further line would
    /// cost, and the line where it misses most.
    fn miss(&self, [from, to]: [usize; 2], weights: &[DVec3]) -> Option<(f64, usize)> {
        let t = |line: usize| self.lines[line].0;
        let mut misses = vec![0.0; to - from - 1];
        for (guide, track) in &self.tracks {
            let [first, last] = [track[from].fields, track[to].fields];
            for (sum, line) in misses.iter_mut().zip(from + 1..) {
                let (share, at) = ((t(line) - t(from)) / (t(to) - t(from)), &track[line]);
                let off = |k: usize| first[k].lerp(last[k], share) - at.fields[k];
                let square = |k: usize| (off(k) * weights[*guide][k]).length_squared();
                let square = square(0) + square(1) + square(2);
                *sum += at.area * square.min(LARGE_MISS * square.sqrt());
            }
        }
        let density = |line: usize| misses[line - from - 1] / (t(line + 1) - t(line - 1));
        let worst = (from + 1..to).max_by(|&a, &b| density(a).total_cmp(&density(b)))?;
        let miss = misses.iter().sum::<f64>() / self.members.len() as f64;
        (miss > 0.0).then_some((miss, worst))
    }
}

impl Station {
    fn new(readings: &Array2<Reading>, j: usize, i: usize) -> Self {
        let (rows, columns) = readings.dim();
        let point = |j: usize, i: usize| readings[[j.min(rows - 1), i.min(columns - 1)]].point;
        let along: DVec2 = point(j, i + 1) - point(j, i.saturating_sub(1));
        let across = point(j + 1, i) - point(j.saturating_sub(1), i);
        let Reading { w, moment, shear, .. } = readings[[j, i]];
        let fields = [w * DVec3::X, moment, shear.extend(0.0)];
        Self { area: 0.25 * along.perp_dot(across).abs(), fields }
    }
}
