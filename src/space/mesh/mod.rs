//! The knots of the solution along each chain of patches, and the ways in which they change.

mod chain_end;
mod concavity;
mod layer;
mod grading;
mod given_layers;
mod knots;
mod layer_knots;
mod remesh;
mod enrich;

pub(crate) use chain_end::{chain_end, sides_at};
pub(crate) use concavity::missed_along_concavities;
pub(crate) use enrich::{Enrichment, ErrorSource};
pub(crate) use grading::{Gradings, edge_stiffness};
pub(crate) use knots::Mesh;
pub(crate) use layer_knots::MOST_LEVELS;
