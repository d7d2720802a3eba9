//! Solve, estimate, refine, until the error meets the tolerance or cannot be lowered.

use super::iteration::{Goal, Iteration};
use super::value_goal;
use crate::analysis::timings::Timings;
use crate::analysis::values::Watch;
use crate::error::{Error, Result};
use crate::estimate::{Budget, Obstacle, Twins, refine};

/// Two or three are usual; a load with fine detail may take six.
const MOST_SOLVES: usize = 12;

/// Refinement has stalled if three solves leave this share of an error that was below one half.
const STALLED: f64 = 0.5;

/// It has not, while the mesh has fewer unknowns than this: the detail of a load may take many small steps.
const FEW_UNKNOWNS: usize = 5000;

/// Why the loop ended.
pub(super) enum Stop {
    /// The tolerance is met, or the mesh was given.
    Done,
    /// The first mesh has no estimate.
    NoEstimate,
    /// The caller's check did not pass.
    Rejected,
    Blocked(Obstacle),
    /// The next mesh could not be solved.
    Failed(Error),
}

/// Tells whether the loop may go on from an iteration that has an estimate.
pub(super) type Check<'a> = dyn FnMut(&Iteration, &mut Timings) -> Result<bool> + 'a;

/// Returns the last iteration that stands, and why there is no further one.
pub(super) fn adapt(
    twins: Twins,
    goal: Goal,
    check: &mut Check,
    timings: &mut Timings,
) -> Result<(Iteration, Stop)> {
    let (mut last, mut errors) =
        (Iteration::first(twins, goal, timings)?, [Vec::new(), Vec::new()]);
    let mut watch = Watch::default();
    let stop = loop {
        if last.estimate.is_some() && !check(&last, timings)? {
            break Stop::Rejected;
        }
        value_goal::judge(&mut last, &mut watch)?;
        timings.book("results");
        let Some(estimate) = &last.estimate else { break Stop::NoEstimate };
        if last.is_done() && value_goal::is_met(&last) {
            break Stop::Done;
        }
        // Once the energy is right, it is the values whose errors must fall.
        let errors = &mut errors[usize::from(last.is_done())];
        errors.push(if last.is_done() { value_goal::error(&last) } else { estimate.worst() });
        let budget = Budget::new(&last.twins.problem, &last.mesh, last.statics.unknowns);
        let (refined, obstacle) = match &last.values {
            Some(values) => value_goal::refine(&last, (estimate, values), budget),
            None => refine(&last.twins, &last.mesh, estimate, goal.tolerance, budget),
        };
        let Some(refined) = refined.filter(|_| !has_stalled(errors, &last)) else {
            break Stop::Blocked(obstacle);
        };
        match last.next(refined, timings) {
            Ok(next) if next.estimate.is_some() => last = next,
            Ok(_) => break Stop::Blocked(Obstacle::Memory),
            Err(error) if error.is_of_mesh() => break Stop::Failed(error),
            Err(error) => return Err(error),
        }
    };
    Ok((last, stop))
}

/// Tells from the errors on all meshes so far whether a further one is in vain.
fn has_stalled(errors: &[f64], last: &Iteration) -> bool {
    let is_slow =
        matches!(*errors, [.., earlier, _, _, last] if earlier < 0.5 && last > STALLED * earlier);
    (is_slow && (last.is_done() || last.statics.unknowns >= FEW_UNKNOWNS))
        || last.number >= MOST_SOLVES
}
