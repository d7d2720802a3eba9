//! The discs round singular points, in which an unbounded field says nothing, and their rims.

use std::f64::consts::TAU;

use glam::DVec2;

use super::fields::FIELDS;
use super::plate::{Plate, Reading};
use crate::problem::{Model, Unbounded};

/// Samples round a rim: the fields there have at most a few waves.
pub(super) const RIM_SAMPLES: usize = 48;

/// Halvings of the samples' spacing that find where a rim leaves the plate, to 1e-7 of its radius.
const BISECTIONS: usize = 20;

/// On a patch below this share of the plate, round-off swamps the derivatives of the solution.
const TINY: f64 = 1e-4;

/// Reissner–Mindlin's bounded fields may still peak this share of a thickness from a corner.
const WITHIN_LAYER: f64 = 0.01;

/// What lies within its radius of a singular point.
#[derive(Clone, Copy)]
pub(super) struct Disc {
    pub(super) centre: DVec2,
    pub(super) radius: f64,
    /// A bit for each field that has no finite limit at the centre.
    unbounded: u16,
    /// Patches below this size tell nothing of the other fields, but for the deflection.
    grain: f64,
}

/// How a point lies to the discs.
#[derive(Clone, Copy, Default)]
pub(super) struct Cover {
    pub(super) in_any: bool,
    unbounded: u16,
    too_fine: bool,
}

/// The readings at one angle of a rim: one for each side of a jump, none off the plate.
pub(super) struct RimSample {
    pub(super) angle: f64,
    pub(super) readings: Vec<(Reading, Cover)>,
}

pub(super) struct Discs<'a> {
    plate: Plate<'a>,
    pub(super) all: Vec<Disc>,
    /// For each patch: its size, and the discs that may reach it.
    near: Vec<(f64, Vec<usize>)>,
}

impl Disc {
    pub(super) fn is_unbounded(self, field: usize) -> bool {
        self.unbounded >> field & 1 == 1
    }

    pub(super) fn contains(self, point: DVec2) -> bool {
        point.distance_squared(self.centre) < self.radius * self.radius
    }
}

impl Cover {
    /// In a disc where the field is unbounded.
    pub(super) fn is_unbounded(self, field: usize) -> bool {
        self.unbounded >> field & 1 == 1
    }

    /// Whether a reading of a bounded field is only round-off here.
    pub(super) fn is_noise(self, field: usize) -> bool {
        self.too_fine && field > 0
    }
}

impl<'a> Discs<'a> {
    /// `unbounded` has an entry for each singular point of the problem.
    pub(super) fn new(plate: Plate<'a>, unbounded: impl Iterator<Item = Unbounded>) -> Self {
        let (problem, size) = (plate.problem, plate.problem.domain.size());
        let discs = problem.singularities.iter().zip(unbounded).map(|(point, fields)| Disc {
            centre: point.point,
            radius: point.radius(size),
            unbounded: bits(fields),
            grain: match problem.model {
                Model::KirchhoffLove => TINY * size,
                Model::ReissnerMindlin => (TINY * size).min(WITHIN_LAYER * point.thickness),
            },
        });
        let all: Vec<_> = discs.collect();
        let near = problem.domain.patches().iter().map(|patch| {
            let [low, high] = patch.hull();
            let reaches = |&k: &usize| all[k].contains(all[k].centre.max(low).min(high));
            (low.distance(high), (0..all.len()).filter(reaches).collect())
        });
        Self { plate, near: near.collect(), all }
    }

    pub(super) fn cover(&self, patch: usize, point: DVec2) -> Cover {
        self.cover_but(None, patch, point)
    }

    fn cover_but(&self, own: Option<usize>, patch: usize, point: DVec2) -> Cover {
        let (size, near) = &self.near[patch];
        let others = near.iter().filter(|&&k| Some(k) != own).map(|&k| self.all[k]);
        others.filter(|disc| disc.contains(point)).fold(Cover::default(), |cover, disc| Cover {
            in_any: true,
            unbounded: cover.unbounded | disc.unbounded,
            too_fine: cover.too_fine || *size < disc.grain,
        })
    }

    /// Samples round a disc by ascending angle, with those where its rim leaves the plate.
    pub(super) fn rim(&self, disc: usize) -> Vec<RimSample> {
        let Disc { unbounded, .. } = self.all[disc];
        let step = TAU / RIM_SAMPLES as f64;
        let count = if unbounded == 0 { 0 } else { RIM_SAMPLES };
        let mut samples: Vec<_> = (0..count).map(|k| self.on_rim(disc, k as f64 * step)).collect();
        for k in 0..count {
            let [here, next] = [k, (k + 1) % count].map(|k| !samples[k].readings.is_empty());
            if here != next {
                let (mut on, mut gap) = (samples[k].angle, step);
                if next {
                    (on, gap) = (on + step, -step);
                }
                for _ in 0..BISECTIONS {
                    gap *= 0.5;
                    if !self.plate.problem.domain.locate(self.rim_point(disc, on + gap)).is_empty()
                    {
                        on += gap;
                    }
                }
                samples.push(self.on_rim(disc, on));
            }
        }
        samples.sort_by(|a, b| a.angle.total_cmp(&b.angle));
        samples
    }

    pub(super) fn on_rim(&self, disc: usize, angle: f64) -> RimSample {
        let mut readings = Vec::new();
        for place in self.plate.problem.domain.locate(self.rim_point(disc, angle)) {
            let [u, v] = [0, 1].map(|d| self.plate.samples(place.patch, d, [place.uv[d]]));
            let covered = |r: Reading| (r, self.cover_but(Some(disc), place.patch, r.point));
            readings.extend(self.plate.readings(place.patch, [&u, &v]).into_iter().map(covered));
        }
        RimSample { angle, readings }
    }

    fn rim_point(&self, disc: usize, angle: f64) -> DVec2 {
        self.all[disc].centre + self.all[disc].radius * DVec2::from_angle(angle)
    }
}

/// In the order of [`Fields`](super::Fields).
fn bits(Unbounded { deflection: w, rotation: r, moment: m, shear: q }: Unbounded) -> u16 {
    let fields: [bool; FIELDS] = [w, r, r, m, m, m, q, q, m, m, m, m, m, m];
    fields.iter().rev().fold(0, |bits, &is_set| bits << 1 | u16::from(is_set))
}
