//! The plate sampled for viewers: a mesh of flat cells, and values at its points.

use glam::DVec2;

/// Quadrilaterals that cover the plate.
#[derive(Clone, Debug, Default)]
pub(crate) struct Surface {
    pub(crate) points: Vec<DVec2>,
    /// Indices into `points`, counter-clockwise as seen from +z.
    pub(crate) quads: Vec<[u32; 4]>,
}

/// A field at the points of a [`Surface`].
#[derive(Clone, Debug)]
pub(crate) struct PointArray {
    pub(crate) name: String,
    pub(crate) components: usize,
    /// Point by point: the component runs fastest.
    pub(crate) values: Vec<f64>,
}
