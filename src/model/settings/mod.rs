//! The options of the mesh and the solver. They belong to a `Problem`, but not to its `Model`.

pub(super) mod mesh;
pub(super) mod solver;

pub(crate) use mesh::{BoundaryLayer, Density, MeshSettings};
pub(crate) use solver::{Smoother, SolverSettings};
