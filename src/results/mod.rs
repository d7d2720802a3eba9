//! Fields at a point, extremes and reactions.

mod norms;
mod fields;
mod units;
mod summary;
mod envelope;
mod study;
mod table;
mod state;
mod grid;
mod corner;
mod plate;
mod distance;
mod lattice;
mod sampler;
mod discs;
mod peaks;
mod survey;
mod climb;
mod rims;
mod extremes;
mod energy;
mod cells;
mod aliasing;
mod error_map;
pub(crate) mod profile;
pub(crate) mod surface;
mod inspection;
#[cfg(test)]
mod tests;

pub(crate) use cells::Cells;
pub(crate) use energy::Parcel;
pub use envelope::{Bounds, Envelope, PlateBounds, ProbeBounds, ReactionBounds};
pub(crate) use error_map::ErrorMap;
pub(crate) use extremes::marked_extremes;
pub use fields::Fields;
pub(crate) use fields::{FIELD_NAMES, FIELDS};
pub use inspection::{InspectedEdge, Inspection, inspect};
pub(crate) use lattice::Curves;
pub use norms::{Norm, Norms};
pub(crate) use plate::Plate;
pub use study::{Reference, Study, StudyRow};
pub use summary::{
    Away, Balance, CaseSummary, Extreme, ModelChoice, Probe, Reaction, Singular, Summary,
};
pub use units::Units;
