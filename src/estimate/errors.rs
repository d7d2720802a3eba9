//! The estimated errors, relative to the energy norm of each solution.

use super::indicators::{Indicators, MeshPair};
use super::pointwise::{ErrorFields, is_noisy};
use super::rings::has_rings;
use crate::domain::{Location, PatchSide};
use crate::model::{Model, Singularity};
use crate::results::{Cells, ErrorMap, FIELD_COUNT, Plate};
use crate::space::Deformation;

/// The errors of all solutions on one mesh.
pub(crate) struct Estimate {
    /// The error of each load case and combination, with where it lies.
    pub(crate) cases: Vec<(f64, ErrorMap)>,
    pub(crate) modes: Vec<f64>,
    /// For each part of the mesh, the worst of the solutions that need more.
    pub(super) indicators: Indicators,
    /// The most energy that any solution has at singular corners without rings.
    pub(super) at_bare_corners: f64,
    fields: ErrorFields,
}

/// Profiles find most of the error at a point whose exponent is at least this, such as a clamped right angle.
const MILD: f64 = 1.3;

/// Returns whether profiles miss much of the error at a point, unless it has rings.
pub(super) fn escapes_profiles(point: &Singularity) -> bool {
    point.least_exponent() < MILD
}

/// The error of one solution.
pub(super) struct RelativeError {
    indicators: Indicators,
    map: ErrorMap,
}

impl RelativeError {
    /// Relates the energies that were `found` on the richer mesh to the solution's own `energy`.
    pub(super) fn new(
        meshes: MeshPair,
        deformation: &Deformation,
        found: Vec<Cells>,
        layers: &[(PatchSide, f64)],
        energy: f64,
    ) -> Self {
        let model = meshes.model;
        let (mut indicators, cells) =
            Indicators::new(meshes, Plate { model, deformation }, found, layers);
        let whole = (energy.max(0.0) + indicators.total()).max(f64::MIN_POSITIVE);
        indicators.scale(whole.recip());
        let map = ErrorMap::new(model.domain.patches(), &cells, whole / model.domain.area());
        Self { indicators, map }
    }
}

impl Estimate {
    /// Gathers the errors of so many `cases` and then of the modes. Those below `enough` give no indicators.
    pub(super) fn new(
        meshes: MeshPair,
        (errors, fields): (Vec<RelativeError>, ErrorFields),
        cases: usize,
        enough: f64,
    ) -> Self {
        let (model, indicators) = (meshes.model, Indicators::zero(meshes));
        let mut all =
            Self { cases: Vec::new(), modes: Vec::new(), indicators, at_bare_corners: 0.0, fields };
        for (k, RelativeError { indicators, map }) in errors.into_iter().enumerate() {
            let error = indicators.total().sqrt();
            match k < cases {
                true => all.cases.push((error, map)),
                false => all.modes.push(error),
            }
            let corners = model.singularities.iter().zip(&indicators.corners);
            let bare =
                corners.filter(|(point, _)| escapes_profiles(point) && !has_rings(model, point));
            all.at_bare_corners = all.at_bare_corners.max(bare.map(|corner| corner.1).sum());
            if error > enough {
                all.indicators.widen(&indicators);
            }
        }
        all
    }

    /// Returns the error of every field at some places in a load case or a combination, as far as the mesh there causes it.
    pub(crate) fn at(
        &self,
        solution: Plate,
        case: usize,
        places: &[Location],
    ) -> Vec<[f64; FIELD_COUNT]> {
        self.fields.at(solution, (case, &self.cases[case].1), places)
    }

    /// Tells whether the shear forces at a place hold noise that finer elements may make worse.
    pub(crate) fn has_noisy_shear(&self, model: &Model, case: usize, at: Location) -> bool {
        is_noisy(model, at, &self.cases[case].1.cell(at))
    }

    /// Returns the greatest error of any case or mode.
    pub(crate) fn worst(&self) -> f64 {
        self.cases.iter().map(|case| case.0).chain(self.modes.iter().copied()).fold(0.0, f64::max)
    }
}
