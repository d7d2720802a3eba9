//! `[[load]]`: the loads, sorted into cases.

use super::document::{Item, Table};
use super::formula::Formula;
use super::site::Site;
use crate::domain::Domain;
use crate::error::Result;

pub(super) const KEYS: &[&str] = &["pressure", "case"];

/// An action per area, per length, or in all at a point.
#[derive(Clone, Debug)]
pub(crate) struct Load {
    pub(crate) site: Site,
    pub(crate) action: Action,
    /// Multiplies the action: 1 / area for a total over a region.
    pub(crate) scale: f64,
}

#[derive(Clone, Debug)]
pub(crate) enum Action {
    /// Downwards.
    Force(Formula),
    /// The acceleration that gives an area its weight.
    Gravity(f64),
    /// On the boundary; sagging is positive.
    Moment(Formula),
    /// Works on θx and θy.
    Couple([Formula; 2]),
}

/// A sum of load cases.
#[derive(Clone, Debug)]
pub(crate) struct Combination {
    pub(crate) name: String,
    /// One for each load case.
    pub(crate) factors: Vec<f64>,
}

#[derive(Clone, Debug)]
pub(crate) struct LoadCase {
    pub(crate) name: String,
    pub(crate) loads: Vec<Load>,
}

/// The cases in order of first mention; at least one.
pub(super) fn read(root: &Table<'_>, domain: &Domain) -> Result<Vec<LoadCase>> {
    let mut cases: Vec<LoadCase> = Vec::new();
    for table in root.repeated("load", KEYS)? {
        let action =
            Action::Force(Formula::read(table.require("pressure")?, super::Dimension::PRESSURE)?);
        let load =
            Load { site: Site::Area((0..domain.patches().len()).collect()), action, scale: 1.0 };
        let name = table.optional("case", Item::label)?.unwrap_or_else(|| "default".into());
        match cases.iter_mut().find(|case| case.name == name) {
            Some(case) => case.loads.push(load),
            None => cases.push(LoadCase { name, loads: vec![load] }),
        }
    }
    if cases.is_empty() {
        return Err(root.error("the problem has no load").help("add [[load]] with a `pressure`"));
    }
    Ok(cases)
}
