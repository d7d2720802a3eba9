//! `[solver]`: how the equations are solved.

use super::document::Table;
use crate::error::Result;

pub(super) const KEYS: &[&str] = &["method", "smoother", "damping", "tolerance"];

const METHODS: &[(&str, Method)] = &[
    ("auto", Method::Auto),
    ("multigrid", Method::Multigrid),
    ("v-cycles", Method::VCycles),
    ("full-multigrid", Method::FullMultigrid),
    ("direct", Method::Direct),
];

const SMOOTHERS: &[(&str, Smoother)] = &[
    ("tile", Smoother::Tile),
    ("vertex", Smoother::Vertex),
    ("additive", Smoother::Additive { damping: DEFAULT_DAMPING }),
];

/// With 0.4, V-cycles at degree 3 diverge on fine meshes.
const DEFAULT_DAMPING: f64 = 0.3;

/// Below the error of all but the finest meshes, and well above round-off.
const DEFAULT_TOLERANCE: f64 = 1e-8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    Auto,
    Multigrid,
    VCycles,
    FullMultigrid,
    Direct,
}

impl Method {
    /// As in the problem file.
    pub(crate) fn name(self) -> &'static str {
        METHODS.iter().find(|(_, method)| *method == self).map_or("", |(name, _)| name)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Smoother {
    Tile,
    Vertex,
    Additive { damping: f64 },
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct SolverSettings {
    pub(crate) method: Method,
    pub(crate) smoother: Smoother,
    pub(crate) tolerance: f64,
}

impl Default for SolverSettings {
    fn default() -> Self {
        Self { method: Method::Auto, smoother: Smoother::Tile, tolerance: DEFAULT_TOLERANCE }
    }
}

pub(super) fn read(root: &Table<'_>) -> Result<SolverSettings> {
    let table = root.table_or_empty("solver", KEYS)?;
    let method = table.optional("method", |item| item.keyword(METHODS))?;
    let tolerance = table.optional("tolerance", |item| {
        item.number_if("above 0 and below 1", |tolerance| 0.0 < tolerance && tolerance < 1.0)
    })?;
    let smoother = table.optional("smoother", |item| item.keyword(SMOOTHERS))?;
    let smoother = match (smoother.unwrap_or(Smoother::Tile), table.get("damping")) {
        (smoother, None) => smoother,
        (Smoother::Additive { .. }, Some(item)) => Smoother::Additive {
            damping: item.number_if("above 0 and at most 1", |d| 0.0 < d && d <= 1.0)?,
        },
        (_, Some(item)) => {
            return Err(item
                .error("only the additive smoother is damped")
                .help("set smoother = \"additive\", or remove `damping`"));
        }
    };
    Ok(SolverSettings {
        smoother,
        method: method.unwrap_or(Method::Auto),
        tolerance: tolerance.unwrap_or(DEFAULT_TOLERANCE),
    })
}
