//! Overlapping Schwarz smoothers, with the factors of their blocks and the order in which threads take them.

mod envelope;
mod schedule;
mod smoother;
mod substitution;

pub(crate) use smoother::{Schwarz, Update};
