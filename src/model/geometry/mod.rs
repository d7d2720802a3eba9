//! The plan of the plate, and the places on it.

mod region;
mod figures;
pub(super) mod selector;
pub(super) mod site;
mod smoothing;
mod plan;
pub(super) mod places;

pub(crate) use plan::{Plan, read_plan};
pub(crate) use site::{Site, share};
