//! Integrals of a solution or of its error: energies and norms.

mod energy;
mod distance;
mod cells;
mod aliasing;
mod error_map;

pub(crate) use cells::Cells;
pub(crate) use energy::EnergySample;
pub(crate) use error_map::{ErrorCell, ErrorMap};
