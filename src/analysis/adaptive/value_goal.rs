//! The part of the adaptive loop that holds the reported values to their own tolerance.

use super::iteration::Iteration;
use crate::analysis::values::{Values, Watch};
use crate::error::Result;
use crate::estimate::{Budget, Estimate, Obstacle, Refined, refine_for_values};

/// The peaks of the shear forces are dear to find, and take a solve of their own only below this many unknowns, and
/// only until there have been so many solves.
const WISHES: [usize; 2] = [1500, 3];

/// From this solve on, local knots have not been enough, and the whole plate is refined along with them.
const PATIENCE: usize = 4;

/// The factor by which a degree more lowers the error in energy. At a point, only its root can be counted on.
const DEGREE_GAIN: f64 = 2.0;

/// Finds the values of an iteration, and marks those that its forerunners show to diverge.
pub(super) fn judge(last: &mut Iteration, watch: &mut Watch) -> Result<()> {
    last.find_values()?;
    let problem = &mut last.twins.problem;
    let (Some(values), Some(tolerance)) = (&last.values, problem.mesh.value_tolerance) else {
        return Ok(());
    };
    let found = watch.observe(&problem.model, values, tolerance);
    if !found.is_empty() {
        problem.model.observed.extend(found);
        last.find_values()?;
    }
    Ok(())
}

pub(super) fn is_met(last: &Iteration) -> bool {
    let wishes = last.statics.unknowns < WISHES[0] && last.number < WISHES[1];
    let goal = last.values.as_ref().zip(last.twins.problem.mesh.value_tolerance);
    goal.is_none_or(|(values, tolerance)| values.meet(tolerance, wishes))
}

/// Returns the greatest relative error of the values that must meet their tolerance.
pub(super) fn error(last: &Iteration) -> f64 {
    let worst = last.values.as_ref().and_then(|values| values.worst(&last.twins.problem.model));
    worst.map_or(0.0, |(error, _)| error)
}

/// Returns the next mesh, which is refined for the values and for the energy at once.
pub(super) fn refine(
    last: &Iteration,
    (estimate, values): (&Estimate, &Values),
    budget: Budget,
) -> (Option<Refined>, Obstacle) {
    let tolerance = last.twins.problem.mesh.value_tolerance.unwrap_or(f64::INFINITY);
    let mut energy = last.goal.tolerance.min(values.energy_for(tolerance));
    if last.number >= PATIENCE && last.is_done() {
        energy = energy.min(0.5 * estimate.worst());
    }
    if last.is_pilot && estimate.worst() <= DEGREE_GAIN * energy {
        let mut mesh = last.mesh.clone();
        mesh.set_degree(&last.twins.problem.model.domain, mesh.degree() + 1);
        let demands = values.demands(DEGREE_GAIN.sqrt() * tolerance);
        let (refined, obstacle) =
            refine_for_values(&last.twins, &mesh, (estimate, &demands), None, budget);
        // The planned mesh is known to fit.
        return (
            refined.or(Some(Refined { twins: last.twins.clone(), mesh, lineage: None })),
            obstacle,
        );
    }
    let energy = Some(energy).filter(|&energy| energy < estimate.worst());
    let demands = values.demands(tolerance);
    refine_for_values(&last.twins, &last.mesh, (estimate, &demands), energy, budget)
}
