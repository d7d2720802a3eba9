//! The plate at rest under each load case and combination, on one mesh.

use std::sync::Arc;

use glam::DVec3;
use rayon::prelude::*;

use super::hierarchy::{BATCH, Hierarchy};
use super::round::Start;
use super::timings::Timings;
use super::trouble::Trouble;
use crate::assembly::{PlateOperator, Resultants, Tuning, load_vectors, settlement};
use crate::error::Result;
use crate::model::{Combination, LoadCase, Method, Problem, Theory};
use crate::solver::{Cold, Failure, Multigrid, Task, blend, dot};
use crate::space::{Deformation, Mesh, Space};

/// A lifting falls to zero within one element, so its energy is far above that of the solution.
const LIFTED_TOLERANCE: f64 = 1e-3;

/// Supports that move the plate rigidly have only round-off for reactions. The forces of their
/// lifting, times this, stand in for a load when the balance is judged.
const LIFTED_FORCES: f64 = 1e-4;

pub(super) struct Statics {
    pub(super) theory: Theory,
    pub(super) space: Arc<Space>,
    pub(super) unknowns: usize,
    /// Never `Auto`.
    pub(super) method: Method,
    pub(super) levels: usize,
    pub(super) coarse_unknowns: usize,
    /// The load cases, then the combinations.
    pub(super) cases: Vec<Equilibrium>,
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
    /// Like `load`, for each support; positive against the load.
    pub(super) reactions: Vec<DVec3>,
}

/// The vectors of one case, fixed entries included.
struct Vectors {
    load: Vec<f64>,
    lifted: Option<Vec<f64>>,
    /// Until the case is solved, a guess or nothing.
    x: Vec<f64>,
    iterations: usize,
}

pub(super) fn solve(
    problem: &Problem,
    mesh: &Mesh,
    start: &Start,
    timings: &mut Timings,
) -> Result<Statics> {
    let space = Arc::new(Space::new(problem, mesh));
    Hierarchy::attempt(problem, (mesh, &space), problem.solver, Tuning::default(), |hierarchy| {
        let operator = hierarchy.finest();
        let mut loads = Vec::new();
        for batch in problem.cases.chunks(BATCH) {
            loads.extend(load_vectors(problem, batch, operator.unknowns())?);
        }
        let vectors = |(k, (case, load)): (usize, (&LoadCase, _))| {
            let lifted = settlement(problem, &case.name, operator)?;
            // Cholesky needs no start.
            let old = start.cases.get(k).filter(|_| hierarchy.operators.len() > 1);
            let x = old.map_or(Vec::new(), |old| start.carry(problem, old, operator.unknowns()));
            Ok(Vectors { load, lifted, x, iterations: 0 })
        };
        let cases: Vec<Result<_>> =
            problem.cases.par_iter().zip(loads).enumerate().map(vectors).collect();
        let mut cases = cases.into_iter().collect::<Result<Vec<_>>>()?;
        timings.book("assembly");
        let (multigrid, resultants) =
            rayon::join(|| hierarchy.multigrid(problem), || Resultants::new(problem, operator));
        timings.book("setup");
        let multigrid = multigrid?;
        solve_cases(problem, hierarchy, &multigrid, &mut cases)?;
        let solved = |case: &Vectors| {
            let deformation = operator.unknowns().deformation(&case.x);
            let reactions =
                resultants.of_supports(&case.load, &case.x, case.lifted.as_deref(), &deformation);
            balance(operator, &resultants, case, deformation, reactions)
        };
        let mut found: Vec<_> = cases.par_iter().map(solved).collect();
        let combined = problem.combinations.par_iter().map(|Combination { factors, .. }| {
            let sum = combine(&cases, factors);
            let reaction = |support: usize| {
                found
                    .iter()
                    .zip(factors)
                    .map(|(case, factor)| case.reactions[support] * factor)
                    .sum()
            };
            let reactions = (0..problem.supports.len()).map(reaction).collect();
            balance(operator, &resultants, &sum, operator.unknowns().deformation(&sum.x), reactions)
        });
        found.append(&mut combined.collect());
        timings.book("solve");
        Ok::<_, Trouble>(Statics::new(problem, hierarchy, &multigrid, found))
    })
}

impl Statics {
    pub(super) fn new(
        problem: &Problem,
        hierarchy: &Hierarchy,
        multigrid: &Multigrid<PlateOperator>,
        cases: Vec<Equilibrium>,
    ) -> Self {
        Self {
            theory: problem.theory,
            space: hierarchy.finest().unknowns().space().clone(),
            unknowns: hierarchy.finest().unknowns().free_count(),
            method: match problem.solver.method {
                _ if multigrid.depth() == 1 => Method::Direct,
                Method::Auto => Method::Multigrid,
                chosen => chosen,
            },
            levels: multigrid.depth(),
            coarse_unknowns: multigrid
                .primal_unknowns()
                .unwrap_or(hierarchy.coarsest().unknowns().free_count()),
            cases,
        }
    }
}

fn solve_cases(
    problem: &Problem,
    hierarchy: &Hierarchy,
    multigrid: &Multigrid<PlateOperator>,
    cases: &mut [Vectors],
) -> std::result::Result<(), Failure> {
    let operator = hierarchy.finest();
    let size = cases.len().div_ceil(cases.len().div_ceil(BATCH).max(1)).max(1);
    let mut scratch = multigrid.scratch(size);
    for batch in cases.chunks_mut(size) {
        let task = |case: &mut Vectors| {
            let (mut b, mut tolerance) = (case.load.clone(), problem.solver.tolerance);
            let mut guess = Some(std::mem::take(&mut case.x)).filter(|x| !x.is_empty());
            if let Some(lifted) = &case.lifted {
                blend(&mut b, 1.0, -1.0, &operator.without_columns(lifted));
                guess.iter_mut().for_each(|guess| blend(guess, 1.0, -1.0, lifted));
                tolerance *= LIFTED_TOLERANCE;
            }
            guess.iter_mut().chain([&mut b]).for_each(|v| operator.unknowns().restrain(v));
            Task { b, tolerance, guess }
        };
        let tasks: Vec<_> = batch.par_iter_mut().map(task).collect();
        let norm = |residual: &[f64]| operator.unknowns().plain_norm(residual);
        let solutions = match problem.solver.method {
            Method::VCycles => tasks
                .iter()
                .map(|task| multigrid.v_cycles(&task.b, norm, task.tolerance, &mut scratch))
                .collect::<std::result::Result<_, _>>()?,
            Method::FullMultigrid => {
                tasks.iter().map(|task| (multigrid.full(0, &task.b, &mut scratch), 1)).collect()
            }
            _ => multigrid.conjugate_gradients(tasks, Cold::FullMultigrid, &mut scratch)?,
        };
        for (case, solution) in batch.iter_mut().zip(solutions) {
            (case.x, case.iterations) = solution;
            case.lifted.iter().for_each(|lifted| blend(&mut case.x, 1.0, 1.0, lifted));
        }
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

fn balance(
    operator: &PlateOperator,
    resultants: &Resultants,
    Vectors { load, lifted, x, iterations }: &Vectors,
    deformation: Deformation,
    reactions: Vec<DVec3>,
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
        reactions,
        deformation,
    }
}
