//! `[mesh]`: the degree and the fineness of the splines.

use std::ops::RangeInclusive;

use super::document::Table;
use super::location::Layout;
use super::units::Dimension;
use crate::domain::PatchSide;
use crate::error::Result;

pub(super) const KEYS: &[&str] = &[
    "degree",
    "continuity",
    "subdivide",
    "size",
    "tolerance",
    "max_unknowns",
    "estimate",
    "boundary_layer",
];

/// Bending needs second derivatives; the kernels are sized for the upper end.
pub(crate) const DEGREES: RangeInclusive<usize> = 2..=8;

/// The lowest degree that holds a uniformly loaded beam exactly.
const DEFAULT_DEGREE: usize = 4;

/// Deflections and frequencies then have about four digits, and moments two.
pub(super) const DEFAULT_TOLERANCE: f64 = 1e-2;

/// Below this the estimate would drown in round-off.
const TOLERANCES: RangeInclusive<f64> = 1e-7..=0.5;

/// About a minute and some gigabytes, with the estimate.
const DEFAULT_MAX_UNKNOWNS: usize = 1_000_000;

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
    /// Whatever mesh keeps the relative error in the energy norm below this.
    Tolerance(f64),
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
    /// The user gave the degree or the continuity, and refinement must keep both.
    pub(crate) keeps_degree: bool,
    /// Where refinement ends.
    pub(crate) max_unknowns: usize,
    /// Always so with a tolerance.
    pub(crate) estimate: bool,
}

impl MeshSettings {
    /// The tolerance; on a given mesh, the default.
    pub(crate) fn tolerance(&self) -> f64 {
        if let Density::Tolerance(tolerance) = self.density { tolerance } else { DEFAULT_TOLERANCE }
    }
}

pub(super) fn read(root: &Table<'_>, layout: &Layout) -> Result<MeshSettings> {
    let table = root.table_or_empty("mesh", KEYS)?;
    let degree = table.optional("degree", |item| item.whole(DEGREES))?.unwrap_or(DEFAULT_DEGREE);
    let continuity = table.optional("continuity", |item| {
        item.whole(1..=degree - 1)
            .map_err(|error| error.help(format!("it stays below the degree, which is {degree}")))
    })?;
    let density = match table.choice(&["subdivide", "size", "tolerance"])? {
        Some(("subdivide", count)) => Density::Subdivide(count.count()?),
        Some(("size", size)) => Density::Size(size.positive_quantity(Dimension::LENGTH)?),
        Some((_, tolerance)) => {
            let range = format!("from {:e} to {}", TOLERANCES.start(), TOLERANCES.end());
            Density::Tolerance(tolerance.number_if(&range, |value| TOLERANCES.contains(&value))?)
        }
        None => Density::Tolerance(DEFAULT_TOLERANCE),
    };
    let is_adaptive = matches!(density, Density::Tolerance(_));
    let max_unknowns = table.optional("max_unknowns", |item| match is_adaptive {
        true => item.count(),
        false => Err(item.error("`max_unknowns` goes with a `tolerance`, not with a given mesh")),
    })?;
    let estimate = table.optional("estimate", |item| {
        match item.as_flag().ok_or_else(|| item.must_be("true or false"))? {
            false if is_adaptive => Err(item
                .error("a `tolerance` needs the estimate")
                .help("give the mesh by `subdivide` or `size`")),
            wanted => Ok(wanted),
        }
    })?;
    let layers = table.repeated("boundary_layer", &["on", "width", "count", "ratio"])?;
    let boundary_layers =
        layers.iter().map(|table| boundary_layer(table, layout)).collect::<Result<_>>()?;
    Ok(MeshSettings {
        degree,
        continuity: continuity.unwrap_or(degree - 1),
        density,
        boundary_layers,
        keeps_degree: table.get("degree").is_some() || continuity.is_some(),
        max_unknowns: max_unknowns.unwrap_or(DEFAULT_MAX_UNKNOWNS),
        estimate: estimate.unwrap_or(true),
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
