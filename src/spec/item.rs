//! A part of a `Spec` beside its entry in the document, and how its numbers and names are read.

use std::ops::{Deref, RangeInclusive};

use glam::DVec2;

use super::document::{Data, Entry};
use super::expression::{self, Program};
use super::tables::{List, Name, POINT, Value};
use super::units::{Conversion, Dimension, Unit, refuse_hyphened_fraction, spelled_out};
use super::wording::{DECIMAL_COMMA, quoted};
use crate::error::{Error, Result};

pub(crate) const STATE_THE_UNIT: &str =
    "add unit = \"mm\" (or \"m\", \"in\", \"ft\") to [geometry], or pass --set geometry.unit=mm";

/// The most tables of one section; a layer of the drawing holds any number of places in one.
const MOST_REPEATS: usize = 10_000;

/// `get!(table.key)` returns the item under a key, if it is given.
macro_rules! get {
    ($table:ident . $key:ident) => {
        $table.given(stringify!($key), &$table.value.$key)
    };
}

/// `require!(table.key)` returns the item under a key, or the error that it is missing.
macro_rules! require {
    ($table:ident . $key:ident) => {
        $table.required(stringify!($key), &$table.value.$key)
    };
}

/// `optional!(table.key, |item| ...)` reads the item under a key, if it is given.
macro_rules! optional {
    ($table:ident . $key:ident, |$item:ident| $read:expr) => {
        $table.given(stringify!($key), &$table.value.$key).map(|$item| $read).transpose()
    };
}

pub(crate) use {get, optional, require};

/// A typed value whose errors name the file, the line and the key.
#[derive(Debug)]
pub(crate) struct Item<'a, T> {
    pub(crate) value: &'a T,
    pub(crate) entry: Entry<'a>,
}

impl<'a, T> Deref for Item<'a, T> {
    type Target = Entry<'a>;

    fn deref(&self) -> &Entry<'a> {
        &self.entry
    }
}

impl<'a, T> Item<'a, T> {
    /// Returns the item of a field. One that the document leaves out stands at its table's place.
    pub(crate) fn part<U>(&self, key: &str, value: &'a U) -> Item<'a, U> {
        Item { value, entry: self.find(key).unwrap_or_else(|| self.entry.clone()) }
    }

    /// Returns the item of a field, if it is given.
    pub(crate) fn given<U>(&self, key: &str, value: &'a Option<U>) -> Option<Item<'a, U>> {
        Some(self.part(key, value.as_ref()?))
    }

    /// Returns the item of a field that must be given.
    pub(crate) fn required<U>(&self, key: &str, value: &'a Option<U>) -> Result<Item<'a, U>> {
        self.given(key, value).ok_or_else(|| self.missing(key))
    }

    /// Returns the item of a section that must be given.
    pub(crate) fn section<U>(&self, key: &str, value: &'a U) -> Result<Item<'a, U>> {
        Ok(Item { value, entry: self.find(key).ok_or_else(|| self.missing(key))? })
    }

    /// Returns the item of the value inside a variant.
    pub(crate) fn with<U>(&self, value: &'a U) -> Item<'a, U> {
        Item { value, entry: self.entry.clone() }
    }

    /// Returns the same item, with all values in it converted so.
    pub(crate) fn converted_by(&self, conversion: Option<&'a Conversion>) -> Self {
        let mut entry = self.entry.clone();
        entry.conversion = conversion;
        Self { value: self.value, entry }
    }
}

impl<'a, T> Item<'a, List<T>> {
    pub(crate) fn items(&self) -> Vec<Item<'a, T>> {
        let entries = match &self.node.data {
            Data::List(nodes) if nodes.len() == self.value.len() => self.each(),
            _ => vec![self.entry.clone(); self.value.len()],
        };
        self.value.iter().zip(entries).map(|(value, entry)| Item { value, entry }).collect()
    }

    /// Returns the tables of a section that may repeat, up to a limit.
    pub(crate) fn tables(&self) -> Result<Vec<Item<'a, T>>> {
        let tables = self.items();
        let Some(extra) = tables.get(MOST_REPEATS) else { return Ok(tables) };
        let name = self.name();
        Err(extra.error(format!("[[{name}]] stands more often than the limit of {MOST_REPEATS}")))
    }
}

impl Item<'_, Name> {
    /// Returns the name without the spaces round it.
    pub(crate) fn label(&self) -> Result<String> {
        let Name(text) = self.value;
        match text.trim().is_empty() || text.contains(char::is_control) {
            true => Err(self.must_be(Name::WANTED)),
            false => Ok(text.trim().into()),
        }
    }
}

impl Item<'_, List<Value>> {
    pub(crate) fn point(&self) -> Result<DVec2> {
        let is_whole = |value: &Value| matches!(value, Value::Number(n) if n.fract() == 0.0);
        let error = || self.must_be(POINT);
        match (&self.items()[..], self.value.iter().all(is_whole)) {
            ([x, y], _) => Ok(DVec2::new(x.length()?, y.length()?)),
            // [0,5, 1,5] is a list of four.
            ([_, _, _, _], true) => Err(error().help(DECIMAL_COMMA)),
            ([_, _, _], true) => Err(error().help(format!("a point has no z; {DECIMAL_COMMA}"))),
            _ => Err(error()),
        }
    }
}

impl Item<'_, Value> {
    /// Returns the number or the expression, which is finite if it is constant.
    fn program(&self) -> Result<Program> {
        self.finite(match self.value {
            Value::Number(number) => Program::number(*number),
            Value::Text(text) => {
                expression::parse(&spelled_out(text)).map_err(|e| e.within(self.place()))?
            }
        })
    }

