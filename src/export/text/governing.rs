//! The governing values as a table.

use std::fmt::{self, Write};

use super::extremes::{footnote, starred};
use super::lines::abridged;
use super::sheet::{Sheet, row};
use super::style::Style;
use crate::export::verdict::Governing;
use crate::results::Summary;

/// Returns the title, which says what the values are the worst of.
pub(super) fn title(summary: &Summary) -> String {
    match (summary.envelope.as_ref().map(|envelope| &envelope.cases[..]), &summary.cases[..]) {
        (Some([only]), _) => format!("Governing values of case {only}"),
        (Some(cases), _) => format!("Governing values over the envelope of {} cases", cases.len()),
        (None, [only]) => format!("Governing values of case {}", only.name),
        (None, _) => "Governing values".into(),
    }
}

/// Writes a row for each value, and what its stars mean. The user's names take at most `columns` each.
pub(super) fn write(
    f: &mut Sheet,
    summary: &Summary,
    values: &[Governing<'_>],
    style: &Style<'_>,
    columns: usize,
) -> fmt::Result {
    let has_cases = summary.envelope.as_ref().is_some_and(|envelope| envelope.cases.len() > 1);
    let at = values.iter().any(|own| own.at.is_some()).then(|| style.length.label("at"));
    let error = if values.iter().any(|own| own.error.is_some()) { "± error" } else { "" };
    let case = if has_cases { "case" } else { "" };
    let mut rows = vec![row!["", "value", error, at.unwrap_or_default(), case]];
    for own in values {
        let [value, error] = starred(own.rounded().cells(), own.mark);
        let unit = if own.is_unbounded() { String::new() } else { own.unit.symbol() };
        rows.push(row![
            format!("{} {}", own.title, abridged(&own.of, columns)).trim_start(),
            value,
            format!("{error} {unit}").trim(),
            own.at.map(|at| style.rough_point(at)).unwrap_or_default(),
            abridged(own.case.filter(|_| has_cases).unwrap_or_default(), columns)
        ]);
    }
    writeln!(f, "\n{}", title(summary))?;
    f.table("<><", rows)?;
    footnote(f, values.iter().filter_map(|own| own.mark), style)
}
