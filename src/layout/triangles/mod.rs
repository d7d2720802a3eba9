//! From a graph to a mesh of quadrilaterals with some triangles among them.
//!
//! [`delaunay`] keeps the triangulation of the chords, [`refine`] adds nodes to it, and [`pair`]
//! joins its triangles.

mod triangle;
mod delaunay;
mod pair;
mod refine;

pub(super) use refine::Refiner;
pub(super) use triangle::circumcentre;
