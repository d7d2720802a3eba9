//! A local search for a cheaper mesh of quadrilaterals. Each move is tried, the nodes round it are
//! settled, and it is kept if the cost has fallen.

use super::distortion::{SQUARE, UNFIT, distortion};
use super::face::Face;
use super::mesh::Mesh;
use crate::layout::graph::Kind;

/// How often the faces are gone through; later passes see only those that have changed.
const PASSES: usize = 3;

/// A move must gain this much, so that rounding does not decide.
const LEAST_GAIN: f64 = 0.1;

/// A trial whose cost has risen by less than these has its nodes settled again, and their neighbours.
const RETRY_BELOW: [f64; 2] = [100.0, 6.0];

/// Faces are looked at again if a move has changed their cost by this much.
const FRESH: f64 = 0.5;

/// Two faces with this much distortion between them are good. A swap is tried if its guess is below
/// a share of what they have beyond that.
const GOOD_PAIR: f64 = 3.0;
const CURABLE: f64 = 0.3;

/// The weight of the guess, from the numbers of faces at the nodes, that spares most trials.
const CAUTION: f64 = 4.0;

/// A face with more distortion than this is worth another face.
const POOR: f64 = 20.0;

/// The most faces in a chain that is closed up.
const LONGEST_CHAIN: usize = 5;

