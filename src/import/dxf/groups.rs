//! The groups and records that a DXF file consists of, and their binary spelling.

use std::borrow::Cow;
use std::fmt;

use encoding_rs::Encoding;
use glam::DVec3;
use nom::bytes::complete::{tag, take_till};
use nom::multi::length_data;
use nom::number::complete::{le_f64, le_i16, le_i32, le_i64, le_u8, le_u16};
use nom::sequence::terminated;
use nom::{IResult, Parser};

use super::escapes::{code_page, decoded, unescaped};
use crate::error::{Error, Result, Warning};
use crate::import::text::real;

/// The first bytes of a binary file.
const SENTINEL: &[u8] = b"AutoCAD Binary DXF\r\n\x1a\0";

/// Where a group starts.
#[derive(Clone, Copy)]
pub(super) enum Place {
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
#[derive(Clone)]
enum Value<'a> {
    Text(Cow<'a, str>),
    Number(f64),
}

/// A value with the code that gives it its meaning.
#[derive(Clone)]
pub(super) struct Group<'a> {
    pub(super) code: i32,
    value: Value<'a>,
    pub(super) place: Place,
}

impl<'a> Group<'a> {
    pub(super) fn of_text(code: i32, text: impl Into<Cow<'a, str>>, place: Place) -> Self {
        Self { code, value: Value::Text(text.into()), place }
    }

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

impl<'a> Record<'a> {
    /// Returns some of the groups as a record of their own.
    pub(super) fn part(&self, groups: &[Group<'a>]) -> Self {
        Self { kind: self.kind.clone(), groups: groups.to_vec(), place: self.place }
    }

    pub(super) fn place(&self) -> String {
        format!("{} at {}", self.kind, self.place)
    }

    fn find(&self, code: i32) -> Option<&Group<'_>> {
        self.groups.iter().find(|group| group.code == code)
    }

    /// Returns a name, with its escapes resolved.
    pub(super) fn name(&self, code: i32) -> Option<String> {
        Some(unescaped(self.find(code)?.text())).filter(|name| !name.is_empty())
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

pub(super) fn from_binary<'a>(
    bytes: &'a [u8],
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Record<'a>>> {
    let damaged = || Error::input("the header of the binary DXF file is damaged or cut off");
    let mut rest = bytes.strip_prefix(SENTINEL).ok_or_else(damaged)?;
    // The first code is 0. It takes one byte in R12, and two since.
    let wide = rest.get(1) == Some(&0);
    let (page, mut records) = (code_page(bytes), Records::default());
    loop {
        let place = Place::Byte(bytes.len() - rest.len());
        let Ok((after, (code, value))) = binary_group(rest, wide, page) else {
            return records.without_eof(place, warnings);
        };
        rest = after;
        if records.ends_with(Group { code, value, place }) {
            return Ok(records.0);
        }
    }
}

fn binary_group<'a>(
    input: &'a [u8],
    wide: bool,
    page: Option<&'static Encoding>,
) -> IResult<&'a [u8], (i32, Value<'a>)> {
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
            .map(|bytes: &[u8]| Value::Text(decoded(bytes, page).unwrap_or_default().into()))
            .parse(input)?,
    };
    Ok((input, (code.into(), value)))
}

/// The records that are gathered so far.
#[derive(Default)]
pub(super) struct Records<'a>(pub(super) Vec<Record<'a>>);

impl<'a> Records<'a> {
    /// Adds a group, and returns whether it is the closing EOF.
    pub(super) fn ends_with(&mut self, group: Group<'a>) -> bool {
        if group.code == 0 {
            let kind = group.text().to_ascii_uppercase();
            if kind == "EOF" {
                return true;
            }
            self.0.push(Record { kind, groups: Vec::new(), place: group.place });
        } else if let Some(record) = self.0.last_mut() {
            record.groups.push(group);
        }
        false
    }

    /// Returns the records of a file that ends at `place`, if it has its entities and no open section.
    pub(super) fn without_eof(
        self,
        place: Place,
        warnings: &mut Vec<Warning>,
    ) -> Result<Vec<Record<'a>>> {
        let mut heads = self.0.iter().filter(|record| record.kind == "SECTION");
        let has_entities = heads
            .any(|head| head.name(2).is_some_and(|name| name.eq_ignore_ascii_case("ENTITIES")));
        if has_entities && self.0.last().is_some_and(|record| record.kind == "ENDSEC") {
            let message =
                "the file lacks its closing EOF; it is read, because its entities are complete";
            warnings.push(Warning::new("irregular-file", message));
            return Ok(self.0);
        }
        Err(Error::input("the file is cut off: it ends before the EOF that closes a DXF file")
            .within(place)
            .help("save or copy the drawing again"))
    }
}
