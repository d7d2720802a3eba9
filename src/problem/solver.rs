//! `[solver]`: how the equations are solved.

use super::document::Table;
use crate::error::Result;

pub(super) const KEYS: &[&str] = &["method", "tolerance"];

const METHODS: &[(&str, Method)] =
    &[("auto", Method::Auto), ("multigrid", Method::Multigrid), ("direct", Method::Direct)];

/// Below the error of all but the finest meshes, and well above round-off.
const DEFAULT_TOLERANCE: f64 = 1e-8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    Auto,
    Multigrid,
    Direct,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct SolverSettings {
    pub(crate) method: Method,
    pub(crate) tolerance: f64,
}

pub(super) fn read(root: &Table<'_>) -> Result<SolverSettings> {
    let table = root.table_or_empty("solver", KEYS)?;
    let method = table.optional("method", |item| item.keyword(METHODS))?;
    let tolerance = table.optional("tolerance", |item| {
        item.number_if("above 0 and below 1", |tolerance| 0.0 < tolerance && tolerance < 1.0)
    })?;
    Ok(SolverSettings {
        method: method.unwrap_or(Method::Auto),
        tolerance: tolerance.unwrap_or(DEFAULT_TOLERANCE),
    })
}
