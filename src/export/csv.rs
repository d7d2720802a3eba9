//! Section lines as CSV files: one for each line, with a row for each case and station.

use crate::model::SectionLine;
use crate::results::{Plate, profile};

/// Letters of a user's name that go into a file's: at four bytes each, well below any system's limit.
const LONGEST_NAME: usize = 40;

/// Returns the name and bytes of each line's file.
pub(super) fn sections(lines: &[SectionLine], cases: &[(&str, Plate)]) -> Vec<(String, Vec<u8>)> {
    let file = |(line, number): (&SectionLine, usize)| {
        (file_name(number, line.name.as_deref()), table(line, cases).into_bytes())
    };
    lines.iter().zip(1..).map(file).collect()
}

fn table(line: &SectionLine, cases: &[(&str, Plate)]) -> String {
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

/// Names a file. The number keeps apart names that differ only in letter case or punctuation.
fn file_name(number: usize, name: Option<&str>) -> String {
    let name: String = name.unwrap_or_default().chars().take(LONGEST_NAME).collect();
    let words = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    format!("section-{number}{}.csv", words.flat_map(|word| ["-", word]).collect::<String>())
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
    fn names_make_neither_paths_nor_formulas() {
        assert_eq!(file_name(2, Some("../Achse Ä: A/A\\.")), "section-2-Achse-Ä-A-A.csv");
        assert_eq!(file_name(1, None), "section-1.csv");
        assert!(file_name(1, Some(&"𠀀".repeat(999))).len() < 255);
        assert_eq!(quoted("=1+2"), "\"'=1+2\"");
        assert_eq!(quoted("6\" snow, wet"), "\"6\"\" snow, wet\"");
    }
}
