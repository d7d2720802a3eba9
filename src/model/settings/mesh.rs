//! `[mesh]`: the degree and the fineness of the splines.

use std::ops::RangeInclusive;

use crate::domain::PatchSide;
use crate::error::Result;
use crate::model::geometry::places::Layout;
use crate::spec::{self, DEFAULT_TOLERANCE, DEGREES, Dimension, Item, MOST_LAYER_KNOTS};
use crate::spec::{get, optional, require};

/// The lowest degree that holds a uniformly loaded beam exactly.
const DEFAULT_DEGREE: usize = 4;

/// Below this the estimate would drown in round-off.
const TOLERANCES: RangeInclusive<f64> = 1e-7..=0.5;

/// A value at a point has fewer digits than an energy.
const VALUE_TOLERANCES: RangeInclusive<f64> = 1e-5..=0.5;

/// So many take about a minute and some gigabytes, with the estimate.
const DEFAULT_MAX_UNKNOWNS: usize = 1_000_000;

/// This ratio of neighbouring layers is near the best grading for an exponential decay.
const DEFAULT_RATIO: f64 = 0.25;

/// Bending across a span thinner than this share of the plate would swamp the rest in round-off.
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
    /// The distance of each line from the edge.
    pub(crate) distances: Vec<f64>,
}

#[derive(Clone, Debug)]
pub(crate) struct MeshSettings {
    pub(crate) degree: usize,
    /// The continuity of the deflection at new knots: 1 to `degree − 1`.
    pub(crate) continuity: usize,
    pub(crate) density: Density,
    pub(crate) boundary_layers: Vec<BoundaryLayer>,
    /// The user gave the degree or the continuity, and refinement must keep both.
    pub(crate) keeps_degree: bool,
    /// The relative error that the reported values are refined to, if they are.
    pub(crate) value_tolerance: Option<f64>,
    /// Whether the user gave that, so that missing it is a failure.
    pub(crate) insists_on_values: bool,
    /// Where refinement ends.
    pub(crate) max_unknowns: usize,
    /// Whether the error is estimated, as it always is with a tolerance.
    pub(crate) estimate: bool,
}

impl MeshSettings {
    /// Returns the tolerance, or on a given mesh the default.
    pub(crate) fn tolerance(&self) -> f64 {
        if let Density::Tolerance(tolerance) = self.density { tolerance } else { DEFAULT_TOLERANCE }
    }
}

pub(in crate::model) fn read(
    table: &Item<'_, spec::Mesh>,
    layout: &Layout,
) -> Result<MeshSettings> {
    let degree = optional!(table.degree, |item| item.whole(DEGREES))?.unwrap_or(DEFAULT_DEGREE);
    let continuity = optional!(table.continuity, |item| {
        item.whole(1..=degree - 1)
            .map_err(|error| error.help(format!("it stays below the degree, which is {degree}")))
    })?;
    table.choice(&["subdivide", "size", "tolerance"])?;
    let density = match (get!(table.subdivide), get!(table.size), get!(table.tolerance)) {
        (Some(count), ..) => Density::Subdivide(count.count()?),
        (_, Some(size), _) => Density::Size(size.positive_quantity(Dimension::LENGTH)?),
        (.., Some(tolerance)) => {
            let range = format!("from {:e} to {}", TOLERANCES.start(), TOLERANCES.end());
            Density::Tolerance(tolerance.number_if(&range, &|value| TOLERANCES.contains(&value))?)
        }
        _ => Density::Tolerance(DEFAULT_TOLERANCE),
    };
    let is_adaptive = matches!(density, Density::Tolerance(_));
    let asked = optional!(table.value_tolerance, |item| match is_adaptive {
        true => item.number_if("from 1e-5 to 0.5", &|value| VALUE_TOLERANCES.contains(&value)),
        false =>
            Err(item
                .error("`value_tolerance` asks for refinement, and does not go with a given mesh")),
    })?;
    let is_default = is_adaptive && table.value.tolerance.is_none();
    let max_unknowns = optional!(table.max_unknowns, |item| match is_adaptive {
        true => item.count(),
        false => Err(item.error("`max_unknowns` goes with a `tolerance`, not with a given mesh")),
    })?;
    let estimate = optional!(table.estimate, |item| {
        match *item.value {
            false if is_adaptive => Err(item
                .error("a `tolerance` needs the estimate")
                .help("give the mesh by `subdivide` or `size`")),
            wanted => Ok(wanted),
        }
    })?;
    let layers = optional!(table.boundary_layer, |list| list.tables())?.unwrap_or_default();
    let boundary_layers =
        layers.iter().map(|table| boundary_layer(table, layout)).collect::<Result<_>>()?;
    Ok(MeshSettings {
        degree,
        continuity: continuity.unwrap_or(degree - 1),
        density,
        boundary_layers,
        keeps_degree: table.value.degree.is_some() || continuity.is_some(),
        value_tolerance: asked.or(is_default.then_some(DEFAULT_TOLERANCE)),
        insists_on_values: asked.is_some(),
        max_unknowns: max_unknowns.unwrap_or(DEFAULT_MAX_UNKNOWNS),
        estimate: estimate.unwrap_or(true),
    })
}

fn boundary_layer(table: &Item<'_, spec::BoundaryLayer>, layout: &Layout) -> Result<BoundaryLayer> {
    let width = require!(table.width)?.positive_quantity(Dimension::LENGTH)?;
    let count = optional!(table.count, |item| item.whole(1..=MOST_LAYER_KNOTS))?.unwrap_or(1);
    let ratio = optional!(table.ratio, |item| {
        item.number_if("above 0 and at most 0.8", &|r| 0.0 < r && r <= 0.8)
    })?;
    let distances: Vec<_> =
        (0..count as i32).map(|k| width * ratio.unwrap_or(DEFAULT_RATIO).powi(k)).collect();
    if distances[count - 1] < THINNEST_LAYER * layout.domain.size() {
        let message = format!(
            "the thinnest layer is {:.1e} wide, under the limit of {THINNEST_LAYER:e} of the plate",
            distances[count - 1] / table.drawn_unit()
        );
        return Err(table
            .error(message)
            .help("a boundary layer is about as wide as the plate is thick"));
    }
    Ok(BoundaryLayer { sides: layout.edges(&require!(table.on)?)?, distances })
}
