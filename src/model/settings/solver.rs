//! `[solver]`: how the equations are solved.

use crate::error::Result;
use crate::spec::{self, Item, Method, get, optional};

/// With 0.4, V-cycles at degree 3 diverge on fine meshes.
const DEFAULT_DAMPING: f64 = 0.3;

/// This is below the error of all but the finest meshes, and well above round-off.
const DEFAULT_TOLERANCE: f64 = 1e-8;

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

pub(in crate::model) fn read(table: &Item<'_, spec::Solver>) -> Result<SolverSettings> {
    let tolerance = optional!(table.tolerance, |item| {
        item.number_if("above 0 and below 1", &|tolerance| 0.0 < tolerance && tolerance < 1.0)
    })?;
    let smoother = match (table.value.smoother, get!(table.damping)) {
        (None | Some(spec::Smoother::Tile), None) => Smoother::Tile,
        (Some(spec::Smoother::Vertex), None) => Smoother::Vertex,
        (Some(spec::Smoother::Additive), None) => Smoother::Additive { damping: DEFAULT_DAMPING },
        (Some(spec::Smoother::Additive), Some(item)) => Smoother::Additive {
            damping: item.number_if("above 0 and at most 1", &|d| 0.0 < d && d <= 1.0)?,
        },
        (_, Some(item)) => {
            return Err(item
                .error("only the additive smoother is damped")
                .help("set smoother = \"additive\", or remove `damping`"));
        }
    };
    Ok(SolverSettings {
        smoother,
        method: table.value.method.unwrap_or(Method::Auto),
        tolerance: tolerance.unwrap_or(DEFAULT_TOLERANCE),
    })
}
