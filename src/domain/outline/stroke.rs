//! Drawn curves with their layers, and the loops of them that bound a plate.

use std::sync::Arc;

use glam::DVec2;

use crate::domain::geometry::{diagonal, length, swept};
use crate::spline::Curve;

/// A drawn curve.
#[derive(Clone, Debug)]
pub(crate) struct Stroke {
    pub(crate) curve: Curve,
    pub(crate) layer: Option<Arc<str>>,
}

/// The outer loop, then the holes, each with the plate on its left. Every stroke ends on the very
/// point where the next begins.
#[derive(Clone, Debug)]
pub(crate) struct Outline {
    pub(crate) loops: Vec<Vec<Stroke>>,
}

impl Outline {
    pub(crate) fn scaled(mut self, factor: f64) -> Self {
        self.loops.iter_mut().flatten().for_each(|stroke| stroke.scale(factor));
        self
    }
}

impl Stroke {
    pub(in crate::domain) fn reversed(&self) -> Self {
        Self { curve: self.curve.reversed(), layer: self.layer.clone() }
    }

    pub(crate) fn scale(&mut self, factor: f64) {
        self.curve = self.curve.clone().mapped(|point| point * factor);
    }
}

/// Returns whether two names mean one layer: CAD programs ignore letter case.
pub(crate) fn same_layer(a: &str, b: &str) -> bool {
    let lower = |name| str::chars(name).flat_map(char::to_lowercase);
    lower(a.trim()).eq(lower(b.trim()))
}

/// Returns the corners of a box that holds the strokes.
pub(crate) fn hull<'a>(strokes: impl IntoIterator<Item = &'a Stroke>) -> [DVec2; 2] {
    let hulls = strokes.into_iter().map(|stroke| stroke.curve.hull());
    hulls.fold([DVec2::INFINITY, DVec2::NEG_INFINITY], |a, b| [a[0].min(b[0]), a[1].max(b[1])])
}

/// Returns the diagonal of a box that holds the strokes, or 0 if there are none.
pub(crate) fn extent<'a>(strokes: impl IntoIterator<Item = &'a Stroke>) -> f64 {
    let [low, high] = hull(strokes);
    if low.x <= high.x { diagonal([low, high]) } else { 0.0 }
}

/// Returns 2 area / perimeter of a loop, which is the radius of a circle and the width of a strip.
pub(super) fn breadth(strokes: &[Stroke]) -> f64 {
    2.0 * area(strokes).abs() / strokes.iter().map(|stroke| length(&stroke.curve)).sum::<f64>()
}

/// Returns the area that a loop encloses, positive if it runs counter-clockwise.
pub(crate) fn area(strokes: &[Stroke]) -> f64 {
    let origin = strokes[0].curve.ends()[0];
    strokes.iter().map(|stroke| swept(&stroke.curve, origin).z).sum()
}

/// Returns the stretches between knots where a curve may have a corner, or stands still.
pub(crate) fn smooth_parts(curve: &Curve) -> Vec<Curve> {
    let [low, high] = curve.hull();
    let rough = |&(t, times): &(f64, usize)| {
        times == curve.knots().degree()
            || curve.derivatives::<2>(t)[1].length() < 1e-5 * low.distance(high)
    };
    let inner = curve.knots().inner().filter(rough).map(|knot| knot.0);
    let cuts: Vec<_> = [0.0].into_iter().chain(inner).chain([1.0]).collect();
    let point =
        |t: f64| if t == 0.0 || t == 1.0 { curve.ends()[t as usize] } else { curve.point(t) };
    let part = |t: &[f64]| match cuts.len() {
        2 => curve.clone(),
        _ => curve.piece([t[0], t[1]]).pinned([point(t[0]), point(t[1])]),
    };
    let moves = |part: &Curve| part.controls().iter().any(|c| c.point != part.ends()[0]);
    cuts.windows(2).map(part).filter(moves).collect()
}
