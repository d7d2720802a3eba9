//! Multigrid: smoothed levels over a coarsest one, which is factored or split along a skeleton.

mod coarse;
mod cycles;
mod levels;
mod skeleton;

pub(crate) use coarse::{CoarseMethod, CoarseSolver};
pub(crate) use levels::{Level, Multigrid, Transfer};
pub(crate) use skeleton::Groups;
