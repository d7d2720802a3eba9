//! A curved trapezoid or a line in the parameters of a patch, and the ways to cut it.
//!
//! A point of a piece has the coordinates s and t, both from −1 to 1. t runs along v, or along the line.

use crate::spline::{Series, Side, TERMS};

/// A piece of a figure in the parameters of a patch, for −1 ≤ t ≤ 1. Every series is monotone.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Piece {
    pub(super) v: Series,
    /// The line; or the left side of a trapezoid.
    pub(super) left: Series,
    pub(super) right: Option<Series>,
}

/// A slab with less than this range of t is left out.
const THINNEST: f64 = 1e-12;

impl Piece {
    /// Returns the whole of a patch.
    pub(crate) fn square() -> Self {
        let [v, left, right] =
            [[0.0, 1.0], [0.0; 2], [1.0; 2]].map(Series::nodes).map(Series::through);
        Self { v, left, right: Some(right) }
    }

    /// Returns a side of a patch.
    pub(crate) fn side(side: Side) -> Self {
        let ends = [0.0, 1.0].map(|t| side.uv(t));
        let [left, v] = [0, 1].map(|d| Series::through(Series::nodes(ends.map(|end| end[d]))));
        Self { v, left, right: None }
    }

    pub(crate) fn is_line(&self) -> bool {
        self.right.is_none()
    }

    pub(crate) fn uv(&self, [s, t]: [f64; 2]) -> [f64; 2] {
        let left = self.left.at(t);
        let u = self.right.map_or(left, |right| left + 0.5 * (1.0 + s) * (right.at(t) - left));
        [u, self.v.at(t)].map(|parameter| parameter.clamp(0.0, 1.0))
    }

    /// Returns the derivatives of (u, v) by s and by t. That by t leaves out what a trapezoid's width adds.
    pub(crate) fn rates(&self, t: f64) -> [[f64; 2]; 2] {
        let ([left, du], [_, dv]) = (self.left.with_slope(t), self.v.with_slope(t));
        [[self.right.map_or(0.0, |right| 0.5 * (right.at(t) - left)), 0.0], [du, dv]]
    }

    /// Returns the part within a range of t.
    pub(crate) fn slab(&self, range: [f64; 2]) -> Self {
        self.between(Series::nodes(range).map(|t| ([-1.0, 1.0], t)))
    }

    /// Returns the halves along s, for direction 0, or along t.
    pub(crate) fn halves(&self, direction: usize) -> [Self; 2] {
        [[-1.0, 0.0], [0.0, 1.0]].map(|half| match direction {
            0 => self.between(Series::nodes([-1.0, 1.0]).map(|t| (half, t))),
            _ => self.slab(half),
        })
    }

    /// Cuts a trapezoid along a curve from rim to rim, given at the nodes of a series with t ascending.
    pub(crate) fn cut(&self, curve: [[f64; 2]; TERMS]) -> Vec<Self> {
        let [from, to] = [curve[0][1], curve[TERMS - 1][1]];
        let outer = [[-1.0, from], [to, 1.0]].into_iter().filter(|[a, b]| b - a > THINNEST);
        let mut pieces = Vec::from_iter(outer.map(|range| self.slab(range)));
        if to - from > THINNEST {
            pieces.push(self.between(curve.map(|[s, t]| ([-1.0, s], t))));
            pieces.push(self.between(curve.map(|[s, t]| ([s, 1.0], t))));
        }
        pieces
    }

    /// Returns the part that has these ranges of s, and these t, at its nodes.
    fn between(&self, nodes: [([f64; 2], f64); TERMS]) -> Self {
        let side = |k: usize| Series::through(nodes.map(|(s, t)| self.uv([s[k], t])[0]));
        let v = Series::through(nodes.map(|(_, t)| self.v.at(t)));
        Self { v, left: side(0), right: self.right.map(|_| side(1)) }
    }
}
