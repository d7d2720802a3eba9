//! Plane NURBS curves.

use glam::{DVec2, DVec3};

use super::knots::Knots;

/// A control point, not multiplied by its weight.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Control {
    pub(crate) point: DVec2,
    pub(crate) weight: f64,
}

impl Control {
    /// Homogeneous coordinates about a nearby `origin`, so that a distant plate keeps its digits.
    #[inline]
    pub(crate) fn homogeneous(self, origin: DVec2) -> DVec3 {
        ((self.point - origin) * self.weight).extend(self.weight)
    }
}

/// A NURBS curve with positive weights.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Curve {
    knots: Knots,
    controls: Vec<Control>,
}
