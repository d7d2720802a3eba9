//! The points at which fields have no finite limit, as text.

use std::fmt::{self, Write};

use super::lines::{WIDTH, listed};
use super::sheet::{Sheet, row};
use super::style::Style;
use crate::results::{FIELDS, Field, Quantity, SingularPoint};

const TITLE: &str = "Singular points, where a field has no finite limit";

/// The words for the kinds of field, the gravest first. Stresses go with the moments.
const KINDS: [(Quantity, &str); 4] = [
    (Quantity::Deflection, "deflection"),
    (Quantity::Rotation, "rotations"),
    (Quantity::MomentPerLength, "moments"),
    (Quantity::ForcePerLength, "shear"),
];

/// Writes a row for each point.
pub(super) fn table(f: &mut Sheet, points: &[SingularPoint], style: &Style<'_>) -> fmt::Result {
    if points.is_empty() {
        return Ok(());
    }
    let mut rows = vec![row![style.length.label("at"), "unbounded", "in cases"]];
    for point in points {
        let cases = if point.cases.is_empty() { "all".into() } else { point.cases.join(", ") };
        rows.push(row![style.point(point.at), words(kinds(point)), cases]);
    }
    writeln!(f, "\n{TITLE}")?;
    f.table("<", rows)
}

/// Returns a title and at most `most` more lines, each with the points at which the same fields are unbounded.
pub(super) fn lines(points: &[SingularPoint], style: &Style<'_>, most: usize) -> Vec<String> {
    let mut sorted = Vec::from_iter(points.iter().map(|point| (kinds(point), point.at)));
    sorted.sort_by_key(|&(kinds, _)| std::cmp::Reverse(kinds));
    let mut groups: Vec<(String, Vec<String>)> = Vec::new();
    for group in sorted.chunk_by(|a, b| a.0 == b.0) {
        let places = group.iter().map(|&(_, at)| style.rough_point(at));
        match groups.get_mut(most - 1) {
            Some(last) => {
                last.0 = "other fields".into();
                last.1.extend(places);
            }
            None => groups.push((words(group[0].0), places.collect())),
        }
    }
    let line =
        |(words, places): &(String, Vec<String>)| listed(&format!("  {words} at "), places, WIDTH);
    let title = (!groups.is_empty()).then(|| TITLE.into());
    title.into_iter().chain(groups.iter().map(line)).collect()
}

/// Tells for each of [`KINDS`] whether it is unbounded at a point.
fn kinds(point: &SingularPoint) -> [bool; 4] {
    let fields = || point.fields.iter().filter_map(|name| Field::index(name));
    KINDS.map(|(quantity, _)| fields().any(|field| FIELDS[field].quantity == quantity))
}

fn words(kinds: [bool; 4]) -> String {
    let all = KINDS.iter().zip(kinds).filter(|&(_, is_unbounded)| is_unbounded);
    match &Vec::from_iter(all.map(|(kind, _)| kind.1))[..] {
        [first @ .., last] if !first.is_empty() => format!("{} and {last}", first.join(", ")),
        only => only.concat(),
    }
}
