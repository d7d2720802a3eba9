//! The bending matrix K = ∫ C ε(θ) : ε(η) and the shear mass M = ∫ S γ · δ, on the edges.

use pulp::Simd;
use rayon::prelude::*;

use super::band::Layout;
use super::frame::{Grid, Points, Vector, dot};
use super::rule::Strip;
use super::tensor::{Coefficients, Sums, Target};
use crate::problem::{Model, Problem, Section, Stiffness};
use crate::simd::{LANES, Wide};
use crate::space::Space;

/// Further Gauss points on an element that is a whole span of the map.
pub(super) const SURPLUS: usize = 2;

/// K and M; the second is empty in Kirchhoff–Love.
pub(super) fn bending_and_shear(
    problem: &Problem,
    space: &Space,
    layout: &Layout,
) -> [Vec<f64>; 2] {
    let thick = usize::from(problem.model == Model::ReissnerMindlin);
    let [mut bending, mut shear] = [1, thick].map(|times| vec![0.0; times * layout.len()]);

    let [bending_parts, shear_parts] =
        [&mut bending, &mut shear].map(|band| Target::of_strips(space, layout, band));
    let scratch = || (Sums::new(space.degree()), Sums::new(space.degree()));
    (layout.strips(), bending_parts, shear_parts).into_par_iter().for_each_init(
        scratch,
        |sums, (strip, bending, shear)| {
            integrate(problem, space, strip, (&mut sums.0, bending), (&mut sums.1, shear));
        },
    );
    [bending, shear]
}

#[pulp::with_simd(integrate = pulp::Arch::new())]
#[inline(always)]
fn integrate_with<S: Simd>(
    simd: S,
    problem: &Problem,
    space: &Space,
    strip: &Strip,
    bending: (&mut Sums<3>, Target<'_>),
    shear: (&mut Sums<1>, Target<'_>),
) {
    let ((bending, mut k), (shear, mut m)) = (bending, shear);
    // Fresh pages that are read before they are written fault twice.
    k.entries.fill(0.0);
    m.entries.fill(0.0);
    let (net, thick) = (&space.nets()[strip.patch], !m.entries.is_empty());
    let grid = Grid::new(
        net.strain_map(&problem.domain.patches()[strip.patch]),
        &net.knots,
        strip,
        SURPLUS,
    );
    let [u, v] = [0, 1].map(|d| net.factors(d, &grid.rules[d].samples, 2));
    let mut moduli = Moduli::of(&problem.section, strip.patch);
    let (mut bending_cell, mut shear_cell) = (Vec::new(), Vec::new());
    for (sheet, lines) in grid.sheets() {
        bending.begin(&k, &v, lines.clone());
        if thick {
            shear.begin(&m, &v, lines);
        }
        for (number, cell) in grid.rules[0].cells.iter().enumerate() {
            bending_cell.resize(cell.len(), Default::default());
            shear_cell.resize(cell.len(), Default::default());
            for q in 0..cell.len() {
                let points = grid.points(simd, &sheet, cell.start + q);
                moduli.follow(&problem.section, strip.patch, &points);
                let dual = points.frame.dual();
                bending_coefficients(&points, &dual, &moduli.bending, &mut bending_cell[q]);
                shear_coefficients(&points, &dual, &moduli.shear, &mut shear_cell[q]);
            }
            let next = grid.rules[0].cells.get(number + 1);
            let complete =
                next.map_or(net.n[0].next_multiple_of(LANES), |next| u[0].first(next.start));
            bending.add_cell(simd, &u, cell.start, &bending_cell);
            bending.flush(simd, &mut k, complete);
            if thick {
                shear.add_cell(simd, &u, cell.start, &shear_cell);
                shear.flush(simd, &mut m, complete);
            }
        }
    }
}

/// C and S at eight points.
#[derive(Default)]
pub(super) struct Moduli {
    pub(super) bending: [[Wide; 3]; 3],
    pub(super) shear: [[Wide; 2]; 2],
    varies: bool,
}

impl Moduli {
    /// On a patch. Unless they are uniform, they are set by [`Self::follow`].
    pub(super) fn of(section: &Section, patch: usize) -> Self {
        let uniform = section.uniform_on(patch);
        let mut moduli = Self { varies: uniform.is_none(), ..Self::default() };
        uniform.inspect(|stiffness| (0..LANES).for_each(|lane| moduli.set(lane, stiffness)));
        moduli
    }

    #[inline(always)]
    pub(super) fn follow(&mut self, section: &Section, patch: usize, points: &Points) {
        if self.varies {
            (0..LANES)
                .for_each(|lane| self.set(lane, &section.stiffness(patch, points.point(lane))));
        }
    }

    fn set(&mut self, lane: usize, stiffness: &Stiffness) {
        for (row, column) in ndarray::indices((3, 3)) {
            self.bending[row][column].0[lane] = stiffness.bending.col(column)[row];
        }
        for (row, column) in ndarray::indices((2, 2)) {
            self.shear[row][column].0[lane] = stiffness.shear.col(column)[row];
        }
    }
}

#[inline(always)]
fn bending_coefficients(
    points: &Points,
    dual: &[Vector<Wide>; 2],
    c: &[[Wide; 3]; 3],
    out: &mut Coefficients<3>,
) {
    let strains = points.frame.strains(dual);
    for row in 0..6 {
        let strain = strains[row / 3][row % 3];
        let moment = [
            dot(c[0], strain) * points.area,
            dot(c[1], strain) * points.area,
            dot(c[2], strain) * points.area,
        ];
        for column in row..6 {
            let work = dot(moment, strains[column / 3][column % 3]);
            out[row / 3][column / 3][row % 3][column % 3] = work;
            out[column / 3][row / 3][column % 3][row % 3] = work;
        }
    }
}

#[inline(always)]
fn shear_coefficients(
    points: &Points,
    dual: &[Vector<Wide>; 2],
    s: &[[Wide; 2]; 2],
    out: &mut Coefficients<1>,
) {
    for row in 0..2 {
        let force = [dot(s[0], dual[row]) * points.area, dot(s[1], dual[row]) * points.area];
        for column in 0..2 {
            out[row][column][0][0] = dot(force, dual[column]);
        }
    }
}
