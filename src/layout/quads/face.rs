//! A triangle or a quadrilateral of a mesh.

use glam::Vec4;

/// A face, by its nodes. Side k runs from node k to node k + 1, counter-clockwise. One without a piece is straight.
#[derive(Clone, Copy, Debug)]
pub(in crate::layout) struct Face {
    nodes: [usize; 4],
    /// The number of nodes, which is 0 once the face is gone.
    len: usize,
    pub(super) pieces: [Option<usize>; 4],
    /// Bit k is set if side k is curved.
    pub(super) curved: u8,
    /// The share of each corner in the distortion.
    pub(super) weights: Vec4,
    /// The part of the cost that does not depend on where the nodes are.
    pub(super) fixed_cost: f64,
    pub(super) cost: f64,
}

impl Face {
    /// Returns a face on some nodes. The mesh finds its pieces and its cost.
    pub(in crate::layout) fn new(corners: &[usize]) -> Self {
        let mut nodes = [corners.first().copied().unwrap_or(0); 4];
        nodes[..corners.len()].copy_from_slice(corners);
        let (len, pieces, weights) = (corners.len(), [None; 4], Vec4::ZERO);
        Self { nodes, len, pieces, curved: 0, weights, fixed_cost: 0.0, cost: 0.0 }
    }

    pub(super) fn nodes(&self) -> &[usize] {
        &self.nodes[..self.len]
    }

    /// Returns four nodes; a triangle has its first twice.
    pub(super) fn padded(&self) -> [usize; 4] {
        self.nodes
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// Returns the number of corner or side k, counted round and round.
    pub(super) fn wrap(&self, k: usize) -> usize {
        if self.len == 3 { k % 3 } else { k % 4 }
    }

    pub(super) fn node(&self, k: usize) -> usize {
        self.nodes[self.wrap(k)]
    }

    pub(super) fn piece(&self, k: usize) -> Option<usize> {
        self.pieces[self.wrap(k)]
    }

    /// Returns the corner at one of its nodes.
    pub(super) fn corner(&self, node: usize) -> usize {
        self.nodes.iter().position(|&own| own == node).unwrap_or(0)
    }

    pub(super) fn replaced(mut self, old: usize, new: usize) -> Self {
        self.nodes.iter_mut().filter(|node| **node == old).for_each(|node| *node = new);
        self
    }
}
