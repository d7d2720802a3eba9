//! Pieces of messages: what the user wrote, and what they may have meant.

use glam::DVec2;

pub(crate) const DECIMAL_COMMA: &str = "write a decimal point, not a decimal comma";

/// The most characters quoted, so that a message fits on a line or two.
const MAX_QUOTED: usize = 60;

/// The Jaro–Winkler similarity from which a word counts as misspelt: `clampd` has 0.97 with
/// `clamped`, `nu` has 0 with `poisson`.
const SIMILAR: f64 = 0.75;

pub(crate) fn has_decimal_comma(text: &str) -> bool {
    text.as_bytes().windows(3).any(|three| matches!(three, [b'0'..=b'9', b',', b'0'..=b'9']))
}

/// Returns at most so many letters of a text, and an ellipsis for any others.
pub(crate) fn shortened(text: &str, letters: usize) -> String {
    match text.char_indices().nth(letters) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}

/// Returns the user's text in backticks, shortened and on one line.
pub(crate) fn quoted(text: &str) -> String {
    format!("`{}`", shortened(text, MAX_QUOTED).replace(char::is_control, " "))
}

/// Writes a number in full, without a long run of zeros.
pub(crate) fn figure(number: f64) -> String {
    let text = format!("{number:?}");
    text.strip_suffix(".0").unwrap_or(&text).into()
}

pub(crate) fn coordinates(point: DVec2) -> String {
    format!("({}, {})", figure(point.x), figure(point.y))
}

/// Names the word of `valid` that is nearest to `word`, if one is near, and lists them all as `these`.
pub(crate) fn suggestion(word: &str, valid: &[&str], these: &str) -> String {
    let word: String = word.chars().take(MAX_QUOTED).flat_map(char::to_lowercase).collect();
    let scored =
        valid.iter().rev().map(|name| (strsim::jaro_winkler(&word, &name.to_lowercase()), name));
    let all = format!("{these} are {}", valid.join(", "));
    match scored.max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((score, name)) if score >= SIMILAR => format!("did you mean `{name}`? ({all})"),
        _ => all,
    }
}

/// Returns a number without the round-off that a change of units leaves in it.
pub(crate) fn rounded(number: f64) -> f64 {
    format!("{number:.13e}").parse().unwrap_or(number)
}
