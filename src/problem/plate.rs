//! `[plate]`: the theory, and the cross-section that thickness and material make.

use std::fmt;
use std::ops::RangeInclusive;

use glam::{DMat2, DMat3, DVec2};

use super::document::Table;
use super::material::Material;
use crate::error::Result;

pub(super) const KEYS: &[&str] = &["model", "thickness"];

pub(super) const ZONE_KEYS: &[&str] = &["over", "thickness", "material"];

const MODELS: &[(&str, Model)] =
    &[("reissner-mindlin", Model::ReissnerMindlin), ("kirchhoff-love", Model::KirchhoffLove)];

/// Wide enough for any system of units; products of such stiffnesses still fit a double.
const STIFFNESS_RANGE: RangeInclusive<f64> = 1e-100..=1e100;

/// The plate theory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Model {
    /// Thick or thin plates, with shear deformation.
    ReissnerMindlin,
    /// The thin limit, θ = ∇w.
    KirchhoffLove,
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::ReissnerMindlin => "Reissner-Mindlin",
            Self::KirchhoffLove => "Kirchhoff-Love",
        })
    }
}

/// The stiffness of the cross-section at a point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stiffness {
    /// C, on (εxx, εyy, 2εxy).
    pub(crate) bending: DMat3,
    /// S, on ∇w − θ.
    pub(crate) shear: DMat2,
}

impl Stiffness {
    /// C = t³/12 times the plane-stress matrix, and S = κGt.
    fn new(material: &Material, thickness: f64) -> Self {
        Self {
            bending: material.plane_stress() * (thickness.powi(3) / 12.0),
            shear: material.transverse_shear() * thickness,
        }
    }
}

/// Thickness and material over the plate.
#[derive(Clone, Debug)]
pub(crate) struct Section {
    thickness: f64,
    density: f64,
    stiffness: Stiffness,
}

impl Section {
    /// The stiffness at a point of a patch.
    pub(crate) fn stiffness(&self, _patch: usize, _point: DVec2) -> Stiffness {
        self.stiffness
    }

    /// The stiffness of a patch, if it is the same all over it.
    pub(crate) fn uniform_on(&self, _patch: usize) -> Option<Stiffness> {
        Some(self.stiffness)
    }

    pub(crate) fn thickness(&self, _patch: usize, _point: DVec2) -> f64 {
        self.thickness
    }

    /// Whether every part of the plate has a density.
    pub(crate) fn has_density(&self) -> bool {
        self.density > 0.0
    }

    /// Whether a patch is of one material through its thickness, so that 6M/t² is its stress. Not
    /// so where the stiffness matrices are given directly.
    pub(crate) fn has_stress(&self, _patch: usize) -> bool {
        true
    }

    /// Mass per area; zero if no density is given.
    pub(crate) fn mass(&self, _patch: usize, _point: DVec2) -> f64 {
        self.density * self.thickness
    }
}

/// `solid` is the thickness that the geometry file gives, if any.
pub(super) fn read(
    root: &Table<'_>,
    solid: Option<f64>,
    _zones: &[Vec<usize>],
) -> Result<(Model, Section)> {
    let table = match solid {
        Some(_) => root.table_or_empty("plate", KEYS)?,
        None => root.require("plate")?.table(KEYS)?,
    };
    let model = table.optional("model", |model| model.keyword(MODELS))?;
    let thickness = match (table.get("thickness"), solid) {
        (None, Some(thickness)) => thickness,
        _ => table.require("thickness")?.positive()?,
    };
    let material = Material::read(root)?;
    let stiffness = Stiffness::new(&material, thickness);
    for (name, value) in
        [("bending", stiffness.bending.x_axis.x), ("shear", stiffness.shear.x_axis.x)]
    {
        if !STIFFNESS_RANGE.contains(&value) {
            let (low, high) = STIFFNESS_RANGE.into_inner();
            let message = format!(
                "thickness and material give a {name} stiffness of {value:.1e}, \
                 past the limits of {low:e} and {high:e}"
            );
            let error = match table.get("thickness") {
                Some(item) => item.error(message),
                None => table.error(message),
            };
            return Err(error.help("check the exponents, or choose other units"));
        }
    }
    Ok((
        model.unwrap_or(Model::ReissnerMindlin),
        Section { thickness, density: material.density, stiffness },
    ))
}
