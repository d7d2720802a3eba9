//! The right-hand sides: the work of the loads, and prescribed values.

pub(super) mod work;
pub(super) mod cut;
pub(super) mod settlement;
