//! From the plate's coordinates to the pixels of a drawing.

use glam::DVec2;

use crate::domain::{Domain, Edge, PatchSide};
use crate::spline::Curve;

/// How far a polyline may stray from its curve, in pixels: unseen at twenty times the size.
const FLATNESS: f64 = 0.02;

/// Halvings of a knot span; only extreme weights need as many.
const DEEPEST: u32 = 16;

/// One scale for both axes, with y upwards on the plate.
#[derive(Clone, Copy, Debug)]
pub(in crate::export) struct View {
    /// The upper left corner of the plate's box, and its pixel.
    corner: DVec2,
    origin: DVec2,
    scale: f64,
    /// The size of the plate's box, in pixels.
    pub(in crate::export) extent: DVec2,
}

impl View {
    /// Makes the box `low` to `high` as large as fits into `room` pixels from `origin`.
    pub(in crate::export) fn new([low, high]: [DVec2; 2], origin: DVec2, room: DVec2) -> Self {
        let scale = (room / (high - low)).min_element();
        Self { corner: DVec2::new(low.x, high.y), origin, scale, extent: scale * (high - low) }
    }

    pub(in crate::export) fn pixel(&self, point: DVec2) -> DVec2 {
        self.origin + (point - self.corner) * DVec2::new(self.scale, -self.scale)
    }

    /// Returns the plate's point at a pixel.
    pub(in crate::export) fn point(&self, pixel: DVec2) -> DVec2 {
        self.corner + (pixel - self.origin) / DVec2::new(self.scale, -self.scale)
    }

    /// Returns the polyline of a side, with its patch on the left.
    pub(in crate::export) fn side(&self, domain: &Domain, at: PatchSide) -> Vec<DVec2> {
        let mut points = self.polyline(&domain.patches()[at.patch].side(at.side));
        if !domain.runs_forward(at) {
            points.reverse();
        }
        points
    }

    fn edges(&self, domain: &Domain) -> Vec<Vec<DVec2>> {
        let edge = |edge: &Edge| edge.sides.iter().flat_map(|&at| self.side(domain, at)).collect();
        domain.edges().iter().map(edge).collect()
    }

    /// Returns the outline and the holes. The edges of a loop follow each other.
    pub(in crate::export) fn loops(&self, domain: &Domain) -> Vec<Vec<DVec2>> {
        self.edges(domain)
            .chunk_by(|a, b| a[a.len() - 1].distance(b[0]) < 0.5)
            .map(<[_]>::concat)
            .collect()
    }

    pub(in crate::export) fn polyline(&self, curve: &Curve) -> Vec<DVec2> {
        let curve = curve.clone().mapped(|point| self.pixel(point));
        let mut points = vec![curve.ends()[0]];
        curve.beziers().for_each(|span| flatten(&span, DEEPEST, &mut points));
        points
    }
}

/// Adds the polyline of a span. That lies in the hull of its control points, so it is flat if they are near its chord.
fn flatten(span: &Curve, depth: u32, points: &mut Vec<DVec2>) {
    let [from, to] = span.ends();
    let along = (to - from).normalize_or_zero();
    let near = |point: DVec2| {
        let foot = from + along * along.dot(point - from).max(0.0).min(from.distance(to));
        point.distance(foot) <= FLATNESS
    };
    if depth == 0 || span.controls().iter().all(|control| near(control.point)) {
        return points.push(to);
    }
    for half in [[0.0, 0.5], [0.5, 1.0]] {
        flatten(&span.piece(half), depth - 1, points);
    }
}
