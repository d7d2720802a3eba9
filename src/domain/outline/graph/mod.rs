//! Loose curves as a planar graph.
//!
//! [`network`] finds where they meet, [`cycles`] finds the loops among them, and [`seal`] closes the joints.

mod network;
mod cycles;
mod seal;

pub(crate) use cycles::{completed, connected_sets, drawn_loops, peeled};
pub(crate) use network::{HalfEdge, Link, Network, between_corners, clusters, duplicates, stops};
pub(crate) use seal::{fitted, sealed};
