//! The error of a solution, and what to refine: the first mesh, the estimate, the marks and the next mesh.

mod by_profiles;
mod by_richer_mesh;
mod errors;
mod estimator;
mod first_mesh;
mod indicators;
mod memory;
mod pointwise;
mod profiles;
mod refine;
mod rings;
mod solutions;
mod twins;

pub(crate) use errors::Estimate;
pub(crate) use estimator::estimate;
pub(crate) use first_mesh::first_mesh;
pub(crate) use refine::{Budget, Demand, Obstacle, Refined, refine, refine_for_values};
pub(crate) use solutions::Solutions;
pub(crate) use twins::Twins;
