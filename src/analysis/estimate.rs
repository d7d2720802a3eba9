//! The error of a solution, in the energy norm.
//!
//! The error e solves a(e, v) = f(v) − a(u, v) for all v. That is solved on a richer mesh, which
//! has knots in every edge layer and towards every singular corner whether or not the solution's
//! has. What that mesh misses in turn is added: see [`super::indicators`].

use rayon::prelude::*;

use super::defect::{Found, Trials, errors};
use super::hierarchy::{Hierarchy, direct_vertices};
use super::indicators::{Indicators, Setting};
use crate::assembly::{Seams, Tuning};
use crate::error::Result;
use crate::problem::{Method, Model, Problem, SolverSettings};
use crate::results::{ErrorMap, Plate};
use crate::space::{Deformation, Enrichment, Gradings, Mesh, Sought};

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
    // Graded knots slow multigrid as much as the solution's degree would.
    let is_small = rich.sparse.vertices(&problem.domain) <= direct_vertices(problem, trials.mesh);
    let method = if is_small { Method::Direct } else { Method::Auto };
    let settings = SolverSettings { method, ..SolverSettings::default() };
    let setting = Setting { problem, mesh: trials.mesh, gradings, rich };
    let space = std::sync::Arc::new(trials.space.remeshed(&problem.domain, &rich.sparse));
    let judged =
        Hierarchy::attempt(problem, (&rich.sparse, &space), settings, tuning, |hierarchy| {
            // The energy is the one that the solution makes least, with the penalty of its own mesh.
            let spaces = [hierarchy.finest().unknowns().space(), trials.space];
            let (errors, seams) = rayon::join(
                || errors(problem, trials, rich, hierarchy),
                || Seams::new(problem, spaces, 1.0),
            );
            let judge = |(Found { error, energy }, deformation): (Found, &Deformation)| {
                let beside = hierarchy.finest().spring_energy(&error.w)
                    + seams.energy(&error.theta).max(0.0);
                let (mut indicators, cells) =
                    Indicators::new(setting, Plate { problem, deformation }, &error, beside);
                let whole = (energy.max(0.0) + indicators.total()).max(f64::MIN_POSITIVE);
                indicators.scale(whole.recip());
                (
                    indicators,
                    ErrorMap::new(problem.domain.patches(), &cells, whole / problem.domain.area()),
                )
            };
            let solutions =
                trials.cases.iter().copied().chain(trials.modes.iter().map(|mode| mode.0));
            Ok(errors?
                .into_par_iter()
                .zip(Vec::from_iter(solutions))
                .map(judge)
                .collect::<Vec<_>>())
        })?;
    let mut estimate =
        Estimate { cases: Vec::new(), modes: Vec::new(), indicators: Indicators::zero(setting) };
    for (k, (indicators, map)) in judged.into_iter().enumerate() {
        let relative = indicators.total().sqrt();
        if k < trials.cases.len() {
            estimate.cases.push((relative, map));
        } else {
            estimate.modes.push(relative);
        }
        if relative > enough {
            estimate.indicators.widen(&indicators);
        }
    }
    Ok(estimate)
}

/// The richer meshes for trials in a model. Only an error of the mesh is local, and may be thinned out.
pub(super) fn enrichment(problem: &Problem, mesh: &Mesh, model: Model) -> (Gradings, Enrichment) {
    let gradings = Gradings::new(problem, mesh.degree());
    let sought = match problem.supports.iter().any(|support| support.prescribed.is_some()) {
        _ if model != problem.model => Sought::Global,
        true => Sought::Held,
        false => Sought::Local,
    };
    let rich = mesh.enriched(&problem.domain, &gradings, sought);
    (gradings, rich)
}
