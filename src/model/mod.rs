//! Checks a [`Spec`](crate::Spec) into a [`Model`]: one system of units, and every place resolved to patches.
//!
//! Each part of the problem has a file that checks it. `problem` calls them in turn.

mod theory;
mod partition;
mod formula;
mod geometry;
mod section;
mod conditions;
mod requests;
mod settings;
mod plate;
mod singularity;
mod problem;
mod finer;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod place_tests;

pub use problem::Problem;
pub use theory::Theory;

pub(crate) use crate::spec::wording::shortened;
pub(crate) use crate::spec::{DEGREES, Method, STANDARD_GRAVITY, SupportKind};
pub(crate) use conditions::{Action, Combination, Holds, Load, LoadCase, Prescribed, Support};
pub(crate) use geometry::{Listed, Listing, Plan, Site, read_plan, share};
pub(crate) use plate::{LoadedBox, Model};
pub(crate) use requests::{Exact, SectionLine, Station};
pub(crate) use section::{Section, Stiffness};
pub(crate) use settings::{BoundaryLayer, Density, MeshSettings, Smoother, SolverSettings};
pub(crate) use singularity::{Singularity, Unbounded};
