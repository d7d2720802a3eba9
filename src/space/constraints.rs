//! The coefficients that supports hold fixed.

use super::pair::Space;
use crate::problem::{Model, Support};

/// Fixed vertices and edges, each marked at its owner.
#[derive(Debug)]
pub(crate) struct Constraints {
    pub(super) fixed_vertex: Vec<bool>,
    pub(super) fixed_slot: Vec<bool>,
    /// Each vertex whose residual counts towards a reaction, with the number of the support.
    bearings: Vec<(usize, usize)>,
}

impl Constraints {
    pub(crate) fn new(space: &Space, model: Model, supports: &[Support]) -> Self {
        let mut fixed_vertex = vec![false; space.vertex_count()];
        let mut fixed_slot = vec![false; space.slots().len()];
        let mut bearings = Vec::new();
        // The rim comes last, so that a vertex on it bears on the support that it lies on.
        for depth in [1, 0] {
            for (number, support) in supports.iter().enumerate() {
                let holds = support.kind.holds();
                for at in &support.sides {
                    let (net, side) = (&space.nets()[at.patch], at.side);
                    let n = net.n[side.along()];
                    let (vertices, direction, edges) = match depth {
                        0 => (
                            holds.deflection,
                            side.along(),
                            if holds.tangential { n - 1 } else { 0 },
                        ),
                        _ => (
                            holds.whole_rotation(),
                            side.across(),
                            if holds.whole_rotation() { n } else { 0 },
                        ),
                    };
                    for k in 0..edges {
                        fixed_slot[space.slot_owner(net.side_slot(side, direction, k, 0))] = true;
                    }
                    // In a thin plate, a clamp holds the second row too. In a thick one the residual
                    // there vanishes, but counting it keeps the shear stiffness out of the reaction.
                    for k in 0..if vertices { n } else { 0 } {
                        let vertex = space.owner(net.side_vertex(side, k, depth));
                        fixed_vertex[vertex] |= depth == 0 || model == Model::KirchhoffLove;
                        bearings.push((vertex, number));
                    }
                }
            }
        }
        bearings.reverse();
        bearings.sort_by_key(|&(vertex, _)| vertex);
        bearings.dedup_by_key(|&mut (vertex, _)| vertex);
        Self { fixed_vertex, fixed_slot, bearings }
    }

    pub(crate) fn bearings(&self) -> &[(usize, usize)] {
        &self.bearings
    }
}
