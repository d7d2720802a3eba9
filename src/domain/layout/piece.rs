//! A stretch of a drawn curve between two nodes, and how it departs from its chord.

use std::sync::Arc;

use glam::DVec2;

use crate::spline::Curve;

/// Samples along each knot span of a curve.
const SAMPLES: usize = 12;

/// A cut moves to a knot that is this near, in parameter, so that it leaves no sliver of a span.
const TO_KNOT: f64 = 0.2;

#[derive(Clone, Debug)]
pub(super) struct Piece {
    pub(super) nodes: [usize; 2],
    /// Balanced.
    pub(super) curve: Curve,
    pub(super) layer: Option<Arc<str>>,
    /// On the outline, with the plate on its left; otherwise the plate is on both sides.
    pub(super) outer: bool,
    /// At each end, the angle from the chord to the tangent, both pointing away from that end.
    pub(super) lean: [f64; 2],
    /// On its left and right, the least angle under which a point of the curve sees the chord.
    pub(super) lens: [f64; 2],
    /// From the middle of the chord to that of the curve.
    pub(super) sag: DVec2,
}

impl Piece {
    pub(super) fn new(
        nodes: [usize; 2],
        curve: Curve,
        layer: Option<Arc<str>>,
        outer: bool,
    ) -> Self {
        let (curve, lens) = (curve.balanced(), [std::f64::consts::PI; 2]);
        let mut piece = Self { nodes, curve, layer, outer, lean: [0.0; 2], lens, sag: DVec2::ZERO };
        if !piece.is_straight() {
            let [a, b] = piece.curve.ends();
            piece.lean = [
                (b - a).angle_to(heading(&piece.curve)),
                (a - b).angle_to(heading(&piece.curve.reversed())),
            ];
            piece.sag = piece.curve.point(piece.middle()) - a.midpoint(b);
            for (t, point) in samples(&piece.curve) {
                let seen = (a - point).angle_to(b - point);
                let side = &mut piece.lens[usize::from(seen < 0.0)];
                *side = side.min(if 0.0 < t && t < 1.0 { seen.abs() } else { *side });
            }
        }
        piece
    }

    pub(super) fn is_straight(&self) -> bool {
        self.curve.knots().degree() == 1
    }

    pub(super) fn chord(&self) -> f64 {
        let [a, b] = self.curve.ends();
        a.distance(b)
    }

    pub(super) fn lean_at(&self, node: usize) -> f64 {
        self.lean[usize::from(node == self.nodes[1])]
    }

    /// The parameter at about half the length.
    pub(super) fn middle(&self) -> f64 {
        if self.is_straight() {
            return 0.5;
        }
        let [a, b] = self.curve.ends();
        let t = self.best(|point| (point.distance(a) - point.distance(b)).abs());
        // Symmetric curves keep their symmetry.
        to_knot(&self.curve, if (t - 0.5).abs() < 0.1 { 0.5 } else { t })
    }

    /// The parameter nearest to a point.
    pub(super) fn foot(&self, point: DVec2) -> f64 {
        let [a, b] = self.curve.ends();
        if self.is_straight() {
            return ((point - a).dot(b - a) / a.distance_squared(b)).clamp(0.0, 1.0);
        }
        let mut t = self.best(|sample| sample.distance_squared(point));
        for _ in 0..4 {
            let [at, tangent] = self.curve.derivatives(t);
            let step = (point - at).dot(tangent) / tangent.length_squared().max(f64::MIN_POSITIVE);
            t = (t + step.clamp(-0.05, 0.05)).clamp(0.0, 1.0);
        }
        // In a narrow wedge only the very foot will do, or each cut calls for another.
        let knot = to_knot(&self.curve, t);
        let moved = self.curve.point(knot).distance(self.curve.point(t));
        if moved < 0.5 * self.curve.point(t).distance(point) { knot } else { t }
    }

    fn best(&self, cost: impl Fn(DVec2) -> f64) -> f64 {
        samples(&self.curve)
            .map(|(t, point)| (t, cost(point)))
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map_or(0.5, |best| best.0)
    }

    /// The two parts at a parameter, which meet at a new node.
    pub(super) fn cut(&self, t: f64, node: usize) -> [Self; 2] {
        // Where a curve races through its parameter, the sample that was chosen may be an end.
        let t = if 0.0 < t && t < 1.0 { t } else { 0.5 };
        let ([a, b], at) = (self.curve.ends(), self.curve.point(t));
        let parts = [
            ([self.nodes[0], node], [0.0, t], [a, at]),
            ([node, self.nodes[1]], [t, 1.0], [at, b]),
        ];
        parts.map(|(nodes, range, ends)| {
            Self::new(nodes, self.curve.piece(range).pinned(ends), self.layer.clone(), self.outer)
        })
    }
}

/// Parameters with their points, ends included.
pub(super) fn samples(curve: &Curve) -> impl Iterator<Item = (f64, DVec2)> {
    let spans = curve.knots().spans();
    let inside =
        spans.flat_map(|[a, b]| (0..SAMPLES).map(move |k| a + (b - a) * k as f64 / SAMPLES as f64));
    inside.chain([1.0]).map(|t| (t, curve.point(t)))
}

/// The nearest inner knot, if it is near; else `t`.
pub(super) fn to_knot(curve: &Curve, t: f64) -> f64 {
    let knots = curve.knots().inner().map(|(knot, _)| knot);
    let nearest = knots.min_by(|a, b| (a - t).abs().total_cmp(&(b - t).abs()));
    nearest.filter(|knot| (knot - t).abs() <= 2.0 * TO_KNOT * t.min(1.0 - t)).unwrap_or(t)
}

/// The direction in which a curve starts, though its first control points may coincide.
pub(super) fn heading(curve: &Curve) -> DVec2 {
    let ([start, _], [low, high]) = (curve.ends(), curve.hull());
    let mut offsets = curve.controls().iter().map(|control| control.point - start);
    offsets.find(|offset| offset.length() > 1e-7 * low.distance(high)).unwrap_or(DVec2::X)
}
