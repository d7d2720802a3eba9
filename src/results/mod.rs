//! Fields at a point, extremes and reactions.

pub(crate) mod surface;
mod summary;

pub use summary::{CaseSummary, Extreme, Fields, Probe, Reaction, Summary};
