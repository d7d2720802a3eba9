//! The loop that solves, estimates and refines, and the choice of the model.

use super::estimate::Estimate;
use super::first_mesh::first_mesh;
use super::memory;
use super::refine::Obstacle;
use super::round::{Round, Start};
use super::step::Step;
use super::timings::Timings;
use crate::error::{Error, Result, Warning};
use crate::model::{Density, Problem};
use crate::space::Mesh;

/// Two or three are usual; a load with fine detail may take six.
const MOST_SOLVES: usize = 12;

/// Refinement has stalled if three solves leave this share of an error that was below one half.
const STALLED: f64 = 0.5;

/// Solutions within this share of the tolerance ask for no refinement.
const ENOUGH: f64 = 0.5;

/// The share of the tolerance that a Kirchhoff–Love mesh may use, if the model needs some too.
const THIN_SHARE: f64 = 0.7;

/// A problem on the patches that it was solved on, and its last solve.
pub(super) struct Outcome {
    pub(super) problem: Problem,
    pub(super) round: Round,
    pub(super) estimate: Option<Estimate>,
    pub(super) solves: usize,
    /// The difference between the models, if `auto` has measured it.
    pub(super) model_error: Option<f64>,
    pub(super) warnings: Vec<Warning>,
}

/// What a run ends with, unless Kirchhoff–Love is tried and found wanting: then its difference.
type Attempt = std::result::Result<Outcome, f64>;

/// `rigid` is the number of rigid motions that the supports leave.
pub(super) fn solve(problem: &Problem, rigid: usize, timings: &mut Timings) -> Result<Outcome> {
    let mut model_error = None;
    // Under a point force the models differ without bound.
    if problem.auto_theory && !problem.singularities.iter().any(|point| point.is_infinite()) {
        match run(vec![problem.thin(), problem.clone()], rigid, timings)? {
            Ok(outcome) => return Ok(outcome),
            Err(difference) => model_error = Some(difference).filter(|error| error.is_finite()),
        }
    }
    let outcome = run(vec![problem.clone()], rigid, timings)?
        .map_err(|_| Error::unsolvable("no model was found"))?;
    Ok(Outcome { model_error, ..outcome })
}

