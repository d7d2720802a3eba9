//! The plate at rest under each load case, on one mesh.

use std::sync::Arc;

use super::hierarchy::Hierarchy;
use super::timings::Timings;
use crate::assembly::{PlateOperator, pressure_load};
use crate::error::{Error, Result};
use crate::problem::{Method, Problem, Smoother};
use crate::solver::{Failure, Operator, conjugate_gradients, dot};
use crate::space::{Deformation, Mesh, Space};

/// The trace bound behind the Nitsche penalty is no proof on a badly distorted element. Where the
/// operator turns out indefinite, the penalty is multiplied by the next of these.
const STIFFENINGS: [f64; 3] = [1.0, 4.0, 32.0];

pub(super) struct Statics {
    pub(super) space: Arc<Space>,
    pub(super) unknowns: usize,
    /// Never `Auto`.
    pub(super) method: Method,
    pub(super) levels: usize,
    pub(super) coarse_unknowns: usize,
    pub(super) cases: Vec<Equilibrium>,
}

/// The answer to one load case.
pub(super) struct Equilibrium {
    pub(super) deformation: Deformation,
    pub(super) iterations: usize,
    pub(super) compliance: f64,
    pub(super) total_load: f64,
    /// One for each support.
    pub(super) reactions: Vec<f64>,
}

pub(super) fn solve(problem: &Problem, mesh: &Mesh, timings: &mut Timings) -> Result<Statics> {
    let mut failure = Failure::Indefinite;
    for stiffening in STIFFENINGS {
        let hierarchy = Hierarchy::new(problem, mesh, stiffening);
        let loads = problem
            .cases
            .iter()
            .map(|case| pressure_load(problem, case, hierarchy.finest().unknowns()));
        let loads = loads.collect::<Result<Vec<_>>>()?;
        timings.book("assembly");
        match solve_cases(problem, &hierarchy, &loads, timings) {
            Ok(statics) => return Ok(statics),
            Err(Failure::Indefinite) => {}
            Err(other) => {
                failure = other;
                break;
            }
        }
    }
    Err(explain(problem, failure))
}

fn solve_cases(
    problem: &Problem,
    hierarchy: &Hierarchy,
    loads: &[Vec<f64>],
    timings: &mut Timings,
) -> std::result::Result<Statics, Failure> {
    let (operator, multigrid) = (hierarchy.finest(), hierarchy.multigrid(problem)?);
    timings.book("setup");
    let mut scratch = multigrid.scratch();
    let mut solutions = Vec::new();
    for load in loads {
        let mut b = load.clone();
        operator.unknowns().restrain(&mut b);
        let tolerance = problem.solver.tolerance;
        solutions.push(match problem.solver.method {
            Method::VCycles => multigrid.v_cycles(
                &b,
                |r| operator.unknowns().plain_norm(r),
                tolerance,
                &mut scratch,
            )?,
            Method::FullMultigrid => (multigrid.full(&b, &mut scratch), 1),
            _ => conjugate_gradients(
                operator,
                |r, z| multigrid.cycle(r, z, &mut scratch),
                b,
                tolerance,
            )?,
        });
    }
    drop((scratch, multigrid));
    let balance = |(load, (x, iterations)): (&Vec<f64>, (Vec<f64>, usize))| {
        equilibrium(problem, operator, load, &x, iterations)
    };
    let cases = loads.iter().zip(solutions).map(balance).collect();
    timings.book("solve");
    Ok(Statics {
        space: operator.unknowns().space().clone(),
        unknowns: operator.unknowns().free_count(),
        method: match problem.solver.method {
            _ if hierarchy.operators.len() == 1 => Method::Direct,
            Method::Auto => Method::Multigrid,
            chosen => chosen,
        },
        levels: hierarchy.operators.len(),
        coarse_unknowns: hierarchy.coarsest().unknowns().free_count(),
        cases,
    })
}

/// Reactions are what is left of the equations that the supports replace, so they balance the load.
fn equilibrium(
    problem: &Problem,
    operator: &PlateOperator,
    load: &[f64],
    x: &[f64],
    iterations: usize,
) -> Equilibrium {
    let (mut state, mut forces) = (vec![0.0; operator.state_len()], vec![0.0; x.len()]);
    operator.load(x, &mut state);
    operator.forces(&mut state, &mut forces);
    let unknowns = operator.unknowns();
    let mut reactions = vec![0.0; problem.supports.len()];
    for &(vertex, support) in unknowns.constraints().bearings() {
        reactions[support] += load[vertex] - forces[vertex];
    }
    Equilibrium {
        deformation: unknowns.deformation(x),
        iterations,
        compliance: dot(load, x),
        total_load: load[..unknowns.space().vertex_count()].iter().sum(),
        reactions,
    }
}

fn explain(problem: &Problem, failure: Failure) -> Error {
    let error = describe(failure);
    match problem.solver.smoother {
        Smoother::Additive { damping } if failure != Failure::OutOfMemory => {
            error.help(format!("the additive smoother may need a solver.damping below {damping}"))
        }
        _ => error,
    }
}

fn describe(failure: Failure) -> Error {
    match failure {
        Failure::Indefinite => Error::unsolvable("the stiffness matrix is not positive definite")
            .help("the supports may barely hold the plate, or a patch may be badly distorted"),
        Failure::OutOfMemory => Error::input("the Cholesky factor does not fit in memory")
            .help("use solver.method = \"multigrid\", or a coarser mesh"),
        Failure::Stalled { iterations, reached } => Error::unsolvable(format!(
            "no convergence: after {iterations} iterations the residual is {reached:.1e}"
        ))
        .help("loosen solver.tolerance, or use solver.method = \"direct\""),
    }
}
