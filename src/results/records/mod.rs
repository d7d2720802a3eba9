//! The public types that results are reported in. Their members are the keys of the JSON files.

mod units;
mod norms;
mod extreme;
mod case;
mod envelope;
mod section_files;
mod summary;
mod study;
mod inspection;

pub use case::{Balance, CaseSummary, Probe, Reaction};
pub(super) use envelope::enveloped;
pub use envelope::{Bounds, Envelope, PlateBounds, ProbeBounds, ReactionBounds};
pub(crate) use extreme::End;
pub use extreme::{Away, Extreme, Singular, SingularPoint};
pub use inspection::{InspectedEdge, InspectedHole, InspectedPlace, Inspection, inspect};
pub use norms::{Norm, Norms};
pub(crate) use section_files::{is_section_file, section_files};
pub use study::{Reference, Study, StudyRow};
pub use summary::{ModelChoice, Summary};
pub use units::Units;
