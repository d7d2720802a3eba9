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
mod material;
mod section;
mod plate;
mod selector;
mod site;
mod smoothing;
mod geometry;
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

use std::io::Read;
use std::path::Path;

use glam::DVec2;

use crate::domain::Domain;
use crate::error::{Error, Result, Warning};
use crate::import::{self, read_text};
use document::{Document, Sections};
use location::{Layout, Places};

pub use document::Override;
pub use plate::Theory;

pub(crate) use exact::Exact;
pub(crate) use geometry::Plan;
pub(crate) use load::{Action, Combination, Load, LoadCase, LoadedBox};
pub(crate) use material::Stiffness;
pub(crate) use mesh::{BoundaryLayer, DEGREES, Density, MeshSettings};
pub(crate) use section::Section;
pub(crate) use section_line::{SectionLine, Station};
pub(crate) use singularity::{Singularity, Unbounded};
pub(crate) use site::{Site, share};
pub(crate) use solver::{Method, Smoother, SolverSettings};
pub(crate) use support::{Holds, Prescribed, Support, SupportKind};
pub(crate) use units::{STANDARD_GRAVITY, Units};
pub(crate) use wording::shortened;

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

/// Each is a whole solution in memory.
const MOST_CASES: usize = 2000;

/// A plate with its supports and loads, read and checked.
///
/// Every constructor fails with [`ErrorKind::Input`](crate::ErrorKind::Input) on the first mistake,
/// and names its line and key.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) model: Model,
    /// Kirchhoff–Love is to stand in for the model's theory if it is within the tolerance.
    pub(crate) auto_theory: bool,
    pub(crate) mesh: MeshSettings,
    pub(crate) solver: SolverSettings,
    /// The file's name, for messages.
    pub(crate) source: String,
    /// Each section as it was written, overrides included.
    pub(crate) inputs: Vec<(String, String)>,
    pub(crate) warnings: Vec<Warning>,
}

// SCAFFOLD: goes once every use says `problem.model`.
impl std::ops::Deref for Problem {
    type Target = Model;

    fn deref(&self) -> &Model {
        &self.model
    }
}

impl std::ops::DerefMut for Problem {
    fn deref_mut(&mut self) -> &mut Model {
        &mut self.model
    }
}

/// The plate, its supports and its loads in one system of units, with every place resolved to patches.
#[derive(Clone, Debug)]
#[allow(unreachable_pub)]
pub struct Model {
    pub(crate) domain: Domain,
    /// That of the drawing, from which a smoothed outline may differ a little.
    pub(crate) area: f64,
    /// None if the numbers are plain, in any consistent system.
    pub(crate) units: Option<Units>,
    pub(crate) theory: Theory,
    pub(crate) section: Section,
    pub(crate) supports: Vec<Support>,
    pub(crate) cases: Vec<LoadCase>,
    pub(crate) combinations: Vec<Combination>,
    /// How many natural vibrations to find. With any, there need be no load case.
    pub(crate) modes: usize,
    /// All inside the plate.
    pub(crate) probes: Vec<DVec2>,
    pub(crate) section_lines: Vec<SectionLine>,
    pub(crate) exact: Option<Exact>,
    /// In [`Self::theory`].
    pub(crate) singularities: Vec<Singularity>,
}

