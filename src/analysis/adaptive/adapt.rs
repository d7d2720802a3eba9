//! Solve, estimate, refine, until the error meets the tolerance or cannot be lowered.

use super::iteration::{Goal, Iteration};
use crate::analysis::timings::Timings;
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
    let (mut last, mut errors) = (Iteration::first(twins, goal, timings)?, Vec::new());
    let stop = loop {
        let Some(estimate) = &last.estimate else { break Stop::NoEstimate };
        if !check(&last, timings)? {
            break Stop::Rejected;
        }
        if last.is_done() {
            break Stop::Done;
        }
        errors.push(estimate.worst());
        let budget = Budget::new(&last.twins.problem, &last.mesh, last.statics.unknowns);
        let (refined, obstacle) = refine(&last.twins, &last.mesh, estimate, goal.tolerance, budget);
        let Some(refined) = refined.filter(|_| !has_stalled(&errors, last.statics.unknowns)) else {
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
fn has_stalled(errors: &[f64], unknowns: usize) -> bool {
    let is_slow =
        matches!(*errors, [.., earlier, _, _, last] if earlier < 0.5 && last > STALLED * earlier);
    (is_slow && unknowns >= FEW_UNKNOWNS) || errors.len() >= MOST_SOLVES
}
