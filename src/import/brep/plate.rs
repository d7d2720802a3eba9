//! Finds the plate in one body: its face, its thickness, and what a plate cannot show of it.

use glam::DVec3;

use super::budget::ALONE;
use super::extent::{Extent, TOLERANCE};
use super::face::{Face, Surface, normal_and_area};
use super::section::{Bars, Section};
use super::side;
use crate::domain::{digits, sort_by_keys};
use crate::error::{Error, Result, Warning};
use crate::import::raw::RawCurve;

/// The radians by which a wall may lean: far below any draft angle, above the rounding of small faces.
const UPRIGHT: f64 = 1e-4;
/// No uncertainty lets a wall lean by more, which is still below a draft angle.
const MAX_LEAN: f64 = 5e-3;
/// The normal is that of one of this many largest faces.
const CANDIDATES: usize = 32;
/// Of their directions, this many are tried.
const DIRECTIONS: usize = 4;
/// A plate that does not face the main direction measures at least this many thicknesses across.
const MIN_BREADTH: f64 = 2.0;
/// The back must cover this share of the face for its distance to count as the thickness.
const MIN_BACK: f64 = 1.0 / 3.0;
/// The other levels add up to about one face. In a box or a Z section they come near three.
const MAX_LEVELS: f64 = 2.0;
/// Faces that rise more than a thickness above the plate are bosses up to this share of its area,
/// and flanges beyond.
const MAX_RAISED: f64 = 0.1;
/// Polygons of the same outline, cut into other pieces, differ by less than this share of their area.
pub(super) const SAME_AREA: f64 = 0.01;

pub(super) struct Plate {
    pub(super) place: String,
    pub(super) curves: Vec<RawCurve>,
    pub(super) origin: DVec3,
    pub(super) normal: DVec3,
    /// The area, which is only close enough to compare plates.
    pub(super) area: f64,
    pub(super) thickness: Option<f64>,
    /// The area of the largest side of the body's box.
    pub(super) bulk: f64,
    pub(super) warnings: Vec<Warning>,
}

/// A body, read as a plate that faces one direction.
struct Reading {
    normal: DVec3,
    front: Level,
    thickness: Option<f64>,
    warnings: Vec<Warning>,
}

/// The faces of a body, largest first.
pub(super) struct Body {
    faces: Vec<Measured>,
    pub(super) extent: Extent,
    uncertainty: f64,
}

/// A face with its measures. The area of a curved one is that of its shadow.
struct Measured {
    face: Face,
    polygons: Vec<Vec<DVec3>>,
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
        if let (Surface::Flat(_), Err(error)) = (face.surface, &face.loops) {
            return Err(error.clone().within(format!("face {}", face.place)));
        }
        let polygons = face.polygons();
        let (normal, area) = normal_and_area(&polygons);
        let measured = Self { face, polygons, normal, area };
        if !area.is_finite() {
            return Err(measured.refusal("the coordinates are too large".into()));
        }
        if measured.is_flat() && measured.border().next().is_none() {
            return Err(measured.refusal("a flat face has no bounds".into()));
        }
        Ok(measured)
    }

    fn is_flat(&self) -> bool {
        self.face.is_flat()
    }

    fn border(&self) -> impl Iterator<Item = &DVec3> {
        self.polygons.iter().flatten()
    }

    fn is_wall(&self, normal: DVec3, lean: f64) -> bool {
        match self.face.surface {
            Surface::Flat(_) => self.normal.dot(normal).abs() <= lean,
            Surface::Swept(direction) => direction.cross(normal).length() <= lean,
            Surface::Curved(_) => false,
        }
    }

    /// Returns the lowest and the highest point of the bounds.
    fn heights(&self, normal: DVec3) -> [f64; 2] {
        let heights = self.border().map(|p| p.dot(normal));
        heights.fold([f64::MAX, f64::MIN], |[low, high], h| [low.min(h), high.max(h)])
    }

    fn location(&self) -> String {
        let Some(&point) = self.border().next() else { return self.face.place.clone() };
        format!("{} at {}", self.face.place, coordinates(point))
    }

    fn refusal(&self, cause: String) -> Error {
        Error::input(cause).within(format!("face {}", self.location())).help(ALONE)
    }
}

