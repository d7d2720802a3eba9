//! The supports and the loads.

mod coverage;
pub(super) mod load;
pub(super) mod support;
pub(super) mod walls;
pub(super) mod combination;
pub(super) mod facets;

pub(crate) use combination::Combination;
pub(crate) use load::{Action, Load, LoadCase};
pub(crate) use support::{Holds, Prescribed, Support};
