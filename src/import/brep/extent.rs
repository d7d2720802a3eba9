//! Boxes in space, and the tolerance that their size sets.

use glam::DVec3;

/// Distances below this share of a body's size are rounding: files carry seven digits or more.
pub(crate) const TOLERANCE: f64 = 1e-6;

/// A box along the axes.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub(super) low: DVec3,
    pub(super) high: DVec3,
}

impl Extent {
    pub(in crate::import) fn of(points: impl Iterator<Item = DVec3>) -> Self {
        let empty = Self { low: DVec3::INFINITY, high: DVec3::NEG_INFINITY };
        points.fold(empty, |extent, p| extent.with(Self { low: p, high: p }))
    }

    pub(super) fn with(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub(in crate::import) fn size(self) -> f64 {
        (self.high - self.low).max(DVec3::ZERO).length()
    }

    pub(super) fn meets(self, other: Self, gap: f64) -> bool {
        (self.low - other.high).max(other.low - self.high).max_element() <= gap
    }
}
