//! The error of a solution, in the energy norm.
//!
//! The error e solves a(e, v) = f(v) − a(u, v) for all v. That is solved on a richer mesh, which
//! has knots in every edge layer and towards every singular corner whether or not the solution's
//! has. What that mesh misses in turn is added: see [`super::indicators`].

use std::sync::Arc;

use rayon::prelude::*;

use super::defect::{Found, Trials, errors};
use super::hierarchy::{Hierarchy, direct_vertices};
use super::indicators::{Indicators, Setting};
use super::memory;
use super::rings::has_rings;
use crate::assembly::{Nitsche, Quadrature, Tuning};
use crate::domain::PatchSide;
use crate::error::Result;
use crate::estimate::{Amplitudes, Errors, MOST_SPLINES};
use crate::model::{Method, Problem, Singularity, SolverSettings, Theory};
use crate::results::{Cells, ErrorMap, Plate};
use crate::space::{Deformation, Gradings, Sought, chain_end};

/// Errors relative to the energy norm of each solution.
pub(super) struct Estimate {
    pub(super) cases: Vec<(f64, ErrorMap)>,
    pub(super) modes: Vec<f64>,
    /// For each part of the mesh, the worst of the solutions that need more.
    pub(super) indicators: Indicators,
    /// The most energy that any solution has at singular corners without rings.
    at_bare_corners: f64,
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
    theory: Theory,
    enough: f64,
) -> Result<Option<(Estimate, Gradings)>> {
    let gradings = Gradings::new(problem, trials.mesh.degree());
    let is_small = trials.mesh.vertices(&problem.domain) <= FEW_VERTICES;
    let rough = match is_small && !problem.singularities.is_empty() {
        true => None,
        false => by_profiles(problem, trials, &gradings, enough)?,
    };
    let estimate = match rough {
        Some(rough) if rough.at_bare_corners <= MOST_AT_CORNERS * rough.worst().powi(2) => {
            Some(rough)
        }
        rough => by_richer_mesh(problem, trials, theory, &gradings, enough)?.or(rough),
    };
    Ok(estimate.map(|estimate| (estimate, gradings)))
}

/// Profiles run along one chain, and so miss much of the error at a singular corner without rings. The richer mesh is
/// solved if such corners hold over this share of it, or if there are any on a mesh so small that this costs little.
const MOST_AT_CORNERS: f64 = 0.25;
const FEW_VERTICES: usize = 2000;

fn at_bare_corners(problem: &Problem, indicators: &Indicators) -> f64 {
    let corners = problem.singularities.iter().zip(&indicators.corners);
    let bare = corners.filter(|(point, _)| !has_rings(problem, point)).map(|corner| corner.1);
    bare.sum()
}

/// A thinner share of a layer than this is left to the profiles.
const LEAST_SHARE: f64 = 0.1;

/// None unless all of the error is of the kind that profiles find: neither the model's, nor the solver's, nor
/// that of prescribed values, nor infinite.
fn by_profiles(
    problem: &Problem,
    trials: Trials,
    gradings: &Gradings,
    enough: f64,
) -> Result<Option<Estimate>> {
    let (domain, is_finite) =
        (&problem.domain, !problem.singularities.iter().any(Singularity::is_infinite));
    let Some(works) = trials.works.filter(|_| is_finite) else {
        return Ok(None);
    };
    let rich = trials.mesh.enriched(domain, gradings, Sought::Global);
    let is_short =
        (0..domain.chains().len()).all(|chain| rich.union.splines(chain) <= MOST_SPLINES);
    let fits = is_short && memory::of_profiles(problem, &rich.union) <= memory::room(problem);
    let Some(errors) =
        fits.then(|| Errors::new(problem, trials.space, [trials.mesh, &rich.union])).flatten()
    else {
        return Ok(None);
    };
    // Splines that reach s into a layer of decay length l hold tanh(l / s) of its energy.
    let share = |&(side, decay): &(PatchSide, f64)| {
        let (chain, high) = chain_end(domain, side);
        (side, 1.0 - (decay / errors.reach(chain)[usize::from(high)]).tanh())
    };
    let layers: Vec<_> =
        gradings.strong.iter().map(share).filter(|layer| layer.1 > LEAST_SHARE).collect();
    let setting = Setting { problem, mesh: trials.mesh, gradings, rich: &rich };
    let (found, loaded) = (errors.of(&trials.causes(problem))?, problem.cases.len());
    let judged = |(k, deformation): (usize, &Deformation)| {
        let judge = |error: &Amplitudes, energy| {
            judge(setting, deformation, errors.cells(error), &layers, energy)
        };
        match (works.get(k), k.checked_sub(loaded).and_then(|k| problem.combinations.get(k))) {
            (Some(&work), Some(sum)) => {
                let sum = Amplitudes::combined(
                    sum.factors.iter().copied().zip(found.iter().map(|case| &case.0)),
                );
                judge(&sum, work)
            }
            (Some(&work), None) => judge(&found[k].0, work),
            (None, _) => {
                judge(&found[k - works.len() + loaded].0, found[k - works.len() + loaded].1)
            }
        }
    };
    Ok(Some(gathered(
        setting,
        trials,
        trials.solutions().into_par_iter().enumerate().map(judged).collect(),
        enough,
    )))
}

