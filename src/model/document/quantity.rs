//! Values with units, converted as they are read.

use glam::DVec2;

use super::value::{Data, Value};
use super::{Item, Table};
use crate::error::{Error, Result};
use crate::model::expression::{self, Program};
use crate::model::units::{Conversion, Dimension, Unit, Units};
use crate::model::wording::{coordinates, quoted, rounded};

/// Keys whose text is a name, even if it reads like `5 m`.
const LABELS: &[&str] = &["name", "case", "file", "layer", "layers", "unit"];

pub(in crate::model) const STATE_THE_UNIT: &str =
    "add unit = \"mm\" (or \"m\", \"in\", \"ft\") to [geometry], or pass --set geometry.unit=mm";

impl Item<'_> {
    /// The value as written, and the size in SI of its unit if it has one.
    fn measured(&self, dimension: Dimension) -> Result<(Program, Option<f64>)> {
        let Some((program, symbols)) = self.as_text().and_then(expression::with_unit) else {
            return Ok((self.program()?, None));
        };
        let unit = Unit::parse(symbols).map_err(|error| error.within(self.place()))?;
        let factor = unit.factor_as(dimension).ok_or_else(|| {
            let (wanted, found) = (dimension.name(), unit.dimension.name());
            let (name, symbols) = (self.name(), quoted(symbols));
            self.error(format!("`{name}` must be {wanted}, but the unit {symbols} is {found}"))
                .help(dimension.advice())
        })?;
        Ok((program, Some(factor)))
    }

    /// A number or an expression with this dimension, in the problem's working units.
    pub(in crate::model) fn converted(&self, dimension: Dimension) -> Result<Program> {
        let (program, factor) = self.measured(dimension)?;
        let program = match &*self.document.conversion.borrow() {
            None => program.rescaled(1.0, factor.unwrap_or(1.0)),
            Some(conversion) => {
                if program.constant().is_none() && !conversion.stated {
                    return Err(self.no_length_unit("has x or y in it"));
                }
                let factor = match (factor, dimension) {
                    (Some(metres), Dimension::LENGTH) => metres / conversion.target,
                    (Some(factor), _) => factor,
                    (None, Dimension::NUMBER) => 1.0,
                    (None, _) if program.constant() == Some(0.0) => 1.0,
                    (None, Dimension::LENGTH) if conversion.stated => conversion.plain_length(),
                    (None, Dimension::LENGTH) => {
                        return Err(self.no_length_unit("is a plain length"));
                    }
                    (None, _) => {
                        let cause = "has no unit, but the problem names units or a material";
                        let error = self.error(format!("`{}` {cause}", self.name()));
                        return Err(error.help(dimension.advice()));
                    }
                };
                program.rescaled(conversion.plain_length(), factor)
            }
        };
        self.finite(program)
    }

    fn no_length_unit(&self, fact: &str) -> Error {
        self.error(format!("`{}` {fact}, but the geometry has no unit", self.name()))
            .help(STATE_THE_UNIT)
    }

    /// A number with this dimension, in the problem's working units.
    pub(in crate::model) fn quantity(&self, dimension: Dimension) -> Result<f64> {
        self.constant(&self.converted(dimension)?)
    }

    pub(in crate::model) fn positive_quantity(&self, dimension: Dimension) -> Result<f64> {
        let value = self.quantity(dimension)?;
        if value > 0.0 { Ok(value) } else { Err(self.must_be("positive")) }
    }

    pub(in crate::model) fn length(&self) -> Result<f64> {
        self.quantity(Dimension::LENGTH)
    }

    /// A positive length as written, and the metres in its unit if it has one.
    pub(in crate::model) fn written_length(&self) -> Result<(f64, Option<f64>)> {
        let (program, metres) = self.measured(Dimension::LENGTH)?;
        let value = self.constant(&self.finite(program)?)?;
        if value > 0.0 { Ok((value, metres)) } else { Err(self.must_be("positive")) }
    }

    /// An angle, which is in degrees unless it says otherwise.
    pub(in crate::model) fn degrees(&self) -> Result<f64> {
        let (program, radians) = self.measured(Dimension::NUMBER)?;
        Ok(self.constant(&self.finite(program)?)? * radians.map_or(1.0, f64::to_degrees))
    }

    /// The geometry's unit in working units: what a length is divided by for a message.
    pub(in crate::model) fn drawn_unit(&self) -> f64 {
        self.document.conversion.borrow().as_ref().map_or(1.0, Conversion::plain_length)
    }

    /// A point in working units as the user would write it, for messages.
    pub(in crate::model) fn coordinates(&self, point: DVec2) -> String {
        coordinates((point / self.drawn_unit()).map(rounded))
    }

    /// The units of all values in this one, in the order written. Angles do not count.
    pub(in crate::model) fn named_units(&self) -> Vec<Unit> {
        fn gather(value: &Value, units: &mut Vec<Unit>) {
            match &value.data {
                Data::Text(text) => units.extend(
                    expression::with_unit(text)
                        .and_then(|(_, symbols)| Unit::parse(symbols).ok())
                        .filter(|unit| unit.dimension != Dimension::NUMBER),
                ),
                Data::List(items) => items.iter().for_each(|item| gather(item, units)),
                Data::Table(entries) => (entries.iter())
                    .filter(|(key, _)| !LABELS.iter().any(|label| label.eq_ignore_ascii_case(key)))
                    .for_each(|(_, value)| gather(value, units)),
                Data::Number(_) | Data::Flag(_) | Data::Other(_) => {}
            }
        }
        let mut units = Vec::new();
        gather(self.value, &mut units);
        units
    }

    /// Whether any `material` in this value is given by its name.
    pub(in crate::model) fn names_material(&self) -> bool {
        fn search(value: &Value, is_material: bool) -> bool {
            match &value.data {
                Data::Text(_) => is_material,
                Data::List(items) => items.iter().any(|item| search(item, false)),
                Data::Table(entries) => entries.iter().any(|(key, value)| {
                    (is_material && key.eq_ignore_ascii_case("name"))
                        || search(value, key.eq_ignore_ascii_case("material"))
                }),
                Data::Number(_) | Data::Flag(_) | Data::Other(_) => false,
            }
        }
        search(self.value, false)
    }
}

impl Table<'_> {
    /// Sets how all values of the document are read from now on.
    pub(in crate::model) fn convert(&self, conversion: Conversion) {
        self.item().document.conversion.replace(Some(conversion));
    }

    /// None if the numbers are plain.
    pub(in crate::model) fn units(&self) -> Option<Units> {
        Some(self.item().document.conversion.borrow().as_ref()?.units.clone())
    }
}
