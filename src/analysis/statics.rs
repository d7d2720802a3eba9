//! The plate at rest under each load case and combination, on one mesh.

use std::cell::OnceCell;
use std::sync::Arc;

use glam::DVec3;

use super::start::Start;
use super::timings::Timings;
use crate::assembly::{
    BATCH, Loading, Meeting, PlateOperator, Resultants, SolveError, System, load_vectors,
    settlement,
};
use crate::error::Error;
use crate::model::{Combination, LoadCase, Method, Theory};
use crate::parallel;
use crate::results::Plate;
use crate::solver::{Failure, InitialGuess, blend, dot};
use crate::space::{Deformation, Space};
use crate::spline::Sample;

/// A lifting falls to zero within one element, so its energy is far above that of the solution.
const LIFTED_TOLERANCE: f64 = 1e-3;

/// Supports that move the plate rigidly have only round-off for reactions. The forces of their
/// lifting, times this, stand in for a load when the balance is judged.
const LIFTED_FORCES: f64 = 1e-4;

/// Loads of one case that cancel are judged against this share of their sizes.
const CANCELLED: f64 = 1e-3;

/// A combination whose cases cancel is judged against this share of the largest of them.
const LEAST_SHARE: f64 = 0.1;

/// The solved cases, if there are any, and how they were solved.
pub(super) struct Statics {
    pub(super) theory: Theory,
    pub(super) space: Arc<Space>,
    pub(super) unknowns: usize,
    /// The method that was used, which is never `Auto`.
    pub(super) method: Method,
    pub(super) levels: usize,
    pub(super) coarse_unknowns: usize,
    /// The load cases, then the combinations.
    pub(super) cases: Vec<Equilibrium>,
    pub(super) meetings: Vec<Meeting>,
}

/// The answer to one load case or combination.
pub(super) struct Equilibrium {
    pub(super) deformation: Deformation,
    pub(super) iterations: usize,
    pub(super) compliance: f64,
    /// The force, and its moments Σ F x + cx and Σ F y + cy about the plate's centroid.
    pub(super) load: DVec3,
    /// The sum of the sizes of the forces that move the plate: the scale of those that cancel.
    pub(super) gross_load: f64,
    /// How many times its own size its errors are judged against: more than 1 only if its loads or its cases cancel.
    pub(super) cancellation: f64,
    /// The force and the moments of each support, as in `load` but positive against the load.
    pub(super) reactions: Vec<DVec3>,
    /// At each meeting of supports, the resultant that could not be traced to any one of them.
    pub(super) untraced: Vec<DVec3>,
}

impl Equilibrium {
    /// Tells whether its loads cancel so well that only round-off is left.
    pub(super) fn is_noise(&self) -> bool {
        self.cancellation > 1e6
    }
}

/// The vectors of one case, fixed entries included.
struct Vectors {
    load: Vec<f64>,
    lifted: Option<Vec<f64>>,
    /// The solution. Until the case is solved, it is a guess or empty.
    x: Vec<f64>,
    iterations: usize,
}

/// Solves every load case, and sums the combinations.
pub(super) fn solve(
    system: &System,
    start: &Start,
    timings: &mut Timings,
) -> Result<Statics, SolveError> {
    let (model, operator) = (system.model(), system.operator());
    if model.cases.is_empty() {
        return Ok(Statics::new(system, Vec::new()));
    }
    let mut cases = load_cases(system, start)?;
    timings.book("assembly");
    let (solved, resultants) =
        parallel::join(|| solve_cases(system, &mut cases), || Resultants::new(model, operator));
    solved?;
    let mut states =
        parallel::map(cases.iter().zip(&model.cases), |(case, LoadCase { loads, .. })| {
            let deformation = system.unknowns().deformation(&case.x);
            let unsheared = OnceCell::new();
            let stresses = |patch, at: [&[Sample]; 2], is_thin| {
                let thin = || Deformation { gamma: None, ..deformation.clone() };
                let deformation = if is_thin { unsheared.get_or_init(thin) } else { &deformation };
                Plate { model, deformation }
                    .readings(patch, at)
                    .map(|found| (found.moment, found.shear))
            };
            let (lifted, state) = (case.lifted.as_deref(), (&deformation, &stresses as _));
            let reactions = resultants.of_supports(&case.load, &case.x, lifted, state);
            let found = equilibrium(operator, &resultants, case, deformation, reactions);
            let sizes = loads.iter().map(|load| load.magnitude(&model.domain, &model.section));
            let least = if loads.len() > 1 { CANCELLED * sizes.sum::<f64>() } else { 0.0 };
            let net: f64 = case.load.iter().map(|force| force.abs()).sum();
            let cancellation = if least > net && case.lifted.is_none() { least / net } else { 1.0 };
            Equilibrium { gross_load: found.gross_load.max(least), cancellation, ..found }
        });
    let sums = parallel::map(&model.combinations, |Combination { factors, .. }| {
        let (sum, terms) = (combine(&cases, factors), || states.iter().zip(factors));
        let summed = |of: fn(&Equilibrium) -> &[DVec3]| {
            let entry = |k: usize| terms().map(|(case, factor)| of(case)[k] * factor).sum();
            (0..of(&states[0]).len()).map(entry).collect()
        };
        let reactions = [summed(|case| &case.reactions), summed(|case| &case.untraced)];
        let deformation = system.unknowns().deformation(&sum.x);
        let gross_load = terms().map(|(case, factor)| case.gross_load * factor.abs()).sum();
        let found = equilibrium(operator, &resultants, &sum, deformation, reactions);
        let size = |case: &Equilibrium| case.cancellation * case.compliance.abs().sqrt();
        let largest = terms().map(|(case, factor)| size(case) * factor.abs()).fold(0.0, f64::max);
        let is_moved = sum.lifted.is_some();
        let cancellation =
            if is_moved { 1.0 } else { (LEAST_SHARE * largest / size(&found)).max(1.0) };
        Equilibrium { gross_load, cancellation, ..found }
    });
    states.extend(sums);
    timings.book("solve");
    Ok(Statics { meetings: resultants.meetings(), ..Statics::new(system, states) })
}

