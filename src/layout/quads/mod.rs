//! From a mesh with some triangles to few and well-shaped quadrilaterals.
//!
//! [`mesh`] holds the faces, and can take changes back. [`split`] and [`bisect`] get rid of the
//! triangles. [`smooth`] moves nodes and [`simplify`] changes faces, both to lower the cost that
//! [`distortion`] defines. [`fill`] makes the patches.

mod face;
mod distortion;
mod mesh;
mod smooth;
mod fan;
mod split;
mod bisect;
mod simplify;
mod fill;

pub(super) use face::Face;
pub(super) use fill::Layout;
pub(super) use mesh::Mesh;
