//! From triangles and quadrilaterals to quadrilaterals alone, with as few cuts as that takes.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use glam::DVec2;

use super::Tagged;
use super::faces::Face;
use super::graph::{Graph, Kind};
use super::piece::Piece;
use crate::spline::{Curve, Patch};

/// The share of its spokes that the middle patch of a disk takes.
const HUB: f64 = 0.55;

/// Sides that differ by less than this share count as equal.
const SAME_LENGTH: f64 = 1e-6;

/// A drawn side of a quadrilateral.
#[derive(Clone, Debug)]
pub(super) struct Rim {
    pub(super) piece: Piece,
    /// The piece of the graph that it is, or is half of.
    pub(super) source: usize,
}

/// Side k runs from node k to node k + 1, counter-clockwise. One that is not drawn is straight.
#[derive(Clone, Debug)]
pub(super) struct Quad {
    pub(super) nodes: [usize; 4],
    pub(super) sides: [Option<Arc<Rim>>; 4],
}

#[derive(Debug)]
pub(super) struct Quads {
    pub(super) points: Vec<DVec2>,
    pub(super) movable: Vec<bool>,
    pub(super) all: Vec<Quad>,
}

/// A side by its nodes, the lesser first.
type Key = [usize; 2];

fn key(face: &Face, side: usize) -> Key {
    let [a, b] = [side, side + 1].map(|k| face[k % face.len()].0);
    [a.min(b), a.max(b)]
}

impl Quads {
    pub(super) fn new(graph: &Graph, mut faces: Vec<Face>) -> Self {
        let movable = graph.kinds.iter().map(|&kind| kind == Kind::Free).collect();
        let mut quads = Self { points: graph.points.clone(), movable, all: Vec::new() };
        quads.open_fans(&mut faces);
        let cut = sides_to_cut(&faces);
        let mut middles = BTreeMap::new();
        for face in &faces {
            let n = face.len();
            // Each side as its first half, its middle and its second half; or whole, as a first half.
            let mut side = |k: usize| {
                let rim = |piece: Piece| face[k].1.map(|source| Arc::new(Rim { piece, source }));
                let piece = face[k].1.map(|number| &graph.pieces[number]);
                if !cut.contains(&key(face, k)) {
                    return (piece.cloned().and_then(rim), None, None);
                }
                let middle = *middles.entry(key(face, k)).or_insert_with(|| {
                    let [a, b] = key(face, k).map(|node| quads.points[node]);
                    quads.add(
                        piece.map_or(a.midpoint(b), |piece| piece.curve.point(piece.middle())),
                        piece.is_none(),
                    )
                });
                let Some(piece) = piece else { return (None, Some(middle), None) };
                let [a, b] = piece.cut(piece.middle(), middle).map(rim);
                if piece.nodes[0] == face[k].0 {
                    (a, Some(middle), b)
                } else {
                    (b, Some(middle), a)
                }
            };
            let sides: Vec<_> = (0..n).map(&mut side).collect();
            let (node, first, second) = (
                |k: usize| face[k % n].0,
                |k: usize| sides[k % n].0.clone(),
                |k: usize| sides[k % n].2.clone(),
            );
            match sides
                .iter()
                .enumerate()
                .filter_map(|(k, side)| Some((k, side.1?)))
                .collect::<Vec<_>>()[..]
            {
                [] => quads
                    .all
                    .push(Quad { nodes: [0, 1, 2, 3].map(node), sides: [0, 1, 2, 3].map(first) }),
                [(k, a), (_, b)] => {
                    quads.all.extend([(k, a, b), (k + 2, b, a)].map(|(k, a, b)| Quad {
                        nodes: [node(k), a, b, node(k + 3)],
                        sides: [first(k), None, second(k + 2), first(k + 3)],
                    }))
                }
                ref middles => {
                    // The centre of the quadratic map through the corners and the middles.
                    let origin = quads.points[node(0)];
                    let [on_middles, on_corners] =
                        if n == 3 { [4.0 / 9.0, -1.0 / 9.0] } else { [0.5, -0.25] };
                    let term = |&(k, middle): &(usize, usize)| {
                        on_middles * (quads.points[middle] - origin)
                            + on_corners * (quads.points[node(k)] - origin)
                    };
                    let centre = quads.add(origin + middles.iter().map(term).sum::<DVec2>(), true);
                    quads.all.extend((0..n).map(|k| Quad {
                        nodes: [node(k), middles[k].1, centre, middles[(k + n - 1) % n].1],
                        sides: [first(k), None, None, second(k + n - 1)],
                    }));
                }
            }
        }
        quads
    }

