//! Outlines, and patches joined into a plate. Each part imports only from those before it:
//!
//! - [`geometry`] measures curves and patches, and says when two points are one.
//! - [`outline`] heals loose curves into loops, and fits smooth curves to facets.
//! - [`patches`] joins patches into a [`Domain`], with its interfaces, edges and chains.
//! - [`places`] finds what the points, lines and regions of a problem cover of the patches.
//! - [`plate`] holds a plate as its source gives it, and the edges that users choose.

mod geometry;
pub(crate) mod outline;
mod patches;
mod places;
mod plate;
#[cfg(test)]
mod tests;

pub(crate) use geometry::{
    Boxes, Orientation, abscissae, bounds, digits, distance, length, orientation, place,
    signed_angle, sort_by_keys,
};
pub(crate) use outline::{
    Arrangement, Figure, Fit, Healing, Inner, Outline, Source, Stroke, Union, hull, same_layer,
    smooth_parts,
};
pub(crate) use patches::{
    Break, ChainLink, Domain, Edge, Interface, Lineage, Location, PatchSide, Quad, Ring,
};
pub(crate) use places::{Band, Cover, Extent, Overlay, Part, Piece};
pub(crate) use plate::{Boundary, Plate, Selector, Shape};
