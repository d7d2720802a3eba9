//! Units of measurement.

mod dimension;
mod symbols;
mod fractions;

pub(crate) use dimension::Dimension;
pub(crate) use fractions::{refuse_hyphened_fraction, spelled_out};
pub(crate) use symbols::STANDARD_GRAVITY;
pub(crate) use symbols::{Unit, is_customary, is_letter};

use crate::import::LengthUnit;

/// What a problem that names units was written in. The problem itself is held in SI.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Units {
    /// The unit of the geometry, in which coordinates are shown.
    pub(crate) length: LengthUnit,
    /// Whether the user thinks in pounds and inches.
    pub(crate) customary: bool,
}

/// How the values of a problem that names units are converted.
#[derive(Clone, Debug)]
pub(crate) struct Conversion {
    pub(crate) units: Units,
    /// Whether the geometry states its unit, so that a plain length has a meaning.
    pub(crate) stated: bool,
    /// The metres in the unit that lengths are converted to: the geometry's own while that is
    /// being read, so that its faults are told in it, and 1 afterwards.
    pub(crate) target: f64,
}

impl Conversion {
    /// Returns the factor that converts a plain length.
    pub(crate) fn plain_length(&self) -> f64 {
        self.units.length.metres / self.target
    }
}
