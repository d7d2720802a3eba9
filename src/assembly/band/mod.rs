//! The assembled matrices on the edges, which only the smoother of multigrid needs.

pub(super) mod congruence;
pub(super) mod layout;
pub(super) mod operands;
pub(super) mod product;
pub(super) mod sums;
pub(super) mod integrate;
pub(super) mod nitsche_matrix;