impl Problem {
    /// Reads a problem file in TOML or JSON. Paths in it are relative to the file.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_file_with(path, &[])
    }

    /// Like [`Self::from_file`], with `overrides` applied in order.
    pub fn from_file_with(path: impl AsRef<Path>, overrides: &[Override]) -> Result<Self> {
        let path = path.as_ref();
        Self::read(open(path)?, folder(path), overrides)
    }

    /// The plate of a geometry file, with all else stated by `overrides`. A problem file is taken too.
    ///
    /// ```no_run
    /// let rest = ["material=steel", "support={on='outer', kind='clamped'}", "load.pressure=5 kPa"];
    /// let rest = rest.map(str::parse).into_iter().collect::<Result<Vec<_>, _>>()?;
    /// let problem = splate::Problem::from_geometry_file("part.step", &rest)?;
    /// # Ok::<(), splate::Error>(())
    /// ```
    pub fn from_geometry_file(path: impl AsRef<Path>, overrides: &[Override]) -> Result<Self> {
        let path = path.as_ref();
        if let Some(document) = open_if_problem(path)? {
            return Self::read(document, folder(path), overrides);
        }
        let document = Document::of_geometry(path.display().to_string(), SECTIONS);
        Self::read(document, Path::new(""), overrides)
    }

    /// Reads the text of a problem file. Paths in it are relative to the current directory.
    pub fn from_toml(text: &str) -> Result<Self> {
        Self::read(Document::parse(text, "the problem".into(), SECTIONS)?, Path::new(""), &[])
    }

    /// Reads a problem in TOML or JSON to its end, and applies `overrides` in order. Paths in it are
    /// relative to the current directory.
    pub fn from_reader(reader: impl Read, overrides: &[Override]) -> Result<Self> {
        let source = String::from("the problem");
        let text = import::read_stream(reader).map_err(|error| error.within(&source))?;
        Self::read(Document::parse(&text, source, SECTIONS)?, Path::new(""), overrides)
    }

    /// What was noticed while reading. A solution repeats these among its own warnings.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The same plate in Kirchhoff–Love.
    pub(crate) fn thin(&self) -> Self {
        let mut thin = self.clone();
        thin.model.theory = Theory::KirchhoffLove;
        thin.model.singularities = thin.model.find_singularities();
        thin
    }

    fn read(mut document: Document, folder: &Path, overrides: &[Override]) -> Result<Self> {
        document.apply(overrides)?;
        let root = document.root()?;
        let plan = Plan::read(&root, folder)?;
        let (thickness, mut warnings) = (plan.thickness, Vec::new());
        let zones = root.repeated("zone", section::ZONE_KEYS)?;
        zones.iter().try_for_each(|zone| zone.require("over").map(drop))?;
        let tables =
            [root.repeated("support", support::KEYS)?, root.repeated("load", load::KEYS)?, zones];
        let (layout, Places { supports, loads, zones }) =
            Layout::read(&root, tables, plan, &mut warnings)
                .map_err(|error| error.within_file(document.source()))?;
        warnings.extend(selector::renumbered(root.item(), &layout.boundary));
        let zones: Vec<_> = zones.iter().map(|(_, sites)| site::patches(sites)).collect();
        let (theory, auto_theory, section) = plate::read(&root, thickness, &layout.domain, &zones)?;
        let mut cases = load::read(loads, &layout.domain, (theory, &section), &mut warnings)?;
        let supports = support::read(supports, theory, &mut cases, &mut warnings)?;
        warnings.extend(facets::warnings(root.item(), &layout.domain, &supports, theory));
        if cases.is_empty() && root.get("modes").is_none() {
            return Err(root
                .error("the problem has no load")
                .help("add [[load]] with a `pressure`, or pass --pressure"));
        }
        let modes = modes::read(&root, &layout.domain, &section)?;
        let combinations = combination::read(&root, &cases)?;
        let (mesh, solver) = (mesh::read(&root, &layout)?, solver::read(&root)?);
        let mut model = Model {
            modes,
            units: root.units(),
            theory,
            section,
            combinations,
            probes: probe::read(&root, &layout.domain)?,
            section_lines: section_line::read(&root, &layout.domain, &supports)?,
            exact: exact::read(&root, theory, &cases)?,
            supports,
            cases,
            area: layout.boundary.area,
            domain: layout.domain,
            singularities: Vec::new(),
        };
        if model.case_names().count() > MOST_CASES {
            return Err(root
                .error(format!("the load cases and combinations pass the limit of {MOST_CASES}")));
        }
        model.singularities = model.find_singularities();
        let (source, inputs) = (document.source().into(), document.echo());
        Ok(Self { model, auto_theory, mesh, solver, source, inputs, warnings })
    }
}

impl Model {
    /// Returns the names of the load cases, then those of the combinations.
    pub(crate) fn case_names(&self) -> impl Iterator<Item = &str> {
        let cases = self.cases.iter().map(|case| &*case.name);
        cases.chain(self.combinations.iter().map(|sum| &*sum.name))
    }
}

/// The plan of a geometry file, or of a problem file.
///
/// Only `[geometry]` is read, so that edge numbers can be looked up while the rest is unfinished.
pub(crate) fn read_plan(path: &Path) -> Result<Plan> {
    match open_if_problem(path)? {
        Some(document) => Plan::as_drawn(&document.root()?, folder(path)),
        None => Plan::from_geometry_file(path),
    }
}

fn open(path: &Path) -> Result<Document> {
    let document = read_text(path)
        .and_then(|text| Document::parse(&text, path.display().to_string(), SECTIONS));
    let error = match document {
        Ok(document) if !document.has_geometry() && !ends_in(path, "toml") => {
            Error::input("the file has no [geometry]").within(path.display())
        }
        Err(error) if !ends_in(path, "toml") && !ends_in(path, "json") && path.is_file() => {
            import::refuse_foreign(path)?;
            error
        }
        document => return document,
    };
    Err(error.help(
        "a problem file is TOML or JSON, and names its geometry file under [geometry]; to solve a \
         geometry file itself, add --material, --support and --pressure, or see `splate init`",
    ))
}

/// JSON may be a problem or patches.
fn open_if_problem(path: &Path) -> Result<Option<Document>> {
    match ends_in(path, "toml") {
        true => open(path).map(Some),
        false => Ok(ends_in(path, "json").then(|| open(path).ok()).flatten()),
    }
}

fn ends_in(path: &Path, ending: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(ending))
}

fn folder(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new(""))
}
