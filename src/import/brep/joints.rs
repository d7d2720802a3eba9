//! Closes the gaps between curves that are within the uncertainty of their file.

use glam::DVec3;

use super::curve;
use super::extent::{Extent, Extents, TOLERANCE};
use crate::import::raw::RawCurve;

/// A gap is a joint only up to this share of each of its two curves.
const SHARE_OF_CURVE: f64 = 0.1;

/// Joins pairs of ends that meet nothing, if both may be one vertex. A line gives way to a curve.
pub(super) fn weld(curves: &mut [RawCurve], uncertainty: f64) {
    let exact = TOLERANCE * Extent::of_curves(&*curves).size();
    if 2.0 * uncertainty <= exact {
        return;
    }
    let ends: Vec<DVec3> = curves.iter().flat_map(curve::ends).collect();
    let Some(index) = Extents::of_points(&ends) else { return };
    let is_loose = |&end: &usize| index.near(ends[end], exact).all(|other| other == end);
    let mut loose: Vec<_> = (0..ends.len()).map(|end| is_loose(&end)).collect();
    for a in 0..ends.len() {
        if !loose[a] {
            continue;
        }
        let gap = |b: usize| ends[a].distance(ends[b]);
        let others = index.near(ends[a], 2.0 * uncertainty).filter(|&b| b != a && loose[b]);
        let Some(b) = others.min_by(|&b, &c| gap(b).total_cmp(&gap(c))) else { continue };
        let size = |end: usize| Extent::of_curves([&curves[end / 2]]).size();
        if gap(b) > SHARE_OF_CURVE * size(a).min(size(b)) {
            continue;
        }
        let [moved, firm] =
            if curves[a / 2].degree < curves[b / 2].degree { [a, b] } else { [b, a] };
        let own = &mut curves[moved / 2];
        // Only a clamped curve ends on its control points.
        if let Some(mut clamped) = curve::trimmed(own, curve::range(own)) {
            let last = clamped.points.len() - 1;
            clamped.points[moved % 2 * last] = ends[firm];
            (own.knots, own.points, own.weights) = (clamped.knots, clamped.points, clamped.weights);
            (loose[a], loose[b]) = (false, false);
        }
    }
}
