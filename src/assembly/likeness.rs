//! Patches, and rows of a patch, whose matrices are the same: they are integrated and stored once.

use std::ops::Range;

use glam::{DMat2, DVec2};
use rustc_hash::FxHashMap;

use crate::model::Model;
use crate::space::{Net, Space};
use crate::spline::{Control, Patch};

/// Shapes and knots are compared to this share of their size.
const ALIKE: f64 = 1e-12;

/// Rows that differ by δ leave a rigid motion δ/h² of the plate's energy. This much is allowed.
const STRAY_ENERGY: f64 = 1e-8;

/// For each patch, the first that is congruent to it, with the same knots and section.
pub(super) fn originals(model: &Model, space: &Space) -> Vec<usize> {
    let mut first = FxHashMap::default();
    let original = |(k, net)| key(model, k, net).map_or(k, |key| *first.entry(key).or_insert(k));
    space.nets().iter().enumerate().map(original).collect()
}

/// Covariant components do not feel a turn or a mirroring, unless the material does.
fn key(model: &Model, k: usize, net: &Net) -> Option<Vec<i64>> {
    let (patch, section) = (&model.domain.patches()[k], &model.section);
    let (stiffness, controls) = (section.uniform_on(k)?, patch.net());
    let (origin, (rows, columns)) = (controls[[0, 0]].point, controls.dim());
    let diagonal = controls[[rows - 1, columns - 1]].point - origin;
    let size = controls.iter().map(|control| control.point.distance(origin)).fold(0.0, f64::max);
    let mut axes = DMat2::IDENTITY;
    if stiffness.is_isotropic() && diagonal.length() > 0.1 * size {
        let x = diagonal.normalize();
        let side = x.perp_dot(controls[[rows - 1, 0]].point - controls[[0, columns - 1]].point);
        axes = DMat2::from_cols(x, x.perp() * side.signum()).transpose();
    }
    let shape = controls.iter().flat_map(|control| {
        let DVec2 { x, y } = axes * (control.point - origin) / size;
        [x, y, control.weight / controls[[0, 0]].weight]
    });
    // Each knot by its distance from the nearer end, which may be tiny.
    let knots = patch.knots().iter().chain(&net.knots).flat_map(|knots| knots.values());
    let knots = knots.map(|t| 0.01 * (t / (1.0 - t)).ln());
    let rounded = shape.chain(knots).chain([size.ln()]).map(|value| (value / ALIKE).round() as i64);
    let (bending, shear) = (stiffness.bending.to_cols_array(), stiffness.shear.to_cols_array());
    let exact = bending
        .into_iter()
        .chain(shear)
        .chain([section.mass(k, origin), section.thickness(k, origin)]);
    Some(rounded.chain(exact.map(|value| value.to_bits() as i64)).collect())
}

/// The rows of a net that repeat the row before them: among even knots, on a patch that is a curve
/// moved evenly along a straight line.
pub(super) fn repeated_rows(model: &Model, k: usize, net: &Net) -> Range<usize> {
    let (p, knots) = (net.knots[1].degree(), net.knots[1].values());
    if model.section.uniform_on(k).is_none() || !is_extruded(&model.domain.patches()[k]) {
        return 0..0;
    }
    // The entries of row j depend on knots j to j + 2p + 1.
    let spans: Vec<_> = knots.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let h = spans[spans.len() / 2];
    let is_even = |k: &usize| (spans[*k] - h).abs() < (STRAY_ENERGY * h * h).min(ALIKE) * h;
    let first = (0..=spans.len() / 2).rev().take_while(is_even).last();
    let end = (spans.len() / 2..spans.len()).take_while(is_even).last();
    match first.zip(end) {
        Some((first, last)) if first + 2 * p < last => first + 1..last - 2 * p + 1,
        _ => 0..0,
    }
}

fn is_extruded(patch: &Patch) -> bool {
    let (controls, knots) = (patch.net(), &patch.knots()[1]);
    let path = controls[[controls.nrows() - 1, 0]].point - controls[[0, 0]].point;
    let follows = |((j, i), control): ((usize, usize), &Control)| {
        let start = controls[[0, i]];
        (start.point + knots.greville(j) * path).distance(control.point)
            < 0.01 * ALIKE * path.length()
            && control.weight == start.weight
    };
    knots.inner().next().is_none() && controls.indexed_iter().all(follows)
}
