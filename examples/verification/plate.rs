//! The plates of the papers, written as problem files.

use splate::{CaseSummary, Problem, Summary};

use crate::Result;

pub(crate) const SQUARE: &str = "shape = 'rectangle', width = 1, height = 1";
pub(crate) const QUARTER_ANNULUS: &str = "shape = 'sector', inner = 1, outer = 2.5, angle = 90";

/// The material of the isogeometric paper, for which D = 10⁶ t³.
pub(crate) const YOUNG: f64 = 1.092e7;
pub(crate) const POISSON: f64 = 0.3;

/// Unit sides, one of them along x from the origin, where the angle is `degrees`.
pub(crate) fn rhombus(degrees: f64) -> String {
    format!("shape = 'parallelogram', width = 1, side = 1, angle = {degrees}")
}

/// D
pub(crate) fn bending(t: f64) -> f64 {
    YOUNG * t.powi(3) / (12.0 * (1.0 - POISSON * POISSON))
}

/// D/S, with the shear factor 5/6.
pub(crate) fn shear_flexibility(t: f64) -> f64 {
    t * t / (5.0 * (1.0 - POISSON))
}

/// A problem file as dotted keys and their values.
#[derive(Clone)]
pub(crate) struct Plate(Vec<(&'static str, String)>);

impl Plate {
    /// A Reissner–Mindlin plate under unit pressure, whose whole boundary is held by `kind`.
    pub(crate) fn new(geometry: &str, kind: &str, thickness: f64) -> Self {
        Self(Vec::new())
            .with("geometry", format!("{{ {geometry} }}"))
            .with("plate.thickness", format!("{thickness:e}"))
            .with("material", format!("{{ young = {YOUNG:e}, poisson = {POISSON} }}"))
            .with("support", format!("[{{ on = 'boundary', kind = '{kind}' }}]"))
            .with("load", "[{ pressure = 1 }]")
    }

    /// A copy with one key added or replaced.
    pub(crate) fn with(&self, key: &'static str, value: impl ToString) -> Self {
        let others = self.0.iter().filter(|(other, _)| *other != key).cloned();
        Self(others.chain([(key, value.to_string())]).collect())
    }

    pub(crate) fn kirchhoff_love(&self) -> Self {
        self.with("plate.model", "'kirchhoff-love'")
    }

    pub(crate) fn mesh(&self, degree: usize, subdivide: usize) -> Self {
        self.with("mesh.degree", degree)
            .with("mesh.subdivide", subdivide)
            .with("mesh.estimate", false)
    }

    pub(crate) fn method(&self, method: &str) -> Self {
        self.with("solver.method", format!("'{method}'"))
    }

    pub(crate) fn problem(&self) -> Result<Problem> {
        let text: String = self.0.iter().map(|(key, value)| format!("{key} = {value}\n")).collect();
        Ok(Problem::from_toml(&text)?)
    }

    pub(crate) fn solve(&self) -> Result<Summary> {
        Ok(splate::solve(&self.problem()?)?.summary().clone())
    }

    /// The one load case.
    pub(crate) fn case(&self) -> Result<CaseSummary> {
        Ok(self.solve()?.cases.remove(0))
    }
}