/// None if memory is too small.
fn by_richer_mesh(
    problem: &Problem,
    trials: Trials,
    theory: Theory,
    gradings: &Gradings,
    enough: f64,
) -> Result<Option<Estimate>> {
    // Only an error of the mesh is local, and may be thinned out.
    let sought = match problem.supports.iter().any(|support| support.prescribed.is_some()) {
        _ if theory != problem.theory => Sought::Global,
        true => Sought::Held,
        false => Sought::Local,
    };
    let rich = &trials.mesh.enriched(&problem.domain, gradings, sought);
    if memory::needed(problem, &rich.sparse) > memory::room(problem) {
        return Ok(None);
    }
    let tuning = Tuning { shift: trials.shift, frozen: true, ..Tuning::default() };
    // Graded knots slow multigrid as much as the solution's degree would.
    let is_small = rich.sparse.vertices(&problem.domain) <= direct_vertices(problem, trials.mesh);
    let method = if is_small { Method::Direct } else { Method::Auto };
    let settings = SolverSettings { method, ..SolverSettings::default() };
    let setting = Setting { problem, mesh: trials.mesh, gradings, rich };
    let space = Arc::new(trials.space.remeshed(&problem.domain, &rich.sparse));
    let judged =
        Hierarchy::attempt(problem, (&rich.sparse, &space), settings, tuning, |hierarchy| {
            // The energy is the one that the solution makes least, with the penalty of its own mesh.
            let sides = || {
                let rules = Quadrature::new(problem, space.clone(), trials.space);
                (Nitsche::new(&rules, 1.0), rules)
            };
            let (errors, (sides, rules)) =
                rayon::join(|| errors(problem, trials, rich, hierarchy), sides);
            let judged = |(Found { error, energy }, deformation): (Found, &Deformation)| {
                let patches = (0..problem.domain.patches().len()).into_par_iter();
                let mut cells: Vec<_> = patches
                    .map(|k| Plate { model: &problem.model, deformation: &error }.cells(k))
                    .collect();
                // The energy in the springs and on the sides is spread in proportion to the rest.
                let beside = hierarchy.finest().spring_energy(&error.w)
                    + sides.energy(&rules, &error.theta).max(0.0);
                let factor = 1.0
                    + beside.max(0.0)
                        / cells.iter().map(Cells::total).sum::<f64>().max(f64::MIN_POSITIVE);
                cells
                    .iter_mut()
                    .for_each(|cells| cells.energies.map_inplace(|energy| *energy *= factor));
                judge(setting, deformation, cells, &[], energy)
            };
            Ok(errors?.into_par_iter().zip(trials.solutions()).map(judged).collect())
        })?;
    Ok(Some(gathered(setting, trials, judged, enough)))
}

/// From the energies of an error on the richer mesh, to its indicators and its map, relative to the solution's `energy`.
fn judge(
    setting: Setting,
    deformation: &Deformation,
    found: Vec<Cells>,
    layers: &[(PatchSide, f64)],
    energy: f64,
) -> (Indicators, ErrorMap) {
    let problem = setting.problem;
    let (mut indicators, cells) =
        Indicators::new(setting, Plate { model: &problem.model, deformation }, found, layers);
    let whole = (energy.max(0.0) + indicators.total()).max(f64::MIN_POSITIVE);
    indicators.scale(whole.recip());
    (indicators, ErrorMap::new(problem.domain.patches(), &cells, whole / problem.domain.area()))
}

fn gathered(
    setting: Setting,
    trials: Trials,
    judged: Vec<(Indicators, ErrorMap)>,
    enough: f64,
) -> Estimate {
    let mut estimate = Estimate {
        cases: Vec::new(),
        modes: Vec::new(),
        indicators: Indicators::zero(setting),
        at_bare_corners: 0.0,
    };
    for (k, (indicators, map)) in judged.into_iter().enumerate() {
        let relative = indicators.total().sqrt();
        if k < trials.cases.len() {
            estimate.cases.push((relative, map));
        } else {
            estimate.modes.push(relative);
        }
        let at_corners = at_bare_corners(setting.problem, &indicators);
        estimate.at_bare_corners = estimate.at_bare_corners.max(at_corners);
        if relative > enough {
            estimate.indicators.widen(&indicators);
        }
    }
    estimate
}
