//! The equations of a model on one mesh, assembled and factored once for any number of solves.

mod factored;
mod hierarchy;
pub(crate) mod memory;
mod retry;
#[cfg(test)]
mod tests;

pub(crate) use factored::{Loading, System};
pub(crate) use hierarchy::{Hierarchy, direct_vertices};
pub(crate) use memory::BATCH;
pub(crate) use retry::{SolveError, retry_if_indefinite};
