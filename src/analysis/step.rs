//! A plan carried out, within a limit on the mesh.

use super::indicators::Indicators;
use super::refine::{Obstacle, Plan};
use crate::domain::Lineage;
use crate::model::Problem;
use crate::space::{Gradings, Mesh};

/// A plan that cannot reach the tolerance is followed only if it leaves less than this of the energy.
const WORTH_A_SOLVE: f64 = 0.6;

/// A plan counts the vertices of new rings only roughly, and is made again if it has too many.
const TRIES: usize = 4;

/// The next mesh, and the problems on its patches.
pub(super) struct Step {
    pub(super) problems: Vec<Problem>,
    pub(super) mesh: Mesh,
    pub(super) lineage: Option<Lineage>,
}

impl Step {
    /// One within `most` vertices and `max_unknowns`, if that is worth a solve; and what keeps it from the tolerance.
    pub(super) fn within(
        problems: &[Problem],
        mesh: &Mesh,
        indicators: &Indicators,
        gradings: &Gradings,
        tolerance: f64,
        most: f64,
    ) -> (Option<Self>, Option<Obstacle>) {
        let mut budget = most;
        for _ in 0..TRIES {
            let plan = Plan::new(&problems[0], mesh, indicators, tolerance, budget);
            let obstacle = plan.obstacle;
            if obstacle.is_some() && plan.expected > WORTH_A_SOLVE * indicators.total() {
                return (None, obstacle);
            }
            let (mut problems, mut mesh) = (problems.to_vec(), mesh.clone());
            let lineage = plan.apply(&mut problems, &mut mesh, gradings);
            let Problem {
                model: crate::model::Model { domain, theory, .. }, mesh: settings, ..
            } = &problems[0];
            let unknowns = theory.fields() * mesh.distinct_vertices(domain);
            let excess = (mesh.vertices(domain) as f64 / most)
                .max(unknowns as f64 / settings.max_unknowns as f64);
            if excess <= 1.0 {
                return (Some(Self { problems, mesh, lineage }), obstacle);
            }
            budget *= 0.9 / excess;
        }
        (None, Some(Obstacle::Size))
    }
}
