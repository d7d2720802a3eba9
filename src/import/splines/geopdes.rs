//! GeoPDEs text files, versions 0.6, 0.7 and 2.1.
//!
//! Only the patches are used. The interfaces that follow them may be stale, and are found again
//! from the geometry.

use glam::DVec3;
use nom::bytes::complete::{tag_no_case, take_till};
use nom::character::complete::{char, space0, space1, u32};
use nom::sequence::preceded;
use nom::{IResult, Parser};

use crate::error::{Error, Result};
use crate::import::raw::{RawPatch, volume_error};
use crate::import::text::{real, whole};

pub(in crate::import) fn parse(text: &str) -> Result<Vec<RawPatch>> {
    let mut lines = Lines::new(text);
    let first = lines.expect("the header")?;
    let numbers = first.values(whole).and_then(|numbers| match numbers[..] {
        _ if !(2..=5).contains(&numbers.len()) => {
            Err(first.error(format!("a GeoPDEs header has 2 to 5 numbers, not {}", numbers.len())))
        }
        [2, ..] => Ok(numbers),
        [3, ..] => Err(first.locate(volume_error())),
        _ => Err(first.error(format!("the geometry has dimension {}, not 2", numbers[0]))),
    })?;

    let old = Header::new(2, &numbers[1..]);
    let new = Header::new(numbers[1], &numbers[2..]);
    let named = lines.clone().next().is_some_and(|line| line.is_name());
    let header = match (numbers.len(), numbers[1], version(text)) {
        (5, 2 | 3, _) | (3 | 4, 2 | 3, Some(2..)) => new,
        (5, other, _) => {
            return Err(first.error(format!("points have {other} coordinates, not 2 or 3")));
        }
        // Only the rest of the file can tell, so all of it must be there.
        (3 | 4, 2 | 3, None) if named => {
            let attempt = |header| body(lines.clone(), header, true);
            return attempt(new).or_else(|error| {
                attempt(old).map_err(|_| {
                    error.help(
                        "if the file is older than version 2.1, start it with `# nurbs mesh v.0.7`",
                    )
                })
            });
        }
        _ => old,
    };
    // A last line that is not ended may have lost digits, unless nothing is missing after it.
    body(lines, header, !text.ends_with('\n'))
}

/// Returns the major version in a leading comment like `# nurbs mesh v.2.1`.
pub(in crate::import) fn version(text: &str) -> Option<u32> {
    fn comment(line: &str) -> IResult<&str, u32> {
        let words = (char('#'), space0, tag_no_case("nurbs"), space1);
        preceded((words, take_till(|c: char| c.is_ascii_digit())), (u32, char('.')))
            .map(|(major, _)| major)
            .parse(line)
    }
    let lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    let mut comments = lines.take_while(|line| line.starts_with('#'));
    comments.find_map(|line| Some(comment(line).ok()?.1))
}

/// Returns whether the first data line could be a header.
pub(in crate::import) fn has_header(text: &str) -> bool {
    let numbers = Lines::new(text).next().and_then(|line| line.values(whole).ok());
    numbers.is_some_and(|numbers| (2..=5).contains(&numbers.len()) && numbers[0] <= 3)
}

/// One reading of the first data line.
#[derive(Clone, Copy)]
struct Header {
    coordinates: usize,
    patches: usize,
    interfaces: usize,
    subdomains: usize,
}

impl Header {
    fn new(coordinates: usize, counts: &[usize]) -> Self {
        let [patches, interfaces, subdomains] = [0, 1, 2].map(|k| counts.get(k).map_or(0, |&n| n));
        Self { coordinates, patches, interfaces, subdomains }
    }
}

/// Reads all that follows the header. With `complete`, the announced interfaces and subdomains must be there.
fn body(mut lines: Lines, header: Header, complete: bool) -> Result<Vec<RawPatch>> {
    let Header { coordinates, patches, interfaces, subdomains } = header;
    if patches == 0 {
        return Err(lines.last.error("the header announces no patches"));
    }
    let patches = (1..=patches)
        .map(|k| patch(&mut lines, coordinates).map_err(|error| error.within(format!("patch {k}"))))
        .collect::<Result<Vec<_>>>()?;

    if let Some(line) = lines.clone().next() {
        if line.is_patch_name() || patch(&mut lines.clone(), coordinates).is_ok() {
            let count = patches.len();
            return Err(line.error(format!("another patch follows the {count} in the header")));
        }
        // Else the z coordinates would have passed for weights.
        if !line.is_name() && line.words().count() == lines.last.words().count() {
            return Err(line.error(format!(
                "the patch has more rows than its {coordinates} coordinates and the weights"
            )));
        }
    }
    let mut rows = 0;
    for line in lines.by_ref() {
        if line.is_patch_name() {
            return Err(line.error("a patch stands among the interfaces and boundaries"));
        }
        rows += u64::from(!line.is_name());
    }
    // An interface takes three rows of numbers, a subdomain one.
    if complete && rows < 3 * interfaces as u64 + subdomains as u64 {
        return Err(lines.cut_off("the interfaces and subdomains that its header announces"));
    }
    Ok(patches)
}

