//! The bands of an energy's terms on the edges.

use pulp::Simd;

use super::layout::BandLayout;
use super::sums::{Sums, Target};
use crate::assembly::forms::moduli::Moduli;
use crate::assembly::quadrature::patch_rule::{Quadrature, sheets};
use crate::assembly::quadrature::strip::Strip;
use crate::parallel;
use crate::physics::{Energy, Form};
use crate::simd::LANES;

/// The strips are cut into about so many batches, each of which makes its running sums once.
const BATCHES: usize = 32;

/// Returns two bands: that of all terms in θ if the energy has curvatures, and that of the `vector` form if it has that.
/// A band that is not needed is empty.
pub(in crate::assembly) fn bands(
    quadrature: &Quadrature,
    energy: &Energy,
    layout: &BandLayout,
    vector: Form,
) -> [Vec<f64>; 2] {
    let space = &*quadrature.space;
    let mut bands = [Form::Curvature, vector]
        .map(|form| vec![0.0; usize::from(energy.has(form)) * layout.len()]);
    let [first, second] = bands.each_mut().map(|band| Target::of_strips(space, layout, band));
    let mut parts = Vec::from_iter(layout.strips().iter().zip(first.into_iter().zip(second)));
    let size = parts.len().div_ceil(BATCHES).max(1);
    parallel::each(parts.chunks_mut(size), |batch| {
        let mut sums = (Sums::new(space.degree()), Sums::new(space.degree()));
        for (strip, (first, second)) in batch {
            integrate(
                quadrature,
                (energy, vector),
                strip,
                (&mut sums.0, first),
                (&mut sums.1, second),
            );
        }
    });
    bands
}

#[pulp::with_simd(integrate = pulp::Arch::new())]
#[inline(always)]
fn integrate_with<S: Simd>(
    simd: S,
    quadrature: &Quadrature<'_>,
    terms: (&Energy<'_>, Form),
    strip: &Strip,
    gradients: (&mut Sums<3>, &mut Target<'_>),
    values: (&mut Sums<1>, &mut Target<'_>),
) {
    let ((energy, vector), (gradients, k), (values, m)) = (terms, gradients, values);
    // Fresh pages that are read before they are written fault twice.
    k.entries.fill(0.0);
    m.entries.fill(0.0);
    let (rule, has_k, has_m) =
        (quadrature.on(strip.patch), !k.entries.is_empty(), !m.entries.is_empty());
    let (net, cells) = (rule.net, &rule.tables[0].rule.cells);
    let [u, v] = rule.tables.map(|tables| &tables.factors);
    let mut moduli = Moduli::of(energy, strip.patch);
    let (mut gradient_cell, mut value_cell) = (Vec::new(), Vec::new());
    for lines in sheets(rule.tables[1].rule.touching(&net.knots[1], &strip.rows)) {
        let sheet = rule.sheet(simd, lines.clone());
        if has_k {
            gradients.begin(k, v, lines.clone());
        }
        if has_m {
            values.begin(m, v, lines);
        }
        for (number, cell) in cells.iter().enumerate() {
            gradient_cell.resize(cell.len(), Default::default());
            value_cell.resize(cell.len(), Default::default());
            for q in 0..cell.len() {
                let points = rule.points(simd, &sheet, cell.start + q);
                moduli.follow(&points.at);
                let kinematics = points.frame.kinematics(simd);
                moduli.rotation_form(simd, &kinematics, points.area, &mut gradient_cell[q]);
                moduli.vector_form(simd, vector, &kinematics, points.area, &mut value_cell[q]);
            }
            let next = cells.get(number + 1);
            let complete =
                next.map_or(net.n[0].next_multiple_of(LANES), |next| u[0].first(next.start));
            if has_k {
                gradients.add_cell(simd, u, cell.start, &gradient_cell);
                gradients.flush(simd, k, complete);
            }
            if has_m {
                values.add_cell(simd, u, cell.start, &value_cell);
                values.flush(simd, m, complete);
            }
        }
    }
}
