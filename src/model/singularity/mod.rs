//! The points at which the solution is not smooth, and how far from smooth it is there.

mod roots;
mod wedge;
mod fan;
mod point;
mod curvature;
mod search;
#[cfg(test)]
mod tests;

pub(crate) use point::{Singularity, Unbounded};
