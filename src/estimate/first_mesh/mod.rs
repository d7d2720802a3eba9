//! The mesh that geometry, thickness and tolerance suggest before anything is solved.

mod knots;
mod plan;

pub(crate) use plan::first_mesh;
