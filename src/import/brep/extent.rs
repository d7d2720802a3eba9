//! Boxes in space, and the tolerance that their size sets.

use glam::{DVec2, DVec3};

use crate::domain::Boxes;
use crate::import::raw::RawCurve;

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

    /// Returns the box round the control points.
    pub(super) fn of_curves<'a>(curves: impl IntoIterator<Item = &'a RawCurve>) -> Self {
        Self::of(curves.into_iter().flat_map(|curve| curve.points.iter().copied()))
    }

    /// Returns the area of the largest side.
    pub(super) fn side(self) -> f64 {
        let d = (self.high - self.low).max(DVec3::ZERO);
        (d.x * d.y).max(d.y * d.z).max(d.z * d.x)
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

/// A set of boxes, indexed by their shadows along the axis in which the set is thinnest.
pub(super) struct Extents {
    all: Vec<Extent>,
    shadows: Boxes,
    axes: [usize; 2],
}

impl Extents {
    /// Returns nothing if there is no box, or one is empty or not finite.
    pub(super) fn new(all: Vec<Extent>) -> Option<Self> {
        let whole = all.iter().copied().reduce(Extent::with)?;
        if !whole.size().is_finite() || all.iter().any(|one| !(one.high - one.low).is_finite()) {
            return None;
        }
        let thinnest = (whole.high - whole.low).min_position();
        let axes = [1, 2].map(|step| (thinnest + step) % 3);
        Some(Self { shadows: Boxes::new(all.iter().map(|&one| shadow(one, axes))), all, axes })
    }

    pub(super) fn of_points(points: &[DVec3]) -> Option<Self> {
        Self::new(points.iter().map(|&point| Extent { low: point, high: point }).collect())
    }

    /// Returns the indices of the boxes within `gap` of another.
    pub(super) fn meeting(&self, other: Extent, gap: f64) -> impl Iterator<Item = usize> {
        let near = self.shadows.near(shadow(other, self.axes), gap);
        near.filter(move |&k| self.all[k].meets(other, gap))
    }

    pub(super) fn near(&self, point: DVec3, gap: f64) -> impl Iterator<Item = usize> {
        self.meeting(Extent { low: point, high: point }, gap)
    }
}

fn shadow(extent: Extent, [x, y]: [usize; 2]) -> [DVec2; 2] {
    [extent.low, extent.high].map(|corner| DVec2::new(corner[x], corner[y]))
}
