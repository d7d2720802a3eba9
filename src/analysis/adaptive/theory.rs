//! The choice of the theory: `auto` takes Kirchhoff–Love if that is within the tolerance of Reissner–Mindlin.

use super::adapt::{Stop, adapt};
use super::iteration::{Goal, Iteration};
use super::outcome::Outcome;
use crate::analysis::timings::Timings;
use crate::error::Result;
use crate::estimate::{Estimate, Twins};
use crate::model::{Problem, Singularity};

/// The share of the tolerance that a Kirchhoff–Love mesh may use, as the theory needs some too.
const THIN_SHARE: f64 = 0.7;

/// Until a mesh is final, its squared error may be this many times the estimate.
const UNCERTAINTY: f64 = 3.0;

/// Solves a problem in its theory, or in the simplest that will do. `rigid` is the number of rigid motions that the
/// supports leave.
pub(in crate::analysis) fn solve(
    problem: &Problem,
    rigid: usize,
    timings: &mut Timings,
) -> Result<Outcome> {
    let (tolerance, mut model_error) = (problem.mesh.tolerance(), None);
    // Under a point force the theories differ without bound.
    if problem.auto_theory && !problem.model.singularities.iter().any(Singularity::is_infinite) {
        let twins = Twins { problem: problem.thin(), thick: Some(problem.clone()) };
        let goal = Goal { tolerance: THIN_SHARE * tolerance, rigid };
        let mut check = |iteration: &Iteration, timings: &mut Timings| {
            let [likely, least] = difference(iteration)?;
            timings.book("estimate");
            model_error = Some(likely).filter(|error| error.is_finite());
            Ok(least <= tolerance)
        };
        match adapt(twins, goal, &mut check, timings)? {
            (last, Stop::Done) => return Ok(Outcome::new(last, Stop::Done, model_error)),
            // The theory stands, though some value is not as accurate as was asked.
            (last, stop @ Stop::Blocked(_)) if last.is_done() => {
                return Ok(Outcome::new(last, stop, model_error));
            }
            (_, Stop::Failed(error)) => return Err(error),
            (_, Stop::Rejected) => {}
            (_, Stop::NoEstimate | Stop::Blocked(_)) => model_error = None,
        }
    }
    let twins = Twins { problem: problem.clone(), thick: None };
    let (last, stop) = adapt(twins, Goal { tolerance, rigid }, &mut |_, _| Ok(true), timings)?;
    Ok(Outcome::new(last, stop, model_error))
}

/// Returns the likely difference between the theories, and the least error that the final mesh can have against
/// Reissner–Mindlin. Both are infinite if they cannot be estimated.
fn difference(iteration: &Iteration) -> Result<[f64; 2]> {
    let whole = match &iteration.twins.thick {
        Some(thick) => iteration.estimate_against(thick, f64::INFINITY)?,
        None => None,
    };
    let whole = whole.as_ref().map_or(f64::INFINITY, Estimate::worst);
    let of_mesh = iteration.estimate.as_ref().map_or(0.0, Estimate::worst);
    // The errors of the theory and of the mesh are orthogonal.
    let without = |times: f64| (whole.powi(2) - times * of_mesh.powi(2)).max(0.0).sqrt();
    Ok([1.0, if iteration.is_done() { 0.0 } else { UNCERTAINTY }].map(without))
}
