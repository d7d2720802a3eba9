//! Fields at a point, extremes and reactions.

mod summary;
mod grid;
mod corner;
mod plate;
mod lattice;
mod extremes;
pub(crate) mod surface;
mod inspection;
#[cfg(test)]
mod tests;

pub use inspection::{InspectedEdge, Inspection, inspect};
pub(crate) use plate::Plate;
pub use summary::{CaseSummary, Extreme, Fields, Probe, Reaction, Summary};
