//! The least and greatest value of each field: sampled over the plate, then polished.
//!
//! The discs in which a field is unbounded are searched apart from the rest of the plate, so that
//! their values, of any size, set none of its thresholds.

use std::f64::consts::TAU;

use glam::DVec2;
use ndarray::{Array2, s};
use rayon::prelude::*;

use super::discs::{Cover, Discs, RIM_SAMPLES, RimSample};
use super::fields::{FIELD_NAMES, FIELDS, Fields};
use super::lattice::{Curves, lattice};
use super::plate::{Plate, Reading};
use super::summary::{Away, Extreme, Singular};
use crate::problem::Unbounded;
use crate::spline::Sample;

/// Between these numbers of samples, a mesh gets one for each element.
const BUDGET: [usize; 2] = [20_000, 200_000];

/// A sampled peak this far below the highest, as a share of the field's range, may yet beat it.
const CONTENTION: f64 = 0.03;

/// The most peaks polished for one extreme.
const CONTENDERS: usize = 4;

/// Peaks that differ by less than this share of the range are mirror images: one serves for all.
const MIRRORED: f64 = 1e-7;

/// Gains below this share of the field's size are rounding, and move no peak.
const ROUNDING: f64 = 1e-13;

/// Six quarterings of the samples' spacing leave about 1e-10 of a smooth peak.
const QUARTERINGS: usize = 6;

/// Ends a crawl along a level ridge.
const MOST_STEPS: usize = 60;

/// Halvings of the spacing on a rim: they leave about 1e-8 of a smooth peak, and 1e-4 at a jump.
const RIM_HALVINGS: usize = 10;

/// One patch, sampled.
struct Survey {
    at: [Vec<Sample>; 2],
    readings: Array2<Reading>,
    covers: Array2<Cover>,
}

/// A field, the sign that makes the extreme sought its maximum, and where it is sought.
#[derive(Clone, Copy)]
struct Goal {
    field: usize,
    sign: f64,
    /// Within the discs where the field is unbounded, or else outside them.
    within: bool,
    /// The highest sample.
    top: f64,
    /// From the lowest sample to the highest.
    range: f64,
}

impl Goal {
    fn height(self, reading: &Reading) -> f64 {
        self.sign * reading.values()[self.field]
    }

    fn admits(self, cover: Cover) -> bool {
        region(self.field, cover) == Some(self.within)
    }
}

/// Whether a reading counts within the discs or outside them, if at all.
fn region(field: usize, cover: Cover) -> Option<bool> {
    let within = cover.is_unbounded(field);
    (within || !cover.is_noise(field)).then_some(within)
}

#[derive(Clone, Copy)]
struct Peak {
    height: f64,
    point: DVec2,
    /// Or the disc, for a peak on its rim.
    patch: usize,
    /// The sample in u and v that it was found at.
    sample: [usize; 2],
}

/// Of equal ones, the first.
fn highest(peaks: impl IntoIterator<Item = Peak>) -> Option<Peak> {
    peaks.into_iter().reduce(|best, peak| if peak.height > best.height { peak } else { best })
}

