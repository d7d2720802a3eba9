//! The error of a solution as a field on a richer mesh, without a second factorisation.
//!
//! The richer mesh adds knots to each chain of patches. What they add to the splines across the chain
//! is a few *profiles*, which can be made orthogonal to the solution's own splines and to each other.
//! So the error along one profile hardly depends on the rest, and is a small banded problem along its
//! chain. The sum over all profiles of all chains is the error.

mod basis;
mod chain;
mod matrix;
mod skyline;
mod small;
mod surplus;
mod transfer;

pub(super) use surplus::{Amplitudes, MOST_SPLINES, ProfileEstimator, ProfileFields};
