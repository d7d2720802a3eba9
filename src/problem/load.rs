//! `[[load]]`: the loads, sorted into cases.

use super::document::{Item, Table};
use super::formula::Formula;
use crate::error::Result;

pub(super) const KEYS: &[&str] = &["pressure", "case"];

#[derive(Clone, Debug)]
pub(crate) enum Load {
    Pressure(Formula),
}

#[derive(Clone, Debug)]
pub(crate) struct LoadCase {
    pub(crate) name: String,
    pub(crate) loads: Vec<Load>,
}

/// The cases in order of first mention; at least one.
pub(super) fn read(root: &Table<'_>) -> Result<Vec<LoadCase>> {
    let mut cases: Vec<LoadCase> = Vec::new();
    for table in root.repeated("load", KEYS)? {
        let load = Load::Pressure(Formula::read(table.require("pressure")?)?);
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