impl Plate<'_> {
    /// The range of each field, all taken for bounded. Where one jumps, both sides count. Of equal
    /// values, the first in the order of the patches wins.
    pub(crate) fn extremes(self) -> Fields<Extreme> {
        self.search(&Discs::new(self, std::iter::repeat(Unbounded::default())))
    }

    /// Like [`Self::extremes`], with marks on those at the singular points of the load case or
    /// combination of this name.
    pub(crate) fn marked_extremes(self, name: &str) -> Fields<Extreme> {
        let acts = self.problem.acts_in(name);
        let points = self.problem.singularities.iter();
        self.search(&Discs::new(self, points.map(|point| point.unbounded(|case| acts[case]))))
    }

    fn search(self, discs: &Discs) -> Fields<Extreme> {
        let elements: usize = self.deformation.space.nets().iter().map(|net| net.elements()).sum();
        let lattice = lattice(self, elements.clamp(BUDGET[0], BUDGET[1]), Curves::Round);
        let survey = |(patch, parameters): (usize, &[Vec<f64>; 2])| {
            let at = [0, 1].map(|d| self.samples(patch, d, parameters[d].iter().copied()));
            let readings = self.readings(patch, [&at[0], &at[1]]);
            Survey { covers: readings.map(|r| discs.cover(patch, r.point)), readings, at }
        };
        let surveys: Vec<_> = lattice.par_iter().enumerate().map(survey).collect();
        let goals = goals(&surveys);
        let size = self.problem.domain.size();
        let summit = |(&goal, peaks): (&Goal, Vec<Peak>)| {
            // The many small patches at a singular point must not crowd out the peaks elsewhere.
            let is_near = |p: &Peak| surveys[p.patch].covers[[p.sample[1], p.sample[0]]].in_any;
            let (near, far) = peaks.into_iter().partition(is_near);
            let contenders =
                [far, near].into_iter().flat_map(|peaks| contenders(peaks, goal, size));
            highest(contenders.map(|peak| self.polish(goal, peak, &surveys[peak.patch], discs)))
        };
        let summits: Vec<_> = goals.par_iter().zip(peaks(&surveys, &goals)).map(summit).collect();
        let ends = |k: usize| (goals[k], summits[k], summits[2 * FIELDS + k]);
        let winners: Vec<_> = (0..2 * FIELDS).map(ends).map(|end| winner(end, discs)).collect();
        let rims: Vec<_> = match winners.iter().any(|(_, disc)| disc.is_some()) {
            true => (0..discs.all.len()).into_par_iter().map(|disc| discs.rim(disc)).collect(),
            false => Vec::new(),
        };
        let reported = |goal: Goal, p: Peak| (goal.sign * p.height, (p.point + 0.0).to_array());
        let mark = |(k, &(_, disc)): (usize, &(Option<Peak>, Option<usize>))| {
            let disc = discs.all[disc?];
            let on_rims = rim_summit(goals[k], &rims, discs, size);
            let away = highest(summits[k].into_iter().chain(on_rims)).map(|peak| {
                let (value, at) = reported(goals[k], peak);
                Away { value, at }
            });
            Some(Singular { point: (disc.centre + 0.0).to_array(), radius: disc.radius, away })
        };
        let marks: Vec<_> = winners.par_iter().enumerate().map(mark).collect();
        let stressed = surveys.iter().any(|survey| survey.readings.iter().any(Reading::has_stress));
        Fields::from_fn(stressed, |field| {
            // Only a field that overflows has no peak.
            let [(min, min_at), (max, max_at)] = [2 * field, 2 * field + 1]
                .map(|k| winners[k].0.map_or((f64::NAN, [0.0; 2]), |p| reported(goals[k], p)));
            let [min_singular, max_singular] = [marks[2 * field], marks[2 * field + 1]];
            Extreme { min, max, min_at, max_at, min_singular, max_singular }
        })
    }

    /// A pattern search, which needs no smoothness: peaks often lie on a kink or a jump at a knot.
    fn polish(self, goal: Goal, mut peak: Peak, survey: &Survey, discs: &Discs) -> Peak {
        let mut uv = [0, 1].map(|d| survey.at[d][peak.sample[d]].t);
        let mut steps = [0, 1].map(|d| 0.5 * spacing(&survey.at[d], peak.sample[d]));
        let noise = ROUNDING * goal.top.abs().max(goal.range);
        let mut quarterings = 0;
        for _ in 0..MOST_STEPS {
            let [u, v] = [0, 1].map(|d| self.stencil(peak.patch, d, uv[d], steps[d]));
            let (before, mut lowest) = (peak.height, peak.height);
            for ((j, i), reading) in self.readings(peak.patch, [&u, &v]).indexed_iter() {
                let height = goal.height(reading);
                lowest = lowest.min(height);
                if height > peak.height + noise
                    && (goal.within || goal.admits(discs.cover(peak.patch, reading.point)))
                {
                    (peak.height, peak.point, uv) = (height, reading.point, [u[i].t, v[j].t]);
                }
            }
            if peak.height == before {
                if quarterings == QUARTERINGS || before - lowest <= noise {
                    break;
                }
                quarterings += 1;
                steps = steps.map(|step| 0.25 * step);
            }
        }
        peak
    }

    /// A parameter, a step to either side, and the knots next to it if they are as near.
    fn stencil(self, patch: usize, d: usize, t: f64, step: f64) -> Vec<Sample> {
        let knots = &self.net(patch).knots[d];
        let span = &knots.values()[knots.first_at(t) + knots.degree()..][..2];
        let mut parameters = vec![(t - step).max(0.0), t, (t + step).min(1.0)];
        parameters.extend(span.iter().filter(|&&knot| (knot - t).abs() < step));
        parameters.sort_by(f64::total_cmp);
        parameters.dedup();
        self.samples(patch, d, parameters)
    }
}