fn patch(lines: &mut Lines, coordinates: usize) -> Result<RawPatch> {
    let start = lines.clone().expect("the degrees")?;
    if start.is_name() {
        lines.next();
    }
    let degrees = lines.row("the degrees", 2, whole)?;
    let counts = lines.row("the counts of control points", 2, whole)?;
    let mut knots =
        |d: usize, what| lines.row(what, counts[d] as u64 + degrees[d] as u64 + 1, real);
    let knots = [knots(0, "the knots in u")?, knots(1, "the knots in v")?];

    let count = counts[0] as u64 * counts[1] as u64;
    let names = ["the x coordinates", "the y coordinates", "the z coordinates"];
    let rows = names[..coordinates].iter().map(|what| lines.row(what, count, real));
    let rows = rows.collect::<Result<Vec<_>>>()?;
    let weights = lines.row("the weights", count, real)?;

    // The file holds each point times its weight.
    let point = |(k, &weight): (usize, &f64)| {
        let point = DVec3::from([0, 1, 2].map(|d| rows.get(d).map_or(0.0, |row| row[k]))) / weight;
        if weight > 0.0 && point.is_finite() {
            return Ok(point);
        }
        let fault = if weight > 0.0 { "too small" } else { "not positive" };
        Err(lines.last.error(format!("the weight of control point {} is {fault}", k + 1)))
    };
    let points = weights.iter().enumerate().map(point).collect::<Result<_>>()?;
    Ok(RawPatch { line: start.number, degrees: [degrees[0], degrees[1]], knots, points, weights })
}

/// A line without its comment.
#[derive(Clone, Copy, Default)]
struct Line<'a> {
    number: usize,
    text: &'a str,
}

impl<'a> Line<'a> {
    fn words(self) -> impl Iterator<Item = &'a str> {
        self.text.split_whitespace()
    }

    fn values<T>(self, read: fn(&str) -> Result<T>) -> Result<Vec<T>> {
        self.words().map(read).collect::<Result<_>>().map_err(|error| self.locate(error))
    }

    /// Returns whether the line names a record. Records may have any name, not only `PATCH 1`.
    fn is_name(self) -> bool {
        !self.text.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c))
    }

    fn is_patch_name(self) -> bool {
        self.words().next().is_some_and(|word| word.eq_ignore_ascii_case("patch"))
    }

    fn locate(self, error: Error) -> Error {
        error.within(format!("line {}", self.number))
    }

    fn error(self, message: impl Into<String>) -> Error {
        self.locate(Error::input(message))
    }
}

/// The lines that hold data.
#[derive(Clone)]
struct Lines<'a> {
    rest: std::str::Lines<'a>,
    last: Line<'a>,
}

impl<'a> Lines<'a> {
    fn new(text: &'a str) -> Self {
        Self { rest: text.lines(), last: Line::default() }
    }

    fn expect(&mut self, what: &str) -> Result<Line<'a>> {
        self.next().ok_or_else(|| self.cut_off(what))
    }

    /// Reads the next line as `count` numbers. Memory follows the line, never the count.
    fn row<T>(&mut self, what: &str, count: u64, read: fn(&str) -> Result<T>) -> Result<Vec<T>> {
        let line = self.expect(what)?;
        let values = line.values(read)?;
        let found = values.len() as u64;
        if found < count && self.clone().next().is_none() {
            return Err(self.cut_off(&format!("the last of {what}")));
        }
        if found != count {
            return Err(line.error(format!("{what} should be {count} numbers, but are {found}")));
        }
        Ok(values)
    }

    fn cut_off(&self, what: &str) -> Error {
        self.last.error(format!("the file is cut off: it ends before {what}"))
    }
}

impl<'a> Iterator for Lines<'a> {
    type Item = Line<'a>;

    fn next(&mut self) -> Option<Line<'a>> {
        loop {
            let line = self.rest.next()?;
            let text = line.split_once('#').map_or(line, |(data, _)| data).trim();
            self.last = Line { number: self.last.number + 1, text };
            if !text.is_empty() {
                return Some(self.last);
            }
        }
    }
}
