//! What the user asks for: material, supports, loads and settings. Checked once, here.
//!
//! [`document`] turns the text into values that know their place; each section of the file has a
//! module that reads it from there.

mod wording;
mod expression;
mod units;
mod document;
mod formula;
mod region;
mod geometry;
mod material;
mod section;
mod plate;
mod selector;
mod site;
mod location;
mod load;
mod support;
mod facets;
mod combination;
mod mesh;
mod solver;
mod modes;
mod probe;
mod section_line;
mod exact;
mod singularity;
mod finer;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod place_tests;

use std::path::Path;

use glam::DVec2;

use crate::domain::Domain;
use crate::error::{Result, Warning};
use crate::import::read_text;
use document::{Document, Sections};
use location::Layout;

pub use document::Override;
pub use plate::Model;

pub(crate) use exact::Exact;
pub(crate) use geometry::Plan;
pub(crate) use load::{Action, Combination, Load, LoadCase};
pub(crate) use material::Stiffness;
pub(crate) use mesh::{BoundaryLayer, DEGREES, Density, MeshSettings};
pub(crate) use section::Section;
pub(crate) use section_line::{SectionLine, Station};
pub(crate) use singularity::{Singularity, Unbounded};
pub(crate) use site::{Site, share};
pub(crate) use solver::{Method, Smoother, SolverSettings};
pub(crate) use support::{Holds, Prescribed, Support, SupportKind};
pub(crate) use units::{STANDARD_GRAVITY, Units};

const SECTIONS: Sections = &[
    ("geometry", geometry::KEYS),
    ("plate", plate::KEYS),
    ("material", material::KEYS),
    ("zone", section::ZONE_KEYS),
    ("support", support::KEYS),
    ("load", load::KEYS),
    ("combination", combination::KEYS),
    ("mesh", mesh::KEYS),
    ("solver", solver::KEYS),
    ("modes", modes::KEYS),
    ("probe", probe::KEYS),
    ("section", section_line::KEYS),
    ("exact", exact::KEYS),
];

/// A plate with its supports and loads, read and checked.
///
/// Every constructor fails with [`ErrorKind::Input`](crate::ErrorKind::Input) on the first mistake,
/// and names its line and key.
#[derive(Clone, Debug)]
pub struct Problem {
    /// The file's name, for messages.
    pub(crate) source: String,
    pub(crate) domain: Domain,
    /// None if the numbers are plain, in any consistent system.
    pub(crate) units: Option<Units>,
    pub(crate) model: Model,
    /// Kirchhoff–Love is to stand in for the model if it is within the tolerance.
    pub(crate) auto_model: bool,
    pub(crate) section: Section,
    pub(crate) supports: Vec<Support>,
    pub(crate) cases: Vec<LoadCase>,
    pub(crate) combinations: Vec<Combination>,
    pub(crate) mesh: MeshSettings,
    pub(crate) solver: SolverSettings,
    /// How many natural vibrations to find. With any, there need be no load case.
    pub(crate) modes: usize,
    /// All inside the plate.
    pub(crate) probes: Vec<DVec2>,
    pub(crate) section_lines: Vec<SectionLine>,
    pub(crate) exact: Option<Exact>,
    /// In [`Self::model`].
    pub(crate) singularities: Vec<Singularity>,
    pub(crate) warnings: Vec<Warning>,
}