/// The higher of the summits outside the discs and within them, and the disc that it lies in.
fn winner(
    (goal, outside, within): (Goal, Option<Peak>, Option<Peak>),
    discs: &Discs,
) -> (Option<Peak>, Option<usize>) {
    let beats =
        |peak: &Peak| outside.is_none_or(|o| peak.height > o.height + MIRRORED * goal.range);
    let Some(peak) = within.filter(beats) else { return (outside, None) };
    // However large it grows, the von Mises stress has a least value.
    let has_floor = goal.sign < 0.0 && FIELD_NAMES[goal.field] == "von_mises";
    let around = (discs.all.iter().enumerate())
        .filter(|(_, disc)| {
            !has_floor && disc.is_unbounded(goal.field) && disc.contains(peak.point)
        })
        .map(|(k, disc)| (k, disc.centre.distance(peak.point)));
    (Some(peak), around.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(k, _)| k))
}

/// The highest point on the rims of the field's discs. The search in a patch stalls against them.
fn rim_summit(goal: Goal, rims: &[Vec<RimSample>], discs: &Discs, size: f64) -> Option<Peak> {
    let best = |disc: usize, k: usize, sample: &RimSample| {
        let admitted = sample.readings.iter().filter(|(_, cover)| goal.admits(*cover));
        let peak = |r: &Reading| Peak {
            height: goal.height(r),
            point: r.point,
            patch: disc,
            sample: [k, 0],
        };
        highest(admitted.map(|(reading, _)| peak(reading)).filter(|peak| !peak.height.is_nan()))
    };
    let mut peaks = Vec::new();
    for (disc, rim) in
        rims.iter().enumerate().filter(|&(k, _)| discs.all[k].is_unbounded(goal.field))
    {
        let round: Vec<_> = rim.iter().enumerate().map(|(k, at)| best(disc, k, at)).collect();
        peaks.extend(round.iter().flatten().filter(|peak| {
            let beside = [1, rim.len() - 1].map(|step| round[(peak.sample[0] + step) % rim.len()]);
            beside.iter().flatten().all(|other| other.height <= peak.height)
        }));
    }
    let top = highest(peaks.iter().copied())?.height;
    peaks.retain(|peak| peak.height >= top - CONTENTION * goal.range.max(top.abs()));
    let polish = |mut peak: Peak| {
        let (disc, k) = (peak.patch, peak.sample[0]);
        let (mut angle, mut step) = (rims[disc][k].angle, TAU / RIM_SAMPLES as f64);
        for _ in 0..RIM_HALVINGS {
            step *= 0.5;
            for tried in [angle - step, angle + step] {
                let found = best(disc, k, &discs.on_rim(disc, tried));
                if let Some(higher) = found.filter(|found| found.height > peak.height) {
                    (peak, angle) = (higher, tried);
                }
            }
        }
        peak
    };
    highest(contenders(peaks, goal, size).into_iter().map(polish))
}

