//! Units of measurement.

mod dimension;

pub(crate) use dimension::Dimension;

use crate::import::LengthUnit;

/// What a problem that names units was written in. The problem itself is held in SI.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Units {
    /// That of coordinates and other plain lengths.
    pub(crate) length: LengthUnit,
}