impl Reading {
    fn is_prism(&self) -> bool {
        self.warnings.iter().all(|warning| warning.code != "not-a-prism")
    }
}

impl Body {
    /// Measures the faces. It fails if they cannot be read.
    pub(super) fn new(faces: Vec<Face>, uncertainty: f64) -> Result<Self> {
        /// A file may state any uncertainty, but none is believed beyond this share of a body.
        const MAX_UNCERTAINTY: f64 = 1e-3;
        let extent = Extent::of(faces.iter().flat_map(Face::points));
        let uncertainty = uncertainty.min(MAX_UNCERTAINTY * extent.size());
        let measured = faces.into_iter().map(|face| Measured::new(face.levelled(uncertainty)));
        let mut faces = measured.collect::<Result<Vec<_>>>()?;
        sort_by_keys(&mut faces, |face| [-face.area]);
        if faces.is_empty() {
            return Err(Error::input("a solid has no faces"));
        }
        Ok(Self { faces, extent, uncertainty })
    }

    /// Names the largest face, for a message.
    pub(super) fn location(&self) -> String {
        format!("face {}", self.faces[0].location())
    }

    /// Returns the plate, or why the body is none.
    pub(super) fn plate(&self) -> Result<Plate> {
        let Reading { normal, front, thickness, mut warnings } = self.best_reading()?;
        let faces: Vec<_> = front.members.iter().map(|&i| &self.faces[i].face).collect();
        let (curves, overlap) = side::outline(&faces, normal, self.uncertainty);
        let place = format!("face {}", faces[0].place);
        if let Some(point) = overlap {
            let message = format!(
                "faces or their holes overlap near {}, in the plane of {place}; the plate is what \
                 the faces cover together, and what is covered twice counts once",
                coordinates(point)
            );
            warnings.push(Warning::new("overlapping-faces", message));
        }
        let origin = curves.first().map_or(normal * front.height, |first| first.points[0]);
        let (area, bulk) = (front.area, self.extent.side());
        Ok(Plate { place, curves, origin, normal, area, thickness, bulk, warnings })
    }

    /// Returns the reading in the direction that most of the flat area faces. The walls of a frame can
    /// be larger than its sides, so another direction is taken if only that one fits, or fits better.
    fn best_reading(&self) -> Result<Reading> {
        let normals = normals(&self.faces);
        let Some((&first, others)) = normals.split_first() else { return Err(self.not_flat()) };
        let main = self.reading(first);
        if main.as_ref().is_ok_and(Reading::is_prism) {
            return main;
        }
        let is_better = |other: &Reading| {
            let breadth = || self.section(&other.front, other.normal).breadth();
            main.as_ref().map_or(true, |main| other.is_prism() && other.thickness < main.thickness)
                && other.thickness.is_some_and(|thickness| breadth() >= MIN_BREADTH * thickness)
        };
        others
            .iter()
            .filter_map(|&normal| self.reading(normal).ok())
            .find(is_better)
            .map_or(main, Ok)
    }

    fn not_flat(&self) -> Error {
        self.faces[0].refusal("the surface is not flat, so it is no plate".into())
    }

