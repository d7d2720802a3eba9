//! The range of a field as text, with a star on a value that stands in for an unbounded one.

use std::fmt::{self, Write};

use super::figures::NEGLIGIBLE;
use super::sheet::Sheet;
use super::style::{Style, Unit};
use crate::export::verdict::Rounded;
use crate::results::{Extreme, Singular};

/// Returns the size of a field away from the singular points.
pub(in crate::export) fn peak(range: Extreme) -> f64 {
    let range = range.away();
    range.max.max(-range.min)
}

/// Returns the cells of a value and of its error, among values that reach `scale`. A value whose error is not
/// estimated keeps six digits.
pub(in crate::export) fn with_error(
    value: f64,
    error: Option<f64>,
    scale: f64,
    unit: Unit<'_>,
) -> [String; 2] {
    let round_off = NEGLIGIBLE * scale;
    match error.filter(|error| error.max(value.abs()) > round_off) {
        Some(error) => Rounded::new(unit.of(value), Some(unit.of(error.max(round_off)))).cells(),
        None => [unit.among(value, scale), String::new()],
    }
}

/// Puts the mark of a value into its cell and into that of its error.
pub(super) fn starred([value, error]: [String; 2], mark: Option<Singular>) -> [String; 2] {
    match mark {
        None => [value, error],
        Some(mark) if mark.away.is_some() => [format!("* {value}"), error],
        Some(_) => ["unbounded".into(), String::new()],
    }
}

/// Returns the least and the greatest value with their errors and places. One that does not converge gives way to the
/// extreme away from the singular points, with a star.
pub(in crate::export) fn ends(field: usize, range: Extreme, style: &Style<'_>) -> [[String; 3]; 2] {
    range.away().ends().map(|end| {
        let cells = with_error(end.value, end.error, peak(range), style.field(field));
        let [value, error] = starred(cells, end.mark);
        [value, error, style.point(end.at)]
    })
}

/// Returns the marks on some ranges.
pub(in crate::export) fn marks(
    ranges: impl Iterator<Item = Extreme>,
) -> impl Iterator<Item = Singular> {
    ranges.flat_map(|range| [range.min_singular, range.max_singular]).flatten()
}

/// Writes what the stars of some marks mean, if there are any.
pub(in crate::export) fn footnote(
    f: &mut Sheet,
    marks: impl Iterator<Item = Singular>,
    style: &Style<'_>,
) -> fmt::Result {
    let (mut points, mut radius) = (Vec::new(), f64::INFINITY);
    for mark in marks.filter(|mark| mark.away.is_some()) {
        radius = radius.min(mark.radius);
        if !points.contains(&mark.point) {
            points.push(mark.point);
        }
    }
    let place = match points[..] {
        [] => return Ok(()),
        [only] => format!("the singular point {}", style.rough_point(only)),
        [first, ..] => format!("singular points such as {}", style.rough_point(first)),
    };
    let radius = style.length.rough_amount(radius);
    writeln!(f, "  * This value is the converged one: the extreme at least {radius} away from")?;
    writeln!(f, "    {place}, where the field is unbounded.")
}
