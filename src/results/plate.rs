//! A solved plate, and the fields that are reported at its points.

use glam::{DVec2, DVec3};
use ndarray::Array2;
use rayon::prelude::*;

use super::corner;
use super::fields::{FIELDS, Fields};
use super::grid::Grid;
use super::summary::Probe;
use crate::problem::Problem;
use crate::space::{Deformation, Net};
use crate::spline::Sample;

/// A parameter this near a knot is on it: well above the error of point location.
const ON_KNOT: f64 = 1e-9;

/// The least number of samples worth a task of their own.
const GRAIN: usize = 512;

/// A problem with the deformation of one of its load cases.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plate<'a> {
    pub(crate) problem: &'a Problem,
    pub(crate) deformation: &'a Deformation,
}

/// The reported fields at a point.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Reading {
    pub(crate) point: DVec2,
    pub(crate) w: f64,
    pub(crate) theta: DVec2,
    /// (xx, yy, xy)
    pub(crate) moment: DVec3,
    pub(crate) shear: DVec2,
    /// (xx, yy, xy) on the bottom face; NaN where it is not known.
    pub(crate) stress: DVec3,
}

impl Reading {
    /// The eigenvalues of the moment, the greater first.
    pub(crate) fn principal_moments(&self) -> [f64; 2] {
        let m = self.moment;
        let (centre, arm) = (0.5 * (m.x + m.y), DVec2::new(0.5 * (m.x - m.y), m.z));
        // `hypot` is slow, and needed only where the square is out of range.
        let square = arm.length_squared();
        let radius = if square.is_normal() { square.sqrt() } else { arm.x.hypot(arm.y) };
        [centre + radius, centre - radius]
    }

    /// √(σxx² − σxx σyy + σyy² + 3 σxy²), scaled so that no square is out of range.
    pub(crate) fn von_mises(&self) -> f64 {
        let scale = self.stress.abs().element_sum().max(f64::MIN_POSITIVE);
        let s = self.stress / scale;
        scale * (s.x * s.x - s.x * s.y + s.y * s.y + 3.0 * s.z * s.z).sqrt()
    }

    pub(super) fn has_stress(&self) -> bool {
        !self.stress.is_nan()
    }

    /// In the order of [`Fields`]. Adding zero turns −0 into 0.
    pub(super) fn values(&self) -> [f64; FIELDS] {
        let Self { w, theta, moment: m, shear: q, stress: s, .. } = *self;
        let [m1, m2] = self.principal_moments();
        [w, theta.x, theta.y, m.x, m.y, m.z, q.x, q.y, m1, m2, s.x, s.y, s.z, self.von_mises()]
            .map(|value| value + 0.0)
    }

    /// Adds a multiple of the fields of another reading.
    pub(super) fn add(&mut self, weight: f64, other: &Self) {
        self.w += weight * other.w;
        self.theta += weight * other.theta;
        self.moment += weight * other.moment;
        self.shear += weight * other.shear;
        self.stress += weight * other.stress;
    }

    /// The mean of some readings at one point; there is at least one.
    pub(super) fn mean<'a>(readings: impl ExactSizeIterator<Item = &'a Self>) -> Self {
        let (mut mean, weight) = (Self::default(), 1.0 / readings.len() as f64);
        for reading in readings {
            mean.point = reading.point;
            mean.add(weight, reading);
        }
        mean
    }
}

impl<'a> Plate<'a> {
    /// The fields at a point, unless it is outside the plate.
    pub(crate) fn probe(self, point: DVec2) -> Option<Probe> {
        let reading = self.reading(point)?;
        let values = reading.values();
        let fields = Fields::from_fn(reading.has_stress(), |field| values[field]);
        Some(Probe { at: point.to_array(), fields })
    }

    /// The mean over the elements that meet at a point, unless it is outside the plate.
    pub(super) fn reading(self, point: DVec2) -> Option<Reading> {
        let each_patch = self.problem.domain.locate(point).into_iter().map(|place| {
            let [u, v] = [0, 1].map(|d| self.samples(place.patch, d, [place.uv[d]]));
            Reading::mean(self.readings(place.patch, [&u, &v]).iter())
        });
        let readings: Vec<_> = each_patch.collect();
        (!readings.is_empty()).then(|| Reading::mean(readings.iter()))
    }

    pub(super) fn net(self, patch: usize) -> &'a Net {
        &self.deformation.space.nets()[patch]
    }

    /// The highest derivative of w in a field: the moment, or else Kirchhoff–Love's shear force.
    pub(super) fn derivatives(self) -> usize {
        if self.deformation.gamma.is_some() { 2 } else { 3 }
    }

    /// A sample for each parameter along direction `d`; one from each side where a field jumps.
    pub(super) fn samples(
        self,
        patch: usize,
        d: usize,
        parameters: impl IntoIterator<Item = f64>,
    ) -> Vec<Sample> {
        let knots = &self.net(patch).knots[d];
        let values = knots.values();
        let mut samples = Vec::new();
        for t in parameters {
            let from = values.partition_point(|&knot| knot < t - ON_KNOT);
            let times = values[from..].iter().take_while(|&&knot| knot <= t + ON_KNOT).count();
            let inner = times > 0 && from > 0 && from + times < values.len();
            if inner && knots.degree() < self.derivatives() + times {
                let side = |k: usize| Sample { t, inside: 0.5 * (values[k - 1] + values[k]) };
                samples.extend([side(from), side(from + times)]);
            } else {
                samples.push(Sample::at(t));
            }
        }
        samples
    }

    /// The fields on a tensor grid of ascending samples, indexed `[[j, i]]`; finite everywhere.
    pub(super) fn readings(self, patch: usize, at: [&[Sample]; 2]) -> Array2<Reading> {
        let mut readings = self.plain_readings(patch, at);
        corner::take_limits(self, patch, at, &mut readings);
        readings
    }

    /// σ = 6M / t², where the stress is linear over the thickness.
    fn stress(self, patch: usize, point: DVec2, moment: DVec3) -> DVec3 {
        let section = &self.problem.section;
        match section.has_stress(patch) {
            true => moment * (6.0 / section.thickness(patch, point).powi(2)),
            false => DVec3::NAN,
        }
    }

    /// Like [`Self::readings`], with no regard for singular corners.
    pub(super) fn plain_readings(self, patch: usize, at: [&[Sample]; 2]) -> Array2<Reading> {
        let grid = Grid::new(self, patch, at);
        let fill = |(j, line): (usize, &mut [Reading])| {
            grid.line(j, |i, s| {
                let (point, moment, shear) = (s.point, s.moment, s.shear);
                let stress = self.stress(patch, point, moment);
                line[i] = Reading { point, w: s.w, theta: s.theta, moment, shear, stress };
            });
        };
        let (lines, length) = (at[1].len(), at[0].len());
        let mut readings = vec![Reading::default(); lines * length];
        if readings.len() < GRAIN {
            readings.chunks_mut(length).enumerate().for_each(fill);
        } else {
            readings
                .par_chunks_mut(length)
                .enumerate()
                .with_min_len(GRAIN.div_ceil(length))
                .for_each(fill);
        }
        Array2::from_shape_vec((lines, length), readings).expect("every line is whole")
    }
}
