//! What the error estimate reads off the rules of a richer mesh: laws, means over sides, and energies.

use std::sync::Arc;

use glam::DVec2;
use ndarray::Array2;
use pulp::Simd;

use super::forms::moduli::{Law, Moduli};
use super::forms::stresses::SheetField;
use super::quadrature::patch_rule::{Quadrature, sheets};
use super::quadrature::rule::Order;
use super::residual::Residuals;
use crate::domain::PatchSide;
use crate::model::Model;
use crate::parallel;
use crate::physics::Form;
use crate::simd::{LANES, Wide, add_product, dot};
use crate::space::{Deformation, Normals, Space};

/// The terms in θ·n of a side, averaged along it.
#[derive(Clone, Copy)]
pub(crate) struct SideMeans {
    /// θ·n from each covariant component.
    pub(crate) normal: [f64; 2],
    pub(crate) length: f64,
    pub(crate) sigma: f64,
    pub(crate) rigidity: f64,
    pub(crate) spring: Option<f64>,
    pub(crate) normals: Option<Normals>,
}

/// Finds the energies of errors, to one digit.
pub(crate) struct Energies<'a>(Quadrature<'a>);

impl<'a> Energies<'a> {
    pub(crate) fn new(model: &'a Model, space: Arc<Space>) -> Self {
        Self(Quadrature::with(model, space, None, Order::Rough))
    }

    /// Returns the energies of two deformations on each element of each patch, indexed `[[j, i]]`.
    pub(crate) fn of(&self, fields: &[Deformation; 2]) -> Vec<Array2<DVec2>> {
        parallel::map(0..self.0.space.nets().len(), |patch| energies(&self.0, patch, fields))
    }
}

impl Residuals<'_> {
    /// Returns the means of each term on a side.
    pub(crate) fn means(&self, at: PatchSide) -> impl Iterator<Item = SideMeans> {
        let middle = self.quadrature.on(at.patch).exact.point(at.side.uv(0.5));
        let rigidity = self.quadrature.model.section.stiffness(at.patch, middle).bending.x_axis.x;
        self.nitsche.of_patch(at.patch).iter().filter(move |terms| terms.at == at).map(
            move |terms| {
                let length = terms.integral(|_| 1.0.into());
                SideMeans {
                    normal: [0, 1].map(|c| terms.integral(|point| point.normal[c]) / length),
                    length,
                    sigma: terms.integral(|point| point.sigma) / length,
                    rigidity,
                    spring: terms.spring,
                    normals: terms.normals,
                }
            },
        )
    }

    pub(crate) fn has_springs(&self, patch: usize) -> bool {
        let vertices = self.quadrature.space.nets()[patch].vertices();
        self.springs.as_ref().is_some_and(|springs| springs.is_under(vertices))
    }

    /// Returns the springs' row for a copy of a vertex.
    pub(crate) fn springs(&self, copy: usize) -> impl Iterator<Item = (usize, f64)> {
        self.springs.iter().flat_map(move |springs| springs.bed(copy))
    }

    /// Returns for each patch the law near the middle of each element, for a unit area of the parameters. u runs
    /// fastest.
    pub(crate) fn laws(&self) -> Vec<Vec<Law>> {
        parallel::map(0..self.quadrature.space.nets().len(), |patch| laws(&self.quadrature, patch))
    }

    /// Adds the squares of some jumps to the elements beside them: as an error along their side.
    pub(crate) fn add_jumps(&self, mut jumps: &[f64], energies: &mut [Array2<DVec2>]) {
        for terms in &self.nitsche.sides {
            let (PatchSide { patch, side }, rule) = (terms.at, self.quadrature.on(terms.at.patch));
            let (along, last) =
                (&rule.tables[side.along()].rule, rule.tables[side.across()].spans.len() - 1);
            for (k, span) in rule.tables[side.along()].spans.iter().enumerate() {
                let [i, j] = side.arrange(k, if side.is_high() { last } else { 0 });
                let energy: f64 = jumps[span.clone()].iter().map(|jump| jump * jump).sum();
                energies[patch][[j, i]][side.along()] += energy;
            }
            jumps = &jumps[along.weights.len()..];
        }
    }
}