    fn add(&mut self, point: DVec2, movable: bool) -> usize {
        self.points.push(point);
        self.movable.push(movable);
        self.points.len() - 1
    }

    /// Four triangles round a free node become five quadrilaterals, where cutting would make twelve.
    fn open_fans(&mut self, faces: &mut Vec<Face>) {
        let mut around = vec![Vec::new(); self.points.len()];
        for (number, face) in faces.iter().enumerate() {
            face.iter().for_each(|&(node, _)| around[node].push(number));
        }
        for (hub, fan) in around.into_iter().enumerate() {
            if !self.movable[hub]
                || fan.len() != 4
                || fan.iter().any(|&face| faces[face].len() != 3)
            {
                continue;
            }
            let mut next = BTreeMap::new();
            for &face in &fan {
                let turn = faces[face].iter().position(|corner| corner.0 == hub).unwrap_or(0);
                faces[face].rotate_left(turn);
                let (from, to) = (faces[face][1].0, faces[face][2].0);
                next.insert(
                    from,
                    (self.add(self.points[hub].lerp(self.points[from], HUB), true), to),
                );
            }
            for &face in &fan {
                let [from, to] = [1, 2].map(|k| next[&faces[face][k].0].0);
                faces[face][0].0 = from;
                faces[face].push((to, None));
            }
            let ring = std::iter::successors(next.values().next(), |(_, to)| next.get(to));
            faces.push(ring.take(4).map(|&(node, _)| (node, None)).collect());
        }
    }

    /// Side k of a quadrilateral, from node k on.
    pub(super) fn curve(&self, quad: &Quad, k: usize) -> Curve {
        match quad.sides[k].as_deref() {
            Some(Rim { piece, .. }) if piece.nodes[0] == quad.nodes[k] => piece.curve.clone(),
            Some(Rim { piece, .. }) => piece.curve.reversed(),
            None => Curve::line(self.points[quad.nodes[k]], self.points[quad.nodes[(k + 1) % 4]]),
        }
    }

    pub(super) fn patch(&self, quad: &Quad) -> Option<Tagged> {
        let first = self.first_side(quad);
        let [south, east, north, west] = [0, 1, 2, 3].map(|k| self.curve(quad, (first + k) % 4));
        let patch = Patch::coons([&west.reversed(), &east, &south, &north.reversed()])?;
        let layer = |k: usize| quad.sides[(first + k) % 4].as_ref()?.piece.layer.clone();
        Some((patch, [3, 1, 0, 2].map(layer)))
    }

    /// The most curved side, or else the longest, or else the one that points most along x. Congruent
    /// quadrilaterals then become congruent patches, which share their matrices.
    fn first_side(&self, quad: &Quad) -> usize {
        let chord = |k: usize| self.points[quad.nodes[(k + 1) % 4]] - self.points[quad.nodes[k]];
        let marks = |k: usize| {
            let sag = quad.sides[k].as_ref().map_or(0.0, |rim| rim.piece.sag.length());
            [sag, chord(k).length(), chord(k).x, chord(k).y]
        };
        let slack = SAME_LENGTH * chord(0).length();
        let beats = |k: usize, best: usize| {
            let mut leads = marks(k).into_iter().zip(marks(best)).map(|(a, b)| a - b);
            leads.find(|lead| lead.abs() > slack).is_some_and(|lead| lead > 0.0)
        };
        (1..4).fold(0, |best, k| if beats(k, best) { k } else { best })
    }
}

/// Every side of a triangle, and then the side opposite each cut one in a quadrilateral.
fn sides_to_cut(faces: &[Face]) -> BTreeSet<Key> {
    let (mut opposite, mut pending) = (BTreeMap::<Key, Vec<Key>>::new(), Vec::new());
    for face in faces {
        match face.len() {
            3 => pending.extend((0..3).map(|k| key(face, k))),
            _ => (0..4)
                .for_each(|k| opposite.entry(key(face, k)).or_default().push(key(face, k + 2))),
        }
    }
    let mut cut = BTreeSet::new();
    while let Some(side) = pending.pop() {
        if cut.insert(side) {
            pending.extend(opposite.get(&side).into_iter().flatten());
        }
    }
    cut
}
