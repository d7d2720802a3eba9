//! A deformed plate, as the coefficients of its fields.

use std::sync::Arc;

use super::pair::Space;

/// Coefficients at every copy of every vertex and edge, so that each patch can be read alone.
#[derive(Clone, Debug)]
pub(crate) struct Deformation {
    pub(crate) space: Arc<Space>,
    pub(crate) w: Vec<f64>,
    pub(crate) theta: Vec<f64>,
    /// θ − Gw, which cannot be had from the other two without loss. None in Kirchhoff–Love.
    pub(crate) gamma: Option<Vec<f64>>,
}
