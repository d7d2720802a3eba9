//! Section lines as CSV files: one for each line, with a row for each case and station.

use crate::model::SectionLine;
use crate::results::{Plate, profile};

/// Returns the text of a line's file.
pub(super) fn table(line: &SectionLine, cases: &[(&str, Plate)]) -> String {
    let names: Vec<_> = profile::columns().map(|(name, _)| name).collect();
    let mut text = format!("case,stretch,distance,x,y,{}\n", names.join(","));
    for &(name, plate) in cases {
        let case = quoted(name);
        for (station, values) in line.stations.iter().zip(profile::sample(plate, line)) {
            let place = [station.distance, station.point.x, station.point.y];
            let cells: Vec<_> = place.into_iter().chain(values).map(number).collect();
            text += &format!("{case},{},{}\n", station.stretch, cells.join(","));
        }
    }
    text
}

/// Writes every digit of a number, and nothing for NaN.
fn number(value: f64) -> String {
    if value.is_nan() { String::new() } else { format!("{value:?}") }
}

/// Returns a cell of text. An apostrophe keeps a spreadsheet from taking it for a formula.
fn quoted(text: &str) -> String {
    let guard =
        if text.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']) { "'" } else { "" };
    format!("\"{guard}{}\"", text.replace('"', "\"\""))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_make_no_formulas() {
        assert_eq!(quoted("=1+2"), "\"'=1+2\"");
        assert_eq!(quoted("6\" snow, wet"), "\"6\"\" snow, wet\"");
    }
}
