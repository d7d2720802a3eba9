//! The pair W, Θ with grad W ⊆ Θ: knots, numbering, constraints, prolongation and tiles.
//!
//! The control nets form a graph. W has a coefficient at each vertex and Θ one on each edge, and
//! the gradient G is the graph's incidence matrix.

mod boundary_layer;
mod constraints;
mod deformation;
mod enrich;
mod grading;
mod hollow;
mod layer;
mod lifting;
mod mesh;
mod net;
mod pair;
mod prolongation;
mod remesh;
mod tiles;
mod transfer;
mod unknowns;

pub(crate) use constraints::{Constraints, corner_vertex};
pub(crate) use deformation::{Deformation, Forces};
pub(crate) use enrich::{Enrichment, Sought};
pub(crate) use grading::{Gradings, chain_end, edge_stiffness, sides_at};
pub(crate) use hollow::missed_along_hollows;
pub(crate) use layer::MOST_LEVELS;
pub(crate) use lifting::{lifting, tilts};
pub(crate) use mesh::Mesh;
pub(crate) use net::{Net, Normals};
pub(crate) use pair::{MARGIN, Space};
pub(crate) use prolongation::{Prolongation, Refinement};
pub(crate) use tiles::{Tile, single_vertices, tiles};
pub(crate) use transfer::carry;
pub(crate) use unknowns::{Carries, Unknowns};
