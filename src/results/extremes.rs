//! The least and greatest value of each field: sampled over the plate, then polished.

use glam::DVec2;
use ndarray::{Array2, s};
use rayon::prelude::*;

use super::fields::{FIELDS, Fields};
use super::lattice::lattice;
use super::plate::{Plate, Reading};
use super::summary::Extreme;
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

/// One patch, sampled.
struct Survey {
    at: [Vec<Sample>; 2],
    readings: Array2<Reading>,
}

/// A field, and the sign that makes the extreme sought its maximum.
#[derive(Clone, Copy)]
struct Goal {
    field: usize,
    sign: f64,
    /// The highest sample.
    top: f64,
    /// From the lowest sample to the highest.
    range: f64,
}

impl Goal {
    fn height(self, reading: &Reading) -> f64 {
        self.sign * reading.values()[self.field]
    }
}

#[derive(Clone, Copy)]
struct Peak {
    height: f64,
    point: DVec2,
    patch: usize,
    /// The sample in u and v that it was found at.
    sample: [usize; 2],
}

impl Plate<'_> {
    /// The range of each field. Where one jumps, both sides count. Of equal values, the first in
    /// the order of the patches wins.
    pub(crate) fn extremes(self) -> Fields<Extreme> {
        let elements: usize = self.deformation.space.nets().iter().map(|net| net.elements()).sum();
        let lattice = lattice(self, elements.clamp(BUDGET[0], BUDGET[1]));
        let survey = |(patch, parameters): (usize, &[Vec<f64>; 2])| {
            let at = [0, 1].map(|d| self.samples(patch, d, parameters[d].iter().copied()));
            Survey { readings: self.readings(patch, [&at[0], &at[1]]), at }
        };
        let surveys: Vec<_> = lattice.par_iter().enumerate().map(survey).collect();
        let goals = goals(&surveys);
        let summit = |(&goal, peaks): (&Goal, Vec<Peak>)| {
            let contenders = contenders(peaks, goal, self.problem.domain.size());
            let polished = contenders.into_iter().map(|p| self.polish(goal, p, &surveys[p.patch]));
            polished.reduce(|best, peak| if peak.height > best.height { peak } else { best })
        };
        let summits: Vec<_> = goals.par_iter().zip(peaks(&surveys, &goals)).map(summit).collect();
        let stressed = surveys.iter().any(|survey| survey.readings.iter().any(Reading::has_stress));
        Fields::from_fn(stressed, |field| {
            // Only a field that overflows has no peak.
            let [(min, min_at), (max, max_at)] = [2 * field, 2 * field + 1].map(|k| {
                summits[k].map_or((f64::NAN, [0.0; 2]), |peak| {
                    (goals[k].sign * peak.height, (peak.point + 0.0).to_array())
                })
            });
            Extreme { min, max, min_at, max_at }
        })
    }

    /// A pattern search, which needs no smoothness: peaks often lie on a kink or a jump at a knot.
    fn polish(self, goal: Goal, mut peak: Peak, survey: &Survey) -> Peak {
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
                if height > peak.height + noise {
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

/// The minimum, then the maximum, of each field.
fn goals(surveys: &[Survey]) -> Vec<Goal> {
    let (mut low, mut high) = ([f64::INFINITY; FIELDS], [f64::NEG_INFINITY; FIELDS]);
    for values in surveys.iter().flat_map(|survey| &survey.readings).map(Reading::values) {
        for field in 0..FIELDS {
            low[field] = low[field].min(values[field]);
            high[field] = high[field].max(values[field]);
        }
    }
    let both = |field: usize| {
        let range = high[field] - low[field];
        [(-1.0, -low[field]), (1.0, high[field])].map(|(sign, top)| Goal {
            field,
            sign,
            top,
            range,
        })
    };
    (0..FIELDS).flat_map(both).collect()
}

/// For each goal, the samples in contention that no neighbour tops.
fn peaks(surveys: &[Survey], goals: &[Goal]) -> Vec<Vec<Peak>> {
    let mut peaks = vec![Vec::new(); goals.len()];
    for (patch, Survey { readings, .. }) in surveys.iter().enumerate() {
        let (lines, length) = readings.dim();
        let around = |k: usize, count: usize| k.saturating_sub(1)..count.min(k + 2);
        for ((j, i), reading) in readings.indexed_iter() {
            let values = reading.values();
            for (goal, peaks) in goals.iter().zip(&mut peaks) {
                let height = goal.sign * values[goal.field];
                let tops = |other: &Reading| goal.height(other) > height;
                if height >= goal.top - CONTENTION * goal.range
                    && !readings.slice(s![around(j, lines), around(i, length)]).iter().any(tops)
                {
                    peaks.push(Peak { height, point: reading.point, patch, sample: [i, j] });
                }
            }
        }
    }
    peaks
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
