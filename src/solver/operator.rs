//! What the solvers ask of a matrix.

use std::cell::Cell;
use std::ops::Range;

use ndarray::ArrayViewMut2;

/// The order in which a smoother visits its blocks, or a substitution its rows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sweep {
    Forward,
    Backward,
}

/// A symmetric positive definite matrix A, applied in two steps: a vector becomes a *state*, which
/// holds whatever the product needs, and the state gives the product.
pub(crate) trait Operator: Sync {
    fn len(&self) -> usize;

    fn state_len(&self) -> usize;

    /// Makes `state` that of `x`, whatever it held.
    fn load(&self, x: &[f64], state: &mut [f64]);

    /// Makes `state` that of the zero vector. A state of all zeros is one as well.
    fn load_zero(&self, state: &mut [f64]);

    /// Computes the part of the product that several consecutive states can share.
    fn multiply(&self, states: &mut [f64]);

    /// Completes `y = A x` for one state. Entries that are no unknowns come out zero.
    fn finish(&self, state: &mut [f64], y: &mut [f64]);

    /// Computes both parts, for as many vectors as `states` and `y` hold.
    fn product(&self, states: &mut [f64], y: &mut [f64]) {
        self.multiply(states);
        let each = states.chunks_mut(self.state_len()).zip(y.chunks_mut(self.len()));
        each.for_each(|(state, y)| self.finish(state, y));
    }

    /// Computes `y = A x` for as many vectors as `y` holds. `states` may be longer than they need.
    fn apply<'a>(&self, x: impl Iterator<Item = &'a [f64]>, states: &mut [f64], y: &mut [f64]) {
        let states = &mut states[..y.len() / self.len() * self.state_len()];
        x.zip(states.chunks_mut(self.state_len())).for_each(|(x, state)| self.load(x, state));
        self.product(states, y);
    }
}

/// An operator that can work on a small set of unknowns alone.
///
/// # Safety
/// Blocks run on several threads at once, on one vector and one state, unless their footprints *meet*: that is,
/// unless one writes a place that the other reads or writes. For any blocks, the implementor promises that
/// - two blocks meet if they share an unknown, or if [`Self::block_update`] for one changes an entry of a state that
///   [`Self::block_product`] or [`Self::block_update`] touches for the other;
/// - [`Self::block_product`] changes no entry of its states, each of which has [`Operator::state_len`] entries;
/// - [`Self::unknowns`] and [`Operator::state_len`] give the same answer at every call.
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

    /// Returns a number that blocks share only if their submatrices are equal.
    fn fingerprint(&self, block: &Self::Block) -> Option<u64>;
}