/// The minimum, then the maximum, of each field: outside the discs, then the same within them.
fn goals(surveys: &[Survey]) -> Vec<Goal> {
    let of_patch = |Survey { readings, covers, .. }: &Survey| {
        let mut bounds = [[[f64::INFINITY, f64::NEG_INFINITY]; FIELDS]; 2];
        for (reading, &cover) in readings.iter().zip(covers) {
            for (field, value) in reading.values().into_iter().enumerate() {
                if let Some(within) = region(field, cover).filter(|_| value.is_finite()) {
                    let [low, high] = &mut bounds[usize::from(within)][field];
                    (*low, *high) = (low.min(value), high.max(value));
                }
            }
        }
        bounds
    };
    let bounds: Vec<_> = surveys.par_iter().map(of_patch).collect();
    let both = |within: bool, field: usize| {
        let each = bounds.iter().map(|bounds| bounds[usize::from(within)][field]);
        let [low, high] = each.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or_default();
        let range = (high - low).max(0.0);
        [(-1.0, -low), (1.0, high)].map(|(sign, top)| Goal { field, sign, within, top, range })
    };
    let all = |within| (0..FIELDS).flat_map(move |field| both(within, field));
    all(false).chain(all(true)).collect()
}

/// For each goal, the samples in contention that no neighbour tops.
fn peaks(surveys: &[Survey], goals: &[Goal]) -> Vec<Vec<Peak>> {
    let of_patch = |(patch, Survey { readings, covers, .. }): (usize, &Survey)| {
        let mut peaks = vec![Vec::new(); goals.len()];
        let (lines, length) = readings.dim();
        let around = |k: usize, count: usize| k.saturating_sub(1)..count.min(k + 2);
        for ((j, i), reading) in readings.indexed_iter() {
            let (values, cover) = (reading.values(), covers[[j, i]]);
            let sought = if cover.in_any { goals } else { &goals[..2 * FIELDS] };
            for (goal, peaks) in sought.iter().zip(&mut peaks) {
                let height = goal.sign * values[goal.field];
                let is_topped = || {
                    let block = s![around(j, lines), around(i, length)];
                    let mut others = readings.slice(block).into_iter().zip(covers.slice(block));
                    others.any(|(other, &cover)| goal.height(other) > height && goal.admits(cover))
                };
                if height >= goal.top - CONTENTION * goal.range
                    && height.is_finite()
                    && goal.admits(cover)
                    && !is_topped()
                {
                    peaks.push(Peak { height, point: reading.point, patch, sample: [i, j] });
                }
            }
        }
        peaks
    };
    let all: Vec<_> = surveys.par_iter().enumerate().map(of_patch).collect();
    (0..goals.len())
        .map(|goal| all.iter().flat_map(|peaks| peaks[goal].iter().copied()).collect())
        .collect()
}

/// The highest peaks, less mirror images.
fn contenders(mut peaks: Vec<Peak>, goal: Goal, size: f64) -> Vec<Peak> {
    peaks.sort_by(|a, b| b.height.total_cmp(&a.height));
    let mut chosen: Vec<Peak> = Vec::new();
    for peak in peaks {
        let level = |other: &&Peak| other.height - peak.height <= MIRRORED * goal.range;
        // A peak on an interface is climbed from each side, as its top may lie on either.
        let across = |other: &Peak| {
            other.point.distance(peak.point) <= MIRRORED * size
                && (other.patch != peak.patch
                    || (0..2).any(|d| other.sample[d].abs_diff(peak.sample[d]) > 1))
        };
        if chosen.iter().filter(level).all(across) {
            chosen.push(peak);
        }
        if chosen.len() == CONTENDERS {
            break;
        }
    }
    chosen
}

/// The wider of the gaps beside sample `k`.
fn spacing(at: &[Sample], k: usize) -> f64 {
    // Two samples each way, since one on a jump has a twin.
    let near = &at[k.saturating_sub(2)..at.len().min(k + 3)];
    near.windows(2).map(|pair| pair[1].t - pair[0].t).fold(0.0, f64::max)
}
