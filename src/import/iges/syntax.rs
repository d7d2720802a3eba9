//! The sections of an IGES file: its unit, and entities with typed access to their parameters.

use std::cell::Cell;

use glam::DVec3;
use nom::bytes::complete::{take, take_till};
use nom::character::complete::{char, one_of, space0, usize as count};
use nom::sequence::{delimited, terminated};
use nom::{IResult, Parser};

use crate::error::{Error, Result};
use crate::import::brep::Budget;
use crate::import::raw::LengthUnit;

/// The columns before the section letter.
const WIDTH: usize = 72;
/// The columns of a parameter line that hold data.
const DATA: usize = 64;
/// The width of a directory field.
const FIELD: usize = 8;

/// Returns the content and the section letter of a line. The letter is sought from the right, where
/// accents in the content cannot shift it.
fn split(line: &str) -> Option<(&str, char)> {
    let numbered = line.trim_end().strip_suffix(|c: char| c.is_ascii_digit())?;
    let lettered = numbered.trim_end_matches(|c: char| c.is_ascii_digit() || c == ' ');
    let letter = lettered.chars().next_back().filter(|&c| "SGDPTCB".contains(c))?;
    Some((&lettered[..lettered.len() - 1], letter))
}

pub(in crate::import) fn has_header(text: &str) -> bool {
    let first = text.lines().next().and_then(split);
    first.is_some_and(|(content, letter)| {
        [content.len(), content.chars().count()].contains(&WIDTH) && "SG".contains(letter)
    })
}

/// Parses a Hollerith string such as `2HMM`.
fn string(input: &str) -> IResult<&str, &str> {
    delimited(space0, count, char('H')).flat_map(take).parse(input)
}

/// Returns a line with a character for each column. A writer that fills the columns with bytes of UTF-8
/// also counts its strings in bytes.
fn columns(content: &str) -> String {
    match content.len() == WIDTH {
        true => content.bytes().map(char::from).collect(),
        false => format!("{content:WIDTH$}"),
    }
}

/// Returns the fields up to the end of the record, given the two delimiters.
fn fields(mut input: &str, [comma, end]: [char; 2]) -> Option<Vec<&str>> {
    let (mut fields, delimiters) = (Vec::new(), [comma, end]);
    loop {
        let plain = || take_till(|c| c == comma || c == end);
        let field = terminated(string, plain()).or(plain());
        let (rest, (field, delimiter)) = (field, one_of(&delimiters[..])).parse(input).ok()?;
        fields.push(field.trim());
        if delimiter == end {
            return Some(fields);
        }
        input = rest;
    }
}

/// Parses a number. An empty field is zero.
fn number(field: &str) -> Option<f64> {
    let parsed = field.parse().or_else(|_| field.replace(['D', 'd'], "E").parse());
    if field.is_empty() { Some(0.0) } else { parsed.ok().filter(|x: &f64| x.is_finite()) }
}

struct Entry {
    kind: usize,
    form: i64,
    transform: usize,
    /// The number of a line font, or the negated pointer to its definition.
    font: i64,
    level: i64,
    /// The status, in pairs of digits: hidden, dependent, use, hierarchy.
    status: usize,
    parameters: Vec<Option<f64>>,
    /// Whether another entity has claimed this one.
    used: Cell<bool>,
}

pub(super) struct File {
    entries: Vec<Entry>,
    pub(super) unit: Option<LengthUnit>,
    /// The ratio of model lengths to real ones.
    pub(super) scale: f64,
    /// The distance within which two points are one, in model lengths.
    pub(super) resolution: f64,
    /// Whether the Terminate line is missing, after complete entities.
    pub(super) lacks_end: bool,
    pub(super) budget: Budget,
}

impl File {
    pub(super) fn parse(text: &str) -> Result<Self> {
        let (sections, lacks_end) = sections(text)?;
        let file = Self::of_sections(sections, lacks_end, Budget::for_text(text));
        // The parameters come last, so a cut costs some entity its own.
        let is_whole = |file: &Self| {
            let has_data = |entry: &Entry| entry.kind == 0 || !entry.parameters.is_empty();
            !file.entries.is_empty() && file.entries.iter().all(has_data)
        };
        if lacks_end && !file.as_ref().is_ok_and(is_whole) {
            return Err(Error::input("the file is cut short: it ends before its Terminate line")
                .help("copy or export it again"));
        }
        file
    }

