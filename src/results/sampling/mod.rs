//! The fields at many points: over the whole plate, along a line, or wherever a caller asks.

mod lattice;
mod fitting;
mod surface;
mod summits;
mod arrays;
pub(crate) mod profile;
mod locator;
mod scattered;

pub(crate) use arrays::{PointArray, point_arrays};
pub(crate) use lattice::Curves;
pub(super) use lattice::lattice;
pub(crate) use surface::Surface;
