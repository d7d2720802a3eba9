//! Finds the plate in one body: its face, its thickness, and what a plate cannot show of it.

use glam::DVec3;

use super::budget::ALONE;
use super::extent::{Extent, TOLERANCE};
use super::face::{Face, Surface, normal_and_area};
use crate::domain::{digits, sort_by_keys};
use crate::error::{Error, Result, Warning};
use crate::import::raw::RawCurve;

/// The radians by which a wall may lean: far below any draft angle, above the rounding of small faces.
const UPRIGHT: f64 = 1e-4;
/// The normal is that of one of this many largest faces.
const CANDIDATES: usize = 32;
/// The back must cover this share of the face for its distance to count as the thickness.
const MIN_BACK: f64 = 1.0 / 3.0;
/// The other levels add up to about one face. In a box or a Z section they come near three.
const MAX_LEVELS: f64 = 2.0;
/// Faces that rise more than a thickness above the plate are bosses up to this share of its area,
/// and flanges beyond.
const MAX_RAISED: f64 = 0.1;

pub(super) struct Plate {
    pub(super) place: String,
    pub(super) curves: Vec<RawCurve>,
    pub(super) origin: DVec3,
    pub(super) normal: DVec3,
    /// The area, which is only close enough to compare plates.
    pub(super) area: f64,
    pub(super) thickness: Option<f64>,
}

/// A face with its measures. The area of a curved one is that of its shadow.
struct Measured {
    face: Face,
    border: Vec<DVec3>,
    normal: DVec3,
    area: f64,
}

/// The flat faces at one height along the normal.
struct Level {
    height: f64,
    area: f64,
    members: Vec<usize>,
}

impl Measured {
    fn new(face: Face) -> Result<Self> {
        if let (Surface::Flat, Err(error)) = (face.surface, &face.loops) {
            return Err(error.clone().within(format!("face {}", face.place)));
        }
        let polygons = face.polygons();
        let (normal, area) = normal_and_area(&polygons);
        let measured = Self { face, border: polygons.concat(), normal, area };
        if !area.is_finite() {
            return Err(measured.refusal("the coordinates are too large".into()));
        }
        if measured.is_flat() && measured.border.is_empty() {
            return Err(measured.refusal("a flat face has no bounds".into()));
        }
        Ok(measured)
    }

    fn is_flat(&self) -> bool {
        matches!(self.face.surface, Surface::Flat)
    }

    fn is_wall(&self, normal: DVec3) -> bool {
        match self.face.surface {
            Surface::Flat => self.normal.dot(normal).abs() <= UPRIGHT,
            Surface::Swept(direction) => direction.cross(normal).length() <= UPRIGHT,
            Surface::Curved(_) => false,
        }
    }

    /// Returns the lowest and the highest point of the bounds.
    fn heights(&self, normal: DVec3) -> [f64; 2] {
        let heights = self.border.iter().map(|p| p.dot(normal));
        heights.fold([f64::MAX, f64::MIN], |[low, high], h| [low.min(h), high.max(h)])
    }

    fn location(&self) -> String {
        let Some(point) = self.border.first() else { return self.face.place.clone() };
        let noise = TOLERANCE * point.length();
        let coordinates = point.to_array().map(|x| rounded(if x.abs() < noise { 0.0 } else { x }));
        format!("{} at ({})", self.face.place, coordinates.join(", "))
    }

    fn refusal(&self, cause: String) -> Error {
        Error::input(cause).within(format!("face {}", self.location())).help(ALONE)
    }
}

impl Plate {
    pub(super) fn of(faces: Vec<Face>, warnings: &mut Vec<Warning>) -> Result<Self> {
        let mut faces = faces.into_iter().map(Measured::new).collect::<Result<Vec<_>>>()?;
        sort_by_keys(&mut faces, |face| [-face.area]);
        let Some(largest) = faces.first() else {
            return Err(Error::input("a solid has no faces"));
        };
        let gap = TOLERANCE * Extent::of(faces.iter().flat_map(|f| f.face.points())).size();
        let normal = main_normal(&faces);
        let levels = normal.map_or(Vec::new(), |normal| levels(&faces, normal, gap));
        let (Some(normal), Some(front)) = (normal, levels.first()) else {
            return Err(largest.refusal("the surface is not flat, so it is no plate".into()));
        };
        let thickness = (front.members.len() < faces.len())
            .then(|| thickness(&faces, &levels, normal, gap, warnings))
            .transpose()?;
        let first = &faces[front.members[0]];
        let (place, origin) = (format!("face {}", first.face.place), first.border[0]);
        let loops = front.members.iter().flat_map(|&i| faces[i].face.loops.iter().flatten());
        let curves = loops.flatten().cloned().collect();
        Ok(Self { place, curves, origin, normal, area: front.area, thickness })
    }
}

/// Returns the direction that most of the flat area faces.
fn main_normal(faces: &[Measured]) -> Option<DVec3> {
    let flat = || faces.iter().filter(|face| face.is_flat() && face.area > 0.0);
    let facing = |normal: DVec3| -> f64 {
        flat().filter(|f| f.normal.cross(normal).length() <= UPRIGHT).map(|f| f.area).sum()
    };
    let candidates = flat().take(CANDIDATES).map(|face| (face.normal, facing(face.normal)));
    candidates.min_by(|a, b| b.1.total_cmp(&a.1)).map(|best| best.0)
}

