//! The bending matrix K = ∫ C ε(θ) : ε(η) and the shear mass M = ∫ S γ · δ, on the edges.

use pulp::Simd;
use rayon::prelude::*;

use super::band::Layout;
use super::law::Moduli;
use super::quadrature::{Quadrature, sheets};
use super::rule::Strip;
use super::tensor::{Sums, Target};
use crate::model::Theory;
use crate::simd::LANES;

/// K and M; the second is empty in Kirchhoff–Love.
pub(super) fn bending_and_shear(quadrature: &Quadrature, layout: &Layout) -> [Vec<f64>; 2] {
    let (model, space) = (quadrature.model, &*quadrature.space);
    let thick = usize::from(model.theory == Theory::ReissnerMindlin);
    let [mut bending, mut shear] = [1, thick].map(|times| vec![0.0; times * layout.len()]);

    let [bending_parts, shear_parts] =
        [&mut bending, &mut shear].map(|band| Target::of_strips(space, layout, band));
    let scratch = || (Sums::new(space.degree()), Sums::new(space.degree()));
    (layout.strips(), bending_parts, shear_parts).into_par_iter().for_each_init(
        scratch,
        |sums, (strip, bending, shear)| {
            integrate(quadrature, strip, (&mut sums.0, bending), (&mut sums.1, shear));
        },
    );
    [bending, shear]
}

#[pulp::with_simd(integrate = pulp::Arch::new())]
#[inline(always)]
fn integrate_with<S: Simd>(
    simd: S,
    quadrature: &Quadrature<'_>,
    strip: &Strip,
    bending: (&mut Sums<3>, Target<'_>),
    shear: (&mut Sums<1>, Target<'_>),
) {
    let ((bending, mut k), (shear, mut m)) = (bending, shear);
    // Fresh pages that are read before they are written fault twice.
    k.entries.fill(0.0);
    m.entries.fill(0.0);
    let (rule, thick) = (quadrature.on(strip.patch), !m.entries.is_empty());
    let (section, net, cells) = (&quadrature.model.section, rule.net, &rule.tables[0].rule.cells);
    let [u, v] = rule.tables.map(|tables| &tables.factors);
    let mut moduli = Moduli::of(section, strip.patch);
    let (mut bending_cell, mut shear_cell) = (Vec::new(), Vec::new());
    for lines in sheets(rule.tables[1].rule.touching(&net.knots[1], &strip.rows)) {
        let sheet = rule.sheet(simd, lines.clone());
        bending.begin(&k, v, lines.clone());
        if thick {
            shear.begin(&m, v, lines);
        }
        for (number, cell) in cells.iter().enumerate() {
            bending_cell.resize(cell.len(), Default::default());
            shear_cell.resize(cell.len(), Default::default());
            for q in 0..cell.len() {
                let points = rule.points(simd, &sheet, cell.start + q);
                moduli.follow(section, strip.patch, &points.at);
                let kinematics = points.frame.kinematics(simd);
                moduli.bending_form(simd, &kinematics, points.area, &mut bending_cell[q]);
                moduli.shear_form(simd, &kinematics, points.area, &mut shear_cell[q]);
            }
            let next = cells.get(number + 1);
            let complete =
                next.map_or(net.n[0].next_multiple_of(LANES), |next| u[0].first(next.start));
            bending.add_cell(simd, u, cell.start, &bending_cell);
            bending.flush(simd, &mut k, complete);
            if thick {
                shear.add_cell(simd, u, cell.start, &shear_cell);
                shear.flush(simd, &mut m, complete);
            }
        }
    }
}