    fn finite(&self, program: Program) -> Result<Program> {
        match program.constant() {
            Some(number) if !number.is_finite() => Err(self.must_be("a finite number")),
            _ => Ok(program),
        }
    }

    fn constant(&self, program: &Program) -> Result<f64> {
        program.constant().ok_or_else(|| self.must_be("a number that is free of x and y"))
    }

    /// Returns a finite number, which may be written as an expression such as `"5/6"`.
    pub(crate) fn number(&self) -> Result<f64> {
        self.constant(&self.program()?)
    }

    /// Returns a number that passes `test`, which `wanted` puts into words.
    pub(crate) fn number_if(&self, wanted: &str, test: &dyn Fn(f64) -> bool) -> Result<f64> {
        let number = self.number()?;
        if test(number) { Ok(number) } else { Err(self.must_be(wanted)) }
    }

    /// Returns a whole number from 1.
    pub(crate) fn count(&self) -> Result<usize> {
        Ok(self.number_if("a whole number from 1", &|n| n >= 1.0 && n.fract() == 0.0)? as usize)
    }

    pub(crate) fn whole(&self, range: RangeInclusive<usize>) -> Result<usize> {
        let wanted = match (range.start(), range.end()) {
            (low, high) if low == high => low.to_string(),
            (low, high) => format!("a whole number from {low} to {high}"),
        };
        let fits = |n: f64| n >= 0.0 && n.fract() == 0.0 && range.contains(&(n as usize));
        Ok(self.number_if(&wanted, &fits)? as usize)
    }

    /// Returns the value as written, and the size in SI of its unit if it has one.
    fn measured(&self, dimension: Dimension) -> Result<(Program, Option<f64>)> {
        let Value::Text(text) = self.value else { return Ok((self.program()?, None)) };
        refuse_hyphened_fraction(text, dimension == Dimension::LENGTH)
            .map_err(|error| error.within(self.place()))?;
        let text = spelled_out(text);
        let Some((program, symbols)) = expression::with_unit(&text) else {
            return Ok((self.program()?, None));
        };
        let unit = Unit::parse(symbols).map_err(|error| error.within(self.place()))?;
        let factor = unit.factor_as(dimension).ok_or_else(|| {
            let (wanted, found) = (dimension.name(), unit.dimension.name());
            let help = dimension.advice_against(unit.dimension);
            let (name, symbols) = (self.name(), quoted(symbols));
            self.error(format!("`{name}` must be {wanted}, but the unit {symbols} is {found}"))
                .help(help)
        })?;
        Ok((program, Some(factor)))
    }

    /// Tells whether the value is written with a unit of this dimension.
    pub(crate) fn has_unit_of(&self, dimension: Dimension) -> bool {
        matches!(self.measured(dimension), Ok((_, Some(_))))
    }

    /// Returns a number or an expression with this dimension, in the problem's working units.
    pub(crate) fn converted(&self, dimension: Dimension) -> Result<Program> {
        let (program, factor) = self.measured(dimension)?;
        let program = match self.conversion {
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

    /// Returns a number with this dimension, in the problem's working units.
    pub(crate) fn quantity(&self, dimension: Dimension) -> Result<f64> {
        self.constant(&self.converted(dimension)?)
    }

    pub(crate) fn positive_quantity(&self, dimension: Dimension) -> Result<f64> {
        let value = self.quantity(dimension)?;
        if value > 0.0 { Ok(value) } else { Err(self.must_be("positive")) }
    }

    pub(crate) fn length(&self) -> Result<f64> {
        self.quantity(Dimension::LENGTH)
    }

    /// Returns a positive length as written, and the metres in its unit if it has one.
    pub(crate) fn written_length(&self) -> Result<(f64, Option<f64>)> {
        let (program, metres) = self.measured(Dimension::LENGTH)?;
        let value = self.constant(&self.finite(program)?)?;
        if value > 0.0 { Ok((value, metres)) } else { Err(self.must_be("positive")) }
    }

    /// Returns an angle, which is in degrees unless it says otherwise.
    pub(crate) fn degrees(&self) -> Result<f64> {
        let (program, radians) = self.measured(Dimension::NUMBER)?;
        Ok(self.constant(&self.finite(program)?)? * radians.map_or(1.0, f64::to_degrees))
    }
}
