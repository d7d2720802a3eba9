//! Makes a quadrilateral of a triangle by splitting one of its nodes in two.
//!
//! The split runs on along edges, each of which opens into a new quadrilateral, until it meets
//! another triangle or the outline. Most often the first node does, and no face is added.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use glam::DVec2;
use rustc_hash::FxHashSet;

use super::distortion::SQUARE;
use super::face::Face;
use super::fan::Ray;
use super::mesh::Mesh;
use crate::layout::graph::{Kind, TO_KNOT};

/// The share of its room by which a half of a node moves at first.
const OPENING: f64 = 0.33;

/// The least sine of an angle of a new quadrilateral.
const LEAST_SINE: f64 = 0.12;

/// What it is worth to be rid of a second triangle by the same split.
const SECOND: f64 = 2.0;

/// So many of the likeliest paths are tried on the mesh.
const TRIALS: usize = 3;

/// A split may raise the cost by this much for each of its nodes.
const MOST_RISE: f64 = 60.0;

/// If all else fails, any split will do that folds no face: smoothing mostly mends it.
const LAST_RISE: f64 = 3000.0;

/// The weights of skew and of taper in the guess of what a new quadrilateral costs.
const SKEW_WEIGHT: f64 = 0.5;
const TAPER_WEIGHT: f64 = 1.5;

/// A triangle has three neighbours, and its pentagon with each has four other diagonals.
const TRADES: usize = 12;

/// The search gives up after so many nodes.
const LONGEST_SEARCH: usize = 2000;

/// Where a path enters or leaves the fan of a node: 2k is ray k, and 2k + 1 the face on its left.
type Gate = usize;

/// The way of a path through one node.
#[derive(Clone, Copy)]
struct Passage {
    node: usize,
    /// The gates of the way in and of the way out.
    gates: [Gate; 2],
    /// How far the halves on the right and on the left move; zero for one that stays.
    moves: [DVec2; 2],
    /// The ray of the way out.
    ray: Ray,
    previous: Option<usize>,
}

/// Returns the gates on the right of a path, or on its left.
fn flank(fan: &[Ray], [entry, exit]: [Gate; 2], side: usize) -> impl Iterator<Item = Gate> + use<> {
    let (count, [from, to]) =
        (2 * fan.len(), if side == 0 { [entry, exit] } else { [exit, entry] });
    (from + 1..if to > from { to } else { to + count }).map(move |gate| gate % count)
}

fn rays(fan: &[Ray], gates: [Gate; 2], side: usize) -> impl Iterator<Item = &Ray> {
    flank(fan, gates, side).filter(|gate| gate % 2 == 0).map(|gate| &fan[gate / 2])
}

/// Returns the edges that will border on the new side at a gate.
fn borders(fan: &[Ray], gate: Gate) -> impl Iterator<Item = &Ray> + Clone {
    let (first, is_open) = (gate / 2, gate.is_multiple_of(2) || fan[gate / 2].face.is_some());
    [&fan[first], &fan[(first + gate % 2) % fan.len()]].into_iter().filter(move |_| is_open)
}

