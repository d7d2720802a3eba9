//! The error of each field at a point, as far as the mesh round that point causes it.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::f64::consts::{SQRT_2, TAU};

use super::profiles::ProfileFields;
use crate::domain::{Location, PatchSide};
use crate::model::{Model, Theory};
use crate::results::{ErrorCell, ErrorMap, FIELD_COUNT, FIELDS, Plate, Quantity};
use crate::space::Deformation;
use crate::spline::{Sample, Side};

/// The error field is also read this share of an element away, over the degree: about a quarter of one of its waves.
const STEP: f64 = 0.5;

/// The true error over the part that the richer mesh finds, in most fields and in the shear forces, which converge slowest.
const SATURATION: [f64; 2] = [1.25, 2.0];

/// A place within this share of an element from a side is right beside it.
const BESIDE: f64 = 0.2;

/// The errors of the load cases, as fields on a richer mesh.
pub(super) enum ErrorFields {
    Profiles(ProfileFields),
    /// Those of the combinations follow. They are not known on the spans of each chain that are in the bulk.
    Solved {
        errors: Vec<Deformation>,
        bulk: Vec<Vec<bool>>,
    },
}

impl ErrorFields {
    /// Returns the error of every field at some places, in a load case or a combination that has the given `map`.
    pub(super) fn at(
        &self,
        solution: Plate,
        (case, map): (usize, &ErrorMap),
        places: &[Location],
    ) -> Vec<[f64; FIELD_COUNT]> {
        let (model, degree) = (solution.model, solution.deformation.space.degree());
        let error = match self {
            Self::Solved { errors, .. } => Cow::Borrowed(&errors[case]),
            Self::Profiles(fields) => {
                let patches = Vec::from_iter(BTreeSet::from_iter(places.iter().map(|at| at.patch)));
                Cow::Owned(fields.sum(model, &model.factors(case), &patches))
            }
        };
        let cells = Vec::from_iter(places.iter().map(|&at| map.cell(at)));
        let steps = |cell: &ErrorCell| cell.widths.map(|width| STEP * width / degree as f64);
        let stencils = Vec::from_iter(places.iter().copied().zip(cells.iter().map(steps)));
        let mut sizes = Plate { model, deformation: &error }.sizes_near(&stencils);
        let has_bulk =
            places.iter().zip(&cells).any(|(at, cell)| self.is_in_bulk(model, at.patch, cell));
        let shear_per_rotation =
            if has_bulk { shear_per_rotation(solution, &stencils) } else { 0.0 };
        for ((sizes, &at), cell) in sizes.iter_mut().zip(places).zip(&cells) {
            // Inside a thick plate, the shear strain is an unknown of its own, and the richer mesh finds all its error.
            let is_inner = model.theory == Theory::ReissnerMindlin
                && (0..2).all(|d| at.uv[d].min(1.0 - at.uv[d]) >= BESIDE * cell.widths[d]);
            for (size, field) in sizes.iter_mut().zip(&FIELDS) {
                *size *= match field.quantity {
                    Quantity::ForcePerLength if is_inner => 1.0,
                    Quantity::ForcePerLength => SATURATION[1],
                    _ => SATURATION[0],
                };
            }
            if self.is_in_bulk(model, at.patch, cell) {
                let typical = typical(model, at, cell, shear_per_rotation);
                sizes
                    .iter_mut()
                    .zip(typical)
                    .for_each(|(size, own)| *size = size.max(SQRT_2 * own));
            }
        }
        let noisy =
            Vec::from_iter((0..places.len()).filter(|&k| is_noisy(model, places[k], &cells[k])));
        let spreads = solution.spreads_near(&Vec::from_iter(noisy.iter().map(|&k| stencils[k])));
        for (k, spreads) in noisy.into_iter().zip(spreads) {
            for field in
                (0..FIELD_COUNT).filter(|&field| FIELDS[field].quantity == Quantity::ForcePerLength)
            {
                sizes[k][field] = sizes[k][field].max(spreads[field]);
            }
        }
        sizes
    }

    fn is_in_bulk(&self, model: &Model, patch: usize, cell: &ErrorCell) -> bool {
        let Self::Solved { bulk, .. } = self else { return false };
        model.domain.links(patch).into_iter().zip(cell.place).any(|(link, span)| {
            let spans = &bulk[link.chain];
            spans[if link.reversed { spans.len() - 1 - span } else { span }]
        })
    }
}

/// Tells whether a place is right beside an interface of a Kirchhoff–Love plate. The slight kink there bends the nearest
/// elements to and fro, which shows in the third derivatives of the solution, but not in the smooth error field.
pub(super) fn is_noisy(model: &Model, at: Location, cell: &ErrorCell) -> bool {
    let is_near = |side: Side| {
        let (d, interface) =
            (side.across(), model.domain.across(PatchSide { patch: at.patch, side }));
        interface.is_some()
            && (at.uv[d] - f64::from(side.is_high())).abs() < BESIDE * cell.widths[d]
    };
    model.theory == Theory::KirchhoffLove && Side::ALL.into_iter().any(is_near)
}

/// Returns the greatest shear force at some places over the greatest rotation.
fn shear_per_rotation(solution: Plate, places: &[(Location, [f64; 2])]) -> f64 {
    let sizes = solution.sizes_near(places);
    let greatest = |quantity: Quantity| {
        let all = sizes.iter().flat_map(|sizes| sizes.iter().zip(&FIELDS));
        all.filter(|own| own.1.quantity == quantity).fold(0.0, |most, own| own.0.max(most))
    };
    greatest(Quantity::ForcePerLength) / greatest(Quantity::Rotation).max(f64::MIN_POSITIVE)
}

/// Returns the root mean square errors that go with the energy of an element, if they make one wave across it.
///
/// Reissner–Mindlin's shear force lies in the same splines as its rotation, and so has about the same relative error.
fn typical(
    model: &Model,
    at: Location,
    cell: &ErrorCell,
    shear_per_rotation: f64,
) -> [f64; FIELD_COUNT] {
    let jet =
        model.domain.patches()[at.patch].jet::<2>(at.uv.map(|t| Sample::at(t.clamp(0.01, 0.99))));
    let stiffness = model.section.stiffness(at.patch, jet.point());
    let (bending, thickness) =
        (stiffness.bending.x_axis.x, model.section.thickness(at.patch, jet.point()));
    let of_direction = |d: usize, quantity: Quantity| {
        let moment = (bending * cell.density[d]).sqrt();
        let waves = TAU * jet.jacobian().inverse_or_zero().row(d).length() / cell.widths[d];
        match (quantity, model.theory) {
            (Quantity::Deflection, _) => moment / (bending * waves * waves),
            (Quantity::Rotation, _) => moment / (bending * waves),
            (Quantity::MomentPerLength, _) => moment,
            (Quantity::Stress, _) => 6.0 * moment / thickness.powi(2),
            (Quantity::ForcePerLength, Theory::KirchhoffLove) => moment * waves,
            (Quantity::ForcePerLength, _) => {
                moment * (SATURATION[1] * shear_per_rotation / (bending * waves)).min(waves)
            }
        }
    };
    FIELDS.map(|field| of_direction(0, field.quantity).hypot(of_direction(1, field.quantity)))
}
