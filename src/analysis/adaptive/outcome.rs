//! What the adaptive loop ends with, and the words for a tolerance that it missed.

use super::adapt::Stop;
use super::iteration::{Iteration, is_adaptive};
use crate::analysis::modes::Modes;
use crate::analysis::statics::Statics;
use crate::analysis::values::Values;
use crate::error::Warning;
use crate::estimate::{Estimate, Obstacle};
use crate::model::Problem;

/// A problem on the patches that it was solved on, and its last solve.
pub(in crate::analysis) struct Outcome {
    pub(in crate::analysis) problem: Problem,
    pub(in crate::analysis) statics: Statics,
    pub(in crate::analysis) modes: Modes,
    pub(in crate::analysis) estimate: Option<Estimate>,
    /// The reported values, if the loop has found them.
    pub(in crate::analysis) values: Option<Values>,
    pub(in crate::analysis) solves: usize,
    /// The difference between the theories, if `auto` has measured it.
    pub(in crate::analysis) model_error: Option<f64>,
    pub(in crate::analysis) warnings: Vec<Warning>,
}

impl Outcome {
    pub(super) fn new(last: Iteration, stop: Stop, model_error: Option<f64>) -> Self {
        let warnings = Vec::from_iter(warning(&last, stop));
        let Iteration { twins, statics, modes, estimate, values, number, .. } = last;
        Self {
            problem: twins.problem,
            statics,
            modes,
            estimate,
            values,
            solves: number,
            model_error,
            warnings,
        }
    }
}

fn warning(last: &Iteration, stop: Stop) -> Option<Warning> {
    let problem = &last.twins.problem;
    let why = match stop {
        Stop::Done | Stop::Rejected => return None,
        Stop::NoEstimate if !is_adaptive(problem) => {
            let message = "the error is not estimated, as the richer mesh for that is too large or cannot be solved";
            return problem.mesh.estimate.then(|| Warning::new("no-estimate", message));
        }
        Stop::NoEstimate => "memory is too small for the estimate".into(),
        Stop::Blocked(obstacle) => explain(problem, obstacle),
        Stop::Failed(error) => format!("a finer mesh failed: {}", error.message()),
    };
    if let (true, Some(values), Some(tolerance)) =
        (last.is_done(), &last.values, problem.mesh.value_tolerance)
    {
        let (error, name) = values.worst(&problem.model).filter(|worst| worst.0 > tolerance)?;
        let message = format!(
            "the values' tolerance of {tolerance:e} is not met, as {name} has an estimated error of \
             {error:.1e}: {why}"
        );
        let code =
            if problem.mesh.insists_on_values { "tolerance-not-met" } else { "values-not-met" };
        return Some(Warning::new(code, message));
    }
    let reached = last.estimate.as_ref().map_or(String::new(), |estimate| {
        format!(", and the estimated error is {:.1e}", estimate.worst())
    });
    let message = format!("the tolerance of {:e} is not met{reached}: {why}", last.goal.tolerance);
    Some(Warning::new("tolerance-not-met", message))
}

fn explain(problem: &Problem, obstacle: Obstacle) -> String {
    match obstacle {
        Obstacle::Stagnation => {
            "refinement gains too little; a thickness may jump within an element, or \
                 prescribed rotations at a corner"
                .into()
        }
        Obstacle::Unknowns => {
            format!("a finer mesh would pass mesh.max_unknowns = {}", problem.mesh.max_unknowns)
        }
        Obstacle::Memory => "memory is too small for a finer mesh".into(),
        Obstacle::Layers => {
            "the layers along the free edges are too thin for any mesh; Kirchhoff–Love has none"
                .into()
        }
        Obstacle::Corner(number) => {
            let point = &problem.model.singularities[number];
            let [x, y] = (point.point
                / problem.model.units.as_ref().map_or(1.0, |units| units.length.metres))
            .to_array()
            .map(|x| x as f32);
            let cure = if point.exponents[1] < 0.1 {
                "; a nearly flat corner of a `simple` edge is best rounded, or made `soft-simple`"
            } else {
                ""
            };
            format!("the singularity at ({x}, {y}) is too strong for the smallest elements{cure}")
        }
    }
}
