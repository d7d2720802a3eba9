//! A search tree of boxes.

use glam::DVec2;
use static_aabb2d_index::{StaticAABB2DIndex, StaticAABB2DIndexBuilder};

#[derive(Clone, Debug)]
pub(crate) struct Boxes(StaticAABB2DIndex<f64>);

impl Boxes {
    /// Indexes boxes, each of which is given by two opposite corners.
    pub(crate) fn new(boxes: impl ExactSizeIterator<Item = [DVec2; 2]>) -> Self {
        let mut builder = StaticAABB2DIndexBuilder::new(boxes.len());
        for [a, b] in boxes {
            let (low, high) = (a.min(b), a.max(b));
            builder.add(low.x, low.y, high.x, high.y);
        }
        Self(builder.build().expect("the boxes are finite, and as many as announced"))
    }

    /// Returns the indices of the boxes within `margin` of the one between two corners.
    pub(crate) fn near(&self, [a, b]: [DVec2; 2], margin: f64) -> impl Iterator<Item = usize> {
        let (low, high) = (a.min(b) - margin, a.max(b) + margin);
        self.0.query_iter(low.x, low.y, high.x, high.y)
    }
}

/// Returns whether two boxes come within `margin` of each other.
pub(crate) fn overlap(a: [DVec2; 2], b: [DVec2; 2], margin: f64) -> bool {
    (a[0] - margin).cmple(b[1]).all() && b[0].cmple(a[1] + margin).all()
}

/// Returns the diagonal of a box, without overflow.
pub(crate) fn diagonal([low, high]: [DVec2; 2]) -> f64 {
    (high.x - low.x).hypot(high.y - low.y)
}
