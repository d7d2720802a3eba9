//! `[modes]`: the natural vibrations to find.

use crate::domain::Domain;
use crate::error::Result;
use crate::model::Section;
use crate::spec::{Item, MOST_MODES, Spec, get, require};

/// Returns how many of the lowest modes are wanted; zero without the section.
pub(in crate::model) fn read(
    root: &Item<'_, Spec>,
    domain: &Domain,
    section: &Section,
) -> Result<usize> {
    let Some(item) = get!(root.modes) else { return Ok(0) };
    let count = require!(item.count)?.whole(1..=MOST_MODES)?;
    let mut centres = domain.patches().iter().map(|patch| patch.point([0.5; 2])).enumerate();
    if centres.any(|(patch, centre)| section.mass(patch, centre) <= 0.0) {
        return Err(item
            .error("natural frequencies need the mass of the whole plate")
            .help("give every material a `density` above zero"));
    }
    Ok(count)
}
