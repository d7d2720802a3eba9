//! A solved plate, and the fields that are reported at its points.

use glam::{DVec2, DVec3};
use ndarray::Array2;
use rayon::prelude::*;

use super::corner;
use super::fields::{FIELDS, Fields};
use super::grid::Grid;
use super::summary::Probe;
use crate::model::Model;
use crate::simd::{LANES, Pack};
use crate::space::{Deformation, Net};
use crate::spline::Sample;

/// A parameter this near a knot is on it: well above the error of point location.
const ON_KNOT: f64 = 1e-9;

/// The least number of samples worth a task of their own.
const GRAIN: usize = 512;

/// A problem with the deformation of one of its load cases.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plate<'a> {
    pub(crate) model: &'a Model,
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

/// Returns the values in the order of [`Fields`].
#[inline(always)]
pub(super) fn field_values<T: Pack>(
    w: T,
    theta: [T; 2],
    m: [T; 3],
    q: [T; 2],
    s: [T; 3],
) -> [T; FIELDS] {
    let [m1, m2] = principal_moments(m);
    [w, theta[0], theta[1], m[0], m[1], m[2], q[0], q[1], m1, m2, s[0], s[1], s[2], von_mises(s)]
}

#[inline(always)]
fn principal_moments<T: Pack>(moment: [T; 3]) -> [T; 2] {
    let (half, (scale, [xx, yy, xy])) = (T::from(0.5), scaled(moment));
    let (centre, arm) = (half * (moment[0] + moment[1]), half * (xx - yy));
    let radius = scale * (arm * arm + xy * xy).each(f64::sqrt);
    [centre + radius, centre - radius]
}

/// √(σxx² − σxx σyy + σyy² + 3 σxy²)
#[inline(always)]
fn von_mises<T: Pack>(stress: [T; 3]) -> T {
    let (scale, [xx, yy, xy]) = scaled(stress);
    scale * (xx * xx - xx * yy + yy * yy + T::from(3.0) * xy * xy).each(f64::sqrt)
}

/// Returns the size of a tensor, and the tensor in that unit, so that no square is out of range.
#[inline(always)]
fn scaled<T: Pack>([xx, yy, xy]: [T; 3]) -> (T, [T; 3]) {
    let scale =
        xx.each(f64::abs) + yy.each(f64::abs) + xy.each(f64::abs) + f64::MIN_POSITIVE.into();
    let inverse = T::from(1.0) / scale;
    (scale, [xx * inverse, yy * inverse, xy * inverse])
}

impl Reading {
    /// Returns the eigenvalues of the moment, the greater first.
    pub(crate) fn principal_moments(&self) -> [f64; 2] {
        principal_moments(self.moment.into())
    }

    pub(crate) fn von_mises(&self) -> f64 {
        von_mises(self.stress.into())
    }

    pub(super) fn has_stress(&self) -> bool {
        !self.stress.is_nan()
    }

    /// In the order of [`Fields`]. Adding zero turns −0 into 0.
    pub(super) fn values(&self) -> [f64; FIELDS] {
        let Self { w, theta, moment, shear, stress, .. } = *self;
        field_values(w, theta.into(), moment.into(), shear.into(), stress.into())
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
        let each_patch = self.model.domain.locate(point).into_iter().map(|place| {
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
        let mut samples = Vec::new();
        self.add_samples(patch, d, parameters, &mut samples);
        samples
    }

    pub(super) fn add_samples(
        self,
        patch: usize,
        d: usize,
        parameters: impl IntoIterator<Item = f64>,
        samples: &mut Vec<Sample>,
    ) {
        let knots = &self.net(patch).knots[d];
        let values = knots.values();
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
    }

    /// The fields on a tensor grid of ascending samples, indexed `[[j, i]]`; finite everywhere.
    pub(super) fn readings(self, patch: usize, at: [&[Sample]; 2]) -> Array2<Reading> {
        let mut readings = self.plain_readings(patch, at);
        corner::take_limits(self, patch, at, &mut readings);
        readings
    }

    /// Returns σ / M = 6 / t², or NaN unless the stress is linear over the thickness.
    pub(super) fn stress_per_moment(self, patch: usize, point: DVec2) -> f64 {
        let section = &self.model.section;
        match section.has_stress(patch) {
            true => 6.0 / section.thickness(patch, point).powi(2),
            false => f64::NAN,
        }
    }

    /// Like [`Self::readings`], with no regard for singular corners.
    pub(super) fn plain_readings(self, patch: usize, at: [&[Sample]; 2]) -> Array2<Reading> {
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
        if lines <= group {
            fill((0, &mut readings));
        } else {
            readings.par_chunks_mut(group * length).enumerate().for_each(fill);
        }
        Array2::from_shape_vec((lines, length), readings).expect("every line is whole")
    }
}
