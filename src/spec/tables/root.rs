//! The whole problem.

use std::path::PathBuf;
use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::conditions::{Combination, Load, Support};
use super::plate::{Geometry, Material, Plate, Zone, material, name_or_material};
use super::settings::{Exact, Mesh, Modes, Probe, Section, Solver};
use super::value::List;
use crate::spec::document::Document;

/// A plate with its supports and loads, as a problem file states it.
///
/// Build one from `Spec::default()`, as the [module](crate::spec) shows, or read one and change it:
///
/// ```no_run
/// let mut spec = splate::Spec::from_file("slab.toml")?;
/// for thickness in ["200 mm", "240 mm"] {
///     spec.plate.thickness = Some(thickness.into());
///     let solution = splate::solve(&splate::Problem::new(&spec)?)?;
/// }
/// # Ok::<(), splate::Error>(())
/// ```
///
/// It remembers its file, so paths stay relative to that, and a message names the line of any value
/// that has not been changed. Neither serde nor `==` looks at the file.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(!default, title = "splate problem", extend("required" = ["geometry", "material"]))]
#[non_exhaustive]
pub struct Spec {
    /// The plan of the plate.
    #[serde(skip_serializing_if = "is_default")]
    pub geometry: Geometry,
    /// The plate theory and the thickness.
    #[serde(skip_serializing_if = "is_default")]
    pub plate: Plate,
    /// The material, or in a file just its name.
    #[serde(skip_serializing_if = "is_default", deserialize_with = "material")]
    #[schemars(schema_with = "name_or_material")]
    pub material: Material,
    /// Regions with another thickness or material.
    #[serde(skip_serializing_if = "is_default")]
    pub zone: List<Zone>,
    /// The supports. An edge that none names is free.
    #[serde(skip_serializing_if = "is_default")]
    pub support: List<Support>,
    /// The loads.
    #[serde(skip_serializing_if = "is_default")]
    pub load: List<Load>,
    /// Sums of load cases.
    #[serde(skip_serializing_if = "is_default")]
    pub combination: List<Combination>,
    /// The degree and the fineness of the splines.
    #[serde(skip_serializing_if = "is_default")]
    pub mesh: Mesh,
    /// How the equations are solved.
    #[serde(skip_serializing_if = "is_default")]
    pub solver: Solver,
    /// The natural vibrations to find.
    #[serde(skip_serializing_if = "is_default")]
    pub modes: Option<Modes>,
    /// Points at which results are reported.
    #[serde(skip_serializing_if = "is_default")]
    pub probe: List<Probe>,
    /// Lines along which results are written.
    #[serde(skip_serializing_if = "is_default")]
    pub section: List<Section>,
    /// A known solution to measure errors against.
    #[serde(skip_serializing_if = "is_default")]
    pub exact: Option<Exact>,
    #[serde(skip)]
    pub(crate) source: Source,
}

/// The file that a [`Spec`] was read from, if any.
#[derive(Clone, Debug, Default)]
pub(crate) struct Source {
    /// The folder that paths are relative to.
    pub(crate) folder: PathBuf,
    /// The values as they were read, with their lines.
    pub(crate) written: Option<Arc<Document>>,
}

impl PartialEq for Source {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

fn is_default<T: Default + PartialEq>(section: &T) -> bool {
    *section == T::default()
}
