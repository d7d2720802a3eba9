//! A deformed plate, as the coefficients of its fields.

use std::sync::Arc;

use super::pair::Space;
use crate::model::Theory;

/// Coefficients at every copy of every vertex and edge, so that each patch can be read alone.
#[derive(Clone, Debug)]
pub(crate) struct Deformation {
    pub(crate) space: Arc<Space>,
    pub(crate) w: Vec<f64>,
    pub(crate) theta: Vec<f64>,
    /// θ − Gw, which cannot be had from the other two without loss. None in Kirchhoff–Love.
    pub(crate) gamma: Option<Vec<f64>>,
}

impl Deformation {
    pub(crate) fn zero(space: Arc<Space>, theory: Theory) -> Self {
        let edges = || vec![0.0; space.slots().len()];
        let gamma = (theory == Theory::ReissnerMindlin).then(edges);
        Self { w: vec![0.0; space.vertex_count()], theta: edges(), gamma, space }
    }

    /// Adds a multiple of another on the same space.
    pub(crate) fn add(&mut self, factor: f64, other: &Self) {
        let own = [&mut self.w, &mut self.theta].into_iter().chain(&mut self.gamma);
        for (sum, term) in own.zip([&other.w, &other.theta].into_iter().chain(&other.gamma)) {
            sum.iter_mut().zip(term).for_each(|(sum, term)| *sum += factor * term);
        }
    }
}

/// The work on the spline of every copy of every vertex and edge.
#[derive(Clone, Debug)]
pub(crate) struct Forces {
    pub(crate) on_w: Vec<f64>,
    pub(crate) on_theta: Vec<f64>,
    pub(crate) on_gamma: Vec<f64>,
}

impl Forces {
    pub(crate) fn zero(space: &Space) -> Self {
        let [on_w, on_theta, on_gamma] =
            [space.vertex_count(), space.slots().len(), space.slots().len()].map(|n| vec![0.0; n]);
        Self { on_w, on_theta, on_gamma }
    }
}
