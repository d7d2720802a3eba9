//! The bodies of a file, and how their plates are put in one plane.

use glam::{DQuat, DVec3};

use super::bodies;
use super::extent::{Extent, TOLERANCE};
use super::face::Face;
use super::plate::{Body, Plate, SAME_AREA, abridged, rounded};
use super::wires::{self, Wire};
use crate::domain::sort_by_keys;
use crate::error::{Error, Result, Warning};
use crate::import::raw::{LengthUnit, RawCurve, RawDrawing};

/// The geometry of a file, in one unit and one frame.
#[derive(Default)]
pub(crate) struct Model {
    pub(crate) solids: Vec<Vec<Face>>,
    /// The faces that the file puts in no solid.
    pub(crate) faces: Vec<Face>,
    pub(crate) wires: Vec<Wire>,
    pub(crate) unit: Option<LengthUnit>,
    /// The distance within which the file takes two points for one.
    pub(crate) uncertainty: f64,
    /// The places of the entities that are skipped because the file hides them.
    pub(crate) hidden: Vec<String>,
    /// The places of the hidden faces that are read, because they bound what is shown.
    pub(crate) hidden_bounds: Vec<String>,
    /// The places of those that are skipped because it marks them as construction.
    pub(crate) construction: Vec<String>,
}

/// Returns the warning for a file that is whole but for its last line.
pub(crate) fn missing_end(line: &str) -> Warning {
    let message = format!("the file lacks {line}; it is read, because its entities are complete");
    Warning::new("irregular-file", message)
}

