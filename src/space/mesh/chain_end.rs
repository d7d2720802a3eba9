//! From the sides and corners of patches to the ends of chains.

use crate::domain::{Domain, Location, PatchSide};
use crate::spline::Side;

/// Returns the chain that ends at a side, and whether that is its end at 1.
pub(crate) fn chain_end(domain: &Domain, at: PatchSide) -> (usize, bool) {
    let link = domain.links(at.patch)[at.side.across()];
    (link.chain, at.side.is_high() != link.reversed)
}

/// Returns the two sides of a patch that meet at a corner.
pub(crate) fn sides_at(corner: Location) -> [PatchSide; 2] {
    [0, 1].map(|d| PatchSide { patch: corner.patch, side: Side::at(d, corner.high()[d]) })
}
