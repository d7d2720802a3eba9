//! Moves nodes, in the plate and along their tracks, so that the faces round them cost less.

use glam::DVec2;

use super::distortion::distortion;
use super::mesh::Mesh;
use crate::layout::graph::{Kind, TO_KNOT};

/// More sweeps gain next to nothing, since the trials of the search move nodes too.
const SWEEPS: usize = 2;

/// A step must gain this much, which leaves good patches, and their straight lines, alone.
const LEAST_GAIN: f64 = 0.1;

/// The lengths of steps, as shares of the nearest edge in their direction.
const STRIDES: [f64; 2] = [0.25, 0.08];

/// The most steps of one length in one direction.
const MOST_STEPS: usize = 3;

/// A node stays if its faces have less distortion than this to lose.
const CALM: f64 = 0.6;

/// The short stride is tried only where they have this much: in a sweep, and in a trial.
const ROUGH: [f64; 2] = [2.0, 30.0];

/// A step that gains this much is followed by another.
const ONWARD: f64 = 2.0;

/// A step is given up if it would not pay though the other faces lost this share of their distortion.
const OPTIMISM: f64 = 0.5;

impl Mesh<'_> {
    /// Settles one node after another, for as long as their neighbours move.
    pub(in crate::layout) fn relax(&mut self) {
        let mut active = vec![true; self.stars.len()];
        for _ in 0..SWEEPS {
            for node in 0..active.len() {
                if std::mem::take(&mut active[node]) && self.settle(node, ROUGH[0]) {
                    let near = self.stars[node].faces.iter().flat_map(|&k| self.faces[k].nodes());
                    near.for_each(|&other| active[other] = true);
                    self.commit();
                }
            }
        }
    }

    /// Searches for a better place for a node along fixed directions, and returns whether it moved.
    pub(super) fn settle(&mut self, node: usize, rough: f64) -> bool {
        let faces = self.stars[node].faces.iter().map(|&face| &self.faces[face]);
        let excess: f64 = faces.clone().map(|face| distortion(face) - 1.0).sum();
        if self.graph.kinds[node] == Kind::Fixed || excess < CALM {
            return false;
        }
        let (strides, mark) = (&STRIDES[..if excess > rough { 2 } else { 1 }], self.mark());
        self.remember(node);
        let mut moved = false;
        if self.graph.kinds[node] == Kind::Free {
            let axes = self.axes(node);
            for step in strides.iter().flat_map(|&stride| axes.map(|axis| stride * axis)) {
                moved |= self.walk(node, |mesh, sign| mesh.graph.points[node] += sign * step);
            }
        } else {
            for &stride in strides {
                moved |= self.walk(node, |mesh, sign| mesh.slide(node, sign * stride));
            }
        }
        if !moved {
            self.undo(mark);
        }
        moved
    }

    /// Takes steps forwards, or else backwards, while they lower the cost round a node.
    fn walk(&mut self, node: usize, step: impl Fn(&mut Self, f64)) -> bool {
        for sign in [1.0, -1.0] {
            for steps in 1..=MOST_STEPS {
                let point = self.graph.points[node];
                let pieces = (self.graph.kinds[node] == Kind::Sliding).then(|| {
                    let [before, after] = self.pieces_at(node);
                    [(before, self.graph.pieces[before]), (after, self.graph.pieces[after])]
                });
                step(self, sign);
                match self.gain(node) {
                    Some(gain) if gain > ONWARD && steps < MOST_STEPS => continue,
                    Some(_) => return true,
                    None => self.graph.points[node] = point,
                }
                pieces.iter().flatten().for_each(|&(k, old)| self.graph.pieces[k] = old);
                if steps > 1 {
                    return true;
                }
                break;
            }
        }
        false
    }

    /// Returns what the faces at a node have gained by its move, and keeps their new costs; unless
    /// that is too little.
    fn gain(&mut self, node: usize) -> Option<f64> {
        let faces = &self.stars[node].faces;
        // What the faces that are yet to be worked out could gain at most.
        let mut potential: f64 =
            faces.iter().map(|&face| distortion(&self.faces[face]) - 1.0).sum();
        let mut gain = 0.0;
        self.trial.clear();
        for face in faces.iter().map(|&face| &self.faces[face]) {
            let cost = self.cost_of(face);
            (gain, potential) = (gain + (face.cost - cost), potential - (distortion(face) - 1.0));
            if gain + OPTIMISM * potential < LEAST_GAIN {
                return None;
            }
            self.trial.push(cost);
        }
        (0..self.trial.len()).for_each(|k| self.set_cost(self.stars[node].faces[k], self.trial[k]));
        Some(gain)
    }

    /// Returns the shortest edge at a free node, and the room across it. The layout then turns
    /// with the plate.
    fn axes(&self, node: usize) -> [DVec2; 2] {
        let arms = self.stars[node].faces.iter().map(|&face| {
            let face = &self.faces[face];
            self.graph.points[face.node(face.corner(node) + 1)] - self.graph.points[node]
        });
        let shortest =
            arms.clone().min_by(|a, b| a.length_squared().total_cmp(&b.length_squared()));
        let shortest = shortest.unwrap_or_default();
        let steep = arms.filter(|arm| arm.perp_dot(shortest).abs() > 0.5 * arm.dot(shortest).abs());
        let room = steep.map(|arm| arm.length_squared()).reduce(f64::min).unwrap_or_default();
        [shortest, shortest.perp() * (room / shortest.length_squared()).sqrt()]
    }

    /// Moves a sliding node by a share of the piece after it, or back by one of the piece before.
    /// The journal must know of it already.
    pub(super) fn slide(&mut self, node: usize, share: f64) {
        let numbers = self.pieces_at(node);
        let [before, after] = numbers.map(|piece| self.graph.pieces[piece]);
        let (ahead, end) = if share > 0.0 { (after, 0) } else { (before, 1) };
        let (track, t) = (&self.graph.tracks[ahead.track], ahead.at(end, share.abs()));
        let t = track.snapped(t, TO_KNOT * ahead.depth(t));
        self.graph.points[node] = track.point(t);
        // On a full circle the two ranges may be a turn apart.
        let shifted = |own: f64| t + (own - ahead.range[end]);
        let ranges = [
            [before.range[0], shifted(before.range[1])],
            [shifted(after.range[0]), after.range[1]],
        ];
        for (k, piece) in [before, after].into_iter().enumerate() {
            self.graph.pieces[numbers[k]] = self.graph.piece(piece.track, piece.nodes, ranges[k]);
        }
    }

    /// Settles some nodes, and returns whether any moved.
    pub(super) fn settle_all(&mut self, nodes: &[usize]) -> bool {
        nodes.iter().fold(false, |moved, &node| self.settle(node, ROUGH[1]) | moved)
    }

    /// Returns the nodes that share an edge with some, and then those themselves.
    pub(super) fn neighbourhood(&self, nodes: &[usize]) -> Vec<usize> {
        let mut near = Vec::with_capacity(8 * nodes.len());
        for &node in nodes {
            for face in self.stars[node].faces.iter().map(|&face| &self.faces[face]) {
                for other in [1, face.len() - 1].map(|step| face.node(face.corner(node) + step)) {
                    if !near.contains(&other) && !nodes.contains(&other) {
                        near.push(other);
                    }
                }
            }
        }
        near.extend(nodes);
        near
    }
}
