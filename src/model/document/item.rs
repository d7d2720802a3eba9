//! One value, read as the type that its key takes.

use std::ops::RangeInclusive;

use glam::DVec2;

use super::value::{Data, Value};
use super::{Document, Place, Table};
use crate::error::{Error, Result};
use crate::model::expression::{self, Program};
use crate::model::wording::{DECIMAL_COMMA, figure, quoted, suggestion};

/// A value and the way to it. Every error from here names the file, the line and the key.
#[derive(Clone, Debug)]
pub(in crate::model) struct Item<'a> {
    pub(super) document: &'a Document,
    pub(super) value: &'a Value,
    /// Dotted; empty for the whole file.
    pub(super) key: String,
}

impl<'a> Item<'a> {
    pub(super) fn root(document: &'a Document) -> Self {
        Self { document, value: &document.root, key: String::new() }
    }

    pub(super) fn child(&self, key: &str, value: &'a Value) -> Self {
        let dot = if self.key.is_empty() { "" } else { "." };
        Self { document: self.document, value, key: format!("{}{dot}{key}", self.key) }
    }

    /// The last key on the way that is a word, as the subject of a sentence.
    pub(in crate::model) fn name(&self) -> &str {
        self.key.rsplit('.').find(|key| key.parse::<usize>().is_err()).unwrap_or_default()
    }

    pub(in crate::model) fn place(&self) -> Place {
        let source = self.document.source.clone();
        Place { source, origin: self.value.origin, key: self.key.clone() }
    }

    pub(in crate::model) fn error(&self, message: impl Into<String>) -> Error {
        self.place().error(message)
    }

    /// The error for a value that is not `wanted`.
    pub(in crate::model) fn must_be(&self, wanted: &str) -> Error {
        let found = match &self.value.data {
            Data::Number(number) => figure(*number),
            Data::Text(text) => quoted(text),
            Data::Flag(flag) => flag.to_string(),
            Data::List(items) => format!("a list of {}", items.len()),
            Data::Table(_) => "a table".into(),
            Data::Other(kind) => (*kind).into(),
        };
        self.error(format!("`{}` must be {wanted}, but is {found}", self.name()))
    }

