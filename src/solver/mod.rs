//! Conjugate gradients, multigrid, Schwarz smoothers, Cholesky and eigenpairs. Knows nothing of plates.
//!
//! Work is divided by the data, never by the threads at hand, so results are the same on any number.

mod cg;
mod cholesky;
mod dense;
mod eigen;
mod failure;
mod multigrid;
mod operator;
mod schwarz;
mod vector;

pub(crate) use cg::{InitialGuess, RightHandSide};
pub(crate) use cholesky::{Dissection, Elements, Front, Node};
pub(crate) use dense::DenseFactor;
pub(crate) use eigen::{Pencil, eigen_memory, lowest_eigenpairs};
pub(crate) use failure::Failure;
pub(crate) use multigrid::{CoarseMethod, CoarseSolver, Groups, Level, Multigrid, Transfer};
pub(crate) use operator::{BlockOperator, Operator, Sweep};
pub(crate) use schwarz::{Schwarz, Update};
pub(crate) use vector::{blend, clear, dot};
