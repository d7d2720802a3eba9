//! A plate's patches, as files for other isogeometric programs.

mod matched;
mod geopdes;
mod gismo;

use std::fmt::Debug;
use std::path::Path;

use super::drawing::printable;
use super::target;
use crate::domain::Domain;
use crate::error::{Result, Warning};
use crate::model::{Plan, read_plan};
use matched::Matched;

/// What a file of patches holds.
struct Contents<'a> {
    domain: &'a Domain,
    /// Those of the domain, in its order.
    patches: Vec<Matched>,
    /// One line for people.
    comment: String,
}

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

/// Numbers with spaces between them, each in the fewest digits that read back to the last bit.
fn row<T: Debug>(values: impl IntoIterator<Item = T>) -> String {
    values.into_iter().map(|value| format!("{value:?}")).collect::<Vec<_>>().join(" ")
}
