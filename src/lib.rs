//! Isogeometric bending of thick and thin plates on exact spline geometry.
//!
//! Read a [`Problem`], [`solve`] it, and take the numbers from its [`Summary`]:
//!
//! ```
//! let problem = splate::Problem::from_toml(
//!     "geometry = { shape = 'disk', radius = 1 }
//!      plate = { model = 'kirchhoff-love', thickness = 0.1 }
//!      material = { young = 10920, poisson = 0.3 }
//!      support = [{ on = 'boundary', kind = 'clamped' }]
//!      load = [{ pressure = 64 }]
//!      mesh = { subdivide = 8 }",
//! )?;
//! let solution = splate::solve(&problem)?;
//! // w = qR⁴/64D, with D = 1.
//! assert!((solution.summary().cases[0].extremes.w.max - 1.0).abs() < 1e-5);
//! # Ok::<(), splate::Error>(())
//! ```
//!
//! To build a problem in code, or to change a value and solve again, start from a [`Spec`].
//!
//! [`study`] refines the mesh and reports orders of convergence; [`inspect`], [`draw`] and
//! [`convert`] work on geometry alone. The library never prints or exits.

// A module imports only from those above it.
mod error;

mod memory;

mod parallel;

mod simd;

mod spline;

mod domain;

mod layout;

mod import;

pub mod spec;

mod model;

mod space;

mod solver;

mod physics;

mod assembly;

mod results;

mod estimate;

mod analysis;

mod export;

pub use analysis::{Progress, Solution, inf_sup, solve, solve_watched, study};
pub use error::{Error, ErrorKind, Result, Warning};
pub use export::{Plot, convert, draw};
pub use model::{Problem, Theory as Model};
pub use results::Units;
pub use results::{Away, Singular, SingularPoint};
pub use results::{Balance, CaseSummary, Extreme, Fields, ModelChoice, Probe, Reaction, Summary};
pub use results::{Bounds, Envelope, PlateBounds, ProbeBounds, ReactionBounds};
pub use results::{InspectedEdge, InspectedHole, InspectedPlace, Inspection, inspect};
pub use results::{Norm, Norms, Reference, Study, StudyRow};
pub use spec::{Override, Spec};

/// Compiles the program in the manual's page on the library.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;
