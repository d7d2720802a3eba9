//! The values that are reported of each case, with their errors, and what they ask of the next mesh.

mod need;
mod fields;
mod reactions;
mod cases;
mod divergence;

pub(super) use cases::{Values, probes, refuse_overflow};
pub(super) use divergence::Watch;
