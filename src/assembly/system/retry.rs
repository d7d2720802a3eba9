//! The policy for a stiffness that should be definite but is not, and the words for the solver's failures.

use crate::assembly::Tuning;
use crate::error::{Error, Result};
use crate::model::Smoother;
use crate::solver::Failure;

/// The factors on the Nitsche penalty that are tried in turn, each with a regularisation of the factor.
const ATTEMPTS: [(f64, f64); 4] = [(1.0, 0.0), (2.0, 4e-15), (4.0, 1e-13), (32.0, 1e-11)];

/// An error of work with a system, in which the solver's failure is still there to be interpreted.
#[derive(Debug)]
pub(crate) enum SolveError {
    Solver(Failure),
    Other(Error),
}

impl From<Failure> for SolveError {
    fn from(failure: Failure) -> Self {
        Self::Solver(failure)
    }
}

impl From<Error> for SolveError {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}

/// Runs `attempt`, which assembles a system with the given tuning and uses it, until the system is definite.
///
/// The trace bound behind the Nitsche penalty is no proof on a badly distorted element, so each attempt has a greater
/// penalty. Round-off can make the factor of a sliver indefinite too, so that is stiffened a little; conjugate gradients
/// make up for it. This is wrong for a system that may truly be indefinite, as under compression.
pub(crate) fn retry_if_indefinite<T>(
    tuning: Tuning,
    smoother: Smoother,
    attempt: &mut dyn FnMut(Tuning) -> std::result::Result<T, SolveError>,
) -> Result<T> {
    for (stiffening, regularisation) in ATTEMPTS {
        match attempt(Tuning { stiffening, regularisation, ..tuning }) {
            Ok(result) => return Ok(result),
            Err(SolveError::Solver(Failure::Indefinite)) => {}
            Err(SolveError::Solver(failure)) => return Err(explain(failure, smoother)),
            Err(SolveError::Other(error)) => return Err(error),
        }
    }
    Err(explain(Failure::Indefinite, smoother))
}

fn explain(failure: Failure, smoother: Smoother) -> Error {
    match smoother {
        Smoother::Additive { damping } if failure != Failure::OutOfMemory => describe(failure)
            .help(format!("the additive smoother may need a solver.damping below {damping}")),
        _ => describe(failure),
    }
}

fn describe(failure: Failure) -> Error {
    match failure {
        Failure::Indefinite => Error::unsolvable("the stiffness matrix is not positive definite")
            .help("the supports may barely hold the plate, or a patch may be badly distorted"),
        Failure::OutOfMemory => Error::memory("the Cholesky factor does not fit in memory")
            .help("use solver.method = \"multigrid\", or a coarser mesh"),
        Failure::Stalled { iterations, reached } => Error::unsolvable(format!(
            "no convergence: after {iterations} iterations the residual is {reached:.1e}"
        ))
        .help("loosen solver.tolerance, or use solver.method = \"direct\""),
    }
}
