//! The two spellings of DXF, text and binary, as one list of records.

use std::borrow::Cow;
use std::fmt;

use glam::DVec3;
use nom::bytes::complete::{tag, take_till};
use nom::character::complete::{char, i32, multispace0, space0};
use nom::combinator::opt;
use nom::multi::length_data;
use nom::number::complete::{le_f64, le_i16, le_i32, le_i64, le_u8, le_u16};
use nom::sequence::{delimited, terminated};
use nom::{IResult, Parser};

use crate::error::{Error, Result};
use crate::import::text::{decode, quote, real};

/// The first bytes of a binary file.
const SENTINEL: &[u8] = b"AutoCAD Binary DXF\r\n\x1a\0";

/// Where a group starts.
#[derive(Clone, Copy)]
enum Place {
    Line(usize),
    Byte(usize),
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, "line {line}"),
            Self::Byte(byte) => write!(f, "byte {byte}"),
        }
    }
}

/// The value of a group. Text files leave numbers as text, so that a fault in what is skipped does no harm.
enum Value<'a> {
    Text(Cow<'a, str>),
    Number(f64),
}

/// A value with the code that gives it its meaning.
pub(super) struct Group<'a> {
    pub(super) code: i32,
    value: Value<'a>,
    place: Place,
}

impl Group<'_> {
    pub(super) fn text(&self) -> &str {
        match &self.value {
            Value::Text(text) => text,
            Value::Number(_) => "",
        }
    }

    pub(super) fn real(&self) -> Result<f64> {
        match &self.value {
            Value::Text(text) => real(text),
            Value::Number(number) if number.is_finite() => Ok(*number),
            Value::Number(number) => Err(Error::input(format!("{number} is not a finite number"))),
        }
        .map_err(|error| error.within(format!("group {} at {}", self.code, self.place)))
    }
}

/// A group of code 0 and those that follow it: an entity, a table entry or a section's head.
pub(super) struct Record<'a> {
    /// The type, in capitals.
    pub(super) kind: String,
    pub(super) groups: Vec<Group<'a>>,
    place: Place,
}

impl Record<'_> {
    pub(super) fn place(&self) -> String {
        format!("{} at {}", self.kind, self.place)
    }

    fn find(&self, code: i32) -> Option<&Group<'_>> {
        self.groups.iter().find(|group| group.code == code)
    }

    /// Returns a name, with the escapes `\U+00E4` of files before 2007 resolved.
    pub(super) fn name(&self, code: i32) -> Option<String> {
        let mut parts = self.find(code)?.text().split("\\U+");
        let mut name = parts.next()?.to_owned();
        for part in parts {
            let number = part.get(..4).and_then(|digits| u32::from_str_radix(digits, 16).ok());
            match number.and_then(char::from_u32) {
                Some(letter) => name.extend([letter].into_iter().chain(part[4..].chars())),
                None => name.extend(["\\U+", part]),
            }
        }
        Some(name).filter(|name| !name.is_empty())
    }

    pub(super) fn real(&self, code: i32) -> Result<f64> {
        self.find(code).ok_or_else(|| Error::input(format!("group {code} is missing")))?.real()
    }

    pub(super) fn real_or(&self, code: i32, default: f64) -> Result<f64> {
        self.find(code).map_or(Ok(default), Group::real)
    }

    /// Returns a set of flags or a count, and 0 if the group is absent.
    pub(super) fn integer(&self, code: i32) -> Result<i64> {
        Ok(self.real_or(code, 0.0)? as i64)
    }

    pub(super) fn reals(&self, code: i32) -> Result<Vec<f64>> {
        self.groups.iter().filter(|group| group.code == code).map(Group::real).collect()
    }

    /// Returns the point whose x has this code; y and z have 10 and 20 more.
    pub(super) fn point(&self, code: i32) -> Result<DVec3> {
        Ok(DVec3::new(self.real(code)?, self.real(code + 10)?, self.real_or(code + 20, 0.0)?))
    }

    pub(super) fn point_or(&self, code: i32, default: DVec3) -> Result<DVec3> {
        let part = |axis: usize| self.real_or(code + 10 * axis as i32, default[axis]);
        Ok(DVec3::new(part(0)?, part(1)?, part(2)?))
    }

    /// Returns all points of this code. The counts that files state are often wrong, and are not used.
    pub(super) fn points(&self, code: i32) -> Result<Vec<DVec3>> {
        let (x, y) = (self.reals(code)?, self.reals(code + 10)?);
        if x.len() != y.len() {
            let (m, n) = (x.len(), y.len());
            return Err(Error::input(format!("the points have {m} x but {n} y coordinates")));
        }
        let z = self.attached(code, code + 20)?;
        Ok((0..x.len()).map(|k| DVec3::new(x[k], y[k], z[k])).collect())
    }

    /// Returns for each group of code `leader` the number of code `code` that follows it, or 0.
    pub(super) fn attached(&self, leader: i32, code: i32) -> Result<Vec<f64>> {
        let mut values = Vec::new();
        for group in &self.groups {
            if group.code == leader {
                values.push(0.0);
            } else if let Some(last) = values.last_mut().filter(|_| group.code == code) {
                *last = group.real()?;
            }
        }
        Ok(values)
    }
}

