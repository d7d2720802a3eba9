//! What each support carries: the work of its forces on the three rigid motions.

mod motions;
mod clusters;
mod layers;
mod columns;
mod junctions;
mod resultants;

pub(crate) use junctions::Meeting;
pub(crate) use resultants::Resultants;
