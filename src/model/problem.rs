//! The checked problem: its model, and the settings with which that is solved.

use std::io::Read;
use std::path::Path;

use super::conditions::{combination, facets, load, support, walls};
use super::geometry::places::{Layout, Places};
use super::requests::{exact, modes, probe, section_line};
use super::section::jumps;
use super::settings::{mesh, solver};
use super::{Load, MeshSettings, Model, Plan, Section, SolverSettings, Theory};
use crate::error::{Result, Warning};
use crate::spec::{self, Item, Override, Spec};

/// Each case is a whole solution in memory.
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

impl Problem {
    /// Checks a [`Spec`], reads the geometry that it names, and lays out the patches.
    pub fn new(spec: &Spec) -> Result<Self> {
        let document = spec.document()?;
        let root = Item { value: spec, entry: document.entry() };
        let (plan, conversion) = Plan::read(&root)?;
        let root = root.converted_by(conversion.as_ref());
        let (solid, mut warnings) = (plan.thickness, Vec::new());
        let (layout, Places { supports, loads, zones }) = Layout::read(&root, plan, &mut warnings)
            .map_err(|error| error.within_file(&document.source))?;
        let domain = &layout.domain;

        // `auto` is checked as Reissner–Mindlin, which asks more of a material.
        let theory = match spec.plate.model {
            Some(spec::Theory::KirchhoffLove) => Theory::KirchhoffLove,
            _ => Theory::ReissnerMindlin,
        };
        let section = Section::read(&root, theory, solid, domain, &zones)?;
        let mut cases = load::read(loads, domain, (theory, &section), &mut warnings)?;
        let supports = support::read(supports, domain, theory, &mut cases, &mut warnings)?;
        warnings.extend(walls::drawn_as_columns(&supports, domain, &section));
        warnings.extend(facets::warnings(&root, domain, &supports, theory));
        if cases.is_empty() && spec.modes.is_none() {
            return Err(root
                .error("the problem has no load")
                .help("add [[load]] with a `pressure`, or pass --pressure"));
        }
        let modes = modes::read(&root, domain, &section)?;
        let combinations = combination::read(&root, &cases)?;
        let mesh = mesh::read(&root.part("mesh", &spec.mesh), &layout)?;
        let solver = solver::read(&root.part("solver", &spec.solver))?;
        let mut model = Model {
            modes,
            units: root.conversion.map(|conversion| conversion.units.clone()),
            theory,
            section,
            combinations,
            probes: probe::read(&root, domain)?,
            section_lines: section_line::read(&root, domain, &supports)?,
            exact: exact::read(&root, theory, &cases)?,
            supports,
            cases,
            area: layout.boundary.area,
            domain: layout.domain,
            singularities: Vec::new(),
            observed: Vec::new(),
        };
        if model.case_names().count() > MOST_CASES {
            return Err(root
                .error(format!("the load cases and combinations pass the limit of {MOST_CASES}")));
        }
        model.singularities = model.find_singularities();
        model.cover_loads();
        let mut loads = model.cases.iter().flat_map(|case| &case.loads);
        let rough = |load: &Load| load.coverage.as_ref()?.warning(load.origin.0, mesh.tolerance());
        warnings.extend(loads.find_map(rough));
        warnings.extend(jumps::warning(&root, &model.section, &model.domain));
        let auto_theory = spec.plate.model == Some(spec::Theory::Auto);
        let (source, inputs) = (document.source.clone(), root.echo());
        Ok(Self { model, auto_theory, mesh, solver, source, inputs, warnings })
    }

    /// Reads a problem file in TOML or JSON. Paths in it are relative to the file.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_file_with(path, &[])
    }

    /// Reads a problem file like [`Self::from_file`], and applies `overrides` in order.
    pub fn from_file_with(path: impl AsRef<Path>, overrides: &[Override]) -> Result<Self> {
        Self::new(&Spec::from_file_with(path.as_ref(), overrides)?)
    }

    /// Reads the plate of a geometry file, with all else stated by `overrides`. A problem file is taken too.
    ///
    /// ```no_run
    /// let rest = ["material=steel", "support={on='outer', kind='clamped'}", "load.pressure=5 kPa"];
    /// let rest = rest.map(str::parse).into_iter().collect::<Result<Vec<_>, _>>()?;
    /// let problem = splate::Problem::from_geometry_file("part.step", &rest)?;
    /// # Ok::<(), splate::Error>(())
    /// ```
    pub fn from_geometry_file(path: impl AsRef<Path>, overrides: &[Override]) -> Result<Self> {
        Self::new(&Spec::from_geometry_file(path.as_ref(), overrides)?)
    }

    /// Reads the text of a problem file. Paths in it are relative to the current directory.
    pub fn from_toml(text: &str) -> Result<Self> {
        Self::new(&text.parse()?)
    }

    /// Reads a problem in TOML or JSON to its end, and applies `overrides` in order. Paths in it are
    /// relative to the current directory.
    pub fn from_reader(mut reader: impl Read, overrides: &[Override]) -> Result<Self> {
        Self::new(&Spec::from_reader(&mut reader, overrides)?)
    }

    /// Returns what was noticed while reading. A solution repeats these among its own warnings.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Returns the same plate in Kirchhoff–Love.
    pub(crate) fn thin(&self) -> Self {
        let mut thin = self.clone();
        thin.model.theory = Theory::KirchhoffLove;
        thin.model.singularities = thin.model.find_singularities();
        thin
    }
}
