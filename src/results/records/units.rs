//! What a result says about its units.

use serde::{Deserialize, Serialize};

use crate::model::{Model, STANDARD_GRAVITY};

/// The units of a result whose problem names a unit or a material.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Units {
    /// The system of every number in the result, coordinates too: `SI`, for m, N, Pa, kg, s and rad.
    pub system: String,
    /// The symbol of the unit that the geometry is drawn in.
    pub drawn_in: String,
    /// The size of that unit in metres.
    pub drawn_metres: f64,
    /// Whether the problem is written in US customary units.
    pub customary: bool,
}

impl Units {
    /// The weight of a kilogram in newtons.
    pub(crate) const GRAVITY: f64 = STANDARD_GRAVITY;

    /// Returns the units of a model, unless its numbers are plain.
    pub(crate) fn of(model: &Model) -> Option<Self> {
        model.units.as_ref().map(|units| Self {
            system: "SI".into(),
            drawn_in: units.length.name.clone(),
            drawn_metres: units.length.metres,
            customary: units.customary,
        })
    }
}
