//! The plate's inertia: ∫ ρt w v and, in Reissner–Mindlin, the rotary ∫ ρt³/12 θ · η.

use pulp::Simd;
use rayon::prelude::*;

use super::forms::SURPLUS;
use super::frame::{Grid, dot};
use super::mass::{VertexMatrix, row, vertex_mass};
use super::operator::PlateOperator;
use super::rule::Strip;
use super::tensor::{Coefficients, Sums, Target};
use crate::problem::{Model, Problem};
use crate::simd::{LANES, Wide};
use crate::solver::{Operator, Pencil, blend};
use crate::space::Space;

/// The matrices K + σM and M, of which the stiffness K and the mass M give the vibrations.
pub(crate) struct Inertia<'a> {
    operator: &'a PlateOperator,
    shift: f64,
    translation: VertexMatrix,
    /// A band.
    rotation: Option<Vec<f64>>,
}

impl<'a> Inertia<'a> {
    /// `shift` is the σ that the operator was made with.
    pub(crate) fn new(problem: &Problem, operator: &'a PlateOperator, shift: f64) -> Self {
        let mass = |patch, point| problem.section.mass(patch, point);
        let translation = vertex_mass(&problem.domain, operator.unknowns.space(), |_| true, &mass);
        let rotation = (problem.model == Model::ReissnerMindlin).then(|| rotary(problem, operator));
        Self { operator, shift, translation, rotation }
    }
}

impl Pencil for Inertia<'_> {
    fn free(&self) -> &[bool] {
        self.operator.unknowns.free()
    }

    fn products(&self, x: &[f64], ax: &mut [f64], mx: &mut [f64]) {
        let PlateOperator { unknowns, layout, .. } = self.operator;
        let mut state = vec![0.0; self.operator.state_len()];
        self.operator.apply([x].into_iter(), &mut state, ax);

        // The state starts with θ and γ. The rest of it is free to use again.
        let slots = self.operator.slot_count();
        let (theta, rest) = state.split_at_mut(2 * slots);
        let (moments, zeros) = rest[..2 * slots].split_at_mut(slots);
        moments.fill(0.0);
        zeros.fill(0.0);
        if let Some(band) = &self.rotation {
            layout.product(band, vec![(theta, moments)]);
            // The operator's own shift leaves out the rotary part.
            if self.shift != 0.0 {
                unknowns.collect(|_| 0.0, moments, zeros, mx);
                unknowns.restrain(mx);
                blend(ax, 1.0, self.shift, mx);
            }
        }
        let w = unknowns.deflection(x);
        let force = |copy| row(&self.translation, copy).map(|(other, mass)| mass * w[other]).sum();
        unknowns.collect(force, moments, zeros, mx);
        unknowns.restrain(mx);
    }
}

/// ∫ ρt³/12 θ · η.
fn rotary(problem: &Problem, operator: &PlateOperator) -> Vec<f64> {
    let (space, layout) = (operator.unknowns.space(), &operator.layout);
    let mut band = vec![0.0; layout.len()];
    let targets = Target::of_strips(space, layout, &mut band);
    (layout.strips(), targets).into_par_iter().for_each_init(
        || Sums::new(space.degree()),
        |sums, (strip, target)| integrate(problem, space, strip, sums, target),
    );
    band
}

#[pulp::with_simd(integrate = pulp::Arch::new())]
#[inline(always)]
fn integrate_with<S: Simd>(
    simd: S,
    problem: &Problem,
    space: &Space,
    strip: &Strip,
    sums: &mut Sums<1>,
    target: Target<'_>,
) {
    let (net, section, mut target) = (&space.nets()[strip.patch], &problem.section, target);
    let grid = Grid::new(&problem.domain.patches()[strip.patch], &net.knots, strip, SURPLUS);
    let [u, v] = [0, 1].map(|d| net.factors(d, &grid.rules[d].samples, 1));
    let inertia =
        |at| section.mass(strip.patch, at) * section.thickness(strip.patch, at).powi(2) / 12.0;
    let mut coefficients: Vec<Coefficients<1>> = Vec::new();
    for (sheet, lines) in grid.sheets() {
        sums.begin(&target, &v, lines);
        for (number, cell) in grid.rules[0].cells.iter().enumerate() {
            coefficients.resize(cell.len(), Default::default());
            for (q, out) in coefficients.iter_mut().enumerate() {
                let points = grid.points(simd, &sheet, cell.start + q);
                let weight =
                    points.area * Wide(std::array::from_fn(|lane| inertia(points.point(lane))));
                let dual = points.frame.dual();
                for (row, column) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                    out[row][column][0][0] = dot(dual[row], dual[column]) * weight;
                }
            }
            let next = grid.rules[0].cells.get(number + 1);
            let complete =
                next.map_or(net.n[0].next_multiple_of(LANES), |next| u[0].first(next.start));
            sums.add_cell(simd, &u, cell.start, &coefficients);
            sums.flush(simd, &mut target, complete);
        }
    }
}
