//! How large the next mesh may be, and what else can keep it from the tolerance.

use crate::assembly::memory::room;
use crate::estimate::memory::with_estimate;
use crate::model::Problem;
use crate::space::Mesh;

/// Why refinement cannot reach the tolerance.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Obstacle {
    /// The mesh would pass `mesh.max_unknowns`.
    Unknowns,
    /// The mesh, or its estimate, would not fit in memory.
    Memory,
    /// The singular point with this number can be refined no further.
    Corner(usize),
    /// Layers are too thin for knots.
    Layers,
    /// Nothing is known to stand in the way, yet the error does not fall.
    Stagnation,
}

/// The most vertices that the next mesh may have.
#[derive(Clone, Copy)]
pub(crate) struct Budget {
    pub(super) vertices: f64,
    /// The limit that sets that number.
    pub(super) limit: Obstacle,
}

impl Budget {
    /// Scales up the present mesh, which has so many `unknowns`, until it meets a limit.
    pub(crate) fn new(problem: &Problem, mesh: &Mesh, unknowns: usize) -> Self {
        let model = &problem.model;
        let by_count = problem.mesh.max_unknowns as f64 / unknowns.max(1) as f64;
        let by_memory = room(model) / with_estimate(model, mesh);
        Self {
            vertices: mesh.vertices(&model.domain) as f64 * by_count.min(by_memory),
            limit: if by_count < by_memory { Obstacle::Unknowns } else { Obstacle::Memory },
        }
    }
}
