//! From the faces of a CAD model to the outline of a plate. STEP and IGES both end here.
//!
//! [`curve`] cuts edges out of their curves, and [`joints`] closes the gaps that the file allows itself.
//! [`face`] measures faces, and [`bodies`] sorts loose ones into bodies. [`plate`] finds the plate in one
//! body, with [`section`] to tell it from a bent strip and [`side`] to unite its faces. [`wires`] makes
//! a drawing of curves that bound no face, and [`model`] chooses among all these.

mod budget;
mod extent;
pub(super) mod curve;
mod joints;
mod face;
mod bodies;
mod section;
mod side;
mod plate;
mod wires;
mod model;

pub(crate) use budget::{Budget, MAX_DEPTH};
pub(crate) use extent::TOLERANCE;
pub(crate) use face::{Face, Surface};
pub(crate) use model::{Model, missing_end};
pub(crate) use wires::Wire;
