//! A stretch of a track between two nodes, and how it departs from its chord.

use glam::DVec2;

use super::track::{Form, Track};

/// A spline's tangents are taken this share inside its ends, where it may stand still.
const INSET: f64 = 0.004;

#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    pub(super) nodes: [usize; 2],
    pub(super) track: usize,
    pub(super) range: [f64; 2],
    /// The shape of the piece, unless it is straight.
    pub(super) bend: Option<Bend>,
}

/// The shape of a curved piece, whose own parameter runs from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bend {
    /// The derivative at each end, pointing away from that end.
    pub(super) arms: [DVec2; 2],
    /// The vector from the middle of the chord to that of the curve.
    pub(super) sag: DVec2,
    /// The turn of the tangent, in radians.
    pub(super) turn: f64,
}

impl Bend {
    pub(super) fn new(track: &Track, [from, to]: [f64; 2], [a, b]: [DVec2; 2]) -> Option<Self> {
        let width = to - from;
        let (arms, sag) = match track.form {
            Form::Line(_) => return None,
            Form::Arc { centre, .. } => (
                [(a - centre).perp() * width, (centre - b).perp() * width],
                (a - b).perp() * (0.5 * (0.25 * width).tan()),
            ),
            Form::Spline { ref curve, .. } => (
                [(from, width), (to, -width)]
                    .map(|(t, step)| curve.derivatives::<2>(t + INSET * step)[1] * step),
                curve.point(from.midpoint(to)) - a.midpoint(b),
            ),
        };
        Some(Self { arms, sag, turn: track.turn([from, to]) })
    }
}

impl Piece {
    /// Returns 0 if the piece starts at a node, and 1 if it ends there.
    pub(super) fn end_at(&self, node: usize) -> usize {
        usize::from(node == self.nodes[1])
    }

    /// Returns the parameter at a share of the range from one end.
    pub(super) fn at(&self, end: usize, share: f64) -> f64 {
        self.range[end] + share * (self.range[1 - end] - self.range[end])
    }

    /// Returns how far a parameter is inside the range; not positive if it is outside.
    pub(super) fn depth(&self, t: f64) -> f64 {
        let [from, to] = self.range;
        f64::min(t - from.min(to), from.max(to) - t)
    }
}
