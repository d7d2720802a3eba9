//! The operator on the blocks of a Schwarz smoother.

pub(super) mod block;
pub(super) mod submatrix;
