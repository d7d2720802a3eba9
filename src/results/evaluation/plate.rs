//! A solved plate, and where its fields jump.

use glam::DVec2;

use crate::model::Model;
use crate::space::{Deformation, Net};
use crate::spline::Sample;

/// A parameter this near a knot is on it: well above the error of point location.
const ON_KNOT: f64 = 1e-9;

/// A problem with the deformation of one of its load cases.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plate<'a> {
    pub(crate) model: &'a Model,
    pub(crate) deformation: &'a Deformation,
}

impl<'a> Plate<'a> {
    pub(crate) fn net(self, patch: usize) -> &'a Net {
        &self.deformation.space.nets()[patch]
    }

    /// Returns the highest derivative of w in a field: the moment, or else Kirchhoff–Love's shear force.
    pub(crate) fn derivatives(self) -> usize {
        if self.deformation.gamma.is_some() { 2 } else { 3 }
    }

    /// Returns a sample for each parameter along direction `d`; one from each side where a field jumps.
    pub(crate) fn samples(
        self,
        patch: usize,
        d: usize,
        parameters: impl IntoIterator<Item = f64>,
    ) -> Vec<Sample> {
        let mut samples = Vec::new();
        self.add_samples(patch, d, parameters, &mut samples);
        samples
    }

    pub(crate) fn add_samples(
        self,
        patch: usize,
        d: usize,
        parameters: impl IntoIterator<Item = f64>,
        samples: &mut Vec<Sample>,
    ) {
        for t in parameters {
            match self.sides_of_jump(patch, d, t) {
                Some(sides) => samples.extend(sides),
                None => samples.push(Sample::at(t)),
            }
        }
    }

    /// Returns a sample from each side of a parameter along direction `d`, if a field jumps there.
    pub(crate) fn sides_of_jump(self, patch: usize, d: usize, t: f64) -> Option<[Sample; 2]> {
        let knots = &self.net(patch).knots[d];
        let values = knots.values();
        let from = values.partition_point(|&knot| knot < t - ON_KNOT);
        let times = values[from..].iter().take_while(|&&knot| knot <= t + ON_KNOT).count();
        let inner = times > 0 && from > 0 && from + times < values.len();
        let side = |k: usize| Sample { t, inside: 0.5 * (values[k - 1] + values[k]) };
        (inner && knots.degree() < self.derivatives() + times)
            .then(|| [side(from), side(from + times)])
    }

    /// Returns σ / M = 6 / t², or NaN unless the stress is linear over the thickness.
    pub(crate) fn stress_per_moment(self, patch: usize, point: DVec2) -> f64 {
        let section = &self.model.section;
        match section.has_stress(patch) {
            true => 6.0 / section.thickness(patch, point).powi(2),
            false => f64::NAN,
        }
    }

    /// Returns a number that two parameters share if the same splines live at both: those of the
    /// solution, of the map and of its projection. It ascends with the parameter.
    pub(crate) fn span(self, patch: usize, d: usize, t: f64) -> usize {
        let (net, map) = (self.net(patch), &self.model.domain.patches()[patch]);
        let projected = net.projection.as_ref().map_or(0, |map| map.knots()[d].first_at(t));
        net.knots[d].first_at(t) + map.knots()[d].first_at(t) + projected
    }
}
