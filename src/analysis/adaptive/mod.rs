//! The adaptive loop, which solves, estimates and refines; and the choice of the theory around it.

mod adapt;
mod iteration;
mod outcome;
mod theory;
mod value_goal;

pub(super) use outcome::Outcome;
pub(super) use theory::solve;
