//! Faces on a graph, with a journal of changes, so that a trial can be taken back.

use std::f64::consts::{PI, TAU};

use glam::{DVec2, Vec4};

use super::distortion::{FACE, TOUCH, cost};
use super::face::Face;
use crate::layout::graph::{Graph, Kind};
use crate::layout::piece::Piece;

/// A drawn corner whose cosine is above this costs nothing: it is as sharp as it is.
const SHARP: f64 = 0.6;

/// A piece that turns by less, in radians, raises the moments too little to need small patches.
const FAINT: f64 = 0.3;

/// What meets at a node.
#[derive(Clone, Debug, Default)]
pub(super) struct Star {
    pub(super) faces: Vec<usize>,
    pub(super) pieces: Vec<usize>,
    /// The angle that the plate takes up; a full turn unless the node is on the outline.
    pub(super) angle: f64,
}

/// What something was before a change.
enum Entry {
    Point(usize, DVec2),
    Piece(usize, Piece),
    Face(usize, Face),
    Cost(usize, f64),
    Pieces(usize, Vec<usize>),
}

/// A state of the mesh that it can go back to.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    entries: usize,
    counts: [usize; 3],
}

pub(in crate::layout) struct Mesh<'a> {
    pub(super) graph: Graph<'a>,
    pub(super) faces: Vec<Face>,
    pub(super) stars: Vec<Star>,
    /// The centre of the hole or fillet that is nearest to each node.
    centres: Vec<DVec2>,
    journal: Vec<Entry>,
    /// Room for the costs of the faces at a node that is being moved.
    pub(super) trial: Vec<f64>,
}

impl<'a> Mesh<'a> {
    pub(in crate::layout) fn new(graph: Graph<'a>, faces: &[Face]) -> Self {
        let mut stars = vec![Star { angle: TAU, ..Star::default() }; graph.points.len()];
        let mut arms = vec![None; stars.len()];
        for (number, piece) in graph.pieces.iter().enumerate() {
            for (end, node) in piece.nodes.into_iter().enumerate() {
                stars[node].pieces.push(number);
                if graph.track(number).outer {
                    arms[node].get_or_insert([DVec2::ZERO; 2])[end] =
                        graph.arm([node, piece.nodes[1 - end]], Some(number));
                }
            }
        }
        for (star, arms) in stars.iter_mut().zip(arms) {
            star.angle = arms.map_or(TAU, |[ahead, back]| PI + ahead.angle_to(-back));
        }
        let centres = centres(&graph, faces);
        let mut mesh = Self {
            graph,
            faces: Vec::new(),
            stars,
            centres,
            journal: Vec::new(),
            trial: Vec::new(),
        };
        for &face in faces {
            mesh.add_face(face);
            mesh.commit();
        }
        mesh
    }

    /// Returns the number of faces.
    pub(in crate::layout) fn len(&self) -> usize {
        self.faces.iter().filter(|face| face.len() > 0).count()
    }

    /// Returns the cost of all faces.
    pub(in crate::layout) fn cost(&self) -> f64 {
        self.faces.iter().map(|face| face.cost).sum()
    }

    pub(super) fn cost_of(&self, face: &Face) -> f64 {
        cost(&self.graph, &self.centres, face)
    }

    pub(super) fn is_on_outline(&self, node: usize) -> bool {
        self.stars[node].angle < TAU
    }

    /// Returns the face on the left of an edge.
    pub(super) fn left_of(&self, [from, to]: [usize; 2]) -> Option<usize> {
        let leads = |face: &Face| face.node(face.corner(from) + 1) == to;
        self.stars[from].faces.iter().copied().find(|&face| leads(&self.faces[face]))
    }

    /// Returns whether two nodes have no edge between them.
    pub(super) fn is_apart(&self, [a, b]: [usize; 2]) -> bool {
        a != b && self.left_of([a, b]).is_none() && self.left_of([b, a]).is_none()
    }

    pub(super) fn piece_between(&self, [a, b]: [usize; 2]) -> Option<usize> {
        let mut pieces = self.stars[a].pieces.iter().copied();
        pieces.find(|&piece| self.graph.pieces[piece].nodes.contains(&b))
    }

