//! `[modes]`: the natural vibrations to find.

use super::Section;
use super::document::Table;
use crate::domain::Domain;
use crate::error::Result;

pub(super) const KEYS: &[&str] = &["count"];

/// The work grows as the square of the count, and the dense part of it as the cube.
const MOST_MODES: usize = 200;

/// How many of the lowest modes are wanted; zero without the section.
pub(super) fn read(root: &Table<'_>, domain: &Domain, section: &Section) -> Result<usize> {
    let Some(item) = root.get("modes") else { return Ok(0) };
    let count = item.table(KEYS)?.require("count")?.whole(1..=MOST_MODES)?;
    let mut centres = domain.patches().iter().map(|patch| patch.point([0.5; 2])).enumerate();
    if centres.any(|(patch, centre)| section.mass(patch, centre) <= 0.0) {
        return Err(item
            .error("natural frequencies need the mass of the whole plate")
            .help("give every material a `density` above zero"));
    }
    Ok(count)
}
