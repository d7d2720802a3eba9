//! The lowest eigenpairs of a symmetric pencil.

mod lobpcg;
mod ritz;

pub(crate) use lobpcg::{Pencil, eigen_memory, lowest_eigenpairs};
