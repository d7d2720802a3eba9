//! The text spelling of DXF, with the liberties that programs take in it.

use nom::bytes::complete::take_till;
use nom::character::complete::{char, i32, multispace0, space0};
use nom::combinator::opt;
use nom::sequence::{delimited, terminated};
use nom::{IResult, Parser};

use super::groups::{Group, Place, Record, Records};
use crate::error::{Error, Result, Warning};
use crate::import::text::{quote, real};

/// Entities that describe a drawing and bound nothing.
#[rustfmt::skip]
pub(super) const ANNOTATIONS: [&str; 19] = [
    "TEXT", "MTEXT", "RTEXT", "ARCALIGNEDTEXT", "ATTDEF", "ATTRIB", "DIMENSION", "ARC_DIMENSION",
    "LARGE_RADIAL_DIMENSION", "LEADER", "MLEADER", "MULTILEADER", "TOLERANCE", "ACAD_TABLE",
    "VIEWPORT", "WIPEOUT", "IMAGE", "OLE2FRAME", "LIGHT",
];

/// Parses a line with a code, and a line with its value.
fn group(input: &str) -> IResult<&str, (i32, &str)> {
    let code = terminated(i32, (space0, char('\n')));
    (code, terminated(take_till(|c| c == '\n'), opt(char('\n')))).parse(input)
}

/// Returns whether the text begins as DXF does: with comments, then a section.
pub(in crate::import) fn has_header(text: &str) -> bool {
    let mut groups = nom::combinator::iterator(text, delimited(multispace0, group, space0));
    let first = groups.find(|&(code, _)| code != 999);
    first.is_some_and(|(code, value)| code == 0 && value.trim().eq_ignore_ascii_case("SECTION"))
}

/// Returns whether groups of this code hold free text, in which a line may break.
fn is_prose(code: i32) -> bool {
    matches!(code, 1 | 3 | 4 | 300..=309 | 999 | 1000)
}

/// Returns whether a value can be the type of a record.
fn is_kind(value: &str) -> bool {
    value.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && value.chars().any(|c| c.is_ascii_alphabetic())
}

/// Returns the text from the next record on, wherever in a group `text` begins.
fn next_record(mut text: &str) -> &str {
    while !matches!(group(text.trim_start()), Ok((_, (0, value))) if is_kind(value.trim())) {
        match text.trim_start().split_once('\n') {
            Some((_, rest)) => text = rest,
            None => return "",
        }
    }
    text
}

pub(super) fn records<'a>(text: &'a str, warnings: &mut Vec<Warning>) -> Result<Vec<Record<'a>>> {
    let (mut records, mut rest, mut line) = (Records::default(), text, 1);
    let lines_between = |from: &str, to: &str| from[..from.len() - to.len()].matches('\n').count();
    // What follows the first text of an annotation, with its line; and whether a text may go on.
    let (mut annotation, mut in_prose, mut broken) = (None, false, None);
    let mut records = loop {
        let start = rest.trim_start();
        line += lines_between(rest, start);
        let place = Place::Line(line);
        // A line of a text may pass for a code, and then every value does.
        let parsed = group(start).ok();
        let parsed =
            parsed.filter(|(_, (code, v))| *code != 0 || annotation.is_none() || is_kind(v.trim()));
        if let Some((after, (code, value))) = parsed {
            (rest, line) = (after, line + 2);
            if records.ends_with(Group::of_text(code, value.trim(), place)) {
                break records.0;
            }
            // The value 0 is the code of the next record, if a line is missing.
            in_prose = is_prose(code) && value.trim() != "0";
            let is_annotation = |record: &Record| ANNOTATIONS.contains(&&*record.kind);
            if code == 0 {
                annotation = None;
            } else if is_prose(code) && records.0.last().is_some_and(is_annotation) {
                annotation.get_or_insert((rest, line));
            }
        } else if let Some((text, first)) = annotation.take() {
            rest = next_record(text);
            line = first + lines_between(text, rest);
            broken.get_or_insert(first - 1);
        } else {
            match start.split_once('\n') {
                None => break records.without_eof(place, warnings)?,
                Some((_, after)) if in_prose => {
                    broken.get_or_insert(line - 1);
                    (rest, line) = (after, line + 1);
                }
                Some((word, _)) => {
                    let message = format!("{} is not a DXF group code", quote(word));
                    return Err(Error::input(message).within(place));
                }
            }
        }
    };
    if let Some(line) = broken {
        let message = format!(
            "the text at line {line} has a line break, which DXF does not allow; texts are skipped anyway"
        );
        warnings.push(Warning::new("irregular-file", message));
    }
    warnings.extend(mend_commas(&mut records));
    Ok(records)
}

/// Turns decimal commas into points, unless all of them may be separators of thousands.
fn mend_commas(records: &mut [Record]) -> Option<Warning> {
    let groups = records.iter_mut().flat_map(|record| &mut record.groups);
    let is_real = |code| matches!(code, 10..=59 | 110..=149 | 210..=239);
    let mended = |group: &Group| group.text().replacen(',', ".", 1);
    let commas = groups.filter(|group| is_real(group.code) && group.text().contains(','));
    let commas = Vec::from_iter(commas.filter(|group| real(&mended(group)).is_ok()));
    let is_decimal = |(whole, share): (&str, &str)| {
        let whole = whole.trim_start_matches(['-', '+']);
        share.len() != 3 || !(1..=3).contains(&whole.len()) || whole.starts_with('0')
    };
    let proof = commas.iter().find(|group| group.text().split_once(',').is_some_and(is_decimal))?;
    let message = format!(
        "the commas in numbers are read as decimal points, as in {} at {}",
        quote(proof.text()),
        proof.place
    );
    for group in commas {
        *group = Group::of_text(group.code, mended(group), group.place);
    }
    Some(Warning::new("irregular-file", message))
}
