//! Cuts a region or a line into pieces on which a formula is smooth, so that Gauss rules integrate it on any mesh.
//!
//! Interval arithmetic tells where the formula may jump or peak. A piece is cut along the curve of each jump and each
//! kink, and is halved round each narrow peak.

mod cell;
mod contour;
mod refine;

pub(in crate::model) use refine::{Partition, Spot};