/// Parses a line with a code, and a line with its value.
fn text_group(input: &str) -> IResult<&str, (i32, &str)> {
    let code = terminated(i32, (space0, char('\n')));
    (code, terminated(take_till(|c| c == '\n'), opt(char('\n')))).parse(input)
}

/// Returns whether the text begins as DXF does: with comments, then a section.
pub(in crate::import) fn has_header(text: &str) -> bool {
    let mut groups = nom::combinator::iterator(text, delimited(multispace0, text_group, space0));
    let first = groups.find(|&(code, _)| code != 999);
    first.is_some_and(|(code, value)| code == 0 && value.trim().eq_ignore_ascii_case("SECTION"))
}

pub(super) fn from_text(text: &str) -> Result<Vec<Record<'_>>> {
    let (mut rest, mut line) = (text, 1);
    records(|| {
        let start = rest.trim_start();
        line += rest[..rest.len() - start.len()].matches('\n').count();
        let place = Place::Line(line);
        let Ok((after, (code, value))) = text_group(start) else {
            return Err(match start.split_once('\n') {
                Some((word, _)) => {
                    Error::input(format!("{} is not a DXF group code", quote(word))).within(place)
                }
                None => cut_off(place),
            });
        };
        (rest, line) = (after, line + 2);
        Ok(Group { code, value: Value::Text(value.trim().into()), place })
    })
}

pub(super) fn from_binary(bytes: &[u8]) -> Result<Vec<Record<'_>>> {
    let damaged = || Error::input("the header of the binary DXF file is damaged or cut off");
    let mut rest = bytes.strip_prefix(SENTINEL).ok_or_else(damaged)?;
    // The first code is 0. It takes one byte in R12, and two since.
    let wide = rest.get(1) == Some(&0);
    records(|| {
        let place = Place::Byte(bytes.len() - rest.len());
        let (after, (code, value)) = binary_group(rest, wide).map_err(|_| cut_off(place))?;
        rest = after;
        Ok(Group { code, value, place })
    })
}

fn binary_group(input: &[u8], wide: bool) -> IResult<&[u8], (i32, Value<'_>)> {
    let (input, code) = match input {
        _ if wide => le_u16(input)?,
        [255, escaped @ ..] => le_u16(escaped)?,
        _ => le_u8.map(u16::from).parse(input)?,
    };
    let (input, value) = match code {
        10..=59 | 110..=149 | 210..=239 | 460..=469 | 1010..=1059 => {
            le_f64.map(Value::Number).parse(input)?
        }
        60..=79 | 170..=179 | 270..=289 | 370..=389 | 400..=409 | 1060..=1070 => {
            le_i16.map(|n| Value::Number(n.into())).parse(input)?
        }
        90..=99 | 420..=429 | 440..=459 | 1071 => {
            le_i32.map(|n| Value::Number(n.into())).parse(input)?
        }
        160..=169 => le_i64.map(|n| Value::Number(n as f64)).parse(input)?,
        290..=299 => le_u8.map(|n| Value::Number(n.into())).parse(input)?,
        // Embedded pictures and the like.
        310..=319 | 1004 => length_data(le_u8).map(|_| Value::Text("".into())).parse(input)?,
        _ => terminated(take_till(|byte| byte == 0), tag(&[0][..]))
            .map(|bytes: &[u8]| Value::Text(decode(bytes.to_vec()).unwrap_or_default().into()))
            .parse(input)?,
    };
    Ok((input, (code.into(), value)))
}

/// Gathers groups up to the closing EOF.
fn records<'a>(mut next: impl FnMut() -> Result<Group<'a>>) -> Result<Vec<Record<'a>>> {
    let mut records = Vec::new();
    loop {
        let group = next()?;
        if group.code == 0 {
            let kind = group.text().to_ascii_uppercase();
            if kind == "EOF" {
                return Ok(records);
            }
            records.push(Record { kind, groups: Vec::new(), place: group.place });
        } else if let Some(record) = records.last_mut() {
            record.groups.push(group);
        }
    }
}

fn cut_off(place: Place) -> Error {
    Error::input("the file is cut off: it ends before the EOF that closes a DXF file")
        .within(place)
        .help("save or copy the drawing again")
}
