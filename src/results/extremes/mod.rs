//! The least and greatest value of each field.
//!
//! A scan of the whole plate finds candidate peaks, and a local search refines them. The discs round
//! singular points are searched apart, and their rims bound what is reported away from those points.

mod discs;
mod peaks;
mod scan;
mod climb;
mod rims;
mod search;

pub(crate) use peaks::Contender;
pub(crate) use search::{Extremes, marked_extremes};
