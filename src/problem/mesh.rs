//! `[mesh]`: the degree and the fineness of the splines.

use std::ops::RangeInclusive;

use super::document::Table;
use crate::error::Result;

pub(super) const KEYS: &[&str] = &["degree", "continuity", "subdivide", "size"];

/// Bending needs second derivatives; the kernels are sized for the upper end.
const DEGREES: RangeInclusive<usize> = 2..=8;

/// The lowest degree that holds a uniformly loaded beam exactly.
const DEFAULT_DEGREE: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Density {
    /// Cut each knot span of the geometry into this many.
    Subdivide(usize),
    /// No element side longer than this.
    Size(f64),
    /// Not given: the solver chooses.
    Default,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct MeshSettings {
    pub(crate) degree: usize,
    /// Of the deflection at new knots: 1 to `degree − 1`.
    pub(crate) continuity: usize,
    pub(crate) density: Density,
}

pub(super) fn read(root: &Table<'_>) -> Result<MeshSettings> {
    let table = root.table_or_empty("mesh", KEYS)?;
    let degree = table.optional("degree", |item| item.whole(DEGREES))?.unwrap_or(DEFAULT_DEGREE);
    let continuity = table.optional("continuity", |item| {
        item.whole(1..=degree - 1)
            .map_err(|error| error.help(format!("it stays below the degree, which is {degree}")))
    })?;
    let density = match table.choice(&["subdivide", "size"])? {
        Some(("subdivide", count)) => Density::Subdivide(count.count()?),
        Some((_, size)) => Density::Size(size.positive()?),
        None => Density::Default,
    };
    Ok(MeshSettings { degree, continuity: continuity.unwrap_or(degree - 1), density })
}
