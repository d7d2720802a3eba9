//! A triangle of chords, with the true angles at its corners.

use std::f64::consts::PI;

use glam::DVec2;

use crate::layout::graph::Graph;

/// A triangle of the plate. Side k runs from node k to node k + 1, counter-clockwise.
#[derive(Clone, Copy, Debug)]
pub(super) struct Triangle {
    pub(super) nodes: [usize; 3],
    pub(super) points: [DVec2; 3],
    pub(super) pieces: [Option<usize>; 3],
    pub(super) chord_angles: [f64; 3],
    /// The angles between the tangents of the sides.
    pub(super) angles: [f64; 3],
}

impl Triangle {
    pub(super) fn new(graph: &Graph, nodes: [usize; 3], pieces: [Option<usize>; 3]) -> Self {
        let points = nodes.map(|node| graph.points[node]);
        let chord = |from: usize, to: usize| points[to] - points[from];
        let first = chord(0, 1).angle_to(chord(0, 2)).abs();
        let second = chord(1, 2).angle_to(chord(1, 0)).abs();
        let chord_angles = [first, second, PI - first - second];
        let mut angles = chord_angles;
        for (k, next) in [(0, 1), (1, 2), (2, 0)] {
            if pieces[k].is_some_and(|piece| graph.pieces[piece].bend.is_some()) {
                let lean = |a, b| chord(a, b).angle_to(graph.arm([nodes[a], nodes[b]], pieces[k]));
                angles[k] -= lean(k, next);
                angles[next] += lean(next, k);
            }
        }
        Self { nodes, points, pieces, chord_angles, angles }
    }

    /// Returns whether corner k lies between two drawn curves, so that no layout can widen it.
    pub(super) fn is_drawn_corner(&self, k: usize) -> bool {
        self.pieces[k].is_some() && self.pieces[(k + 2) % 3].is_some()
    }

    pub(super) fn length(&self, side: usize) -> f64 {
        self.points[side].distance(self.points[(side + 1) % 3])
    }

    pub(super) fn shortest_side(&self) -> usize {
        (1..3).fold(0, |best, k| if self.length(k) < self.length(best) { k } else { best })
    }
}

pub(in crate::layout) fn circumcentre([a, b, c]: [DVec2; 3]) -> DVec2 {
    let (b, c) = (b - a, c - a);
    a + (c.length_squared() * b.perp() - b.length_squared() * c.perp()) / (2.0 * b.perp_dot(c))
}
