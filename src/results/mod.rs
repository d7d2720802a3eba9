//! Fields at a point, extremes and reactions.

pub(crate) mod surface;
mod summary;
mod inspection;

pub use inspection::{InspectedEdge, Inspection, inspect};
pub use summary::{CaseSummary, Extreme, Fields, Probe, Reaction, Summary};
