//! A plate as its drawn curves: closed loops that do not cross.
//!
//! [`heal`] makes one of loose curves. [`network`] finds where they meet, [`cycles`] the loops among
//! them, and [`seal`] closes their joints. [`nest`] sorts loops into parts and holes, and [`stray`]
//! judges the curves that are left over. [`meet`] and [`enclose`] answer the questions of geometry.
//! [`arrange`] lays the points, lines and regions of [`figure`] over an outline.
//! [`facets`] finds polygons that stand for curves, and [`fit`] replaces them by those of [`through`].
//! [`merge`] joins short curves into those of [`stand_in`], and [`smooth`] does both within a tolerance.

pub(super) mod meet;
pub(super) mod enclose;
mod flaw;
mod network;
mod cycles;
mod seal;
mod nest;
mod stray;
mod heal;
mod rebuild;
mod figure;
pub(super) mod arrange;
mod facets;
mod through;
mod stand_in;
mod merge;
mod fit;
mod smooth;
#[cfg(test)]
mod fit_tests;
#[cfg(test)]
mod merge_tests;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use glam::DVec2;

use super::measure::swept;
use crate::spline::Curve;

pub(crate) use arrange::Inner;
pub(crate) use facets::Faceted;
pub(crate) use figure::Figure;
pub(crate) use fit::Fit;
pub(crate) use heal::{Healing, Source};
pub(crate) use smooth::Portion;

/// One drawn curve.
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

impl Stroke {
    fn reversed(&self) -> Self {
        Self { curve: self.curve.reversed(), layer: self.layer.clone() }
    }
}

/// Whether two names mean one layer: CAD programs ignore letter case.
pub(crate) fn same_layer(a: &str, b: &str) -> bool {
    let lower = |name| str::chars(name).flat_map(char::to_lowercase);
    lower(a.trim()).eq(lower(b.trim()))
}

/// The corners of a box that holds the strokes.
fn hull<'a>(strokes: impl IntoIterator<Item = &'a Stroke>) -> [DVec2; 2] {
    let hulls = strokes.into_iter().map(|stroke| stroke.curve.hull());
    hulls.fold([DVec2::INFINITY, DVec2::NEG_INFINITY], |a, b| [a[0].min(b[0]), a[1].max(b[1])])
}

fn diagonal([low, high]: [DVec2; 2]) -> f64 {
    (high.x - low.x).hypot(high.y - low.y)
}

/// The area that a loop encloses, positive if it runs counter-clockwise.
fn area(strokes: &[Stroke]) -> f64 {
    let origin = strokes[0].curve.ends()[0];
    strokes.iter().map(|stroke| swept(&stroke.curve, origin).z).sum()
}

fn is_line(curve: &Curve) -> bool {
    curve.controls().len() == 2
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
