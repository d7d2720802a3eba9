//! A picture that the user asks for by name.

use std::path::{Path, PathBuf};

use super::Charts;
use super::map::Map;
use crate::analysis::Solution;
use crate::error::{Error, Result};
use crate::export::drawing::{Encode, FORMATS};
use crate::export::{atomic, target};
use crate::model::Problem;
use crate::results::{FIELDS, Field, FieldSet};

/// So many samples lie about two pixels apart.
const POINTS: usize = 40_000;

/// One picture of a solution, to be saved as SVG or PNG.
///
/// It is named `WHAT` or `WHAT:CASE`; without a case, the first is meant. `WHAT` is a field as in the
/// JSON, such as `w` or `mxx`; or `error`, `plan`, `mode-N` or `section-N`, with N counted from 1.
#[derive(Clone, Debug)]
pub struct Plot {
    name: String,
    file: PathBuf,
    encode: Encode,
}

enum Subject {
    Plan,
    Field(usize),
    Error,
    Mode(usize),
    Section(usize),
}

impl Plot {
    /// Checks the name, the file's ending and that the file can be written, before any time goes into solving.
    pub fn new(problem: &Problem, name: &str, file: impl AsRef<Path>) -> Result<Self> {
        let (encode, file) = (target::format(file.as_ref(), FORMATS)?, file.as_ref());
        subject(problem, name)?;
        atomic::check_writable(file)?;
        Ok(Self { name: name.into(), file: file.into(), encode })
    }

    /// Draws it, and replaces its file atomically.
    pub fn write(&self, solution: &Solution) -> Result<()> {
        let ((subject, case), charts) =
            (subject(&solution.problem, &self.name)?, Charts::new(solution, POINTS));
        let contours = |map: Option<Map>, name: &str| {
            map.map(|map| charts.contours(&map)).ok_or_else(|| {
                Error::input(format!("the solution has no `{name}` to plot"))
                    .within(self.file.display())
            })
        };
        let drawing = match subject {
            Subject::Plan => charts.plan(case),
            Subject::Mode(mode) => charts.contours(&charts.mode(mode)),
            Subject::Section(number) => charts.section(number, case),
            Subject::Error => contours(charts.error(case), "error")?,
            Subject::Field(field) => {
                let only = FieldSet::such_that(&|other| other == field);
                contours(charts.maps(case, only).pop(), FIELDS[field].name)?
            }
        };
        target::write([], &self.file, &(self.encode)(&drawing)?)
    }
}

/// Returns what a plot's name asks for, and the number of its case.
fn subject(problem: &Problem, name: &str) -> Result<(Subject, usize)> {
    let refuse = |cause: String| Error::input(cause).within(format!("the plot {name:?}"));
    let (what, case) =
        name.split_once(':').map_or((name, None), |(what, case)| (what, Some(case.trim())));
    let what = what.trim().to_ascii_lowercase();
    let numbered = |word: &str, count: usize| {
        let number = what.strip_prefix(word)?.strip_prefix('-')?.parse::<usize>().ok()?;
        Some(match (1..=count).contains(&number) {
            true => Ok(number - 1),
            false => Err(refuse(format!("the problem has no {word} {number}; it has {count}"))),
        })
    };
    let subject = if what == "plan" {
        // A plate without loads has a plan too.
        if case.is_none() {
            return Ok((Subject::Plan, 0));
        }
        Subject::Plan
    } else if let Some(mode) = numbered("mode", problem.model.modes) {
        return Ok((Subject::Mode(mode?), 0));
    } else if let Some(number) = numbered("section", problem.model.section_lines.len()) {
        Subject::Section(number?)
    } else if what == "error" {
        Subject::Error
    } else {
        Subject::Field(Field::index(&what).ok_or_else(|| {
            let fields = FieldSet::ALL.names();
            refuse("there is no such plot".into())
                .help(format!("the plots are {fields}, error, plan, mode-N and section-N"))
        })?)
    };
    let names: Vec<_> = problem.model.case_names().collect();
    match names.iter().position(|name| case.is_none_or(|case| case == *name)) {
        Some(number) => Ok((subject, number)),
        None if names.is_empty() => Err(refuse("the problem has no load".into())),
        None => Err(refuse("there is no such case".into())
            .help(format!("the cases are {}", names.join(", ")))),
    }
}
