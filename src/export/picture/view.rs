//! From the plate's coordinates to the pixels of a drawing.

use glam::DVec2;

use crate::spline::Curve;

/// How far a polyline may stray from its curve, in pixels: unseen at twenty times the size.
const FLATNESS: f64 = 0.02;

/// Halvings of a knot span; only extreme weights need as many.
const DEEPEST: u32 = 16;

/// One scale for both axes, with y upwards on the plate.
#[derive(Clone, Copy, Debug)]
pub(super) struct View {
    /// The upper left corner of the plate's box, and its pixel.
    corner: DVec2,
    origin: DVec2,
    scale: f64,
    /// Of the plate's box, in pixels.
    pub(super) extent: DVec2,
}

impl View {
    /// Makes the box `low` to `high` as large as fits into `room` pixels from `origin`.
    pub(super) fn new([low, high]: [DVec2; 2], origin: DVec2, room: DVec2) -> Self {
        let scale = (room / (high - low)).min_element();
        Self { corner: DVec2::new(low.x, high.y), origin, scale, extent: scale * (high - low) }
    }

    pub(super) fn pixel(&self, point: DVec2) -> DVec2 {
        self.origin + (point - self.corner) * DVec2::new(self.scale, -self.scale)
    }

    pub(super) fn polyline(&self, curve: &Curve) -> Vec<DVec2> {
        let curve = curve.clone().mapped(|point| self.pixel(point));
        let mut points = vec![curve.ends()[0]];
        curve.beziers().for_each(|span| flatten(&span, DEEPEST, &mut points));
        points
    }
}

/// A span lies in the hull of its control points, so it is flat if they are near its chord.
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
