//! Multifrontal Cholesky factorisation of a sum of small dense matrices.

mod factor;
mod fronts;
mod panels;
mod triangle;

pub(super) use factor::{Cholesky, Values};
pub(super) use fronts::Tree;
pub(crate) use fronts::{Dissection, Elements, Front, Node};
pub(super) use triangle::Triangle;
