//! A plate's patches, as files for other isogeometric programs.

mod matched;
mod contents;
mod geopdes;
mod gismo;

use std::path::Path;

use super::drawing::printable;
use super::target;
use crate::error::{Result, Warning};
use crate::model::{Plan, read_plan};
use contents::Contents;

type Encode = fn(&Contents<'_>) -> String;

const FORMATS: &[(&str, &str, Encode)] = &[
    ("txt", "GeoPDEs", |contents| geopdes::File(contents).to_string()),
    ("xml", "G+Smo", |contents| gismo::File(contents).to_string()),
];

/// Writes the patches of a geometry file, or of a problem file's `[geometry]`, as GeoPDEs text
/// (`.txt`) or G+Smo XML (`.xml`), with their interfaces and boundaries.
///
/// Both sides of an interface get the same degree and knots. Returns what was noticed while reading.
pub fn convert(input: impl AsRef<Path>, output: impl AsRef<Path>) -> Result<Vec<Warning>> {
    let (input, output) = (input.as_ref(), output.as_ref());
    let encode = target::format(output, FORMATS)?;
    let plan = read_plan(input)?;
    let domain = plan.domain()?;
    let Plan { unit, file, warnings, .. } = plan;
    let unit = unit.map(|unit| unit.name);
    let comment = format!("length unit: {}", printable(unit.as_deref().unwrap_or("not stated")));
    let contents = Contents { domain: &domain, patches: matched::patches(&domain), comment };
    target::write(
        [input].into_iter().chain(file.as_deref()),
        output,
        encode(&contents).as_bytes(),
    )?;
    Ok(warnings)
}