/// Solves the first problem. A second is its twin in Reissner–Mindlin, which it must agree with.
fn run(mut problems: Vec<Problem>, rigid: usize, timings: &mut Timings) -> Result<Attempt> {
    let settings = problems[0].mesh.clone();
    let is_adaptive = matches!(settings.density, Density::Tolerance(_));
    let tolerance = settings.tolerance() * if problems.len() > 1 { THIN_SHARE } else { 1.0 };
    let mut mesh = match is_adaptive {
        true => first_mesh(&mut problems, tolerance)?,
        false => Mesh::new(&problems[0].domain, &settings)?,
    };
    memory::refuse_excess(&problems[0], &mesh)?;
    timings.book("mesh");
    let (mut best, mut start) = (None::<Outcome>, Start::default());
    let mut errors = Vec::<f64>::new();
    for solves in 1.. {
        let problem = &problems[0];
        let size = problem.theory.fields() * mesh.vertices(&problem.domain);
        let last =
            errors.last().map_or(String::new(), |error| format!(", after an error of {error:.1e}"));
        timings.tell(format!("solving mesh {solves} of about {size} unknowns{last}"));
        let solved = Round::solve(problem, &mesh, &start, rigid, timings).and_then(|round| {
            timings.tell(format!("estimating the error on mesh {solves}"));
            let wanted = settings.estimate || problems.len() > 1;
            let estimate =
                if wanted { round.estimate(problem, &mesh, ENOUGH * tolerance) } else { Ok(None) };
            timings.book("estimate");
            match estimate {
                // A solution on a given mesh stands without its estimate.
                Err(error) if error.lacks_memory() || (!is_adaptive && error.is_of_mesh()) => {
                    Ok((round, None))
                }
                estimate => Ok((round, estimate?)),
            }
        });
        let (round, estimate) = match (solved, best.take()) {
            (Err(error), Some(best)) if error.is_of_mesh() => {
                return Ok(Ok(
                    best.short_of(tolerance, &format!("a finer mesh failed: {}", error.message()))
                ));
            }
            (Ok((_, None)), Some(best)) => {
                return Ok(Ok(best.short_of(tolerance, "memory is too small for a finer mesh")));
            }
            (solved, _) => solved?,
        };
        let (estimate, gradings) = estimate.unzip();
        let mut outcome = Outcome {
            problem: problem.clone(),
            round,
            estimate,
            solves,
            model_error: None,
            warnings: Vec::new(),
        };
        let (Some(estimate), Some(gradings)) = (&outcome.estimate, gradings) else {
            return Ok(if problems.len() > 1 {
                Err(f64::INFINITY)
            } else {
                Ok(outcome.unestimated(tolerance))
            });
        };
        let is_done = !is_adaptive || estimate.worst() <= tolerance;
        if let Some(thick) = problems.get(1) {
            let whole = outcome
                .round
                .estimate(thick, &mesh, f64::INFINITY)?
                .map_or(f64::INFINITY, |found| found.0.worst());
            timings.book("estimate");
            // The two errors are orthogonal; that of the mesh is known only within a factor.
            let without =
                |times: f64| (whole.powi(2) - times * estimate.worst().powi(2)).max(0.0).sqrt();
            if without(if is_done { 0.0 } else { 3.0 }) > settings.tolerance() {
                return Ok(Err(without(1.0)));
            }
            outcome.model_error = Some(without(1.0));
        }
        if is_done {
            return Ok(Ok(outcome));
        }

        let vertices = mesh.vertices(&problem.domain) as f64;
        let by_count = settings.max_unknowns as f64 / outcome.round.statics.unknowns.max(1) as f64;
        let by_memory = memory::room(problem) / memory::with_estimate(problem, &mesh);
        let most = vertices * by_count.min(by_memory);
        let (step, obstacle) =
            Step::within(&problems, &mesh, &estimate.indicators, &gradings, tolerance, most);
        let has_stalled = (errors.iter().nth_back(2))
            .is_some_and(|&earlier: &f64| earlier < 0.5 && estimate.worst() > STALLED * earlier);
        errors.push(estimate.worst());
        let Some(step) = step.filter(|_| !has_stalled && solves < MOST_SOLVES) else {
            let why = explain(problem, obstacle, by_count < by_memory);
            return Ok(if problems.len() > 1 {
                Err(f64::INFINITY)
            } else {
                Ok(outcome.short_of(tolerance, &why))
            });
        };
        start = outcome.round.start(step.lineage);
        (problems, mesh) = (step.problems, step.mesh);
        best = Some(outcome).filter(|_| problems.len() == 1);
        timings.book("mesh");
    }
    unreachable!("the solves are limited")
}

impl Outcome {
    fn short_of(mut self, tolerance: f64, why: &str) -> Self {
        let reached = self.estimate.as_ref().map_or(String::new(), |estimate| {
            format!(", and the estimated error is {:.1e}", estimate.worst())
        });
        let message = format!("the tolerance of {tolerance:e} is not met{reached}: {why}");
        self.warnings.push(Warning::new("tolerance-not-met", message));
        self
    }

    fn unestimated(mut self, tolerance: f64) -> Self {
        if matches!(self.problem.mesh.density, Density::Tolerance(_)) {
            return self.short_of(tolerance, "memory is too small for the estimate");
        } else if self.problem.mesh.estimate {
            let message = "the error is not estimated, as the richer mesh for that is too large or cannot be solved";
            self.warnings.push(Warning::new("no-estimate", message));
        }
        self
    }
}

fn explain(problem: &Problem, obstacle: Option<Obstacle>, by_count: bool) -> String {
    match obstacle {
        None => {
            "refinement gains too little; a load or a thickness may jump within an element, or \
                 prescribed rotations at a corner"
                .into()
        }
        Some(Obstacle::Size) if by_count => {
            format!("a finer mesh would pass mesh.max_unknowns = {}", problem.mesh.max_unknowns)
        }
        Some(Obstacle::Size) => "memory is too small for a finer mesh".into(),
        Some(Obstacle::Layers) => {
            "the layers along the free edges are too thin for any mesh; Kirchhoff–Love has none"
                .into()
        }
        Some(Obstacle::Corner(number)) => {
            let point = &problem.singularities[number];
            let [x, y] = (point.point
                / problem.units.as_ref().map_or(1.0, |units| units.length.metres))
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
