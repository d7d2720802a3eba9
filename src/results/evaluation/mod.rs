//! Evaluates the solution at given parameters of a patch.

mod plate;
mod table;
mod state;
mod sums;
mod grid;
mod reading;
mod corner;
mod probe;
mod sampler;
mod nearby;

pub(super) use grid::Grid;
pub(crate) use plate::Plate;
pub(super) use reading::Reading;
pub(crate) use sampler::Sampler;
pub(super) use state::State;
