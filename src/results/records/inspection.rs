//! What was read from a geometry, before anything is solved.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::error::{Result, Warning};
use crate::model::{Plan, read_plan};

/// A plate's geometry, in the units and axes of its file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Inspection {
    /// The name of the file's format, or of the built-in shape, for people to read.
    pub format: String,
    /// The area, without the holes.
    pub area: f64,
    /// The centre of the area.
    pub centroid: [f64; 2],
    /// The tight box round the plate: least x, least y, greatest x, greatest y.
    pub bounds: [f64; 4],
    /// The unit of length, if the file states one.
    pub unit: Option<String>,
    /// The thickness, if the file holds a solid and states it.
    pub thickness: Option<f64>,
    /// The number of holes.
    pub holes: usize,
    /// The number of patches, after those with a kink in their map are split. An outline is laid out
    /// without supports, as for the default tolerance.
    pub patches: usize,
    /// The boundary, from corner to corner.
    pub edges: Vec<InspectedEdge>,
    /// What was noticed while reading.
    pub warnings: Vec<Warning>,
}

/// A stretch of the boundary between two corners, or a whole smooth loop.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct InspectedEdge {
    /// What `on` in a problem file calls it; counted from 1.
    pub number: usize,
    /// The length along the curve.
    pub length: f64,
    /// Where it starts.
    pub from: [f64; 2],
    /// Where it ends.
    pub to: [f64; 2],
    /// Whether it borders a hole.
    pub on_hole: bool,
    /// The layer it is drawn on, if the file has layers; several are joined by commas.
    pub layer: Option<String>,
}

/// Reads a geometry file, or the `[geometry]` of a problem file (`.toml`), and describes it.
pub fn inspect(path: impl AsRef<Path>) -> Result<Inspection> {
    let mut plan = read_plan(path.as_ref())?;
    let patches = plan.smoothed_domain()?.patches().len();
    let Plan { boundary, format, unit, thickness, warnings, .. } = plan;
    let [low, high] = boundary.bounds;
    let edges = boundary.edges().iter().zip(1..).map(|(edge, number)| InspectedEdge {
        number,
        length: edge.length,
        from: edge.from.into(),
        to: edge.to.into(),
        on_hole: edge.on_hole,
        layer: boundary.layers_of(edge),
    });
    Ok(Inspection {
        format,
        area: boundary.area,
        centroid: boundary.centroid.into(),
        bounds: [low.x, low.y, high.x, high.y],
        unit: unit.map(|unit| unit.name),
        thickness,
        holes: boundary.holes,
        patches,
        edges: edges.collect(),
        warnings,
    })
}
