//! A rough quadrature, which tells where a plate deflects and stores its energy.

use glam::{DVec2, DVec3};

use crate::parallel;
use crate::results::evaluation::{Grid, Plate, State};
use crate::simd::LANES;
use crate::spline::{Knots, Sample, gauss};

/// Gauss points across a patch, unless it has more elements: about two digits of an integral.
const ACROSS: usize = 24;

/// A quadrature point, with the area that it stands for and the energy densities there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct EnergySample {
    pub(crate) patch: usize,
    pub(crate) point: DVec2,
    pub(crate) area: f64,
    pub(crate) w: f64,
    pub(crate) thickness: f64,
    /// The greater of Cxx and Cyy.
    pub(crate) rigidity: f64,
    /// M·C⁻¹M
    pub(crate) bending: f64,
    /// Q·S⁻¹Q
    pub(crate) shear: f64,
}

impl Plate<'_> {
    /// Returns samples that cover the plate, in the same order for any number of threads.
    pub(crate) fn energy_samples(self) -> Vec<EnergySample> {
        let each_patch = parallel::map(0..self.model.domain.patches().len(), |patch| {
            let [(u, along), (v, across)] = self.net(patch).knots.each_ref().map(rule);
            let grid = Grid::new(self, patch, [&u, &v]);
            let sheet = |start: usize| {
                let mut samples = Vec::with_capacity(LANES * along.len());
                grid.lines(start..v.len().min(start + LANES), |[i, j], state| {
                    samples.push(self.energy_sample(patch, &state, along[i] * across[j]))
                });
                samples
            };
            parallel::map((0..v.len()).step_by(LANES), sheet)
        });
        Vec::from_iter(each_patch.into_iter().flatten()).concat()
    }

    fn energy_sample(self, patch: usize, state: &State, weight: f64) -> EnergySample {
        let section = &self.model.section;
        let stiffness = section.stiffness(patch, state.point);
        let [xx, yx, xy, yy] = state.theta_gradient.to_cols_array();
        EnergySample {
            patch,
            point: state.point,
            area: weight * state.det.abs(),
            w: state.w,
            thickness: section.thickness(patch, state.point),
            rigidity: stiffness.bending.x_axis.x.max(stiffness.bending.y_axis.y),
            bending: -state.moment.dot(DVec3::new(xx, yy, xy + yx)),
            shear: state.shear.dot(stiffness.shear.inverse_or_zero() * state.shear),
        }
    }
}

fn rule(knots: &Knots) -> (Vec<Sample>, Vec<f64>) {
    let points = gauss(ACROSS.div_ceil(knots.spans().count()).min(knots.degree() + 1));
    let on_span = |[a, b]: [f64; 2]| {
        points.iter().map(move |(t, w)| (Sample::at(a + (b - a) * t), (b - a) * w))
    };
    knots.spans().flat_map(on_span).unzip()
}
