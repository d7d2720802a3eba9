//! What is reported of a solved plate: its fields at points, their extremes, and integrals of them.

mod fields;
mod records;
mod evaluation;
mod integrals;
mod sampling;
mod extremes;
#[cfg(test)]
mod tests;

pub(crate) use evaluation::{Plate, Sampler};
pub(crate) use extremes::{Contender, Extremes, marked_extremes};
pub use fields::Fields;
pub(crate) use fields::{FIELD_COUNT, FIELDS, Field, FieldSet, Quantity};
pub(crate) use integrals::{Cells, EnergySample, ErrorCell, ErrorMap};
pub(crate) use records::End;
pub use records::SingularPoint;
pub use records::{Away, Balance, CaseSummary, Extreme, ModelChoice, Probe, Reaction, Singular};
pub use records::{Bounds, Envelope, PlateBounds, ProbeBounds, ReactionBounds};
pub use records::{InspectedEdge, InspectedHole, InspectedPlace, Inspection, inspect};
pub use records::{Norm, Norms, Reference, Study, StudyRow, Summary, Units};
pub(crate) use records::{is_section_file, section_files};
pub(crate) use sampling::{Curves, PointArray, Surface, point_arrays, profile};
