//! What was read from a geometry, before anything is solved.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::domain::{Boundary, Figure, bounds, length};
use crate::error::{Result, Warning};
use crate::model::{Listed, Listing, Plan, read_plan};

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
    /// Each hole, in the order of the edges.
    #[serde(default)]
    pub hole_list: Vec<InspectedHole>,
    /// The number of patches, after those with a kink in their map are split. An outline is laid out
    /// without supports, as for the default tolerance.
    pub patches: usize,
    /// The boundary, from corner to corner.
    pub edges: Vec<InspectedEdge>,
    /// Each `[[support]]` of a problem file.
    #[serde(default)]
    pub supports: Vec<InspectedPlace>,
    /// Each `[[load]]` of a problem file.
    #[serde(default)]
    pub loads: Vec<InspectedPlace>,
    /// Each `[[zone]]` of a problem file.
    #[serde(default)]
    pub zones: Vec<InspectedPlace>,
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

/// An opening in the plate.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct InspectedHole {
    /// The centre of its circle if it is round, and else that of its area.
    pub centre: [f64; 2],
    /// The diameter, if it is round. That of a faceted hole is taken through the vertices.
    pub diameter: Option<f64>,
    /// The area.
    pub area: f64,
    /// The tight box round it, in the form of [`Inspection::bounds`].
    pub bounds: [f64; 4],
    /// The numbers of its edges.
    pub edges: Vec<usize>,
}

/// A support, a load or a zone, with its place as it is given, before that is cut to the plate.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct InspectedPlace {
    /// Its number among the tables of its kind; counted from 1.
    pub number: usize,
    /// Its `name`, if it has one.
    pub name: Option<String>,
    /// Its `case`, if it names one.
    pub case: Option<String>,
    /// Its other keys as they are written, for people to read. They are not checked.
    pub values: String,
    /// The key of its place: `on`, `along`, `at` or `over`. It is none for the whole plate.
    pub place: Option<String>,
    /// The numbers of the edges that `on` chooses, whole or in part.
    pub edges: Vec<usize>,
    /// The box round each point, line or region, in the form of [`Inspection::bounds`].
    pub parts: Vec<[f64; 4]>,
    /// The whole length of its edges or lines, or the whole area of its regions. Points have none.
    pub size: Option<f64>,
    /// Why the place cannot be shown, if it cannot.
    pub error: Option<String>,
}

impl InspectedPlace {
    fn all(tables: Vec<Listed>, boundary: &Boundary) -> Vec<Self> {
        (1..).zip(tables).map(|(number, table)| Self::new(number, table, boundary)).collect()
    }

    fn new(number: usize, table: Listed, boundary: &Boundary) -> Self {
        let Listed { name, case, values, place, stretches, figures, fault } = table;
        let is_chosen = |stretch: &usize| stretches.binary_search(stretch).is_ok();
        let edges =
            (1..).zip(boundary.edges()).filter(|(_, edge)| edge.sides.iter().any(is_chosen));
        let strokes = || figures.iter().flat_map(Figure::strokes);
        let size = match place {
            _ if fault.is_some() => None,
            None => Some(boundary.area),
            Some("on") => Some(stretches.iter().map(|&k| length(boundary.curve(k))).sum()),
            Some("along") => Some(strokes().map(|stroke| length(&stroke.curve)).sum()),
            Some("over") => Some(figures.iter().map(Figure::area).sum()),
            Some(_) => None,
        };
        let tight = |figure: &Figure| match figure.strokes() {
            [] => figure.hull(),
            own => bounds(own.iter().map(|stroke| stroke.curve.clone())),
        };
        let parts = figures.iter().map(tight).map(|[low, high]| [low.x, low.y, high.x, high.y]);
        let (edges, parts) = (edges.map(|(number, _)| number).collect(), parts.collect());
        Self {
            number,
            name,
            case,
            values,
            place: place.map(String::from),
            edges,
            parts,
            size,
            error: fault,
        }
    }
}

/// Reads a geometry file or a problem file, and describes it. Of a problem, only `[geometry]` must be finished.
pub fn inspect(path: impl AsRef<Path>) -> Result<Inspection> {
    let mut plan = read_plan(path.as_ref())?;
    let patches = plan.smoothed_domain()?.patches().len();
    let listing = Listing::read(path.as_ref(), &plan)?;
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
    let hole_list = boundary.hole_list().into_iter().map(|hole| {
        let [low, high] = boundary.bounds_of(hole.edges.clone());
        InspectedHole {
            centre: hole.centre.into(),
            diameter: hole.diameter,
            area: hole.area,
            bounds: [low.x, low.y, high.x, high.y],
            edges: hole.edges.map(|index| index + 1).collect(),
        }
    });
    Ok(Inspection {
        format,
        area: boundary.area,
        centroid: boundary.centroid.into(),
        bounds: [low.x, low.y, high.x, high.y],
        unit: unit.map(|unit| unit.name),
        thickness,
        holes: boundary.holes,
        hole_list: hole_list.collect(),
        patches,
        edges: edges.collect(),
        supports: InspectedPlace::all(listing.supports, &boundary),
        loads: InspectedPlace::all(listing.loads, &boundary),
        zones: InspectedPlace::all(listing.zones, &boundary),
        warnings: [warnings, listing.warnings].concat(),
    })
}