    /// Adds a free node beside another.
    pub(super) fn add_node(&mut self, point: DVec2, beside: usize) -> usize {
        self.centres.push(self.centres[beside]);
        self.stars.push(Star { angle: TAU, ..Star::default() });
        self.graph.add(point, Kind::Free)
    }

    pub(super) fn add_face(&mut self, face: Face) -> usize {
        self.faces.push(Face::new(&[]));
        self.set_face(self.faces.len() - 1, face);
        self.faces.len() - 1
    }

    /// Gives a face other nodes, or none. Its pieces must be in place.
    pub(super) fn set_face(&mut self, number: usize, face: Face) {
        self.journal.push(Entry::Face(number, self.faces[number]));
        self.put_face(number, if face.len() == 0 { face } else { self.weighed(face) });
    }

    /// Returns a face with its pieces and its cost.
    pub(super) fn weighed(&self, mut face: Face) -> Face {
        for k in 0..face.len() {
            face.pieces[k] = self.piece_between([face.node(k), face.node(k + 1)]);
        }
        (face.curved, face.weights, face.fixed_cost) = (0, Vec4::ZERO, FACE);
        for k in 0..face.len() {
            let (node, last) = (face.node(k), k + face.len() - 1);
            let is_curved = |piece: usize| self.graph.pieces[piece].bend.is_some();
            face.curved |= u8::from(face.piece(k).is_some_and(is_curved)) << k;
            face.weights[k] = 1.0;
            match [face.piece(k), face.piece(last)] {
                [None, None] if self.is_on_outline(node) => face.fixed_cost += TOUCH,
                [ahead @ Some(_), back @ Some(_)] => {
                    let ahead = self.graph.arm([node, face.node(k + 1)], ahead);
                    let back = self.graph.arm([node, face.node(last)], back);
                    let is_sharp = ahead.dot(back) > SHARP * ahead.length() * back.length();
                    face.weights[k] = f32::from(!is_sharp);
                }
                _ => {}
            }
        }
        face.weights /= face.weights.element_sum().max(1.0);
        face.cost = self.cost_of(&face);
        face
    }

    fn put_face(&mut self, number: usize, face: Face) {
        let old = std::mem::replace(&mut self.faces[number], face);
        for &node in old.nodes().iter().filter(|node| !face.nodes().contains(node)) {
            self.stars[node].faces.retain(|&other| other != number);
        }
        for &node in face.nodes().iter().filter(|node| !old.nodes().contains(node)) {
            self.stars[node].faces.push(number);
        }
    }

    pub(super) fn set_cost(&mut self, face: usize, cost: f64) {
        self.journal.push(Entry::Cost(face, std::mem::replace(&mut self.faces[face].cost, cost)));
    }

    /// Notes where a node and its pieces are, before they are moved.
    pub(super) fn remember(&mut self, node: usize) {
        self.journal.push(Entry::Point(node, self.graph.points[node]));
        for &piece in &self.stars[node].pieces {
            self.journal.push(Entry::Piece(piece, self.graph.pieces[piece]));
        }
    }

    /// Puts another piece in the place of one at a node.
    fn relink(&mut self, node: usize, old: usize, new: usize) {
        self.journal.push(Entry::Pieces(node, self.stars[node].pieces.clone()));
        self.stars[node].pieces.iter_mut().filter(|own| **own == old).for_each(|own| *own = new);
    }

    /// Cuts a piece at a new node, which is returned. The faces on the piece must then be set.
    pub(super) fn cut(&mut self, piece: usize, t: f64) -> usize {
        let (old, second) = (self.graph.pieces[piece], self.graph.pieces.len());
        self.journal.push(Entry::Piece(piece, old));
        self.relink(old.nodes[1], piece, second);
        let angle = if self.graph.track(piece).outer { PI } else { TAU };
        self.stars.push(Star { faces: Vec::new(), pieces: vec![piece, second], angle });
        let point = self.graph.track(piece).point(t);
        self.centres.push(nearer(old.nodes.map(|node| self.centres[node]), point));
        self.graph.cut(piece, t)
    }