impl Mesh<'_> {
    /// Turns those triangles into quadrilaterals for which a fair split is found. One that has none
    /// trades places with a neighbour, or is cut in three, if the new triangles then have one.
    pub(in crate::layout) fn split_triangles(&mut self) {
        for face in 0..self.faces.len() {
            let _ = self.faces[face].len() != 3
                || self.split_triangle(face, MOST_RISE)
                || (0..TRADES).any(|way| self.split_after(&|mesh| mesh.trade(face, way)))
                || self.split_after(&|mesh| Some(mesh.trisect(face)))
                || self.split_triangle(face, LAST_RISE);
            self.commit();
        }
    }

    /// Makes a change, which returns some faces, and splits the triangles among those. Takes it all
    /// back unless the result is fair.
    fn split_after(&mut self, change: &dyn Fn(&mut Self) -> Option<Vec<usize>>) -> bool {
        let mark = self.mark();
        let is_done = change(self).is_some_and(|faces| {
            let mut split =
                |face: usize| self.faces[face].len() != 3 || self.split_triangle(face, MOST_RISE);
            faces.iter().all(|&face| split(face))
                && self.rise(mark) < MOST_RISE * faces.len() as f64
        });
        if !is_done {
            self.undo(mark);
        }
        is_done
    }

    /// Draws another diagonal in the pentagon of a triangle and a neighbour, in one of so many ways.
    fn trade(&mut self, number: usize, way: usize) -> Option<Vec<usize>> {
        let (face, side) = (self.faces[number], way % 3);
        let [a, b, c] = [0, 1, 2].map(|k| face.node(side + k));
        let other = self.left_of([b, a]).filter(|_| face.piece(side).is_none())?;
        let quad =
            Some(self.faces[other]).filter(|quad| quad.len() == 4 && !quad.nodes().contains(&c))?;
        let mut ring = [b, c, a, quad.node(quad.corner(a) + 1), quad.node(quad.corner(a) + 2)];
        ring.rotate_left(1 + way / 3);
        self.is_apart([ring[0], ring[2]]).then(|| {
            self.set_face(number, Face::new(&ring[..3]));
            self.set_face(other, Face::new(&[ring[2], ring[3], ring[4], ring[0]]));
            self.settle_all(&ring);
            vec![number, other]
        })
    }

    /// Makes the first split that raises the cost by less than so much a node, if there is one.
    fn split_triangle(&mut self, face: usize, most_rise: f64) -> bool {
        let (mut search, mark) = (Search::new(self, face), self.mark());
        for _ in 0..TRIALS {
            let Some(path) = search.next_path(self) else { break };
            self.split(&path);
            if self.rise(mark) < most_rise * path.len() as f64 {
                return true;
            }
            self.undo(mark);
        }
        false
    }

    /// Returns how the halves of a node move, and a guess of the cost; unless a face would fold.
    fn passage(&self, node: usize, fan: &[Ray], gates: [Gate; 2]) -> Option<([DVec2; 2], f64)> {
        // The new side runs from right to left, and must cross each border the right way.
        let normals = borders(fan, gates[0]).map(|ray| -ray.heading.perp());
        let normals = normals.chain(borders(fan, gates[1]).map(|ray| ray.heading.perp()));
        let drawn = [0, 1].map(|side| {
            let mut drawn = rays(fan, gates, side).filter(|ray| ray.piece.is_some());
            (drawn.next(), drawn.next().is_some())
        });
        let both_move = match self.graph.kinds[node] {
            Kind::Fixed => false,
            Kind::Sliding => drawn[0].0.is_some() && drawn[1].0.is_some(),
            Kind::Free => true,
        };
        let option = |mover: usize| {
            let across = match drawn[mover] {
                (_, true) => return None,
                (Some(ray), _) => ray.heading * [-1.0, 1.0][mover],
                (None, _) => normals.clone().sum::<DVec2>().normalize_or_zero(),
            };
            let mut guess = 0.0;
            for sine in normals.clone().map(|normal| normal.dot(across)) {
                guess += (sine > LEAST_SINE).then(|| SKEW_WEIGHT * (1.0 / (sine * sine) - 1.0))?;
            }
            let moves = [0, 1].map(|side| {
                let way = across * [-1.0, 1.0][side];
                let near =
                    rays(fan, gates, side).chain(gates.iter().flat_map(|&g| borders(fan, g)));
                let room = near.map(|ray| ray.length / ray.heading.dot(way).max(0.4));
                let moves = both_move || side == mover;
                if moves { way * (OPENING * room.fold(f64::MAX, f64::min)) } else { DVec2::ZERO }
            });
            let width = moves[0].distance(moves[1]);
            for gate in gates.into_iter().filter(|&gate| borders(fan, gate).next().is_some()) {
                let [a, b] = [gate / 2, (gate / 2 + gate % 2) % fan.len()].map(|k| &fan[k]);
                let base = self.graph.points[a.to].distance(self.graph.points[b.to]);
                guess += TAPER_WEIGHT * (base.max(0.2 * a.length) / width).max(1.0).ln();
            }
            Some((moves, guess))
        };
        let options = (usize::from(both_move)..2).filter_map(option);
        options.min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// Splits the nodes of a path, and settles them.
    fn split(&mut self, path: &[Passage]) {
        let fans: Vec<_> = path.iter().map(|passage| self.fan(passage.node)).collect();
        // Each drawn edge by its end and its track, since an earlier cut may renumber it.
        let tracks = |(passage, fan): (&Passage, &Vec<Ray>)| {
            [0, 1].map(|side| {
                let piece = rays(fan, passage.gates, side).find_map(|ray| ray.piece)?;
                let piece = &self.graph.pieces[piece];
                Some((piece.track, piece.end_at(passage.node)))
            })
        };
        let tracks: Vec<_> = path.iter().zip(&fans).map(tracks).collect();
        let halves: Vec<_> =
            path.iter().zip(tracks).map(|(p, tracks)| self.halve(p, tracks)).collect();

        let mut faces: Vec<(usize, Face)> = Vec::new();
        for ((passage, fan), halves) in path.iter().zip(&fans).zip(&halves) {
            for (k, number) in fan.iter().enumerate().filter_map(|(k, ray)| Some((k, ray.face?))) {
                let at = faces.iter().position(|own| own.0 == number).unwrap_or_else(|| {
                    faces.push((number, self.faces[number]));
                    faces.len() - 1
                });
                let (face, node) = (faces[at].1, passage.node);
                faces[at].1 = match passage.gates.iter().position(|&gate| gate == 2 * k + 1) {
                    Some(end) => {
                        let [a, b] = [1, 2].map(|step| face.node(face.corner(node) + step));
                        Face::new(&[halves[end], halves[1 - end], a, b])
                    }
                    None => {
                        let is_left = flank(fan, passage.gates, 1).any(|gate| gate == 2 * k + 1);
                        face.replaced(node, halves[usize::from(is_left)])
                    }
                };
            }
        }
        faces.into_iter().for_each(|(number, face)| self.set_face(number, face));
        for pair in halves.windows(2) {
            self.add_face(Face::new(&[pair[0][0], pair[1][0], pair[1][1], pair[0][1]]));
        }
        let nodes = halves.as_flattened();
        self.settle_all(nodes);
        self.settle_all(&self.neighbourhood(nodes));
    }

    /// Makes the right and the left half of a node. Each slides on the track that it is given.
    fn halve(&mut self, passage: &Passage, tracks: [Option<(usize, usize)>; 2]) -> [usize; 2] {
        let Passage { node, moves, .. } = *passage;
        let along = |mesh: &Self, side: usize| {
            let (track, end) = tracks[side]?;
            let is_meant = |&piece: &usize| {
                let piece = &mesh.graph.pieces[piece];
                piece.track == track && piece.nodes[end] == node
            };
            let piece = mesh.stars[node].pieces.iter().copied().find(is_meant)?;
            Some((piece, end, (moves[side].length() / mesh.graph.chord(piece)).min(0.5)))
        };
        let (new, mut halves) = (usize::from(moves[1] != DVec2::ZERO), [node; 2]);
        halves[new] = match along(self, new) {
            Some((piece, end, share)) => {
                let (own, t) = (self.graph.pieces[piece], self.graph.pieces[piece].at(end, share));
                self.cut(piece, self.graph.track(piece).snapped(t, TO_KNOT * own.depth(t)))
            }
            None => self.add_node(self.graph.points[node] + moves[new], node),
        };
        if moves[1 - new] != DVec2::ZERO {
            self.remember(node);
            match along(self, 1 - new) {
                Some((_, end, share)) => self.slide(node, if end == 0 { share } else { -share }),
                None => self.graph.points[node] += moves[1 - new],
            }
        }
        halves
    }
}

