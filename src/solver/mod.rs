//! Conjugate gradients, multigrid, Schwarz smoothers, Cholesky and eigenpairs. Knows nothing of plates.
//!
//! Work is divided by the data, never by the threads at hand, so results are the same on any number.

mod cg;
mod cholesky;
mod cycles;
mod dense;
mod eigen;
mod envelope;
mod fronts;
mod multigrid;
mod panels;
mod ritz;
mod schedule;
mod schwarz;
mod skeleton;
mod substitution;
mod triangle;
mod vector;

use std::cell::Cell;
use std::ops::Range;

use ndarray::ArrayViewMut2;

pub(crate) use cg::{Cold, Task};
pub(crate) use eigen::{Pencil, eigen_memory, lowest_eigenpairs};
pub(crate) use fronts::{Dissection, Elements, Front, Node};
pub(crate) use multigrid::{Coarsest, Level, Multigrid};
pub(crate) use schwarz::{Schwarz, Update};
pub(crate) use skeleton::Groups;
pub(crate) use vector::{blend, clear, dot};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sweep {
    Forward,
    Backward,
}

/// Why a system could not be solved.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Failure {
    Indefinite,
    OutOfMemory,
    Stalled { iterations: usize, reached: f64 },
}

/// A symmetric positive definite matrix A, applied in two steps: a vector becomes a *state*, which
/// holds whatever the product needs, and the state gives the product.
pub(crate) trait Operator: Sync {
    fn len(&self) -> usize;

    fn state_len(&self) -> usize;

    /// Makes `state` that of `x`, whatever it held.
    fn load(&self, x: &[f64], state: &mut [f64]);

    /// The same for zero. A state of all zeros is that too.
    fn load_zero(&self, state: &mut [f64]);

    /// The part of the product that several states, one after another, can share.
    fn multiply(&self, states: &mut [f64]);

    /// The rest of `y = A x`, once for each state. Entries that are no unknowns come out zero.
    fn finish(&self, state: &mut [f64], y: &mut [f64]);

    /// Both parts, for as many vectors as `states` and `y` hold.
    fn product(&self, states: &mut [f64], y: &mut [f64]) {
        self.multiply(states);
        let each = states.chunks_mut(self.state_len()).zip(y.chunks_mut(self.len()));
        each.for_each(|(state, y)| self.finish(state, y));
    }

    /// From the vectors on, for as many as `y` holds. `states` may be longer than they need.
    fn apply<'a>(&self, x: impl Iterator<Item = &'a [f64]>, states: &mut [f64], y: &mut [f64]) {
        let states = &mut states[..y.len() / self.len() * self.state_len()];
        x.zip(states.chunks_mut(self.state_len())).for_each(|(x, state)| self.load(x, state));
        self.product(states, y);
    }
}

/// An operator that can work on a small set of unknowns alone.
///
/// # Safety
/// Blocks run at the same time on one state unless [`Self::footprint`] says that they meet. So two
/// blocks must meet whenever they share an unknown, or one updates an entry of the state that the
/// other reads or updates.
pub(crate) unsafe trait BlockOperator: Operator {
    type Block: Send + Sync;

    fn unknowns(block: &Self::Block) -> &[u32];

    /// Names the places, all below `state_len`, that a block reads and writes.
    fn footprint(
        &self,
        block: &Self::Block,
        reads: impl FnMut(Range<usize>),
        writes: impl FnMut(usize),
    );

    /// Writes the block's rows of `A x`, for each state into an equal part of `y`. The entry after them is scratch.
    /// The sweep only tells what to fetch for the next block.
    fn block_product(&self, block: &Self::Block, sweep: Sweep, state: &[Cell<f64>], y: &mut [f64]);

    /// Adds `change` to the block's unknowns in the state. The entry of `change` after them is zero.
    fn block_update(&self, block: &Self::Block, change: &[f64], state: &[Cell<f64>]);

    /// Adds the first rows of the block's submatrix to the top left of `matrix`: as many as fit.
    /// What lies left of the diagonal means nothing.
    fn block_matrix(&self, block: &Self::Block, matrix: ArrayViewMut2<f64>);

    /// The same for blocks whose submatrices are known to be the same.
    fn fingerprint(&self, block: &Self::Block) -> Option<u64>;
}
