//! Fields at a point, extremes and reactions.

mod norms;
mod summary;
mod study;
mod grid;
mod corner;
mod plate;
mod distance;
mod lattice;
mod extremes;
pub(crate) mod surface;
mod inspection;
#[cfg(test)]
mod tests;

pub use inspection::{InspectedEdge, Inspection, inspect};
pub use norms::{Norm, Norms};
pub(crate) use plate::Plate;
pub use study::{Reference, Study, StudyRow};
pub use summary::{Balance, CaseSummary, Extreme, Fields, Probe, Reaction, Summary};