#[pulp::with_simd(laws = pulp::Arch::new())]
#[inline(always)]
fn laws_with<S: Simd>(simd: S, quadrature: &Quadrature<'_>, patch: usize) -> Vec<Law> {
    let rule = quadrature.on(patch);
    let ([u, v], mut moduli) = (rule.tables, Moduli::of(&quadrature.energy, patch));
    let mut laws = vec![Law::default(); u.spans.len() * v.spans.len()];
    let (middle, mut bending, mut shear) = (
        |span: &std::ops::Range<usize>| span.start.midpoint(span.end),
        Default::default(),
        Default::default(),
    );
    for lines in sheets(0..v.rule.weights.len()) {
        let sheet = rule.sheet(simd, lines.clone());
        for (i, k) in u.spans.iter().map(middle).enumerate() {
            let points = rule.points(simd, &sheet, k);
            moduli.follow(&points.at);
            let kinematics = points.frame.kinematics(simd);
            moduli.rotation_form(simd, &kinematics, points.area, &mut bending);
            moduli.vector_form(simd, Form::ShearStrain, &kinematics, points.area, &mut shear);
            for (j, q) in v.spans.iter().map(middle).enumerate().filter(|(_, q)| lines.contains(q))
            {
                let scale = (u.rule.weights[k] * v.rule.weights[q]).recip();
                laws[j * u.spans.len() + i].set(&bending, &shear, q - lines.start, scale);
            }
        }
    }
    laws
}

#[pulp::with_simd(energies = pulp::Arch::new())]
#[inline(always)]
fn energies_with<S: Simd>(
    simd: S,
    quadrature: &Quadrature<'_>,
    patch: usize,
    fields: &[Deformation; 2],
) -> Array2<DVec2> {
    let rule = quadrature.on(patch);
    let ([u, v], mut moduli) = (rule.tables, Moduli::of(&quadrature.energy, patch));
    let edges = |values| {
        [0, 1]
            .map(|c| SheetField::new(rule.net.component(c, values), [&u.factors[c], &v.factors[c]]))
    };
    let mut fields =
        fields.each_ref().map(|field| (edges(&field.theta), field.gamma.as_deref().map(edges)));
    let mut energies = Array2::<DVec2>::default((v.spans.len(), u.spans.len()));
    for lines in sheets(0..v.rule.weights.len()) {
        let sheet = rule.sheet(simd, lines.clone());
        for (theta, gamma) in &mut fields {
            for c in 0..2 {
                theta[c].begin::<S, 2>(simd, lines.clone());
                if let Some(gamma) = gamma {
                    gamma[c].begin::<S, 1>(simd, lines.clone());
                }
            }
        }
        let rows: [usize; LANES] = std::array::from_fn(|lane| {
            v.spans.partition_point(|span| span.end <= lines.start + lane)
        });
        for (i, span) in u.spans.iter().enumerate() {
            let mut sums = [Wide::ZERO; 2];
            for k in span.clone() {
                let points = rule.points(simd, &sheet, k);
                moduli.follow(&points.at);
                let kinematics = points.frame.kinematics(simd);
                for (sum, (theta, gamma)) in sums.iter_mut().zip(&fields) {
                    let strain = kinematics
                        .strain(simd, [theta[0].at::<S, 2>(simd, k), theta[1].at::<S, 2>(simd, k)]);
                    let bending = dot(simd, strain, moduli.moment(simd, strain));
                    add_product(simd, &mut sum.0, &bending.0, &points.area.0);
                    if let Some(gamma) = gamma {
                        let slip = kinematics.vector(
                            simd,
                            [gamma[0].at::<S, 1>(simd, k)[0], gamma[1].at::<S, 1>(simd, k)[0]],
                        );
                        let shear = dot(simd, slip, moduli.force(simd, Form::ShearStrain, slip));
                        add_product(simd, &mut sum.0, &shear.0, &points.area.0);
                    }
                }
            }
            for lane in 0..lines.len() {
                energies[[rows[lane], i]] += DVec2::new(sums[0].0[lane], sums[1].0[lane]);
            }
        }
    }
    energies
}
