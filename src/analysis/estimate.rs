//! The error of a solution, in the energy norm.
//!
//! The error e solves a(e, v) = f(v) − a(u, v) for all v. That is solved on a richer mesh, which
//! has knots in every edge layer and towards every singular corner whether or not the solution's
//! has. What that mesh misses in turn is added: see [`super::indicators`].

use std::sync::Arc;

use rayon::prelude::*;

use super::hierarchy::{BATCH, Hierarchy};
use super::indicators::{Indicators, Setting};
use super::trouble::Trouble;
use crate::assembly::{Cause, PlateOperator, Residuals, Tuning};
use crate::error::Result;
use crate::problem::{Combination, Model, Problem, SolverSettings};
use crate::results::{ErrorMap, Plate};
use crate::solver::{Task, blend, conjugate_gradients};
use crate::space::{Deformation, Enrichment, Gradings, Mesh, Refinement, Space, lifting};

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
    /// The load cases, then the combinations.
    pub(super) cases: &'a [&'a Deformation],
    /// The energy of each, if that is the work of its loads and it solves the equations that are tested.
    pub(super) works: Option<&'a [f64]>,
    /// Each with its ω².
    pub(super) modes: &'a [(&'a Deformation, f64)],
    /// As in [`Tuning`].
    pub(super) shift: f64,
}

/// Errors relative to the energy norm of each solution.
pub(super) struct Estimate {
    pub(super) cases: Vec<(f64, ErrorMap)>,
    pub(super) modes: Vec<f64>,
    /// For each part of the mesh, the worst of the solutions that need more.
    pub(super) indicators: Indicators,
}

impl Estimate {
    pub(super) fn worst(&self) -> f64 {
        self.cases.iter().map(|case| case.0).chain(self.modes.iter().copied()).fold(0.0, f64::max)
    }
}

/// The error of one solution on the richer mesh, and the energy of the solution.
struct Found {
    error: Deformation,
    energy: f64,
}

/// `problem` may be in Reissner–Mindlin for trials in Kirchhoff–Love, which gives the error of the
/// model along with that of the mesh. Solutions with an error below `enough` give no indicators.
pub(super) fn estimate(
    problem: &Problem,
    trials: Trials,
    gradings: &Gradings,
    rich: &Enrichment,
    enough: f64,
) -> Result<Estimate> {
    let tuning = Tuning { shift: trials.shift, frozen: true, ..Tuning::default() };
    Hierarchy::attempt(problem, &rich.sparse, SolverSettings::default(), tuning, |hierarchy| {
        let errors = errors(problem, trials, rich, hierarchy)?;
        let setting = Setting { problem, mesh: trials.mesh, gradings, rich };
        let mut estimate = Estimate {
            cases: Vec::new(),
            modes: Vec::new(),
            indicators: Indicators::zero(setting),
        };
        let solutions = trials.cases.iter().copied().chain(trials.modes.iter().map(|mode| mode.0));
        for (k, (Found { error, energy }, deformation)) in errors.iter().zip(solutions).enumerate()
        {
            let springs = hierarchy.finest().spring_energy(&error.w);
            let (mut indicators, cells) =
                Indicators::new(setting, Plate { problem, deformation }, error, springs);
            let whole = (energy.max(0.0) + indicators.total()).max(f64::MIN_POSITIVE);
            indicators.scale(whole.recip());
            let relative = indicators.total().sqrt();
            if k < trials.cases.len() {
                let map =
                    ErrorMap::new(problem.domain.patches(), &cells, whole / problem.domain.area());
                estimate.cases.push((relative, map));
            } else {
                estimate.modes.push(relative);
            }
            if relative > enough {
                estimate.indicators.widen(&indicators);
            }
        }
        Ok(estimate)
    })
}

/// For the load cases, the combinations and the modes.
fn errors(
    problem: &Problem,
    trials: Trials,
    rich: &Enrichment,
    hierarchy: &Hierarchy,
) -> std::result::Result<Vec<Found>, Trouble> {
    let (domain, operator) = (&problem.domain, hierarchy.finest());
    let (unknowns, multigrid) = (operator.unknowns(), hierarchy.multigrid(problem)?);
    let loaded = problem.cases.iter().zip(trials.cases).map(|(case, &u)| (u, Cause::Loads(case)));
    let free = trials.modes.iter().map(|&(u, square)| (u, Cause::Vibration(square)));
    let sources: Vec<_> = loaded.chain(free).collect();
    let Some((first, _)) = sources.first() else { return Ok(Vec::new()) };
    let is_nested = !rich.bulk.iter().flatten().any(|&deep| deep);
    let union = if is_nested {
        unknowns.space().clone()
    } else {
        Arc::new(Space::new(domain, &rich.union))
    };
    let (up, down) = (
        Refinement::new(domain, &first.space, &union),
        Refinement::new(domain, unknowns.space(), &union),
    );
    let solved = trials.works.filter(|_| trials.modes.is_empty()).map(|_| &*first.space);
    let residuals = Residuals::new(problem, &union, hierarchy.tuning.stiffening, solved);
    let work = |case: usize| trials.works?.get(case).copied();

    let (mut found, mut scratch) = (Vec::new(), multigrid.scratch(sources.len().min(BATCH)));
    for batch in sources.chunks(BATCH) {
        let prepare = |(k, &(u, cause))| {
            let u = up.refine(u);
            let (residual, energy) = residuals.of(&u, cause)?;
            let mut b = unknowns.work(&down.restrict(&residual));
            let held = if is_nested { held_error(problem, cause, operator, &u)? } else { None };
            held.iter().for_each(|held| blend(&mut b, 1.0, -1.0, &operator.without_columns(held)));
            unknowns.restrain(&mut b);
            let tolerance = if held.is_some() { LIFTED_TOLERANCE } else { TOLERANCE };
            let energy = work(found.len() + k).unwrap_or(energy).max(least_energy(problem, &u));
            Ok((Task { b, tolerance, guess: None }, (held, energy)))
        };
        let prepared: Vec<Result<_>> = batch.par_iter().enumerate().map(prepare).collect();
        let (tasks, rests): (Vec<_>, Vec<_>) = prepared.into_iter().collect::<Result<_>>()?;
        let solutions =
            conjugate_gradients(operator, |r, z| multigrid.cycle(r, z, &mut scratch), tasks)?;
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

/// The richer meshes for trials in a model. Only an error of the mesh is local, and may be thinned out.
pub(super) fn enrichment(problem: &Problem, mesh: &Mesh, model: Model) -> (Gradings, Enrichment) {
    let gradings = Gradings::new(problem, mesh.degree());
    let rich = mesh.enriched(&gradings, model == problem.model);
    (gradings, rich)
}
