//! Marking and refining, until the new mesh is within its budget.

use super::apply::apply;
use super::budget::{Budget, Obstacle};
use super::local::{Demand, add_knots};
use super::marking::Marks;
use crate::domain::Lineage;
use crate::estimate::errors::Estimate;
use crate::estimate::twins::Twins;
use crate::space::Mesh;

/// Marks that cannot reach the tolerance are followed only if they leave less than this of the energy.
const WORTH_A_SOLVE: f64 = 0.6;

/// Marking counts the vertices of new rings only roughly, and is done again if they are too many.
const TRIES: usize = 4;

/// The next mesh, and the problem on its patches.
pub(crate) struct Refined {
    pub(crate) twins: Twins,
    pub(crate) mesh: Mesh,
    /// How the patches descend from the last ones, if they have changed.
    pub(crate) lineage: Option<Lineage>,
}

/// Returns a mesh within the budget, if one is worth a solve; and what is to blame should it miss the tolerance.
pub(crate) fn refine(
    twins: &Twins,
    mesh: &Mesh,
    Estimate { indicators, .. }: &Estimate,
    tolerance: f64,
    budget: Budget,
) -> (Option<Refined>, Obstacle) {
    let mut planned = budget;
    for _ in 0..TRIES {
        let marks = Marks::new(&twins.problem, mesh, indicators, tolerance, planned);
        let obstacle = marks.obstacle.unwrap_or(Obstacle::Stagnation);
        if marks.obstacle.is_some() && marks.expected > WORTH_A_SOLVE * indicators.total() {
            return (None, obstacle);
        }
        let (mut twins, mut mesh) = (twins.clone(), mesh.clone());
        let lineage = apply(&marks, &mut twins, &mut mesh);
        let (model, most) = (&twins.problem.model, twins.problem.mesh.max_unknowns);
        let unknowns = model.theory.fields() * mesh.distinct_vertices(&model.domain);
        let excess = (mesh.vertices(&model.domain) as f64 / budget.vertices)
            .max(unknowns as f64 / most as f64);
        if excess <= 1.0 {
            return (Some(Refined { twins, mesh, lineage }), obstacle);
        }
        planned.vertices *= 0.9 / excess;
    }
    (None, budget.limit)
}

/// Returns a mesh that is refined for some demands, and for the energy norm too if that must meet a `tolerance`.
pub(crate) fn refine_for_values(
    twins: &Twins,
    mesh: &Mesh,
    (estimate, demands): (&Estimate, &[Demand]),
    tolerance: Option<f64>,
    budget: Budget,
) -> (Option<Refined>, Obstacle) {
    let (global, obstacle) = match tolerance {
        Some(tolerance) => refine(twins, mesh, estimate, tolerance, budget),
        None => (None, Obstacle::Stagnation),
    };
    let mut refined = global.unwrap_or_else(|| Refined {
        twins: twins.clone(),
        mesh: mesh.clone(),
        lineage: None,
    });
    let model = &refined.twins.problem.model;
    // New rings have taken the place of some patches.
    let is_kept = |demand: &&Demand| {
        let patch = demand.at.patch;
        refined.lineage.as_ref().is_none_or(|lineage| lineage.patches(&[patch]) == [patch])
    };
    let demands = Vec::from_iter(demands.iter().filter(is_kept).copied());
    add_knots(model, &mut refined.mesh, estimate, &demands);
    let vertices = refined.mesh.vertices(&model.domain);
    match () {
        () if vertices as f64 > budget.vertices => (None, budget.limit),
        () if vertices == mesh.vertices(&twins.problem.model.domain) => (None, obstacle),
        () => (Some(refined), obstacle),
    }
}
