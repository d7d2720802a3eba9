//! Fields at a point, extremes and reactions.

pub(crate) mod surface;