/// Dijkstra's search for the paths from a triangle, the likeliest first.
struct Search {
    face: usize,
    passages: Vec<Passage>,
    /// The bits of the guess for a path, and its last passage.
    queue: BinaryHeap<Reverse<(u64, usize)>>,
    /// The edges that a path has taken.
    taken: FxHashSet<[usize; 2]>,
}

impl Search {
    fn new(mesh: &Mesh, face: usize) -> Self {
        let (passages, queue, taken) = Default::default();
        let mut search = Self { face, passages, queue, taken };
        for &node in mesh.faces[face].nodes() {
            let fan = mesh.fan(node);
            let entry = fan.iter().position(|ray| ray.face == Some(face)).unwrap_or(0);
            search.enter(mesh, (node, &fan, 2 * entry + 1), None, 0.0);
        }
        search
    }

    /// Queues the ways out of a node.
    fn enter(
        &mut self,
        mesh: &Mesh,
        (node, fan, entry): (usize, &[Ray], Gate),
        previous: Option<usize>,
        so_far: f64,
    ) {
        for exit in (0..2 * fan.len()).filter(|&exit| exit != entry) {
            let toll = match (exit % 2, &fan[exit / 2]) {
                (0, Ray { piece: None, .. }) => SQUARE,
                (1, Ray { face: None, .. }) => SECOND,
                (1, &Ray { face: Some(face), .. })
                    if face != self.face && mesh.faces[face].len() == 3 =>
                {
                    0.0
                }
                _ => continue,
            };
            let gates = [entry, exit];
            if let Some((moves, guess)) = mesh.passage(node, fan, gates) {
                self.queue.push(Reverse(((so_far + toll + guess).to_bits(), self.passages.len())));
                self.passages.push(Passage { node, gates, moves, ray: fan[exit / 2], previous });
            }
        }
    }

    fn next_path(&mut self, mesh: &Mesh) -> Option<Vec<Passage>> {
        while let Some(Reverse((guess, last))) = self.queue.pop() {
            let Passage { node, gates: [_, exit], ray, .. } = self.passages[last];
            let path = std::iter::successors(Some(last), |&k| self.passages[k].previous);
            let path = path.map(|k| self.passages[k]);
            if exit % 2 == 1 {
                let mut path: Vec<_> = path.collect();
                path.reverse();
                return Some(path);
            }
            let is_new = path.clone().all(|passage| passage.node != ray.to);
            if is_new && self.taken.len() < LONGEST_SEARCH && self.taken.insert([node, ray.to]) {
                let fan = mesh.fan(ray.to);
                let entry = fan.iter().position(|back| back.to == node).unwrap_or(0);
                self.enter(mesh, (ray.to, &fan, 2 * entry), Some(last), f64::from_bits(guess));
            }
        }
        None
    }
}