    pub(in crate::model) fn as_text(&self) -> Option<&'a str> {
        match &self.value.data {
            Data::Text(text) => Some(text),
            _ => None,
        }
    }

    pub(in crate::model) fn as_flag(&self) -> Option<bool> {
        match self.value.data {
            Data::Flag(flag) => Some(flag),
            _ => None,
        }
    }

    pub(in crate::model) fn is_table(&self) -> bool {
        matches!(self.value.data, Data::Table(_))
    }

    pub(in crate::model) fn is_list(&self) -> bool {
        matches!(self.value.data, Data::List(_))
    }

    /// The entries of a table whose keys are the user's own.
    pub(in crate::model) fn entries(&self) -> Option<Vec<(&'a str, Self)>> {
        let Data::Table(entries) = &self.value.data else { return None };
        Some(entries.iter().map(|(key, value)| (key.as_str(), self.child(key, value))).collect())
    }

    /// One entry of a table, without a check of the others.
    pub(in crate::model) fn peek(&self, key: &str) -> Option<Self> {
        let found = self.entries()?.into_iter().find(|(name, _)| name.eq_ignore_ascii_case(key));
        found.map(|(_, item)| item)
    }

    /// The entries of a list. Any other value is a list of itself.
    pub(in crate::model) fn each(&self) -> Vec<Self> {
        match &self.value.data {
            Data::List(items) => {
                items.iter().zip(1..).map(|(item, n)| self.child(&n.to_string(), item)).collect()
            }
            _ => vec![self.clone()],
        }
    }

    /// A table that holds no key but `keys`.
    pub(in crate::model) fn table(&self, keys: &[&'static str]) -> Result<Table<'a>> {
        match &self.value.data {
            Data::Table(entries) => Table::new(self.clone(), entries, keys),
            Data::List(_) if !self.key.contains('.') => Err(self
                .must_be("one table")
                .help(format!("write [{}] once, in single brackets", self.key))),
            _ => Err(self.must_be(&format!("a table with keys among {}", keys.join(", ")))),
        }
    }

    /// A name of the user's choice.
    pub(in crate::model) fn label(&self) -> Result<String> {
        match &self.value.data {
            Data::Number(number) if number.fract() == 0.0 => Ok(figure(*number)),
            Data::Flag(flag) => Ok(flag.to_string()),
            Data::Text(text) if !text.trim().is_empty() && !text.contains(char::is_control) => {
                Ok(text.trim().into())
            }
            _ => Err(self.must_be("a name on one line")),
        }
    }

    /// One of `words`, in any letter case.
    pub(in crate::model) fn keyword<T: Copy>(&self, words: &[(&str, T)]) -> Result<T> {
        let names: Vec<_> = words.iter().map(|&(name, _)| name).collect();
        let Some(text) = self.as_text() else {
            return Err(self.must_be(&format!("one of {}", names.join(", "))));
        };
        match words.iter().find(|(name, _)| name.eq_ignore_ascii_case(text.trim())) {
            Some(&(_, meaning)) => Ok(meaning),
            None => Err(self
                .error(format!("`{}` cannot be {}", self.name(), quoted(text)))
                .help(suggestion(text, &names, "the choices"))),
        }
    }

    /// A number or an expression, finite if it is constant.
    pub(super) fn program(&self) -> Result<Program> {
        let program = match &self.value.data {
            Data::Number(number) => Program::number(*number),
            Data::Text(text) => expression::parse(text).map_err(|e| e.within(self.place()))?,
            _ => return Err(self.must_be("a number")),
        };
        self.finite(program)
    }

    pub(super) fn finite(&self, program: Program) -> Result<Program> {
        match program.constant() {
            Some(number) if !number.is_finite() => Err(self.must_be("a finite number")),
            _ => Ok(program),
        }
    }

    /// A finite number, which may be written as an expression such as `"5/6"`.
    pub(in crate::model) fn number(&self) -> Result<f64> {
        self.constant(&self.program()?)
    }

    pub(super) fn constant(&self, program: &Program) -> Result<f64> {
        program.constant().ok_or_else(|| self.must_be("a number that is free of x and y"))
    }

    /// A number that passes `test`, which `wanted` puts into words.
    pub(in crate::model) fn number_if(
        &self,
        wanted: &str,
        test: impl Fn(f64) -> bool,
    ) -> Result<f64> {
        let number = self.number()?;
        if test(number) { Ok(number) } else { Err(self.must_be(wanted)) }
    }

    pub(in crate::model) fn positive(&self) -> Result<f64> {
        self.number_if("positive", |number| number > 0.0)
    }

    /// A whole number from 1.
    pub(in crate::model) fn count(&self) -> Result<usize> {
        Ok(self.number_if("a whole number from 1", |n| n >= 1.0 && n.fract() == 0.0)? as usize)
    }

    pub(in crate::model) fn whole(&self, range: RangeInclusive<usize>) -> Result<usize> {
        let wanted = match (range.start(), range.end()) {
            (low, high) if low == high => low.to_string(),
            (low, high) => format!("a whole number from {low} to {high}"),
        };
        let fits = |n: f64| n >= 0.0 && n.fract() == 0.0 && range.contains(&(n as usize));
        Ok(self.number_if(&wanted, fits)? as usize)
    }

    pub(in crate::model) fn point(&self) -> Result<DVec2> {
        let error = || self.must_be("a point [x, y]");
        let is_whole = |item: &Self| matches!(item.value.data, Data::Number(n) if n.fract() == 0.0);
        match &self.each()[..] {
            [x, y] => Ok(DVec2::new(x.length()?, y.length()?)),
            // [0,5, 1,5] is a list of four.
            all @ [_, _, _, _] if all.iter().all(is_whole) => Err(error().help(DECIMAL_COMMA)),
            all @ [_, _, _] if all.iter().all(is_whole) => {
                Err(error().help(format!("a point has no z; {DECIMAL_COMMA}")))
            }
            _ => Err(error()),
        }
    }
}
