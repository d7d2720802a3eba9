//! Gauss rules on patches, lines and points, with the splines and the map at each point.

pub(super) mod rule;
pub(super) mod strip;
pub(super) mod tables;
pub(super) mod frame;
pub(super) mod patch_rule;
pub(super) mod point;
