//! Values as drawings and tape measures give them: `1 1/4 in`, `⅜"` and `4'-6 1/2"`.

use std::borrow::Cow;

use super::symbols::is_letter;
use crate::error::{Error, Result};
use crate::spec::wording::quoted;

/// The ways to write feet and inches. One that begins with another comes first.
const FEET: &[&str] = &["'", "feet", "foot", "ft.", "ft"];
const INCHES: &[&str] = &["\"", "''", "inches", "inch", "in.", "in"];

const VULGAR: &str = "½⅓⅔¼¾⅕⅖⅗⅘⅙⅚⅐⅛⅜⅝⅞⅑⅒";
const SPELT: &str = "1/2 1/3 2/3 1/4 3/4 1/5 2/5 3/5 4/5 1/6 5/6 1/7 1/8 3/8 5/8 7/8 1/9 1/10";

/// Returns a mixed number, or feet and inches, as an expression with a unit. Any other text stays as it is.
pub(crate) fn spelled_out(text: &str) -> Cow<'_, str> {
    let plain = typewritten(text);
    let (sign, rest) = plain.split_at(usize::from(plain.starts_with(['-', '+'])));
    match feet_and_inches(rest).or_else(|| mixed_number(rest)) {
        Some(spelled) => format!("{sign}{spelled}").into(),
        None => with_final_mark(text.trim_end()).map_or(text.into(), Cow::Owned),
    }
}

/// Refuses a hyphen before a fraction, which drawings use for a sum and arithmetic for a difference.
/// It is sought anywhere in a length, and else only as the whole value.
pub(crate) fn refuse_hyphened_fraction(text: &str, is_length: bool) -> Result<()> {
    let plain = typewritten(text);
    for (at, _) in plain.match_indices('-') {
        let (left, right) = (plain[..at].trim_end(), plain[at + 1..].trim_start());
        let before = left.trim_end_matches(|c: char| c.is_ascii_digit());
        let (whole, Some((part, after))) = (&left[before.len()..], fraction(right)) else {
            continue;
        };
        let has_unit = after.trim_start().starts_with(|c| is_letter(c) || matches!(c, '"' | '\''));
        let is_tight = left.len() + 1 + right.len() == plain.len();
        let follows_feet = before.contains('\'') || FEET.iter().any(|feet| before.contains(feet));
        let stands_alone = (follows_feet || matches!(before, "" | "-" | "+"))
            && (has_unit || is_tight && after.is_empty());
        let is_a_term = !before.ends_with(|c: char| c.is_alphabetic() || "./^".contains(c))
            && !before.ends_with("e-")
            && !after.starts_with(['.', '^', '*', '/']);
        if !whole.is_empty() && (stands_alone || is_length && is_tight && is_a_term) {
            let written = quoted(&format!("{whole}-{part}"));
            let cause = format!("{written} may be a mixed fraction or a difference");
            let help = format!(
                "write `{whole} {part}` for the sum, or `({whole} - {part})` for the difference"
            );
            return Err(Error::input(cause).help(help));
        }
    }
    Ok(())
}

/// Replaces primes, curly quotes, dashes and vulgar fractions by what a typewriter has.
fn typewritten(text: &str) -> String {
    let mut plain = String::new();
    for c in text.trim().chars() {
        match c {
            '′' | '’' | '‘' | '´' => plain.push('\''),
            '″' | '”' | '“' => plain.push('"'),
            '‐' | '‑' | '–' | '—' | '−' => plain.push('-'),
            '⁄' | '∕' => plain.push('/'),
            _ => match VULGAR.chars().zip(SPELT.split(' ')).find(|pair| pair.0 == c) {
                Some((_, spelt)) => {
                    plain.extend(plain.ends_with(|c: char| c.is_ascii_digit()).then_some(' '));
                    plain.extend([spelt, " "]);
                }
                None => plain.push(c),
            },
        }
    }
    plain.trim_end().into()
}

fn digits(text: &str) -> Option<(&str, &str)> {
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit());
    (rest.len() < text.len()).then(|| text.split_at(text.len() - rest.len()))
}

/// Splits off a fraction of two whole numbers, such as `3/8`.
fn fraction(text: &str) -> Option<(&str, &str)> {
    let (_, rest) = digits(digits(text)?.1.strip_prefix('/')?)?;
    Some(text.split_at(text.len() - rest.len()))
}

/// Splits off a mixed number, a fraction or a decimal number, and returns it as an expression.
fn amount(text: &str) -> Option<(String, &str)> {
    let mixed = digits(text).and_then(|(whole, rest)| {
        let (part, rest) = fraction(rest.trim_start())?;
        Some((format!("({whole} + {part})"), rest))
    });
    mixed.or_else(|| fraction(text).map(|(part, rest)| (format!("({part})"), rest))).or_else(|| {
        let rest = text.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
        let number = &text[..text.len() - rest.len()];
        number.parse::<f64>().ok().map(|_| (number.into(), rest))
    })
}

/// Returns the text after the first of `marks` that it begins with, in any letter case.
fn after_mark<'a>(text: &'a str, marks: &[&str]) -> Option<&'a str> {
    let text = text.trim_start();
    let begins =
        |mark: &&&str| text.get(..mark.len()).is_some_and(|s| s.eq_ignore_ascii_case(mark));
    marks.iter().find(begins).map(|mark| &text[mark.len()..])
}

/// Reads `4'-6"` and its kin. After a prime, the mark of the inches may be left out.
fn feet_and_inches(text: &str) -> Option<String> {
    let (feet, marked) = amount(text)?;
    let rest = after_mark(marked, FEET)?;
    // With words for units, `4 ft - 6 in` may well be a difference, and `4 ft2` is an area.
    let has_prime = marked.trim_start().starts_with('\'');
    let joint = if has_prime { rest.trim_start() } else { rest };
    let (inches, rest) = amount(joint.strip_prefix('-').unwrap_or(joint).trim_start())?;
    let rest = after_mark(rest, INCHES).or(has_prime.then_some(rest))?;
    rest.is_empty().then(|| format!("({feet} + {inches}/12) ft"))
}

/// Reads a mixed number or a fraction, with a unit or without.
fn mixed_number(text: &str) -> Option<String> {
    let (value, rest) = amount(text)?;
    let is_only = |marks| after_mark(rest, marks) == Some("");
    let unit = match rest.trim_start() {
        _ if is_only(INCHES) => "in",
        _ if is_only(FEET) => "ft",
        // The `e` of `1/2e3` begins no unit.
        _ if !value.starts_with('(') || rest.starts_with(['e', 'E']) => return None,
        unit if unit.is_empty() || unit.starts_with(is_letter) => unit,
        _ => return None,
    };
    Some(format!("{value} {unit}"))
}

/// Reads an expression that ends in the mark of inches or feet, and has no other.
fn with_final_mark(text: &str) -> Option<String> {
    let (value, mark) = text.split_at(text.find(['"', '″', '”', '\'', '′', '’'])?);
    match &*typewritten(mark) {
        "\"" | "''" => Some(format!("{value} in")),
        "'" => Some(format!("{value} ft")),
        _ => None,
    }
}
