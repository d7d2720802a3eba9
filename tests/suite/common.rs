//! Plates for the tests, written as problem files.

use splate::{CaseSummary, Problem, Summary};

pub(crate) const RM: &str = "reissner-mindlin";
pub(crate) const KL: &str = "kirchhoff-love";

pub(crate) const SQUARE: &str = "shape = 'rectangle', width = 1, height = 1";
pub(crate) const DISK: &str = "shape = 'disk', radius = 1";
pub(crate) const RHOMBUS: &str = "shape = 'parallelogram', width = 1, side = 1, angle = 30";

/// With ν = 0.3 this makes D = 10⁴ t³.
pub(crate) const YOUNG: f64 = 109_200.0;

/// One of the project's sample files, as the keys of `[geometry]`.
pub(crate) fn sample(name: &str) -> String {
    format!("file = '{}/geometry/{name}'", env!("CARGO_MANIFEST_DIR"))
}

/// A plate under unit pressure, with each section as an inline table.
#[derive(Clone)]
pub(crate) struct Plate {
    pub(crate) model: &'static str,
    pub(crate) thickness: f64,
    pub(crate) poisson: f64,
    sections: Vec<(String, String)>,
}

impl Plate {
    /// `kind` holds the whole boundary.
    pub(crate) fn new(geometry: &str, kind: &str, model: &'static str, thickness: f64) -> Self {
        Self { model, thickness, poisson: 0.3, sections: Vec::new() }
            .with("geometry", format!("{{ {geometry} }}"))
            .with("plate", format!("{{ model = '{model}', thickness = {thickness:e} }}"))
            .with("support", format!("[{{ on = 'boundary', kind = '{kind}' }}]"))
            .with("load", "[{ pressure = 1 }]")
            .poisson(0.3)
            .mesh(4, 16)
    }

    /// Adds or replaces a section.
    pub(crate) fn with(mut self, section: &str, value: impl Into<String>) -> Self {
        self.sections.retain(|(name, _)| name != section);
        self.sections.push((section.into(), value.into()));
        self
    }

    pub(crate) fn poisson(self, poisson: f64) -> Self {
        Self { poisson, ..self }.with(
            "material",
            format!("{{ young = {YOUNG:?}, poisson = {poisson:?}, density = 1 }}"),
        )
    }

    /// Without the estimate.
    pub(crate) fn mesh(self, degree: usize, subdivide: usize) -> Self {
        self.with(
            "mesh",
            format!("{{ degree = {degree}, subdivide = {subdivide}, estimate = false }}"),
        )
    }

    pub(crate) fn method(self, method: &str) -> Self {
        self.with("solver", format!("{{ method = '{method}' }}"))
    }

    pub(crate) fn probes(self, points: &[[f64; 2]]) -> Self {
        let probes: Vec<_> = points.iter().map(|at| format!("{{ at = {at:?} }}")).collect();
        self.with("probe", format!("[{}]", probes.join(", ")))
    }

    /// D.
    pub(crate) fn bending(&self) -> f64 {
        YOUNG * self.thickness.powi(3) / (12.0 * (1.0 - self.poisson.powi(2)))
    }

    /// S, which is infinite in Kirchhoff–Love.
    pub(crate) fn shear(&self) -> f64 {
        if self.model == KL {
            f64::INFINITY
        } else {
            5.0 / 6.0 * YOUNG / (2.0 * (1.0 + self.poisson)) * self.thickness
        }
    }

    pub(crate) fn text(&self) -> String {
        self.sections.iter().map(|(name, value)| format!("{name} = {value}\n")).collect()
    }

    pub(crate) fn attempt(&self) -> splate::Result<Summary> {
        Ok(splate::solve(&Problem::from_toml(&self.text())?)?.summary().clone())
    }

    #[track_caller]
    pub(crate) fn solve(&self) -> Summary {
        self.attempt().unwrap_or_else(|error| panic!("{error}\n{}", self.text()))
    }

    /// The first load case.
    #[track_caller]
    pub(crate) fn case(&self) -> CaseSummary {
        self.solve().cases.remove(0)
    }
}

#[track_caller]
pub(crate) fn assert_near(found: f64, expected: f64, relative: f64) {
    let error = ((found - expected) / expected).abs();
    assert!(
        error <= relative,
        "{found:e} is not {expected:e}: off by {error:.1e}, allowed {relative:e}"
    );
}

/// Navier's series for the hard-supported unit square under a unit force, spread over a central
/// rectangle of the given widths: the mean deflection over a central square of side `probe`.
pub(crate) fn navier(plate: &Plate, widths: [f64; 2], probe: f64) -> f64 {
    use std::f64::consts::PI;
    let mean = |m: f64, width: f64| {
        if width == 0.0 { 1.0 } else { (m * PI * width / 2.0).sin() / (m * PI * width / 2.0) }
    };
    let odd = || (1..400).step_by(2).map(f64::from);
    let term = |m: f64, n: f64| {
        let wave = (m * m + n * n) * PI * PI;
        let flexibility = 1.0 / (plate.bending() * wave * wave) + 1.0 / (plate.shear() * wave);
        4.0 * mean(m, widths[0])
            * mean(n, widths[1])
            * mean(m, probe)
            * mean(n, probe)
            * flexibility
    };
    odd().flat_map(|m| odd().map(move |n| (m, n))).map(|(m, n)| term(m, n)).sum()
}
