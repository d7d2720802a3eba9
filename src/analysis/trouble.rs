//! Why a driver stopped, and the words for it.

use crate::error::Error;
use crate::model::{Problem, Smoother};
use crate::solver::Failure;

pub(super) enum Trouble {
    Solver(Failure),
    Input(Error),
}

impl From<Failure> for Trouble {
    fn from(failure: Failure) -> Self {
        Self::Solver(failure)
    }
}

impl From<Error> for Trouble {
    fn from(error: Error) -> Self {
        Self::Input(error)
    }
}

impl Trouble {
    pub(super) fn explain(self, problem: &Problem) -> Error {
        match (self, problem.solver.smoother) {
            (Self::Input(error), _) => error,
            (Self::Solver(failure), Smoother::Additive { damping })
                if failure != Failure::OutOfMemory =>
            {
                describe(failure).help(format!(
                    "the additive smoother may need a solver.damping below {damping}"
                ))
            }
            (Self::Solver(failure), _) => describe(failure),
        }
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
