//! From the faces of a CAD model to the outline of a plate. STEP and IGES both end here.
//!
//! [`curve`] cuts edges out of their curves, [`face`] measures faces, [`plate`] finds the plate in
//! one body, and this file puts several bodies in one plane.

pub(super) mod curve;
mod face;
mod plate;

use glam::{DQuat, DVec3};

use super::drawing::{LengthUnit, RawCurve, RawDrawing};
use crate::error::{Error, Result, Warning};
use face::Extent;
pub(super) use face::{Face, Surface};
use plate::Plate;

/// Distances below this share of a body's size are rounding: files carry seven digits or more.
pub(super) const TOLERANCE: f64 = 1e-6;

/// How deep entities may refer to each other. Real files stay below ten; a cycle does not.
pub(super) const MAX_DEPTH: usize = 48;

/// How many entities and control points a reader may visit, per byte of the file and on top of
/// that. Only references that multiply at each level come near it.
const VISITS: [usize; 2] = [4, 2_000_000];

/// Stops a small file from unfolding into an endless model.
pub(super) struct Budget(std::cell::Cell<usize>);

impl Budget {
    pub(super) fn for_text(text: &str) -> Self {
        Self((VISITS[0] * text.len() + VISITS[1]).into())
    }

    pub(super) fn spend(&self, visits: usize, depth: usize) -> Result<()> {
        if depth > MAX_DEPTH {
            return Err(Error::input(format!(
                "entities refer to each other in a cycle, or nest past the limit of {MAX_DEPTH}"
            )));
        }
        self.0.set(self.0.get().saturating_sub(visits));
        match self.0.get() {
            0 => Err(Error::input("the model repeats its entities past the limit").help(ALONE)),
            _ => Ok(()),
        }
    }
}

const ALONE: &str = "export the plate alone, or only its flat face";

/// The geometry of a file, in one unit and one frame.
#[derive(Default)]
pub(super) struct Model {
    pub(super) solids: Vec<Vec<Face>>,
    /// Faces that the file puts in no solid.
    pub(super) faces: Vec<Face>,
    /// Curves that bound no face, or why they cannot be read.
    pub(super) wires: Vec<Result<Vec<RawCurve>>>,
    pub(super) unit: Option<LengthUnit>,
}

impl Model {
    pub(super) fn into_drawing(self, warnings: &mut Vec<Warning>) -> Result<RawDrawing> {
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
        plates.sort_by(|a, b| b.area.total_cmp(&a.area));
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

/// The outlines in the plane of the first plate. One that would cover another there is moved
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

/// A list for a message: the first few, and the number of the others.
fn abridged(mut items: Vec<String>) -> String {
    const SHOWN: usize = 4;
    let more = items.len().saturating_sub(SHOWN);
    items.truncate(SHOWN);
    items.join(", ") + &if more > 0 { format!(" and {more} more") } else { String::new() }
}

/// Six digits, for a message.
fn rounded(value: f64) -> String {
    (format!("{value:.5e}").parse().unwrap_or(value) + 0.0).to_string()
}