    fn of_sections(sections: Sections, lacks_end: bool, budget: Budget) -> Result<Self> {
        let [global, directory, parameters] = sections;
        let global: String = global.iter().map(|line| columns(line.1)).collect();
        let (delimiters, unit, [scale, resolution]) = header(&global).ok_or_else(|| {
            Error::input("the Global section is malformed, so the unit is not known")
        })?;
        let entry = |lines: &[(usize, &str)]| {
            let field = |line: usize, index: usize| {
                number(lines.get(line)?.1.get(FIELD * index..FIELD * (index + 1))?.trim())
            };
            let first = (field(0, 1)? as usize).checked_sub(1);
            let kind = field(0, 0)? as usize;
            let data = || {
                let own = parameters.get(first?..)?.get(..field(1, 3)? as usize)?;
                let record: String = own.iter().flat_map(|l| l.1.chars().take(DATA)).collect();
                let values: Vec<_> = fields(&record, delimiters)?.into_iter().map(number).collect();
                (values[0] == Some(kind as f64)).then_some(values)
            };
            let status = lines[0].1.get(DATA..WIDTH)?.replace(' ', "0").parse().ok()?;
            let (form, transform) = (field(1, 4)? as i64, field(0, 6)? as usize);
            let [font, level] = [3, 4].map(|index| field(0, index).unwrap_or(0.0) as i64);
            // Notes with miscounted strings are common, and harmless while nothing reads them.
            let parameters = data().unwrap_or_default();
            Some(Entry {
                kind,
                form,
                transform,
                font,
                level,
                status,
                parameters,
                used: Cell::new(false),
            })
        };
        let entries = directory.chunks(2).map(|lines| {
            let malformed = || Error::input("malformed directory entry");
            let read = entry(lines).ok_or_else(malformed);
            read.and_then(|entry| budget.spend(entry.parameters.len(), 0).map(|()| entry))
                .map_err(|error| error.within(format!("line {}", lines[0].0)))
        });
        Ok(Self {
            entries: entries.collect::<Result<_>>()?,
            unit,
            scale,
            resolution,
            lacks_end,
            budget,
        })
    }

    pub(super) fn entities(&self) -> impl Iterator<Item = Entity<'_>> {
        let numbered = self.entries.iter().enumerate();
        numbered.map(|(i, entry)| Entity { file: self, entry, id: 2 * i + 1, depth: 0 })
    }
}

/// The numbered lines of the Global, Directory and Parameter sections.
type Sections<'a> = [Vec<(usize, &'a str)>; 3];

/// Returns the sections, and whether the Terminate line is missing.
fn sections(text: &str) -> Result<(Sections<'_>, bool)> {
    let mut sections = [Vec::new(), Vec::new(), Vec::new()];
    let mut lines = (1..).zip(text.lines()).filter(|line| !line.1.trim().is_empty()).peekable();
    while let Some((number, line)) = lines.next() {
        let fault = |message: &str| Error::input(message).within(format!("line {number}"));
        match split(line) {
            Some((_, 'S')) => {}
            Some((content, 'G')) => sections[0].push((number, content)),
            Some((content, 'D')) => sections[1].push((number, content)),
            Some((content, 'P')) => sections[2].push((number, content)),
            Some((content, 'T')) => {
                let stated =
                    |i: usize| content.get(FIELD * i + 1..FIELD * (i + 1))?.trim().parse().ok();
                if [1, 2]
                    .iter()
                    .any(|&i| stated(i + 1).is_some_and(|n: usize| n > sections[i].len()))
                {
                    return Err(fault(
                        "lines are missing: the last line counts more than there are",
                    ));
                }
                return Ok((sections, false));
            }
            _ if lines.peek().is_none() && number > 1 => {}
            Some(_) => return Err(fault("compressed and binary IGES cannot be read")),
            None => return Err(fault("an IGES line has a section letter in column 73")),
        }
    }
    Ok((sections, true))
}

/// Returns the delimiters, the unit, the scale and the resolution.
fn header(global: &str) -> Option<([char; 2], Option<LengthUnit>, [f64; 2])> {
    /// The metres for the unit flags from 1. With flag 3 the name tells.
    const METRES: [f64; 11] =
        [0.0254, 1e-3, 0.0, 0.3048, 1609.344, 1.0, 1e3, 2.54e-5, 1e-6, 1e-2, 2.54e-8];
    let delimiter = |input, default| match string(input) {
        Ok((rest, text)) => (rest, text.chars().next().unwrap_or(default)),
        Err(_) => (input, default),
    };
    let (rest, comma) = delimiter(global, ',');
    let (rest, end) = delimiter(rest.trim_start().strip_prefix(comma)?, ';');
    // `rest` starts with what is left of field 2.
    let fields = fields(rest, [comma, end])?;
    let field = |number: usize| fields.get(number - 2).copied().unwrap_or("");
    let named = LengthUnit::named(field(15));
    let unit = match number(field(14))? as usize {
        0 => named.or(Some(LengthUnit::from_metres(METRES[0]))),
        3 => named,
        flag => Some(LengthUnit::from_metres(*METRES.get(flag - 1)?)),
    };
    let scale = number(field(13))?;
    let resolution = number(field(19)).unwrap_or(0.0).max(0.0);
    Some(([comma, end], unit, [if scale > 0.0 { scale } else { 1.0 }, resolution]))
}

