//! Fills each quadrilateral with a patch, and proves that it does not fold.

use std::sync::Arc;

use glam::DVec2;

use super::distortion::UNFIT;
use super::face::Face;
use super::mesh::Mesh;
use crate::domain::{Interface, Orientation, PatchSide, orientation};
use crate::parallel;
use crate::spline::{Curve, Patch, Side};

/// Sides that differ by less than this share count as equal.
const SAME_LENGTH: f64 = 1e-6;

/// One rational span draws less than half a turn. This is in radians.
const WIDEST_ARC: f64 = 2.6;

/// The sides of a patch, counter-clockwise.
const SIDES: [Side; 4] = [Side::South, Side::East, Side::North, Side::West];

/// Patches with a positive Jacobian, and how they meet.
#[derive(Default)]
pub(crate) struct Layout {
    pub(crate) patches: Vec<Patch>,
    /// The layer of each side that was drawn, in the order of [`Side`].
    pub(crate) layers: Vec<[Option<Arc<str>>; 4]>,
    /// The interfaces, ordered by their first side.
    pub(crate) interfaces: Vec<Interface>,
}

impl Mesh<'_> {
    /// Returns the patches; or else the box round each face that folds, or that nearly does
    /// if the caller is `strict`.
    pub(in crate::layout) fn fill(&self, strict: bool) -> Result<Layout, Vec<[DVec2; 2]>> {
        let alive: Vec<_> = (0..self.faces.len()).filter(|&k| self.faces[k].len() > 0).collect();
        // For each face, its patch and the side that is South there.
        let mut places = vec![(0, 0); self.faces.len()];
        for (patch, &face) in alive.iter().enumerate() {
            places[face] = (patch, self.first_side(&self.faces[face]));
        }
        let filled = parallel::map(&alive, |&number| {
            let face = &self.faces[number];
            let mut bends = face.pieces.iter().flatten().filter_map(|&k| self.graph.pieces[k].bend);
            let is_fit = !(strict && face.cost > UNFIT) && bends.all(|bend| bend.turn < WIDEST_ARC);
            is_fit.then(|| self.patch(face, places[number].1)).flatten()
        });
        let folded = alive.iter().zip(&filled).filter(|(_, patch)| patch.is_none());
        let folded: Vec<_> = folded.map(|(&face, _)| self.hull(&self.faces[face])).collect();
        if !folded.is_empty() {
            return Err(folded);
        }

        let mut layout =
            Layout { patches: filled.into_iter().flatten().collect(), ..Layout::default() };
        for (patch, &number) in alive.iter().enumerate() {
            let (face, mut layers) = (&self.faces[number], [const { None }; 4]);
            for side in Side::ALL {
                let k = places[number].1 + SIDES.iter().position(|&own| own == side).unwrap_or(0);
                layers[side as usize] =
                    face.piece(k).and_then(|p| self.graph.track(p).layer.clone());
                let across = self.left_of([face.node(k + 1), face.node(k)]);
                if let Some(other) = across.filter(|&other| other > number) {
                    let (corner, (other, first)) =
                        (self.faces[other].corner(face.node(k + 1)), places[other]);
                    let across = PatchSide { patch: other, side: SIDES[(corner + 4 - first) % 4] };
                    let forward = |side| Orientation::Positive.runs_forward(side);
                    let reversed = forward(side) == forward(across.side);
                    let sides = [PatchSide { patch, side }, across];
                    layout.interfaces.push(Interface { sides, reversed });
                }
            }
            layout.layers.push(layers);
        }
        Ok(layout)
    }

    fn hull(&self, face: &Face) -> [DVec2; 2] {
        let points = face.nodes().iter().map(|&node| self.graph.points[node]);
        points.fold([DVec2::INFINITY, DVec2::NEG_INFINITY], |[a, b], at| [a.min(at), b.max(at)])
    }

    /// Returns the side of a face between two of its nodes.
    fn curve(&self, [from, to]: [usize; 2], piece: Option<usize>) -> Curve {
        match piece.filter(|&piece| self.graph.pieces[piece].bend.is_some()) {
            Some(piece) if self.graph.pieces[piece].nodes[0] == from => self.graph.curve(piece),
            Some(piece) => self.graph.curve(piece).reversed(),
            None => Curve::line(self.graph.points[from], self.graph.points[to]),
        }
    }

    fn patch(&self, face: &Face, first: usize) -> Option<Patch> {
        let side = |k: usize, ends: [usize; 2]| {
            self.curve(ends.map(|corner| face.node(first + corner)), face.piece(first + k))
        };
        let is_straight =
            |k: usize| face.piece(first + k).is_none_or(|p| self.graph.pieces[p].bend.is_none());
        let (south, north) = (side(0, [0, 1]), side(2, [3, 2]));
        let patch = match is_straight(1) && is_straight(3) {
            true => Patch::ruled(&south, &north),
            false => Patch::coons([&side(3, [0, 3]), &side(1, [1, 2]), &south, &north])?,
        };
        (orientation(&patch) == Ok(Orientation::Positive)).then_some(patch)
    }

    /// Returns the most curved side, or else the longest, or else the one that points most along x.
    /// Congruent quadrilaterals then become congruent patches, which share their matrices.
    fn first_side(&self, face: &Face) -> usize {
        let marks = [0, 1, 2, 3].map(|k| {
            let chord = self.graph.points[face.node(k + 1)] - self.graph.points[face.node(k)];
            let bend = face.piece(k).and_then(|piece| self.graph.pieces[piece].bend);
            [bend.map_or(0.0, |bend| bend.sag.length()), chord.length(), chord.x, chord.y]
        });
        let slack = SAME_LENGTH * marks[0][1];
        let beats = |k: usize, best: usize| {
            let mut leads = marks[k].into_iter().zip(marks[best]).map(|(a, b)| a - b);
            leads.find(|lead| lead.abs() > slack).is_some_and(|lead| lead > 0.0)
        };
        (1..4).fold(0, |best, k| if beats(k, best) { k } else { best })
    }
}
