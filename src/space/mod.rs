//! The pair W, Θ with grad W ⊆ Θ: knots, numbering, constraints, prolongation and tiles.
//!
//! The control nets form a graph. W has a coefficient at each vertex and Θ one on each edge, and
//! the gradient G is the graph's incidence matrix.

mod constraints;
mod deformation;
mod fields;
mod lifting;
mod mesh;
mod net;
mod pair;
mod prolongation;
mod tiles;
mod tilts;
mod transfer;
mod unknowns;

pub(crate) use constraints::{Constraints, corner_vertex};
pub(crate) use deformation::{Deformation, Forces};
pub(crate) use fields::{Field, FieldLayout};
pub(crate) use lifting::lifting;
pub(crate) use mesh::{
    Enrichment, ErrorSource, Gradings, MOST_LEVELS, Mesh, chain_end, edge_stiffness,
    missed_along_concavities, sides_at,
};
pub(crate) use net::{Net, Normals};
pub(crate) use pair::{MARGIN, Space};
pub(crate) use prolongation::{Prolongation, Refinement};
pub(crate) use tiles::{Tile, single_vertices, tiles};
pub(crate) use tilts::tilts;
pub(crate) use transfer::carry;
pub(crate) use unknowns::{Carries, Unknowns};
