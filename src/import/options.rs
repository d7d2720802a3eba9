//! What the user says about a geometry file.

use super::raw::LengthUnit;
use crate::domain::{Fit, Healing};
use crate::error::{Error, Result};

/// What the user says about a file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    pub(crate) healing: Healing,
    /// The layers that hold the outline; empty for all.
    pub(crate) layers: Vec<String>,
    /// The layers that hold supports, loads and zones. Without `layers`, they are left out of the outline.
    pub(crate) places: Vec<String>,
    /// The unit that takes the place of the file's own. Nothing is converted.
    pub(crate) unit: Option<LengthUnit>,
    /// The metres in the unit of `healing.join`, unless that is the geometry's.
    pub(crate) join_metres: Option<f64>,
    /// The fit, with the metres in the unit of its limit, unless that is the geometry's.
    pub(crate) fit: Option<(Fit, Option<f64>)>,
}

impl Options {
    /// Returns the healing for a file that is in the unit `own`.
    pub(super) fn healing_in(&self, own: Option<&LengthUnit>) -> Result<Healing> {
        let factor = self.factor("join", self.join_metres, own)?;
        let metres = self.unit.as_ref().or(own).map(|unit| unit.metres);
        let (join, layered) =
            (self.healing.join.map(|join| join * factor), !self.layers.is_empty());
        Ok(Healing { join, layered, metres, ..self.healing })
    }

    pub(super) fn fit_in(&self, own: Option<&LengthUnit>) -> Result<Option<Fit>> {
        self.fit.map(|(fit, metres)| Ok(fit.scaled(self.factor("fit", metres, own)?))).transpose()
    }

    /// Returns the factor that turns the length under `key` into the geometry's unit.
    fn factor(&self, key: &str, metres: Option<f64>, own: Option<&LengthUnit>) -> Result<f64> {
        match (metres, self.unit.as_ref().or(own)) {
            (None, _) => Ok(1.0),
            (Some(metres), Some(unit)) => Ok(metres / unit.metres),
            (Some(_), None) => {
                Err(Error::input(format!("`{key}` has a unit, but the geometry has none"))
                    .help("set geometry.unit"))
            }
        }
    }
}
