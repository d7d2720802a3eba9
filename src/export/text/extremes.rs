//! The range of a field as text, with a star on a value that stands in for an unbounded one.

use std::fmt::{self, Write};

use super::sheet::Sheet;
use super::style::Style;
use crate::results::Extreme;

/// Returns the size of a field away from the singular points.
pub(in crate::export) fn peak(range: Extreme) -> f64 {
    let range = range.away();
    range.max.max(-range.min)
}

/// Returns the least and the greatest value with their places. One that does not converge gives way to the
/// extreme away from the singular points, with a star.
pub(super) fn ends(field: usize, range: Extreme, style: &Style<'_>) -> [[String; 2]; 2] {
    let Extreme { min, max, min_at, max_at, min_singular, max_singular, .. } = range.away();
    [(min, min_at, min_singular), (max, max_at, max_singular)].map(|(value, at, mark)| {
        let value = style.field(field).among(value, peak(range));
        let value = match mark {
            None => value,
            Some(mark) if mark.away.is_some() => format!("* {value}"),
            Some(_) => "unbounded".into(),
        };
        [value, style.point(at)]
    })
}

/// Writes what the stars of [`ends`] mean, if there are any.
pub(super) fn footnote(
    f: &mut Sheet,
    ranges: impl Iterator<Item = Extreme>,
    style: &Style<'_>,
) -> fmt::Result {
    let marks = ranges.flat_map(|range| [range.min_singular, range.max_singular]).flatten();
    let (mut points, mut radius) = (Vec::new(), f64::INFINITY);
    for mark in marks.filter(|mark| mark.away.is_some()) {
        radius = radius.min(mark.radius);
        if !points.contains(&mark.point) {
            points.push(mark.point);
        }
    }
    let place = match points[..] {
        [] => return Ok(()),
        [only] => format!("the singular point {}", style.point(only)),
        [first, ..] => format!("singular points such as {}", style.point(first)),
    };
    writeln!(f, "  * does not converge at {place};")?;
    writeln!(f, "    shown is the extreme at least {} away", style.length.amount(radius))
}
