//! A plate as its drawn curves: closed loops that do not cross.

use std::sync::Arc;

use crate::spline::Curve;

/// One drawn curve.
#[derive(Clone, Debug)]
pub(crate) struct Stroke {
    pub(crate) curve: Curve,
    pub(crate) layer: Option<Arc<str>>,
}

/// The outer loop, then the holes, each with the plate on its left. Every stroke ends on the very
/// point where the next begins.
#[derive(Clone, Debug)]
pub(crate) struct Outline {
    pub(crate) loops: Vec<Vec<Stroke>>,
}