impl Model {
    /// Reads what a file shows, or else what it hides. `read` is told whether to take hidden entities.
    pub(crate) fn shown(
        read: impl Fn(bool) -> Result<Self>,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self> {
        let mut model = read(false)?;
        let mut bounds = std::mem::take(&mut model.hidden_bounds);
        if !bounds.is_empty() {
            bounds.sort();
            bounds.dedup();
            let what = "these faces are hidden, but are read with the body that they belong to";
            warnings.push(Warning::new("hidden-entity", format!("{what}: {}", abridged(bounds))));
        }
        let hidden = std::mem::take(&mut model.hidden);
        if hidden.is_empty() {
            return Ok(model);
        }
        let is_empty = model.solids.is_empty() && model.faces.is_empty() && model.wires.is_empty();
        let what = match is_empty {
            true => "the file hides all its geometry, which is read nevertheless",
            false => "these entities are hidden, and are skipped",
        };
        warnings.push(Warning::new("hidden-entity", format!("{what}: {}", abridged(hidden))));
        if is_empty { read(true) } else { Ok(model) }
    }

    /// Returns the outlines of the plates. `part` is the number of the one that the user has chosen.
    pub(crate) fn into_drawing(
        self,
        part: Option<usize>,
        warnings: &mut Vec<Warning>,
    ) -> Result<RawDrawing> {
        let Self { solids: mut bodies, faces, wires, unit, uncertainty, construction, .. } = self;
        let only_construction = !construction.is_empty();
        if only_construction {
            let places = abridged(construction);
            let message =
                format!("these entities are construction geometry, and are skipped: {places}");
            warnings.push(Warning::new("hidden-entity", message));
        }
        bodies.extend(bodies::of_loose(faces, uncertainty));
        if bodies.is_empty() {
            let curves = wires::drawing(wires, uncertainty)?;
            if curves.is_empty() {
                let but = if only_construction { ", except as construction geometry" } else { "" };
                return Err(Error::input(format!("the file holds no faces and no curves{but}"))
                    .help("export the plate as exact geometry (B-rep), not as a mesh"));
            }
            return Ok(RawDrawing { curves, unit, ..RawDrawing::default() });
        }
        if !wires.is_empty() {
            let message = format!("skipped {} curve(s) that bound no face", wires.len());
            warnings.push(Warning::new("loose-curves", message));
        }
        let bodies = bodies.into_iter().map(|faces| Body::new(faces, uncertainty));
        let plates = plates(&bodies.collect::<Result<Vec<_>>>()?, part, warnings)?;
        let thickness = common_thickness(&plates, warnings);
        let curves = side_by_side(plates, warnings);
        Ok(RawDrawing { curves, unit, thickness, faces: true, ..RawDrawing::default() })
    }
}

/// Returns the plates among some bodies, the largest first. Other bodies are skipped. If one of them is
/// larger than every plate, it is likely what the file is about, and only naming a `part` skips it.
fn plates(bodies: &[Body], part: Option<usize>, warnings: &mut Vec<Warning>) -> Result<Vec<Plate>> {
    let (mut plates, mut others) = (Vec::new(), Vec::new());
    for body in bodies {
        match body.plate() {
            Ok(plate) => plates.push(plate),
            Err(error) => others.push((body, error)),
        }
    }
    sort_by_keys(&mut plates, |plate| [-plate.area]);
    sort_by_keys(&mut others, |(body, _)| [-body.extent.side()]);
    if let Some((body, error)) = others.first() {
        let Some(largest) = plates.first() else { return Err(error.clone()) };
        if part.is_none() && plates.iter().all(|plate| plate.bulk < body.extent.side()) {
            let help = format!(
                "set geometry.part = 1 to take the smaller body with {}, which is a plate",
                largest.place
            );
            return Err(error.clone().help(help));
        }
    }
    let mut skipped: Vec<_> = others.iter().map(|(body, _)| body.location()).collect();

    // A sheet beside a solid plate is a copy of a face or an aid to modelling, unless it is asked for.
    let solids = || plates.iter().filter(|plate| plate.thickness.is_some());
    if let Some(solid) = solids().next().filter(|_| solids().count() > 1 || part <= Some(1)) {
        let limit = (1.0 + SAME_AREA) * solid.bulk;
        let sheets =
            plates.extract_if(.., |plate| plate.thickness.is_none() && plate.bulk <= limit);
        skipped.extend(sheets.map(|sheet| sheet.place));
    }
    if !skipped.is_empty() {
        let message = format!(
            "these loose surfaces, or bodies that are no plates, are skipped, and neither stiffen \
             nor load the plate: {}",
            abridged(skipped)
        );
        warnings.push(Warning::new("skipped-body", message));
    }
    warnings.extend(plates.iter_mut().flat_map(|plate| plate.warnings.drain(..)));
    Ok(plates)
}

fn common_thickness(plates: &[Plate], warnings: &mut Vec<Warning>) -> Option<f64> {
    let first = plates.iter().find_map(|plate| plate.thickness)?;
    let agrees = |t: f64| (t - first).abs() <= TOLERANCE * first;
    if plates.iter().all(|plate| plate.thickness.is_some_and(agrees)) {
        return Some(first);
    }
    let each = plates.iter().map(|plate| {
        format!("{} at {}", plate.thickness.map_or("none".into(), rounded), plate.place)
    });
    let message = format!(
        "the bodies differ in thickness ({}), so the file gives none: set plate.thickness",
        abridged(each.collect())
    );
    warnings.push(Warning::new("mixed-thickness", message));
    None
}

/// Returns the outlines in the plane of the first plate. One that would cover another there is moved
/// aside, lest it pass for a hole.
fn side_by_side(plates: Vec<Plate>, warnings: &mut Vec<Warning>) -> Vec<RawCurve> {
    /// The room left beside a moved body, as a share of its size.
    const MARGIN: f64 = 0.1;
    let (normal, origin) = (plates[0].normal, plates[0].origin);
    let (x, y) = normal.any_orthonormal_pair();
    let footprint = |curves: &[RawCurve]| {
        let points = curves.iter().flat_map(|curve| &curve.points);
        Extent::of(points.map(|p| DVec3::new(p.dot(x), p.dot(y), 0.0)))
    };
    let (mut curves, mut taken, mut moved) = (Vec::new(), Vec::<Extent>::new(), Vec::new());
    for mut plate in plates {
        let tilted = plate.normal.cross(normal).length() > TOLERANCE;
        if !taken.is_empty() {
            let own = plate.normal * plate.normal.dot(normal).signum();
            let turn = DQuat::from_rotation_arc(own, normal);
            for point in plate.curves.iter_mut().flat_map(|curve| &mut curve.points) {
                if tilted {
                    *point = plate.origin + turn * (*point - plate.origin);
                }
                *point -= normal * normal.dot(*point - origin);
            }
        }
        let own = footprint(&plate.curves);
        let covers = taken.iter().any(|other| other.meets(own, TOLERANCE * own.size()));
        if covers {
            let end = taken.iter().map(|other| other.high.x).fold(f64::MIN, f64::max);
            let shift = x * (end - own.low.x + MARGIN * own.size());
            plate.curves.iter_mut().flat_map(|curve| &mut curve.points).for_each(|p| *p += shift);
        }
        if covers || tilted {
            moved.push(plate.place);
        }
        taken.push(footprint(&plate.curves));
        curves.append(&mut plate.curves);
    }
    if !moved.is_empty() {
        let message = format!(
            "bodies that touch, cover or lean against the largest are laid beside it as separate \
             parts, so their coordinates are not those of the file: {}",
            abridged(moved)
        );
        warnings.push(Warning::new("bodies-moved", message));
    }
    curves
}
