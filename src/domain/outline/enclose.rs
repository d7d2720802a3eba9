//! Which loops a point lies in, and where loops meet.

use glam::DVec2;

use super::stroke::Stroke;
use crate::domain::geometry::{
    Boxes, Intersection, ROUNDING, diagonal, find_first, intersections, is_line, simple_parts,
};
use crate::spline::Curve;

/// A joint extends this many tolerances: trimmed splines often end in a tiny span.
const JOINT: f64 = 30.0;

/// A stroke, by its loop and its place in it.
pub(crate) type Address = [usize; 2];

/// A set of closed loops, indexed for search.
pub(crate) struct Enclosure {
    /// The simple parts of all strokes, in the order of the loops.
    pieces: Vec<(Address, Curve)>,
    boxes: Boxes,
}

impl Enclosure {
    pub(crate) fn new(loops: &[Vec<Stroke>]) -> Self {
        let mut pieces = Vec::new();
        for (ring, strokes) in loops.iter().enumerate() {
            for (k, stroke) in strokes.iter().enumerate() {
                pieces.extend(simple_parts(&stroke.curve).into_iter().map(|c| ([ring, k], c)));
            }
        }
        Self { boxes: Boxes::new(pieces.iter().map(|(_, curve)| curve.hull())), pieces }
    }

    /// Returns the loops that a point lies in, ascending. One that it lies on may be among them or not.
    pub(crate) fn around(&self, point: DVec2) -> Vec<usize> {
        self.among(point, |_| true)
    }

    /// Returns the other loops that the loop `ring` lies in, given a point on it.
    pub(super) fn around_loop(&self, ring: usize, point: DVec2) -> Vec<usize> {
        self.among(point, |other| other != ring)
    }

    fn among(&self, point: DVec2, counts: impl Fn(usize) -> bool) -> Vec<usize> {
        let ray = self.boxes.near([point, point.with_x(f64::MAX)], 0.0).map(|k| &self.pieces[k]);
        let crossed = ray.filter(|([ring, _], _)| counts(*ring)).filter(|(_, curve)| {
            let rounding = ROUNDING * (point.length() + diagonal(curve.hull()));
            crosses_ray(curve, point, rounding)
        });
        let mut rings: Vec<_> = crossed.map(|([ring, _], _)| *ring).collect();
        rings.sort_unstable();
        rings.chunk_by(|a, b| a == b).filter(|run| run.len() % 2 == 1).map(|run| run[0]).collect()
    }

    /// Returns the first place where two strokes come within `tolerance`, other than at their joint.
    pub(super) fn contact(&self, tolerance: f64) -> Option<([Address; 2], DVec2)> {
        find_first(self.pieces.len(), |a| self.contacts_of(a, tolerance).next())
    }

    /// Returns all such places.
    pub(super) fn contacts(&self, tolerance: f64) -> impl Iterator<Item = ([Address; 2], DVec2)> {
        (0..self.pieces.len()).flat_map(move |a| self.contacts_of(a, tolerance))
    }

    /// Returns the places where piece `a` meets later ones.
    fn contacts_of(&self, a: usize, tolerance: f64) -> impl Iterator<Item = ([Address; 2], DVec2)> {
        let near = self.boxes.near(self.pieces[a].1.hull(), tolerance);
        let mut later: Vec<_> = near.filter(|&b| b > a).collect();
        later.sort_unstable();
        later.into_iter().flat_map(move |b| {
            let curves = [a, b].map(|k| &self.pieces[k].1);
            let near = |point: DVec2, end| point.distance(end) <= JOINT * tolerance;
            // Whether a meeting is only that of the end of one piece with the start of the other.
            let is_joint = |intersection: &Intersection, [p, q]: [usize; 2]| {
                let (end, start) = (curves[p].ends()[1], curves[q].ends()[0]);
                let reaches = intersection.ranges[p][1] == 1.0 && intersection.ranges[q][0] == 0.0;
                (reaches || near(intersection.near, start))
                    && self.follows([a, b][p], [a, b][q], |point| near(point, end))
            };
            let mut all = intersections(curves, tolerance);
            all.retain(|m| !is_joint(m, [0, 1]) && !is_joint(m, [1, 0]));
            let strokes = [a, b].map(|k| self.pieces[k].0);
            all.into_iter().map(move |m| (strokes, curves[0].point(m.parameters(curves)[0])))
        })
    }

    /// Returns whether piece `b` comes after `a` on their loop, with none between but those that end `near`.
    fn follows(&self, a: usize, b: usize, near: impl Fn(DVec2) -> bool) -> bool {
        let mut piece = self.next(a);
        while piece != a && piece != b && near(self.pieces[piece].1.ends()[1]) {
            piece = self.next(piece);
        }
        piece == b
    }

    /// Returns the piece that follows another on its loop.
    fn next(&self, piece: usize) -> usize {
        let [ring, _] = self.pieces[piece].0;
        match self.pieces.get(piece + 1) {
            Some((address, _)) if address[0] == ring => piece + 1,
            _ => self.pieces.partition_point(|(address, _)| address[0] < ring),
        }
    }
}

/// Returns whether a curve crosses the ray from `point` along +x an odd number of times.
fn crosses_ray(curve: &Curve, point: DVec2, rounding: f64) -> bool {
    let ([a, b], [low, high]) = (curve.ends(), curve.hull());
    let in_box = point.cmpge(low).all() && point.cmple(high).all();
    if in_box && !is_line(curve) && low.distance(high) > rounding {
        let middle = curve.point(0.5);
        let half = |range, ends| crosses_ray(&curve.piece(range).pinned(ends), point, rounding);
        return half([0.0, 0.5], [a, middle]) != half([0.5, 1.0], [middle, b]);
    }
    (a.y > point.y) != (b.y > point.y) && ((b - a).perp_dot(point - a) > 0.0) == (b.y > a.y)
}
