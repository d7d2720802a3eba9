//! The errors of some solutions as fields on a richer mesh: a(e, v) = f(v) − a(u, v) for all its v.

use std::sync::Arc;

use rayon::prelude::*;

use super::hierarchy::{BATCH, Hierarchy};
use super::trouble::Trouble;
use crate::assembly::{Cause, PlateOperator, Residuals};
use crate::error::Result;
use crate::model::{Combination, Problem};
use crate::solver::{Cold, Task, blend};
use crate::space::{Deformation, Enrichment, Mesh, Refinement, Space, lifting};

/// One digit of the error is all that is wanted.
const TOLERANCE: f64 = 0.03;

/// The error of prescribed values sits in one row of coefficients, with an energy far above its due.
const LIFTED_TOLERANCE: f64 = 1e-6;

/// Supports may move a plate without straining it. An error is then measured against this share of
/// the curvature that the largest deflection would need if it bent the plate.
const LEAST_CURVATURE: f64 = 1e-2;

/// The solutions on one mesh.
#[derive(Clone, Copy)]
pub(super) struct Trials<'a> {
    pub(super) mesh: &'a Mesh,
    pub(super) space: &'a Arc<Space>,
    /// The load cases, then the combinations.
    pub(super) cases: &'a [&'a Deformation],
    /// The energy of each, if that is the work of its loads and it solves the equations that are tested.
    pub(super) works: Option<&'a [f64]>,
    /// Each with its ω².
    pub(super) modes: &'a [(&'a Deformation, f64)],
    /// As in [`Tuning`](crate::assembly::Tuning).
    pub(super) shift: f64,
}

impl<'a> Trials<'a> {
    /// The load cases, the combinations and the modes.
    pub(super) fn solutions(&self) -> Vec<&'a Deformation> {
        self.cases.iter().copied().chain(self.modes.iter().map(|mode| mode.0)).collect()
    }

    /// The load cases and the modes, each with what holds it in balance.
    pub(super) fn causes(&self, problem: &'a Problem) -> Vec<(&'a Deformation, Cause<'a>)> {
        let loaded = problem.cases.iter().zip(self.cases).map(|(case, &u)| (u, Cause::Loads(case)));
        loaded.chain(self.modes.iter().map(|&(u, square)| (u, Cause::Vibration(square)))).collect()
    }
}

/// The error of one solution on the richer mesh, and the energy of the solution.
pub(super) struct Found {
    pub(super) error: Deformation,
    pub(super) energy: f64,
}

/// For the load cases, the combinations and the modes.
pub(super) fn errors(
    problem: &Problem,
    trials: Trials,
    rich: &Enrichment,
    hierarchy: &Hierarchy,
) -> std::result::Result<Vec<Found>, Trouble> {
    let (domain, operator) = (&problem.domain, hierarchy.finest());
    let sources: Vec<_> = trials.causes(problem).into_iter().enumerate().collect();
    if sources.is_empty() {
        return Ok(Vec::new());
    }
    let (unknowns, is_nested) = (operator.unknowns(), rich.is_nested());
    let tested = unknowns.space();
    let union = if is_nested {
        tested.clone()
    } else {
        Arc::new(trials.space.remeshed(domain, &rich.union))
    };
    let may_skip =
        trials.works.is_some() && trials.modes.is_empty() && tested.degree() == union.degree();
    let ([up, down], residuals) = rayon::join(
        || [trials.space, tested].map(|from| Refinement::new(domain, from, &union)),
        || {
            let solved = may_skip.then_some(&**trials.space);
            Residuals::new(problem, [&union, tested], hierarchy.tuning.stiffening, solved)
        },
    );
    let work = |case: usize| trials.works?.get(case).copied();
    let prepare = |&(k, (u, cause))| {
        let u = up.refine(u);
        let (residual, energy) = residuals.of(&u, cause)?;
        let mut b = unknowns.work(&down.restrict(&residual));
        let held = if is_nested { held_error(problem, cause, operator, &u)? } else { None };
        held.iter().for_each(|held| blend(&mut b, 1.0, -1.0, &operator.without_columns(held)));
        unknowns.restrain(&mut b);
        let tolerance = if held.is_some() { LIFTED_TOLERANCE } else { TOLERANCE };
        let energy = work(k).unwrap_or(energy).max(least_energy(problem, &u));
        Ok((Task { b, tolerance, guess: None }, (held, energy)))
    };
    let mut batches = sources
        .chunks(BATCH)
        .map(|batch| batch.par_iter().map(prepare).collect::<Vec<Result<_>>>());
    // Factoring leaves threads idle, at its start and at its end.
    let (multigrid, first) = rayon::join(|| hierarchy.multigrid(problem), || batches.next());
    let multigrid = multigrid?;

    let (mut found, mut scratch) = (Vec::new(), multigrid.scratch(sources.len().min(BATCH)));
    for prepared in first.into_iter().chain(batches) {
        let (tasks, rests): (Vec<_>, Vec<_>) = prepared.into_iter().collect::<Result<_>>()?;
        let solutions = multigrid.conjugate_gradients(tasks, Cold::Zero, &mut scratch)?;
        for ((mut x, _), (held, energy)) in solutions.into_iter().zip(rests) {
            held.iter().for_each(|held| blend(&mut x, 1.0, 1.0, held));
            found.push(Found { error: unknowns.deformation(&x), energy });
        }
    }
    let sum = |(combination, case): (&Combination, usize)| {
        let (mut error, u) = (unknowns.deformation(&vec![0.0; unknowns.len()]), trials.cases[case]);
        combination
            .factors
            .iter()
            .zip(&found)
            .for_each(|(&factor, case)| error.add(factor, &case.error));
        let energy = work(case).unwrap_or_else(|| residuals.energy(&up.refine(u)));
        Found { error, energy: energy.max(least_energy(problem, u)) }
    };
    let sums: Vec<_> = problem
        .combinations
        .par_iter()
        .zip(problem.cases.len()..trials.cases.len())
        .map(sum)
        .collect();
    found.splice(problem.cases.len()..problem.cases.len(), sums);
    Ok(found)
}

/// By how much `u` misses the prescribed values, as the richer mesh interpolates them.
fn held_error(
    problem: &Problem,
    cause: Cause,
    operator: &PlateOperator,
    u: &Deformation,
) -> Result<Option<Vec<f64>>> {
    let (Cause::Loads(case), unknowns) = (cause, operator.unknowns()) else { return Ok(None) };
    let Some(lifted) = lifting(problem, &case.name, unknowns)? else { return Ok(None) };
    let (x, mut error) = (unknowns.vector(u), vec![0.0; lifted.len()]);
    for &(entry, _) in
        unknowns.constraints().bearings().iter().filter(|(entry, _)| !unknowns.free()[*entry])
    {
        error[entry] = lifted[entry] - x[entry];
    }
    Ok(Some(error))
}

fn least_energy(problem: &Problem, u: &Deformation) -> f64 {
    if problem.supports.iter().all(|support| support.prescribed.is_none()) {
        return 0.0;
    }
    let (domain, w) = (&problem.domain, u.w.iter().fold(0.0, |most: f64, w| most.max(w.abs())));
    let rigidity =
        problem.section.stiffness(0, domain.patches()[0].point([0.5; 2])).bending.x_axis.x;
    rigidity * (LEAST_CURVATURE * w / domain.size().powi(2)).powi(2) * domain.area()
}