/// Returns the levels, largest first.
fn levels(faces: &[Measured], normal: DVec3, gap: f64) -> Vec<Level> {
    let mut levels: Vec<Level> = Vec::new();
    for (i, face) in faces.iter().enumerate().filter(|(_, face)| face.is_flat()) {
        let [low, high] = face.heights(normal);
        if high - low > gap || face.is_wall(normal) {
            continue;
        }
        let height = 0.5 * (low + high);
        match levels.iter_mut().find(|level| (level.height - height).abs() <= gap) {
            Some(level) => {
                level.area += face.area;
                level.members.push(i);
            }
            None => levels.push(Level { height, area: face.area, members: vec![i] }),
        }
    }
    sort_by_keys(&mut levels, |level| [-level.area]);
    levels
}

/// Returns the distance between the two largest levels, if the body is a plate.
fn thickness(
    faces: &[Measured],
    levels: &[Level],
    normal: DVec3,
    gap: f64,
    warnings: &mut Vec<Warning>,
) -> Result<f64> {
    let front = &levels[0];
    let first = |level: &Level| &faces[level.members[0]];
    let mut level_of = vec![None; faces.len()];
    for (k, level) in levels.iter().enumerate() {
        level.members.iter().for_each(|&i| level_of[i] = Some(k));
    }
    let beyond = |k: usize| {
        let all = faces.iter().zip(&level_of);
        all.filter(move |(_, level)| level.is_none_or(|own| own > k))
    };
    let back = levels.get(1).filter(|back| back.area >= MIN_BACK * front.area);
    let Some(back) = back.filter(|_| level_of.contains(&None)) else {
        let stray = beyond(0).next().map_or(first(front), |(face, _)| face);
        return Err(stray.refusal(format!(
            "the shape is not flat: this face leaves the plane of face {}, and the two belong to \
             no solid of even thickness",
            first(front).face.place
        )));
    };
    let thickness = (front.height - back.height).abs();
    if thickness > front.area.sqrt() + gap {
        return Err(first(front).refusal(format!(
            "the solid is a bar or a curved shell, not a flat plate: it extends {} behind its \
             largest flat face, whose area is only about {}",
            rounded(thickness),
            rounded(front.area)
        )));
    }

    let middle = 0.5 * (front.height + back.height);
    let rise = |face: &Measured| {
        let [low, high] = face.heights(normal);
        (high - middle).max(middle - low) - 0.5 * thickness
    };
    let raised = || faces.iter().filter(|face| rise(face) > thickness + gap);
    let flanged = raised().map(|face| face.area).sum::<f64>() > MAX_RAISED * front.area;
    if let Some(face) = raised().find(|face| flanged || rise(face) > front.area.sqrt()) {
        return Err(face.refusal(format!(
            "the solid is bent or ribbed, not a flat plate: this face stands {} out of a sheet {} \
             thick",
            rounded(rise(face)),
            rounded(thickness)
        )));
    }
    if levels[1..].iter().map(|level| level.area).sum::<f64>() > MAX_LEVELS * front.area {
        let cause = "the solid is hollow or folded, not a flat plate of even thickness";
        return Err(first(&levels[2]).refusal(cause.into()));
    }

    let mut left_out: Vec<(String, Vec<String>)> = Vec::new();
    for (face, level) in beyond(1) {
        let kind = match face.face.surface {
            _ if rise(face) > gap => "faces that stand out (bosses, ribs, bends)".into(),
            _ if level.is_some() => "faces at other depths (pockets, steps, counterbores)".into(),
            _ if face.is_wall(normal) => continue,
            Surface::Flat => "sloping faces (chamfers, drafts)".into(),
            Surface::Swept(_) => "rounded faces (fillets, cross holes)".into(),
            Surface::Curved(shape) => format!("{shape} faces (countersinks, chamfers, fillets)"),
        };
        match left_out.iter_mut().find(|group| group.0 == kind) {
            Some(group) => group.1.push(face.location()),
            None => left_out.push((kind, vec![face.location()])),
        }
    }
    /// Polygons of the same outline, cut into other pieces, differ by less.
    const SAME_AREA: f64 = 0.01;
    if left_out.is_empty() && back.area < (1.0 - SAME_AREA) * front.area {
        left_out.push(("the smaller size of the back".into(), vec![first(back).location()]));
    }
    if !left_out.is_empty() {
        let groups = left_out.into_iter().map(|(kind, at)| format!("{kind}: {}", abridged(at)));
        let message = format!(
            "the solid is not a prism. The plate is its larger flat face ({}), {} thick \
             throughout, and every opening in that face is a hole. Left out are {}",
            first(front).face.place,
            rounded(thickness),
            groups.collect::<Vec<_>>().join("; ")
        );
        warnings.push(Warning::new("not-a-prism", message));
    }
    Ok(thickness)
}

/// Lists the first few items for a message, with the number of the others.
pub(super) fn abridged(mut items: Vec<String>) -> String {
    const SHOWN: usize = 4;
    let more = items.len().saturating_sub(SHOWN);
    items.truncate(SHOWN);
    items.join(", ") + &if more > 0 { format!(" and {more} more") } else { String::new() }
}

/// Writes a number with six digits, for a message.
pub(super) fn rounded(value: f64) -> String {
    (digits(value, 6) + 0.0).to_string()
}
