//! The names of the files that section lines are written to.

use crate::model::Model;

/// Letters of a user's name that go into a file's: at four bytes each, well below any system's limit.
const LONGEST_NAME: usize = 40;

/// Returns the name of each section line's file. There is none without a load case.
pub(crate) fn section_files(model: &Model) -> Vec<String> {
    let lines = (1..).zip(&model.section_lines).filter(|_| !model.cases.is_empty());
    lines.map(|(number, line)| file_name(number, line.name.as_deref())).collect()
}

/// Tells whether a name is one that [`section_files`] can give.
pub(crate) fn is_section_file(name: &str) -> bool {
    let stem = name.strip_prefix("section-").and_then(|rest| rest.strip_suffix(".csv"));
    stem.is_some_and(|stem| {
        let (number, words) = stem.split_once('-').unwrap_or((stem, ""));
        number.parse().is_ok_and(|number| file_name(number, Some(words)) == name)
    })
}

/// Names a file. The number keeps apart names that differ only in letter case or punctuation.
fn file_name(number: usize, name: Option<&str>) -> String {
    let name: String = name.unwrap_or_default().chars().take(LONGEST_NAME).collect();
    let words = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    format!("section-{number}{}.csv", words.flat_map(|word| ["-", word]).collect::<String>())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_make_no_paths() {
        assert_eq!(file_name(2, Some("../Achse Ä: A/A\\.")), "section-2-Achse-Ä-A-A.csv");
        assert_eq!(file_name(1, None), "section-1.csv");
        assert!(file_name(1, Some(&"𠀀".repeat(999))).len() < 255);
        assert!(["section-2-Achse-Ä.csv", "section-1.csv"].into_iter().all(is_section_file));
        assert!(
            !["section-notes.csv", "section-1-/../a.csv", "a.csv"].into_iter().any(is_section_file)
        );
    }
}
