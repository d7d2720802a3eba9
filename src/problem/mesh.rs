//! `[mesh]`: the degree and the fineness of the splines.

use std::ops::RangeInclusive;

use super::document::Table;
use super::location::Layout;
use super::units::Dimension;
use crate::domain::PatchSide;
use crate::error::Result;

pub(super) const KEYS: &[&str] = &["degree", "continuity", "subdivide", "size", "boundary_layer"];

/// Bending needs second derivatives; the kernels are sized for the upper end.
const DEGREES: RangeInclusive<usize> = 2..=8;

/// The lowest degree that holds a uniformly loaded beam exactly.
const DEFAULT_DEGREE: usize = 4;

const LAYER_KNOTS: RangeInclusive<usize> = 1..=20;

/// Of the widths of neighbouring layers: near the best grading for an exponential decay.
const DEFAULT_RATIO: f64 = 0.25;

/// Relative to the plate. Bending across a thinner span would swamp the rest in round-off.
const THINNEST_LAYER: f64 = 1e-6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Density {
    /// Cut each knot span of the geometry into this many.
    Subdivide(usize),
    /// No element side longer than this.
    Size(f64),
    /// Not given: the solver chooses.
    Default,
}

/// Lines of knots that follow some edges.
#[derive(Clone, Debug)]
pub(crate) struct BoundaryLayer {
    pub(crate) sides: Vec<PatchSide>,
    /// Of each line from the edge.
    pub(crate) distances: Vec<f64>,
}

#[derive(Clone, Debug)]
pub(crate) struct MeshSettings {
    pub(crate) degree: usize,
    /// Of the deflection at new knots: 1 to `degree − 1`.
    pub(crate) continuity: usize,
    pub(crate) density: Density,
    pub(crate) boundary_layers: Vec<BoundaryLayer>,
}

pub(super) fn read(root: &Table<'_>, layout: &Layout) -> Result<MeshSettings> {
    let table = root.table_or_empty("mesh", KEYS)?;
    let degree = table.optional("degree", |item| item.whole(DEGREES))?.unwrap_or(DEFAULT_DEGREE);
    let continuity = table.optional("continuity", |item| {
        item.whole(1..=degree - 1)
            .map_err(|error| error.help(format!("it stays below the degree, which is {degree}")))
    })?;
    let density = match table.choice(&["subdivide", "size"])? {
        Some(("subdivide", count)) => Density::Subdivide(count.count()?),
        Some((_, size)) => Density::Size(size.positive_quantity(Dimension::LENGTH)?),
        None => Density::Default,
    };
    let layers = table.repeated("boundary_layer", &["on", "width", "count", "ratio"])?;
    let boundary_layers =
        layers.iter().map(|table| boundary_layer(table, layout)).collect::<Result<_>>()?;
    Ok(MeshSettings {
        degree,
        continuity: continuity.unwrap_or(degree - 1),
        density,
        boundary_layers,
    })
}

fn boundary_layer(table: &Table<'_>, layout: &Layout) -> Result<BoundaryLayer> {
    let width = table.require("width")?.positive_quantity(Dimension::LENGTH)?;
    let count = table.optional("count", |item| item.whole(LAYER_KNOTS))?.unwrap_or(1);
    let ratio = table.optional("ratio", |item| {
        item.number_if("above 0 and at most 0.8", |r| 0.0 < r && r <= 0.8)
    })?;
    let distances: Vec<_> =
        (0..count as i32).map(|k| width * ratio.unwrap_or(DEFAULT_RATIO).powi(k)).collect();
    if distances[count - 1] < THINNEST_LAYER * layout.domain.size() {
        let message = format!(
            "the thinnest layer is {:.1e} wide, under the limit of {THINNEST_LAYER:e} of the plate",
            distances[count - 1] / table.item().drawn_unit()
        );
        return Err(table
            .error(message)
            .help("a boundary layer is about as wide as the plate is thick"));
    }
    Ok(BoundaryLayer { sides: layout.edges(table.require("on")?)?, distances })
}
