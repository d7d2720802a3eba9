//! Files that are a stream of words, with `#` comments and free line breaks.

use std::iter::Peekable;

use glam::DVec3;

use super::numbers::{quote, real, whole};
use crate::error::{Error, Result};

/// A cursor over words. Lists grow as words are read, so a false count costs no memory.
pub(crate) struct Words<'a> {
    rest: Peekable<Box<dyn Iterator<Item = (usize, &'a str)> + 'a>>,
    line: usize,
}

impl<'a> Words<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        let words = (1_usize..).zip(text.lines()).flat_map(|(number, line)| {
            let data = line.split_once('#').map_or(line, |(data, _)| data);
            data.split_whitespace().map(move |word| (number, word))
        });
        Self { rest: (Box::new(words) as Box<dyn Iterator<Item = _>>).peekable(), line: 1 }
    }

    /// Returns the line of the last word taken.
    pub(crate) fn line(&self) -> usize {
        self.line
    }

    pub(crate) fn locate(&self, error: Error) -> Error {
        error.within(format!("line {}", self.line))
    }

    pub(crate) fn error(&self, message: impl Into<String>) -> Error {
        self.locate(Error::input(message))
    }

    pub(crate) fn peek(&mut self) -> Option<&'a str> {
        self.rest.peek().map(|&(_, word)| word)
    }

    /// Takes the next word; `what` names it for the error.
    pub(crate) fn word(&mut self, what: &str) -> Result<&'a str> {
        let Some((line, word)) = self.rest.next() else {
            return Err(self.error(format!("the file is cut off: expected {what}")));
        };
        self.line = line;
        Ok(word)
    }

    /// Takes one of these keywords, in any letter case.
    pub(crate) fn keyword(&mut self, choices: &[&'static str]) -> Result<&'static str> {
        let what = choices.join(" or ");
        let word = self.word(&what)?;
        let found = choices.iter().copied().find(|choice| choice.eq_ignore_ascii_case(word));
        found.ok_or_else(|| self.error(format!("expected {what}, not {}", quote(word))))
    }

    pub(crate) fn whole(&mut self, what: &str) -> Result<usize> {
        self.value(what, whole)
    }

    pub(crate) fn reals(&mut self, count: usize, what: &str) -> Result<Vec<f64>> {
        (0..count).map(|_| self.value(what, real)).collect()
    }

    fn value<T>(&mut self, what: &str, read: fn(&str) -> Result<T>) -> Result<T> {
        read(self.word(what)?).map_err(|error| self.locate(error.within(what)))
    }

    /// Reads the number of coordinates of a point.
    pub(crate) fn dimension(&mut self) -> Result<usize> {
        match self.whole("the dimension")? {
            dimension @ (2 | 3) => Ok(dimension),
            other => Err(self.error(format!("points have {other} coordinates, not 2 or 3"))),
        }
    }

    /// Reads the knots for `count` control points.
    pub(crate) fn knots(&mut self, degree: usize, count: usize) -> Result<Vec<f64>> {
        if degree == 0 || count <= degree {
            return Err(self.error(format!("{count} control points do not fit degree {degree}")));
        }
        self.reals(count + degree + 1, "a knot")
    }

    /// Reads rows of control points, as plain points and their weights.
    pub(crate) fn controls(
        &mut self,
        count: usize,
        dimension: usize,
        form: Weights,
    ) -> Result<(Vec<DVec3>, Vec<f64>)> {
        let mut control = || {
            let row =
                self.reals(dimension + usize::from(form != Weights::Absent), "a control point")?;
            let (point, weight) =
                (point(&row[..dimension]), row.get(dimension).map_or(1.0, |&w| w));
            let point = if form == Weights::Multiplied { point / weight } else { point };
            if weight > 0.0 && point.is_finite() {
                return Ok((point, weight));
            }
            Err(self.error(format!("the weight {weight:?} is negative, zero or too small")))
        };
        (0..count).map(|_| control()).collect()
    }
}

/// How the row of a control point holds its weight.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Weights {
    Absent,
    /// The weight is last in the row.
    Plain,
    /// The weight is last in the row, and the coordinates are multiplied by it.
    Multiplied,
}

/// Returns the point with these two or three coordinates.
pub(crate) fn point(row: &[f64]) -> DVec3 {
    DVec3::new(row[0], row[1], row.get(2).map_or(0.0, |&z| z))
}
