//! Units of measurement.

mod dimension;
mod symbols;

pub(crate) use dimension::Dimension;
pub(crate) use symbols::STANDARD_GRAVITY;
pub(super) use symbols::{Unit, is_customary, is_letter};

use crate::import::LengthUnit;

/// What a problem that names units was written in. The problem itself is held in SI.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Units {
    /// That of the geometry, in which coordinates are shown.
    pub(crate) length: LengthUnit,
    /// Whether the user thinks in pounds and inches.
    pub(crate) customary: bool,
}

/// How the values of a problem that names units are converted.
#[derive(Clone, Debug)]
pub(super) struct Conversion {
    pub(super) units: Units,
    /// Whether the geometry states its unit, so that a plain length has a meaning.
    pub(super) stated: bool,
    /// The metres in the unit that lengths are converted to: the geometry's own while that is
    /// being read, so that its faults are told in it, and 1 afterwards.
    pub(super) target: f64,
}

impl Conversion {
    /// What a plain length is multiplied by.
    pub(super) fn plain_length(&self) -> f64 {
        self.units.length.metres / self.target
    }
}