    /// Joins the two pieces at a sliding node, and leaves the node out. It is the inverse of `cut`.
    pub(super) fn join(&mut self, node: usize) {
        let [before, after] = self.pieces_at(node);
        let [a, b] = [before, after].map(|piece| self.graph.pieces[piece]);
        // On a full circle the two ranges may be a turn apart.
        let end = if a.range[1] == b.range[0] {
            b.range[1]
        } else {
            a.range[1] + (b.range[1] - b.range[0])
        };
        self.journal.push(Entry::Piece(before, a));
        self.graph.pieces[before] =
            self.graph.piece(a.track, [a.nodes[0], b.nodes[1]], [a.range[0], end]);
        self.relink(b.nodes[1], after, before);
    }

    /// Returns the piece that ends at a sliding node, and the one that starts there.
    pub(super) fn pieces_at(&self, node: usize) -> [usize; 2] {
        let [a, b] = [0, 1].map(|k| self.stars[node].pieces[k]);
        if self.graph.pieces[a].nodes[1] == node { [a, b] } else { [b, a] }
    }

    pub(super) fn mark(&self) -> Mark {
        let counts = [self.graph.points.len(), self.graph.pieces.len(), self.faces.len()];
        Mark { entries: self.journal.len(), counts }
    }

    /// Returns each face that has changed since a mark, once, with the cost that it had then.
    pub(super) fn changed(&self, mark: Mark) -> Vec<(usize, f64)> {
        let mut changed: Vec<(usize, f64)> = Vec::with_capacity(32);
        for entry in &self.journal[mark.entries..] {
            let (face, cost) = match *entry {
                Entry::Face(face, old) => (face, old.cost),
                Entry::Cost(face, cost) => (face, cost),
                _ => continue,
            };
            if changed.iter().all(|own| own.0 != face) {
                changed.push((face, cost));
            }
        }
        changed
    }

    /// Returns by how much the cost has risen since a mark.
    pub(super) fn rise(&self, mark: Mark) -> f64 {
        self.changed(mark).into_iter().map(|(face, old)| self.faces[face].cost - old).sum()
    }

    /// Keeps all changes.
    pub(super) fn commit(&mut self) {
        self.journal.clear();
    }

    /// Takes back the changes since a mark.
    pub(super) fn undo(&mut self, mark: Mark) {
        while self.journal.len() > mark.entries {
            match self.journal.pop() {
                Some(Entry::Point(node, point)) => self.graph.points[node] = point,
                Some(Entry::Piece(number, piece)) => self.graph.pieces[number] = piece,
                Some(Entry::Face(number, face)) => self.put_face(number, face),
                Some(Entry::Cost(face, cost)) => self.faces[face].cost = cost,
                Some(Entry::Pieces(node, pieces)) => self.stars[node].pieces = pieces,
                None => {}
            }
        }
        let [nodes, pieces, faces] = mark.counts;
        self.graph.points.truncate(nodes);
        self.graph.kinds.truncate(nodes);
        self.stars.truncate(nodes);
        self.centres.truncate(nodes);
        self.graph.pieces.truncate(pieces);
        self.faces.truncate(faces);
    }
}

fn nearer([a, b]: [DVec2; 2], point: DVec2) -> DVec2 {
    if b.distance_squared(point) < a.distance_squared(point) { b } else { a }
}

/// Returns for each node the nearest centre of curvature of a piece that bulges into the plate.
fn centres(graph: &Graph, faces: &[Face]) -> Vec<DVec2> {
    let mut centres = vec![graph.points[0] + 1e3 * graph.size; graph.points.len()];
    let offer = |centres: &mut [DVec2], node: usize, centre: DVec2| {
        centres[node] = nearer([centres[node], centre], graph.points[node]);
    };
    for (number, piece) in graph.pieces.iter().enumerate() {
        let [a, b] = graph.ends(number);
        let bend = piece.bend.filter(|bend| graph.track(number).outer && bend.turn > FAINT);
        if let Some(bend) = bend.filter(|bend| (b - a).perp_dot(bend.sag) > 0.0) {
            let centre = a.midpoint(b) - (b - a).perp() * (0.5 / (0.5 * bend.turn).tan());
            piece.nodes.iter().for_each(|&node| offer(&mut centres, node, centre));
        }
    }
    // A centre matters only for a few faces outwards.
    for face in faces.iter().chain(faces.iter().rev()).cycle().take(4 * faces.len()) {
        for (k, step) in (0..face.len()).flat_map(|k| [(k, 1), (k, 2)]) {
            let centre = centres[face.node(k + step)];
            offer(&mut centres, face.node(k), centre);
        }
    }
    centres
}
