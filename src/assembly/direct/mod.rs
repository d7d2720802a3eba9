//! The operator as a tree of dense element matrices, for Cholesky.

pub(super) mod element;
pub(super) mod bisection;
pub(super) mod dissection;
