//! `[plate]`: the theory, and the cross-section that thickness and material make.

use std::fmt;

use super::document::Table;
use super::section::Section;
use crate::domain::Domain;
use crate::error::{Error, Result};

pub(super) const KEYS: &[&str] = &["model", "thickness"];

/// `auto` is read as Reissner–Mindlin, which asks more of a material.
pub(super) const MODELS: &[(&str, (Theory, bool))] = &[
    ("reissner-mindlin", (Theory::ReissnerMindlin, false)),
    ("kirchhoff-love", (Theory::KirchhoffLove, false)),
    ("auto", (Theory::ReissnerMindlin, true)),
];

/// The plate theory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Theory {
    /// Thick or thin plates, with shear deformation.
    ReissnerMindlin,
    /// The thin limit, θ = ∇w.
    KirchhoffLove,
}

impl fmt::Display for Theory {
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
) -> Result<(Theory, bool, Section)> {
    let ask = |error: Error| {
        error.help("the geometry has no thickness: give plate.thickness, or pass --thickness")
    };
    let table = match solid {
        Some(_) => root.table_or_empty("plate", KEYS)?,
        None => root.require("plate").map_err(ask)?.table(KEYS)?,
    };
    let theory = table.optional("model", |theory| theory.keyword(MODELS))?;
    let (theory, auto) = theory.unwrap_or(MODELS[0].1);
    let given = match solid {
        Some(_) => table.get("thickness"),
        None => Some(table.require("thickness").map_err(ask)?),
    };
    Ok((theory, auto, Section::read(root, theory, (given, solid), domain, zones)?))
}

impl Theory {
    /// The unknowns at a vertex of a control net.
    pub(crate) fn fields(self) -> usize {
        if self == Self::KirchhoffLove { 1 } else { 3 }
    }
}
