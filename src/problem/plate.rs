//! `[plate]`: the theory, and the cross-section that thickness and material make.

use std::fmt;

use super::document::Table;
use super::section::Section;
use crate::domain::Domain;
use crate::error::{Error, Result};

pub(super) const KEYS: &[&str] = &["model", "thickness"];

/// `auto` is read as Reissner–Mindlin, which asks more of a material.
pub(super) const MODELS: &[(&str, (Model, bool))] = &[
    ("reissner-mindlin", (Model::ReissnerMindlin, false)),
    ("kirchhoff-love", (Model::KirchhoffLove, false)),
    ("auto", (Model::ReissnerMindlin, true)),
];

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

/// `solid` is the thickness that the geometry file gives, if any; `zones` has the patches of each.
/// The flag says that Kirchhoff–Love may stand in for the model.
pub(super) fn read(
    root: &Table<'_>,
    solid: Option<f64>,
    domain: &Domain,
    zones: &[Vec<usize>],
) -> Result<(Model, bool, Section)> {
    let ask = |error: Error| {
        error.help("the geometry has no thickness: give plate.thickness, or pass --thickness")
    };
    let table = match solid {
        Some(_) => root.table_or_empty("plate", KEYS)?,
        None => root.require("plate").map_err(ask)?.table(KEYS)?,
    };
    let model = table.optional("model", |model| model.keyword(MODELS))?;
    let (model, auto) = model.unwrap_or(MODELS[0].1);
    let given = match solid {
        Some(_) => table.get("thickness"),
        None => Some(table.require("thickness").map_err(ask)?),
    };
    Ok((model, auto, Section::read(root, model, (given, solid), domain, zones)?))
}

impl Model {
    /// The unknowns at a vertex of a control net.
    pub(crate) fn fields(self) -> usize {
        if self == Self::KirchhoffLove { 1 } else { 3 }
    }
}