#[derive(Clone, Copy)]
pub(super) struct Entity<'a> {
    file: &'a File,
    entry: &'a Entry,
    id: usize,
    /// How many pointers led here.
    depth: usize,
}

impl Entity<'_> {
    pub(super) fn kind(self) -> usize {
        self.entry.kind
    }

    pub(super) fn form(self) -> i64 {
        self.entry.form
    }

    pub(super) fn is_used(self) -> bool {
        self.entry.used.get()
    }

    /// Forgets that another entity has claimed this one.
    pub(super) fn release(self) {
        self.entry.used.set(false);
    }

    /// Returns the pair of digits of the status with this index, from the left.
    fn status(self, pair: u32) -> usize {
        self.entry.status / 100_usize.pow(3 - pair) % 100
    }

    pub(super) fn is_blanked(self) -> bool {
        self.status(0) == 1
    }

    /// Returns whether the file marks the entity as a piece of another.
    pub(super) fn is_dependent(self) -> bool {
        self.status(1) % 2 == 1
    }

    /// Returns whether the entity is an annotation, or lies in the parameters of a surface.
    pub(super) fn is_outside_model(self) -> bool {
        matches!(self.status(2), 1 | 5)
    }

    pub(super) fn is_construction(self) -> bool {
        self.status(2) == 6
    }

    /// Returns whether the entity has a line font that holds for all its pieces.
    pub(super) fn imposes_font(self) -> bool {
        self.entry.font != 0 && self.status(3) == 0
    }

    pub(super) fn is_dashed(self) -> bool {
        if self.entry.font >= 0 {
            return self.entry.font > 1;
        }
        // A definition of form 2 lists its segments, and then has a bit for each that is drawn.
        let is_solid = |font: Self| {
            let count = font.count(1).ok().filter(|&count| count <= 3 && font.form() == 2)?;
            Some(font.number(count + 2).ok()? == f64::from((1 << count) - 1))
        };
        let font = self.follow(self.entry.font.unsigned_abs() as usize).ok().flatten();
        font.and_then(is_solid) != Some(true)
    }

    /// Returns the number of the level, which other formats call a layer, if there is just one.
    pub(super) fn level(self) -> Option<i64> {
        (self.entry.level > 0).then_some(self.entry.level)
    }

    /// Returns a parameter, counted from 1 as in the standard.
    pub(super) fn number(self, index: usize) -> Result<f64> {
        let value = self.entry.parameters.get(index).copied().flatten();
        value.ok_or_else(|| self.error(format!("parameter {index} is missing or is not a number")))
    }

    pub(super) fn numbers(self, first: usize, count: usize) -> Result<Vec<f64>> {
        self.file.budget.spend(count, 0)?;
        (first..first + count).map(|index| self.number(index)).collect()
    }

    pub(super) fn point(self, first: usize) -> Result<DVec3> {
        Ok(DVec3::new(self.number(first)?, self.number(first + 1)?, self.number(first + 2)?))
    }

    /// Returns a count, a degree or a flag: none can exceed the number of parameters.
    pub(super) fn count(self, index: usize) -> Result<usize> {
        let value = self.number(index)?;
        if value < 0.0 || value.fract() != 0.0 || value > self.entry.parameters.len() as f64 {
            return Err(self.error(format!("parameter {index} is {value}, an impossible count")));
        }
        Ok(value as usize)
    }

    fn follow(self, id: usize) -> Result<Option<Self>> {
        if id == 0 {
            return Ok(None);
        }
        let depth = self.depth + 1;
        self.file.budget.spend(1, depth).map_err(|error| error.within(self.place()))?;
        let entry = self.file.entries.get(id / 2).filter(|_| id % 2 == 1);
        let entry = entry.ok_or_else(|| self.error(format!("there is no entity D{id}")))?;
        entry.used.set(true);
        Ok(Some(Self { entry, id, depth, ..self }))
    }

    pub(super) fn optional(self, index: usize) -> Result<Option<Self>> {
        self.follow(self.number(index)?.abs() as usize)
    }

    pub(super) fn child(self, index: usize) -> Result<Self> {
        self.optional(index)?.ok_or_else(|| self.error(format!("parameter {index} points nowhere")))
    }

    /// Returns the pointers from `first` on, as many as parameter `count` says.
    pub(super) fn children(self, count: usize, first: usize) -> Result<Vec<Self>> {
        (first..first + self.count(count)?).map(|index| self.child(index)).collect()
    }

    pub(super) fn transform(self) -> Result<Option<Self>> {
        self.follow(self.entry.transform)
    }

    pub(super) fn place(self) -> String {
        format!("D{}", self.id)
    }

    pub(super) fn error(self, message: impl Into<String>) -> Error {
        Error::input(message).within(format!("entity D{} of type {}", self.id, self.kind()))
    }

    pub(super) fn unread(self, role: &str) -> Error {
        self.error(format!("this entity cannot be read as {role}"))
    }
}
