//! Patches, and rows of a patch, whose matrices are the same: they are integrated and stored once.

use std::ops::Range;

use glam::{DMat2, DVec2};
use rustc_hash::FxHashMap;

use crate::assembly::quadrature::patch_rule::Quadrature;
use crate::model::Stiffness;
use crate::physics::{Energy, Form, Modulus};
use crate::space::{Field, Net};
use crate::spline::{Control, Patch};

/// Shapes and knots are compared to this share of their size.
const ALIKE: f64 = 1e-12;

/// Rows that differ by δ leave a rigid motion δ/h² of the plate's energy. This much is allowed.
const STRAY_ENERGY: f64 = 1e-8;

/// Returns for each patch the first whose bands are the same for an energy.
pub(in crate::assembly) fn originals(quadrature: &Quadrature, energy: &Energy) -> Vec<usize> {
    let mut first = FxHashMap::default();
    let original = |k: usize| {
        let (rule, moduli) = (quadrature.on(k), uniform_moduli(energy, k));
        moduli.map_or(k, |moduli| *first.entry(key(rule.exact, rule.net, &moduli)).or_insert(k))
    };
    (0..quadrature.space.nets().len()).map(original).collect()
}

/// Returns the moduli of the terms on the edges of a patch, unless one declares a dependence that varies there.
fn uniform_moduli(energy: &Energy, patch: usize) -> Option<[Modulus; 4]> {
    energy.on(patch).part(&|term| term.form().field() != Field::Deflection).uniform_moduli(patch)
}

/// Returns all that a band depends on: the shape, the knots and the moduli. Covariant components do not feel a turn
/// or a mirroring, unless a modulus does.
fn key(patch: &Patch, net: &Net, moduli: &[Modulus; 4]) -> Vec<i64> {
    let (controls, bending) = (patch.net(), moduli[Form::Curvature as usize]);
    let mut vectors = Form::ALL.into_iter().filter(|&form| form != Form::Curvature);
    let is_isotropic = vectors.all(|form| {
        Stiffness { bending, shear: DMat2::from_mat3(moduli[form as usize]) }.is_isotropic()
    });
    let (origin, (rows, columns)) = (controls[[0, 0]].point, controls.dim());
    let diagonal = controls[[rows - 1, columns - 1]].point - origin;
    let size = controls.iter().map(|control| control.point.distance(origin)).fold(0.0, f64::max);
    let mut axes = DMat2::IDENTITY;
    if is_isotropic && diagonal.length() > 0.1 * size {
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
    let exact = moduli.iter().flat_map(Modulus::to_cols_array).map(|value| value.to_bits() as i64);
    rounded.chain(exact).chain([net.projection.is_some().into()]).collect()
}

/// Returns the rows of a net that repeat the row before them: among even knots, on a patch that is a curve moved evenly
/// along a straight line.
pub(in crate::assembly) fn repeated_rows(
    quadrature: &Quadrature,
    energy: &Energy,
    k: usize,
) -> Range<usize> {
    let (net, patch) = (quadrature.on(k).net, quadrature.on(k).exact);
    let (p, knots) = (net.knots[1].degree(), net.knots[1].values());
    if !is_extruded(patch) || uniform_moduli(energy, k).is_none() {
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
