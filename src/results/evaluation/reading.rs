//! The state at a point in the form that can be averaged, and from which all fields follow.

use glam::{DVec2, DVec3};
use ndarray::Array2;

use super::grid::Grid;
use super::plate::Plate;
use crate::parallel;
use crate::results::fields::{FIELD_COUNT, PointState};
use crate::simd::LANES;
use crate::spline::Sample;

/// The least number of samples worth a task of their own.
const GRAIN: usize = 512;

/// The deflection, the rotation and the stress resultants at a point.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Reading {
    pub(crate) point: DVec2,
    pub(crate) w: f64,
    pub(crate) theta: DVec2,
    /// The components are (xx, yy, xy).
    pub(crate) moment: DVec3,
    pub(crate) shear: DVec2,
    /// The stress on the bottom face, or NaN where it is not known.
    pub(crate) stress: DVec3,
}

impl Reading {
    /// Returns the value of every field. Adding zero turns −0 into 0.
    pub(crate) fn values(&self) -> [f64; FIELD_COUNT] {
        let (theta, shear) = (self.theta.into(), self.shear.into());
        let (moment, stress) = (self.moment.into(), self.stress.into());
        PointState { w: self.w, theta, moment, shear, stress }.fields().map(|value| value + 0.0)
    }

    /// Adds a multiple of the fields of another reading.
    pub(crate) fn add(&mut self, weight: f64, other: &Self) {
        self.w += weight * other.w;
        self.theta += weight * other.theta;
        self.moment += weight * other.moment;
        self.shear += weight * other.shear;
        self.stress += weight * other.stress;
    }

    /// Returns the mean of some readings at one point; there is at least one.
    pub(crate) fn mean<'a>(readings: impl ExactSizeIterator<Item = &'a Self>) -> Self {
        let (mut mean, weight) = (Self::default(), 1.0 / readings.len() as f64);
        for reading in readings {
            mean.point = reading.point;
            mean.add(weight, reading);
        }
        mean
    }
}

impl Plate<'_> {
    /// Returns the readings on a tensor grid, indexed `[[j, i]]`, with no regard for singular corners.
    pub(crate) fn plain_readings(self, patch: usize, at: [&[Sample]; 2]) -> Array2<Reading> {
        let grid = Grid::new(self, patch, at);
        let (lines, length) = (at[1].len(), at[0].len());
        let group = GRAIN.div_ceil(length).next_multiple_of(LANES);
        let fill = |(k, part): (usize, &mut [Reading])| {
            grid.lines(k * group..lines.min((k + 1) * group), |[i, j], s| {
                let (point, moment, shear) = (s.point, s.moment, s.shear);
                let stress = moment * self.stress_per_moment(patch, point);
                part[j % group * length + i] =
                    Reading { point, w: s.w, theta: s.theta, moment, shear, stress };
            });
        };
        let mut readings = vec![Reading::default(); lines * length];
        parallel::each(readings.chunks_mut(group * length).enumerate(), fill);
        Array2::from_shape_vec((lines, length), readings).expect("every line is whole")
    }
}
