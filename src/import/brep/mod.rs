//! From the faces of a CAD model to the outline of a plate. STEP and IGES both end here.
//!
//! [`curve`] cuts edges out of their curves, [`face`] measures faces, [`plate`] finds the plate in
//! one body, and [`model`] puts several bodies in one plane.

mod budget;
mod extent;
pub(super) mod curve;
mod face;
mod plate;
mod model;

pub(crate) use budget::{Budget, MAX_DEPTH};
pub(crate) use extent::TOLERANCE;
pub(crate) use face::{Face, Surface};
pub(crate) use model::Model;
