//! The stiffness and the mass as the two matrices of an eigenvalue problem.

use super::band::integrate::bands;
use super::band::layout::BandLayout;
use super::forms::vertex_matrix::{VertexMatrix, row, vertex_matrix};
use super::operator::PlateOperator;
use crate::physics::{self, Form};
use crate::solver::{Operator, Pencil};

/// The matrices K + σM and M, where the operator has been made with the shift σ.
pub(crate) struct Inertia<'a> {
    operator: &'a PlateOperator<'a>,
    translation: Option<VertexMatrix>,
    rotation: Option<(BandLayout, Vec<f64>)>,
}

impl<'a> Inertia<'a> {
    pub(crate) fn new(operator: &'a PlateOperator<'a>) -> Self {
        let (quadrature, mass) = (&operator.quadrature, physics::mass(operator.quadrature.model));
        let rotation = mass.has(Form::Rotation).then(|| {
            let layout = BandLayout::new(quadrature, &mass);
            let [_, band] = bands(quadrature, &mass, &layout, Form::Rotation);
            (layout, band)
        });
        Self { operator, translation: vertex_matrix(quadrature, &mass), rotation }
    }
}

impl Pencil for Inertia<'_> {
    fn free(&self) -> &[bool] {
        self.operator.unknowns.free()
    }

    fn products(&self, x: &[f64], ax: &mut [f64], mx: &mut [f64]) {
        let (unknowns, fields) = (&self.operator.unknowns, &self.operator.edge_fields);
        let mut state = vec![0.0; self.operator.state_len()];
        self.operator.apply([x].into_iter(), &mut state, ax);

        // The state starts with θ and γ. The stresses after them are free to use again.
        let (strains, stresses) = state[..2 * fields.len()].split_at_mut(fields.len());
        stresses.fill(0.0);
        let [moments, zeros] = fields.split(stresses);
        if let Some((layout, band)) = &self.rotation {
            layout.product(band, vec![(strains, moments)]);
        }
        let w = unknowns.deflection(x);
        let entries = |copy| self.translation.iter().flat_map(move |matrix| row(matrix, copy));
        let force = |copy| entries(copy).map(|(other, mass)| mass * w[other]).sum();
        unknowns.collect(force, moments, zeros, mx);
        unknowns.restrain(mx);
    }
}