impl Mesh<'_> {
    pub(in crate::layout) fn simplify(&mut self) {
        let mut fresh = vec![true; self.faces.len()];
        for _ in 0..PASSES {
            for face in 0..fresh.len() {
                if std::mem::take(&mut fresh[face]) && self.faces[face].len() == 4 {
                    let mark = self.mark();
                    if self.improve(face) {
                        fresh.resize(self.faces.len(), true);
                        for (face, old) in self.changed(mark) {
                            fresh[face] |= (self.faces[face].cost - old).abs() > FRESH;
                        }
                        self.commit();
                    }
                }
            }
        }
    }

    /// Makes the first move at a face that pays, and returns whether there was one.
    fn improve(&mut self, face: usize) -> bool {
        let is_poor = distortion(&self.faces[face]) > POOR;
        (0..2).any(|corner| self.try_collapse(face, corner))
            || (0..4).any(|side| self.try_swaps(face, side, is_poor))
            || (0..2).any(|side| self.try_closing(face, side))
            || (is_poor && (0..4).any(|corner| self.try_openings(face, corner)))
    }

    /// Makes a move, which returns the nodes that it has upset, and keeps it if it pays.
    fn attempt(&mut self, change: &dyn Fn(&mut Self) -> Option<Vec<usize>>) -> bool {
        let mark = self.mark();
        if let Some(nodes) = change(self) {
            self.settle_all(&nodes);
            let mut rise = self.rise(mark);
            if (RETRY_BELOW[1]..RETRY_BELOW[0]).contains(&rise) {
                self.settle_all(&nodes);
                rise = self.rise(mark);
            }
            if (-LEAST_GAIN..RETRY_BELOW[1]).contains(&rise) {
                self.settle_all(&self.neighbourhood(&nodes));
                rise = self.rise(mark);
            }
            // To be rid of one folded face would else pay for spoiling many.
            let is_spoilt = |(face, old): (usize, f64)| self.faces[face].cost > old.max(UNFIT);
            if rise < -LEAST_GAIN && !self.changed(mark).into_iter().any(is_spoilt) {
                return true;
            }
        }
        self.undo(mark);
        false
    }

    /// Returns the least distortion that the corners at a node add, if it has so many faces.
    fn valence_cost(&self, node: usize, faces: usize) -> f64 {
        let angle = self.stars[node].angle / faces as f64;
        match (self.graph.kinds[node], faces) {
            // Such a node is taken away with one of its faces.
            (Kind::Free, 2) => -SQUARE / CAUTION,
            _ if angle > 2.9 => f64::INFINITY,
            _ => {
                // The first terms of the series for 1/sin⁴ − 1.
                let off = (angle - std::f64::consts::FRAC_PI_2).powi(2);
                0.25 * faces as f64 * off * (2.0 + 4.0 * off)
            }
        }
    }

    /// Returns a guess of what it costs to give some nodes more or fewer faces.
    fn guess(&self, changes: &[(usize, isize)]) -> f64 {
        let rise = |&(node, change): &(usize, isize)| {
            let count = self.stars[node].faces.len();
            self.valence_cost(node, count.saturating_add_signed(change))
                - self.valence_cost(node, count)
        };
        CAUTION * changes.iter().map(rise).sum::<f64>()
    }

    /// Closes a face along a diagonal, one of whose ends must be free.
    fn try_collapse(&mut self, number: usize, corner: usize) -> bool {
        let face = self.faces[number];
        let corner = corner + 2 * usize::from(self.graph.kinds[face.node(corner)] != Kind::Free);
        let [gone, b, kept, d] = [0, 1, 2, 3].map(|k| face.node(corner + k));
        let count = self.stars[gone].faces.len();
        let guess = self.guess(&[(kept, count as isize - 2), (b, -1), (d, -1)])
            - CAUTION * self.valence_cost(gone, count);
        self.graph.kinds[gone] == Kind::Free
            && guess < face.cost
            && self.attempt(&|mesh| {
                mesh.set_face(number, Face::new(&[]));
                mesh.merge(gone, kept)?;
                mesh.without_doublets(vec![kept, b, d])
            })
    }

    /// Turns the edge between two faces, one way or the other.
    fn try_swaps(&mut self, number: usize, side: usize, is_poor: bool) -> bool {
        let face = self.faces[number];
        let [a, b, c, d] = [0, 1, 2, 3].map(|k| face.node(side + k));
        let other = self.left_of([b, a]).filter(|_| face.piece(side).is_none());
        let Some(other) = other.filter(|&other| is_poor || number < other) else { return false };
        let [e, f] = [2, 3].map(|k| self.faces[other].node(self.faces[other].corner(b) + k));
        let excess = distortion(&face) + distortion(&self.faces[other]) - GOOD_PAIR;
        [[e, f, b, c, d, a], [f, b, c, d, a, e]].into_iter().any(|ring| {
            self.guess(&[(a, -1), (b, -1), (ring[0], 1), (ring[3], 1)]) < CURABLE * excess
                && self.is_apart([ring[0], ring[3]])
                && self.attempt(&|mesh| {
                    mesh.set_face(number, Face::new(&ring[..4]));
                    mesh.set_face(other, Face::new(&[ring[3], ring[4], ring[5], ring[0]]));
                    mesh.without_doublets(vec![a, b, ring[0], ring[3]])
                })
        })
    }

    /// Closes up the chain of faces that crosses a side, if it is short and runs from outline to
    /// outline or in a ring. It is the only move that takes nodes off the drawn curves.
    fn try_closing(&mut self, number: usize, side: usize) -> bool {
        let start = [side, side + 1].map(|k| self.faces[number].node(k));
        let (mut rungs, mut chain) = (vec![start], Vec::new());
        'walk: for mut rung in [start, [start[1], start[0]]] {
            while let Some(next) = self.left_of(rung) {
                // The face with the lowest number speaks for the chain.
                if next < number || chain.contains(&next) || chain.len() == LONGEST_CHAIN {
                    return false;
                }
                chain.push(next);
                let face = &self.faces[next];
                rung = [3, 2].map(|k| face.node(face.corner(rung[0]) + k));
                if rung == start {
                    break 'walk;
                } else if rungs.as_flattened().iter().any(|node| rung.contains(node)) {
                    return false;
                }
                rungs.push(rung);
            }
        }
        let ordered = |&[a, b]: &[usize; 2]| {
            let goes =
                if self.piece_between([a, b]).is_some() { Kind::Sliding } else { Kind::Free };
            [[a, b], [b, a]].into_iter().find(|&[gone, _]| self.graph.kinds[gone] == goes)
        };
        let Some(rungs) = rungs.iter().map(ordered).collect::<Option<Vec<_>>>() else {
            return false;
        };
        self.attempt(&|mesh| {
            chain.iter().for_each(|&face| mesh.set_face(face, Face::new(&[])));
            rungs.iter().try_for_each(|&[gone, kept]| mesh.merge(gone, kept))?;
            mesh.without_doublets(rungs.iter().map(|rung| rung[1]).collect())
        })
    }

    /// Opens a new face at a corner of a poor one, between two of the edges there.
    fn try_openings(&mut self, number: usize, corner: usize) -> bool {
        let node = self.faces[number].node(corner);
        let fan = self.fan(node);
        let ray = |k: usize| &fan[k % fan.len()];
        let spans = (0..fan.len()).flat_map(|first| [2, 3].map(|count| first..first + count));
        spans.filter(|span| span.len() < fan.len()).any(|span| {
            let (from, to) = (ray(span.start), ray(span.end));
            let faces: Option<Vec<_>> = span.clone().map(|k| ray(k).face).collect();
            let Some(faces) = faces else { return false };
            let inner = span.clone().skip(1).map(ray);
            let step = inner.clone().map(|ray| ray.heading * ray.length).sum::<glam::DVec2>();
            let step = step * (0.4 / (span.len() - 1) as f64);
            let change = [(node, 1 - span.len() as isize), (from.to, 1), (to.to, 1)];
            inner.clone().all(|ray| ray.piece.is_none())
                && self.guess(&change) + SQUARE < distortion(&self.faces[number])
                && self.attempt(&|mesh| {
                    let new = mesh.add_node(mesh.graph.points[node] + step, node);
                    faces.iter().for_each(|&k| mesh.set_face(k, mesh.faces[k].replaced(node, new)));
                    mesh.add_face(Face::new(&[node, from.to, new, to.to]));
                    mesh.without_doublets(vec![new, node, from.to, to.to])
                })
        })
    }

    /// Hands the faces of a node to another. If both can move the same way, they meet halfway.
    fn merge(&mut self, gone: usize, kept: usize) -> Option<()> {
        let faces = self.stars[gone].faces.clone();
        if faces.iter().any(|face| self.stars[kept].faces.contains(face)) {
            return None;
        }
        let is_mutual = self.graph.kinds[gone] == self.graph.kinds[kept];
        self.remember(kept);
        if self.graph.kinds[gone] == Kind::Sliding {
            let [before, after] = self.pieces_at(gone).map(|piece| self.graph.pieces[piece]);
            if before.nodes[0] == after.nodes[1] {
                return None;
            }
            let [back, ahead] = [before, after].map(|piece| piece.range[1] - piece.range[0]);
            let way = if before.nodes[0] == kept { back } else { -ahead };
            self.join(gone);
            if is_mutual {
                self.slide(kept, 0.5 * way / (back + ahead));
            }
        } else if is_mutual {
            self.graph.points[kept] = self.graph.points[kept].midpoint(self.graph.points[gone]);
        }
        faces.into_iter().for_each(|k| self.set_face(k, self.faces[k].replaced(gone, kept)));
        // Faces that now border on a drawn curve, or on another piece of it, learn of that.
        for k in self.stars[kept].faces.clone() {
            self.set_face(k, self.faces[k]);
        }
        Some(())
    }

    /// Takes away those of some nodes that are free and lie between just two faces, each with one
    /// of its faces. Returns the nodes, with those that this has upset.
    fn without_doublets(&mut self, mut nodes: Vec<usize>) -> Option<Vec<usize>> {
        let is_doublet = |mesh: &Self, node: usize| {
            mesh.graph.kinds[node] == Kind::Free && mesh.stars[node].faces.len() == 2
        };
        while let Some(&node) = nodes.iter().find(|&&node| is_doublet(self, node)) {
            let [first, second] = [0, 1].map(|k| self.stars[node].faces[k]);
            let face = self.faces[first];
            let [b, kept, d] = [1, 2, 3].map(|k| face.node(face.corner(node) + k));
            if self.faces[second].nodes().contains(&kept) {
                return None;
            }
            self.set_face(first, Face::new(&[]));
            self.set_face(second, self.faces[second].replaced(node, kept));
            nodes.retain(|own| ![node, b, d].contains(own));
            nodes.extend([b, d]);
        }
        Some(nodes)
    }
}