    fn section(&self, level: &Level, normal: DVec3) -> Section<'_> {
        let faces = level.members.iter().map(|&i| &self.faces[i].polygons[..]).collect();
        Section { faces, normal, area: level.area }
    }

    fn reading(&self, normal: DVec3) -> Result<Reading> {
        let faces = &self.faces[..];
        let heights = faces.iter().map(|face| face.heights(normal));
        let [low, high] =
            heights.fold([f64::MAX, f64::MIN], |a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        // A foil may be thinner than the uncertainty. Its walls show that it has two sides.
        let has_walls = faces.iter().any(|face| face.is_wall(normal, MAX_LEAN));
        let limit = if has_walls { 0.1 * (high - low) } else { f64::MAX };
        let gap = (2.0 * self.uncertainty).min(limit).max(TOLERANCE * self.extent.size());

        let mut levels = levels(faces, normal, gap);
        let front = levels.first().ok_or_else(|| self.not_flat())?;
        let (mut thickness, mut warnings) = (None, Vec::new());
        if front.members.len() < faces.len() {
            let depth =
                self::thickness(faces, &levels, normal, [gap, self.uncertainty], &mut warnings)?;
            warnings.extend(self.check_bars(front, normal, depth)?);
            thickness = Some(depth);
        }
        Ok(Reading { normal, front: levels.swap_remove(0), thickness, warnings })
    }

    /// Refuses a side that is the cross-section of a shell, and warns of one that may be.
    fn check_bars(&self, front: &Level, normal: DVec3, thickness: f64) -> Result<Option<Warning>> {
        let first = &self.faces[front.members[0]];
        match self.section(front, normal).bars(thickness, TOLERANCE * self.extent.size()) {
            Bars::Wide => Ok(None),
            Bars::Deep(width) => {
                let message = format!(
                    "the solid is read as a plate {} thick that is loaded across face {}, though \
                     its bars are only about {} wide; if it is a bent strip or a hoop, that is wrong",
                    rounded(thickness),
                    first.location(),
                    digits(width, 2)
                );
                Ok(Some(Warning::new("deep-bars", message)))
            }
            Bars::Wall(width) => Err(first
                .refusal(format!(
                    "the solid is a curved or bent shell, not a flat plate: this face is the edge of \
                     a wall about {} thick and {} high",
                    digits(width, 2),
                    rounded(thickness)
                ))
                .help("if this face is the plate, export it alone and set plate.thickness")),
        }
    }
}

/// Returns the directions that flat faces have, the one with the most area first.
fn normals(faces: &[Measured]) -> Vec<DVec3> {
    let flat = || faces.iter().filter(|face| face.is_flat() && face.area > 0.0);
    let parallel = |a: DVec3, b: DVec3| a.cross(b).length() <= UPRIGHT;
    let mut found: Vec<(DVec3, f64)> = Vec::new();
    for &Measured { normal, .. } in flat().take(CANDIDATES) {
        if !found.iter().any(|other| parallel(other.0, normal)) {
            found.push((
                normal,
                flat().filter(|f| parallel(f.normal, normal)).map(|f| f.area).sum(),
            ));
        }
    }
    sort_by_keys(&mut found, |&(_, area)| [-area]);
    found.into_iter().take(DIRECTIONS).map(|(normal, _)| normal).collect()
}

/// Returns the levels, largest first.
fn levels(faces: &[Measured], normal: DVec3, gap: f64) -> Vec<Level> {
    let mut levels: Vec<Level> = Vec::new();
    for (i, face) in faces.iter().enumerate().filter(|(_, face)| face.is_flat()) {
        let [low, high] = face.heights(normal);
        if high - low > gap || face.is_wall(normal, MAX_LEAN) {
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
    [gap, uncertainty]: [f64; 2],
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

    let lean = (2.0 * uncertainty / thickness).clamp(UPRIGHT, MAX_LEAN);
    let mut left_out: Vec<(String, Vec<String>)> = Vec::new();
    for (face, level) in beyond(1) {
        let kind = match face.face.surface {
            _ if rise(face) > gap => "faces that stand out (bosses, ribs, bends)".into(),
            _ if level.is_some() => "faces at other depths (pockets, steps, counterbores)".into(),
            _ if face.is_wall(normal, lean) => continue,
            Surface::Flat(_) => "sloping faces (chamfers, drafts)".into(),
            Surface::Swept(_) => "rounded faces (fillets, cross holes)".into(),
            Surface::Curved(shape) => format!("{shape} faces (countersinks, chamfers, fillets)"),
        };
        match left_out.iter_mut().find(|group| group.0 == kind) {
            Some(group) => group.1.push(face.location()),
            None => left_out.push((kind, vec![face.location()])),
        }
    }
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

fn coordinates(point: DVec3) -> String {
    let noise = TOLERANCE * point.length();
    let each = point.to_array().map(|x| rounded(if x.abs() < noise { 0.0 } else { x }));
    format!("({})", each.join(", "))
}

/// Writes a number with six digits, for a message.
pub(super) fn rounded(value: f64) -> String {
    (digits(value, 6) + 0.0).to_string()
}
