//! The plate's inertia: ∫ ρt w v and, in Reissner–Mindlin, the rotary ∫ ρt³/12 θ · η.

use pulp::Simd;
use rayon::prelude::*;

use super::band::Layout;
use super::law::Coefficients;
use super::mass::{VertexMatrix, row, vertex_mass};
use super::operator::PlateOperator;
use super::quadrature::{Quadrature, sheets};
use super::rule::Strip;
use super::tensor::{Sums, Target};
use crate::model::{Model, Theory};
use crate::simd::{LANES, Wide, dot};
use crate::solver::{Operator, Pencil, blend};

/// The matrices K + σM and M, of which the stiffness K and the mass M give the vibrations.
pub(crate) struct Inertia<'a> {
    operator: &'a PlateOperator<'a>,
    shift: f64,
    translation: VertexMatrix,
    rotation: Option<(Layout, Vec<f64>)>,
}

impl<'a> Inertia<'a> {
    /// `shift` is the σ that the operator was made with.
    pub(crate) fn new(model: &Model, operator: &'a PlateOperator<'a>, shift: f64) -> Self {
        let mass = |patch, point| model.section.mass(patch, point);
        let translation = vertex_mass(&operator.quadrature, |_| true, &mass);
        let rotation =
            (model.theory == Theory::ReissnerMindlin).then(|| rotary(&operator.quadrature));
        Self { operator, shift, translation, rotation }
    }
}

impl Pencil for Inertia<'_> {
    fn free(&self) -> &[bool] {
        self.operator.unknowns.free()
    }

    fn products(&self, x: &[f64], ax: &mut [f64], mx: &mut [f64]) {
        let unknowns = &self.operator.unknowns;
        let mut state = vec![0.0; self.operator.state_len()];
        self.operator.apply([x].into_iter(), &mut state, ax);

        // The state starts with θ and γ. The rest of it is free to use again.
        let slots = self.operator.slot_count();
        let (theta, rest) = state.split_at_mut(2 * slots);
        let (moments, zeros) = rest[..2 * slots].split_at_mut(slots);
        moments.fill(0.0);
        zeros.fill(0.0);
        if let Some((layout, band)) = &self.rotation {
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
fn rotary(quadrature: &Quadrature) -> (Layout, Vec<f64>) {
    let (space, layout) = (&*quadrature.space, Layout::new(quadrature.model, &quadrature.space));
    let mut band = vec![0.0; layout.len()];
    let targets = Target::of_strips(space, &layout, &mut band);
    (layout.strips(), targets).into_par_iter().for_each_init(
        || Sums::new(space.degree()),
        |sums, (strip, target)| integrate(quadrature, strip, sums, target),
    );
    (layout, band)
}

#[pulp::with_simd(integrate = pulp::Arch::new())]
#[inline(always)]
fn integrate_with<S: Simd>(
    simd: S,
    quadrature: &Quadrature<'_>,
    strip: &Strip,
    sums: &mut Sums<1>,
    target: Target<'_>,
) {
    let (rule, section, mut target) =
        (quadrature.on(strip.patch), &quadrature.model.section, target);
    let (net, cells, [u, v]) =
        (rule.net, &rule.tables[0].rule.cells, rule.tables.map(|tables| &tables.factors));
    let inertia =
        |at| section.mass(strip.patch, at) * section.thickness(strip.patch, at).powi(2) / 12.0;
    let mut coefficients: Vec<Coefficients<1>> = Vec::new();
    for lines in sheets(rule.tables[1].rule.touching(&net.knots[1], &strip.rows)) {
        let sheet = rule.sheet(simd, lines.clone());
        sums.begin(&target, v, lines);
        for (number, cell) in cells.iter().enumerate() {
            coefficients.resize(cell.len(), Default::default());
            for (q, out) in coefficients.iter_mut().enumerate() {
                let points = rule.points(simd, &sheet, cell.start + q);
                let weight =
                    points.area * Wide(std::array::from_fn(|lane| inertia(points.point(lane))));
                let dual = points.frame.kinematics(simd).dual;
                for (row, column) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                    out[row][column][0][0] = dot(simd, dual[row], dual[column]) * weight;
                }
            }
            let next = cells.get(number + 1);
            let complete =
                next.map_or(net.n[0].next_multiple_of(LANES), |next| u[0].first(next.start));
            sums.add_cell(simd, u, cell.start, &coefficients);
            sums.flush(simd, &mut target, complete);
        }
    }
}
