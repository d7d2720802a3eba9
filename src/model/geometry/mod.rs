//! The plan of the plate, and the places on it.

mod region;
mod figures;
pub(super) mod selector;
pub(super) mod site;
mod smoothing;
mod plan;
mod discs;
mod grazing;
pub(super) mod places;
mod listing;

pub(crate) use listing::{Listed, Listing};
pub(crate) use plan::{Plan, read_plan};
pub(crate) use site::{Site, share};