impl Statics {
    fn new(system: &System, cases: Vec<Equilibrium>) -> Self {
        Self {
            theory: system.model().theory,
            space: system.unknowns().space().clone(),
            unknowns: system.unknowns().free_count(),
            method: match system.settings().method {
                _ if system.levels() == 1 => Method::Direct,
                // Modes alone use the cycle only as a preconditioner.
                chosen if chosen == Method::Auto || cases.is_empty() => Method::Multigrid,
                chosen => chosen,
            },
            levels: system.levels(),
            coarse_unknowns: system.coarse_unknowns(),
            cases,
            meetings: Vec::new(),
        }
    }
}

/// Returns the loads, the prescribed values and the guess of each load case.
fn load_cases(system: &System, start: &Start) -> Result<Vec<Vectors>, Error> {
    let (model, mut loads) = (system.model(), Vec::new());
    for batch in model.cases.chunks(BATCH) {
        loads.extend(load_vectors(model, batch, system.unknowns())?);
    }
    parallel::try_map(loads.into_iter().enumerate(), |(k, load)| {
        let lifted = settlement(model, &model.cases[k].name, system.operator())?;
        let old = start.cases.get(k).filter(|_| system.wants_guess());
        let x = old.map_or(Vec::new(), |old| start.carry(old, system));
        Ok(Vectors { load, lifted, x, iterations: 0 })
    })
}

fn solve_cases(system: &System, cases: &mut [Vectors]) -> Result<(), Failure> {
    let loadings = cases.iter_mut().map(|Vectors { load, lifted, x, .. }| Loading {
        forces: load,
        prescribed: lifted.as_deref(),
        guess: Some(std::mem::take(x)).filter(|x| !x.is_empty()),
        tolerance: system.settings().tolerance
            * if lifted.is_some() { LIFTED_TOLERANCE } else { 1.0 },
    });
    let solutions = system.solve(loadings.collect(), InitialGuess::FullMultigrid)?;
    for (case, solution) in cases.iter_mut().zip(solutions) {
        (case.x, case.iterations) = solution;
    }
    Ok(())
}

fn combine(cases: &[Vectors], factors: &[f64]) -> Vectors {
    let sum = |of: fn(&Vectors) -> Option<&Vec<f64>>| {
        let mut sum = vec![0.0; cases[0].x.len()];
        cases.iter().zip(factors).filter(|term| *term.1 != 0.0).for_each(|(case, &factor)| {
            of(case).into_iter().for_each(|term| blend(&mut sum, 1.0, factor, term))
        });
        sum
    };
    Vectors {
        load: sum(|case| Some(&case.load)),
        lifted: cases
            .iter()
            .any(|case| case.lifted.is_some())
            .then(|| sum(|case| case.lifted.as_ref())),
        x: sum(|case| Some(&case.x)),
        iterations: 0,
    }
}

fn equilibrium(
    operator: &PlateOperator,
    resultants: &Resultants,
    Vectors { load, lifted, x, iterations }: &Vectors,
    deformation: Deformation,
    [reactions, untraced]: [Vec<DVec3>; 2],
) -> Equilibrium {
    let gross =
        |forces: &[f64]| forces[..deformation.w.len()].iter().map(|force| force.abs()).sum::<f64>();
    Equilibrium {
        iterations: *iterations,
        compliance: dot(load, x),
        load: resultants.of_load(load),
        gross_load: gross(load)
            + lifted
                .as_ref()
                .map_or(0.0, |lifted| LIFTED_FORCES * gross(&operator.without_columns(lifted))),
        cancellation: 1.0,
        reactions,
        untraced,
        deformation,
    }
}
