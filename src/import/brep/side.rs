//! The curves that bound the faces on one side of a plate.

use glam::{DVec2, DVec3};

use super::extent::{Extent, Extents};
use super::face::{Face, level};
use super::joints::weld;
use crate::domain::{Stroke, Union};
use crate::import::raw::RawCurve;
use crate::spline::{Control, Curve};

/// Returns curves that enclose the union of some faces in one plane, once shared stretches cancel.
/// With them comes a point where faces or holes overlap, if any do.
pub(super) fn outline(
    faces: &[&Face],
    normal: DVec3,
    uncertainty: f64,
) -> (Vec<RawCurve>, Option<DVec3>) {
    /// Edges are never taken for one from further apart than this share of the plate.
    const MAX_GAP: f64 = 1e-4;
    let mut curves: Vec<_> = faces.iter().flat_map(|face| face.curves()).cloned().collect();
    level(curves.iter_mut().collect(), normal, uncertainty);
    weld(&mut curves, uncertainty);
    if matches!(faces, [face] if holes_are_apart(face)) {
        return (curves, None);
    }

    let (origin, (x, y)) = (curves[0].points[0], normal.any_orthonormal_pair());
    let lifted = |point: DVec2| origin + x * point.x + y * point.y;
    let strokes = |raw: &RawCurve| {
        let control = |(&p, &weight): (&DVec3, &f64)| Control {
            point: DVec2::new((p - origin).dot(x), (p - origin).dot(y)),
            weight,
        };
        let controls = raw.points.iter().zip(&raw.weights).map(control).collect();
        // A curve that this refuses is refused again, with its place, when the drawing is read.
        let pieces = Curve::from_raw(raw.degree, raw.knots.clone(), controls).ok()?;
        Some(Vec::from_iter(pieces.into_iter().map(|curve| Stroke { curve, layer: None })))
    };
    let mut rest = curves.iter();
    let mut ring = |chain: &Vec<RawCurve>| {
        let pieces = rest.by_ref().take(chain.len()).map(strokes);
        Some(pieces.collect::<Option<Vec<_>>>()?.concat())
    };
    let flat = faces.iter().map(|face| face.loops.iter().flatten().map(&mut ring).collect());
    let gap = (2.0 * uncertainty).min(MAX_GAP * Extent::of_curves(&curves).size());
    let Some(union) = flat.collect::<Option<_>>().and_then(|flat| Union::of(flat, gap)) else {
        return (curves, None);
    };
    let raw = |Stroke { curve, .. }: &Stroke| {
        let (points, weights) =
            curve.controls().iter().map(|c| (lifted(c.point), c.weight)).unzip();
        let knots = curve.knots();
        RawCurve::new(knots.degree(), knots.values().into(), points, weights).at(&faces[0].place)
    };
    (union.strokes.iter().map(raw).collect(), union.overlap.map(lifted))
}

/// Returns whether no box of a loop meets two others, of which one would be the outer loop's.
fn holes_are_apart(face: &Face) -> bool {
    let boxes: Vec<_> = face.loops.iter().flatten().map(Extent::of_curves).collect();
    let Some(index) = Extents::new(boxes.clone()) else { return true };
    boxes.iter().filter(|&&own| index.meeting(own, 0.0).nth(2).is_some()).count() <= 1
}
