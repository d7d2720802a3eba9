//! Isogeometric bending of thick and thin plates on exact spline geometry.

// A module imports only from those above it.
mod error;

mod simd;

mod spline;

mod domain;

mod import;

mod problem;

mod space;

mod solver;

mod assembly;

mod results;

mod export;

mod analysis;

pub use analysis::inf_sup;
pub use analysis::{Solution, solve, study};
pub use error::{Error, ErrorKind, Result, Warning};
pub use export::{convert, draw};
pub use problem::{Model, Override, Problem};
pub use results::{Balance, CaseSummary, Extreme, Fields, Probe, Reaction, Summary};
pub use results::{Bounds, Envelope, PlateBounds, ProbeBounds, ReactionBounds};
pub use results::{InspectedEdge, Inspection, inspect};
pub use results::{Norm, Norms, Reference, Study, StudyRow};
