//! What a result says about its units.

use serde::{Deserialize, Serialize};

use crate::model::{Model, STANDARD_GRAVITY};

/// The units of a result whose problem names a unit or a material.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Units {
    /// That of every number of the result, coordinates too: `SI`, for m, N, Pa, kg, s and rad.
    pub system: String,
    /// The symbol of the unit that the geometry is drawn in.
    pub drawn_in: String,
    /// That unit in metres.
    pub drawn_metres: f64,
    /// Whether the problem is written in US customary units.
    pub customary: bool,
}

impl Units {
    /// In m/s²: the weight of a kilogram in newtons.
    pub(crate) const GRAVITY: f64 = STANDARD_GRAVITY;

    /// None if the numbers are plain.
    pub(crate) fn of(model: &Model) -> Option<Self> {
        model.units.as_ref().map(|units| Self {
            system: "SI".into(),
            drawn_in: units.length.name.clone(),
            drawn_metres: units.length.metres,
            customary: units.customary,
        })
    }
}