impl Problem {
    /// Reads a problem file. Paths in it are relative to the file.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_file_with(path, &[])
    }

    /// Like [`Self::from_file`], with `overrides` applied in order.
    pub fn from_file_with(path: impl AsRef<Path>, overrides: &[Override]) -> Result<Self> {
        let path = path.as_ref();
        Self::read(open(path)?, folder(path), overrides)
    }

    /// The plate of a geometry file, with all else stated by `overrides`.
    ///
    /// ```no_run
    /// let rest = ["material=steel", "support={on='outer', kind='clamped'}", "load.pressure=5 kPa"];
    /// let rest = rest.map(str::parse).into_iter().collect::<Result<Vec<_>, _>>()?;
    /// let problem = splate::Problem::from_geometry_file("part.step", &rest)?;
    /// # Ok::<(), splate::Error>(())
    /// ```
    pub fn from_geometry_file(path: impl AsRef<Path>, overrides: &[Override]) -> Result<Self> {
        let document = Document::of_geometry(path.as_ref().display().to_string(), SECTIONS);
        Self::read(document, Path::new(""), overrides)
    }

    /// Reads the text of a problem file. Paths in it are relative to the current directory.
    pub fn from_toml(text: &str) -> Result<Self> {
        Self::from_toml_with(text, &[])
    }

    /// Like [`Self::from_toml`], with `overrides` applied in order.
    pub fn from_toml_with(text: &str, overrides: &[Override]) -> Result<Self> {
        let document = Document::from_toml(text, "the problem".into(), SECTIONS)?;
        Self::read(document, Path::new(""), overrides)
    }

    /// What was noticed while reading. A solution repeats these among its own warnings.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The same plate in Kirchhoff–Love.
    pub(crate) fn thin(&self) -> Self {
        let thin = Self { model: Model::KirchhoffLove, ..self.clone() };
        Self { singularities: thin.find_singularities(), ..thin }
    }

    fn read(mut document: Document, folder: &Path, overrides: &[Override]) -> Result<Self> {
        document.apply(overrides)?;
        let root = document.root()?;
        let Plan { domain, outline, sketch, thickness, fit, mut warnings, .. } =
            Plan::read(&root, folder)?;
        let zones = root.repeated("zone", section::ZONE_KEYS)?;
        zones.iter().try_for_each(|zone| zone.require("over").map(drop))?;
        let tables =
            [root.repeated("support", support::KEYS)?, root.repeated("load", load::KEYS)?, zones];
        let (layout, [supports, loads, zones]) =
            Layout::read(tables, (domain, outline, &sketch), fit, &mut warnings)
                .map_err(|error| error.within_file(document.source()))?;
        let zones: Vec<_> = zones.iter().map(|(_, sites)| site::patches(sites)).collect();
        let (model, auto_model, section) = plate::read(&root, thickness, &layout.domain, &zones)?;
        let mut cases = load::read(loads, &layout.domain, (model, &section), &mut warnings)?;
        let supports = support::read(supports, model, &mut cases, &mut warnings)?;
        warnings.extend(facets::warnings(root.item(), &layout.domain, &supports, model));
        if cases.is_empty() && root.get("modes").is_none() {
            return Err(root
                .error("the problem has no load")
                .help("add [[load]] with a `pressure`, or pass --pressure"));
        }
        let problem = Self {
            modes: modes::read(&root, &layout.domain, &section)?,
            source: document.source().into(),
            units: root.units(),
            model,
            auto_model,
            section,
            combinations: combination::read(&root, &cases)?,
            mesh: mesh::read(&root, &layout)?,
            solver: solver::read(&root)?,
            probes: probe::read(&root, &layout.domain)?,
            section_lines: section_line::read(&root, &layout.domain, &supports)?,
            exact: exact::read(&root, model, &cases)?,
            supports,
            cases,
            domain: layout.domain,
            singularities: Vec::new(),
            warnings,
        };
        Ok(Self { singularities: problem.find_singularities(), ..problem })
    }
}

/// The plan of a geometry file, or of a problem file (`.toml`).
///
/// Only `[geometry]` is read, so that edge numbers can be looked up while the rest is unfinished.
pub(crate) fn read_plan(path: &Path) -> Result<Plan> {
    if is_toml(path) {
        Plan::as_drawn(&open(path)?.root()?, folder(path))
    } else {
        Plan::from_geometry_file(path)
    }
}

fn open(path: &Path) -> Result<Document> {
    let document = Document::from_toml(&read_text(path)?, path.display().to_string(), SECTIONS);
    document.map_err(|error| match is_toml(path) {
        true => error,
        false => error.help(
            "a problem file is TOML, and names its geometry file under [geometry]; to solve a \
             geometry file itself, add --material, --support and --pressure",
        ),
    })
}

fn is_toml(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
}

fn folder(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new(""))
}
