//! The bodies of a file, and how their plates are put in one plane.

use glam::{DQuat, DVec3};

use super::extent::{Extent, TOLERANCE};
use super::face::Face;
use super::plate::{Plate, abridged, rounded};
use crate::domain::sort_by_keys;
use crate::error::{Error, Result, Warning};
use crate::import::raw::{LengthUnit, RawCurve, RawDrawing};

/// The geometry of a file, in one unit and one frame.
#[derive(Default)]
pub(crate) struct Model {
    pub(crate) solids: Vec<Vec<Face>>,
    /// The faces that the file puts in no solid.
    pub(crate) faces: Vec<Face>,
    /// The curves that bound no face, or why they cannot be read.
    pub(crate) wires: Vec<Result<Vec<RawCurve>>>,
    pub(crate) unit: Option<LengthUnit>,
}

impl Model {
    pub(crate) fn into_drawing(self, warnings: &mut Vec<Warning>) -> Result<RawDrawing> {
        let Self { solids: mut bodies, faces, wires, unit } = self;
        bodies.extend(touching(faces));
        if bodies.is_empty() {
            let curves = wires.into_iter().collect::<Result<Vec<_>>>()?.concat();
            if curves.is_empty() {
                return Err(Error::input("the file holds no faces and no curves")
                    .help("export the plate as exact geometry (B-rep), not as a mesh"));
            }
            return Ok(RawDrawing { curves, unit, ..RawDrawing::default() });
        }
        if !wires.is_empty() {
            let message = format!("skipped {} curve(s) that bound no face", wires.len());
            warnings.push(Warning::new("loose-curves", message));
        }
        let plates = bodies.into_iter().map(|faces| Plate::of(faces, warnings));
        let mut plates = plates.collect::<Result<Vec<_>>>()?;
        sort_by_keys(&mut plates, |plate| [-plate.area]);
        let thickness = common_thickness(&plates, warnings);
        let curves = side_by_side(plates, warnings);
        Ok(RawDrawing { curves, unit, thickness, faces: true, ..RawDrawing::default() })
    }
}

/// Groups loose faces into bodies whose boxes are apart.
fn touching(faces: Vec<Face>) -> Vec<Vec<Face>> {
    let boxes: Vec<_> = faces.iter().map(|face| Extent::of(face.points())).collect();
    let gap = TOLERANCE * Extent::of(faces.iter().flat_map(Face::points)).size();
    let (mut bodies, mut unplaced) = (Vec::<(Extent, Vec<Face>)>::new(), Vec::new());
    for (face, mut extent) in faces.into_iter().zip(boxes) {
        if face.points().next().is_none() {
            unplaced.push(face);
            continue;
        }
        let mut members = vec![face];
        while let Some(i) = bodies.iter().position(|body| body.0.meets(extent, gap)) {
            let (other, mut earlier) = bodies.remove(i);
            earlier.append(&mut members);
            (extent, members) = (extent.with(other), earlier);
        }
        bodies.push((extent, members));
    }
    let mut bodies: Vec<_> = bodies.into_iter().map(|body| body.1).collect();
    match bodies.first_mut() {
        Some(first) => first.append(&mut unplaced),
        None if unplaced.is_empty() => {}
        None => bodies.push(unplaced),
    }
    bodies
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
