//! A face: as much of its surface as tells a plate from other shapes, and its bounds.

use glam::{DAffine3, DVec3};

use super::curve;
use super::extent::{Extent, TOLERANCE};
use crate::error::Result;
use crate::import::raw::RawCurve;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Surface {
    /// A plane with this unit normal, which is zero if the file does not tell it.
    Flat(DVec3),
    /// A curved surface that is straight in this direction.
    Swept(DVec3),
    /// Any other surface, with an adjective for messages.
    Curved(&'static str),
}

impl Surface {
    /// Returns the surface with these rows of control points.
    pub(in crate::import) fn of_net(rows: &[Vec<DVec3>]) -> Self {
        let points = || rows.iter().flatten().copied();
        let Some(origin) = points().next() else { return Self::Curved("empty") };
        let gap = TOLERANCE * Extent::of(points()).size();
        let longest = |vectors: &mut dyn Iterator<Item = DVec3>| {
            let by_length = |a: &DVec3, b: &DVec3| a.length().total_cmp(&b.length());
            vectors.max_by(by_length).unwrap_or_default().normalize_or_zero()
        };
        let along = longest(&mut points().map(|p| p - origin));
        let normal = longest(&mut points().map(|p| along.cross(p - origin)));
        if points().all(|p| normal.dot(p - origin).abs() <= gap) {
            return Self::Flat(normal);
        }
        let in_rows = rows.iter().flat_map(|row| row.iter().map(|p| *p - row[0]));
        let in_columns = rows.iter().flat_map(|row| row.iter().zip(&rows[0]).map(|(p, q)| *p - *q));
        for steps in [in_rows.collect::<Vec<_>>(), in_columns.collect()] {
            let direction = longest(&mut steps.iter().copied());
            if steps.iter().all(|step| step.cross(direction).length() <= gap) {
                return Self::Swept(direction);
            }
        }
        Self::Curved("free-form")
    }

    /// Returns the surface that a curve with these control points sweeps along a direction.
    pub(in crate::import) fn extruded(profile: Vec<DVec3>, direction: DVec3) -> Self {
        let step = direction.normalize_or_zero() * Extent::of(profile.iter().copied()).size();
        Self::of_net(&[profile.iter().map(|p| *p + step).collect(), profile])
    }

    /// Returns the surface that a curve with these control points sweeps round an axis.
    pub(in crate::import) fn revolved(profile: &[DVec3], origin: DVec3, axis: DVec3) -> Self {
        let axis = axis.normalize_or_zero();
        let gap = TOLERANCE
            * Extent::of(profile.iter().copied())
                .size()
                .max(profile.first().map_or(0.0, |p| (*p - origin).cross(axis).length()));
        let steps = || profile.iter().map(|p| *p - profile[0]);
        if steps().all(|step| step.dot(axis).abs() <= gap) {
            Self::Flat(axis)
        } else if steps().all(|step| step.cross(axis).length() <= gap) {
            Self::Swept(axis)
        } else {
            Self::Curved(if profile.len() == 2 { "conical" } else { "revolved" })
        }
    }

    pub(in crate::import) fn mapped(self, map: DAffine3) -> Self {
        let turned = |direction| map.transform_vector3(direction).normalize_or_zero();
        match self {
            Self::Flat(normal) => Self::Flat(turned(normal)),
            Self::Swept(along) => Self::Swept(turned(along)),
            other => other,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Face {
    pub(in crate::import) place: String,
    pub(in crate::import) surface: Surface,
    /// The bounds, as closed chains. Those of a curved face only locate it, so failing to read them is no fault.
    pub(in crate::import) loops: Result<Vec<Vec<RawCurve>>>,
}

impl Face {
    pub(in crate::import) fn mapped(mut self, map: DAffine3) -> Self {
        let curves = self.loops.iter_mut().flatten().flatten();
        curves.flat_map(|curve| &mut curve.points).for_each(|p| *p = map.transform_point3(*p));
        Self { surface: self.surface.mapped(map), ..self }
    }

    pub(super) fn is_flat(&self) -> bool {
        matches!(self.surface, Surface::Flat(_))
    }

    /// Returns the pieces of all bounds.
    pub(super) fn curves(&self) -> impl Iterator<Item = &RawCurve> {
        self.loops.iter().flatten().flatten()
    }

    /// Returns the control points of the bounds.
    pub(super) fn points(&self) -> impl Iterator<Item = DVec3> {
        self.curves().flat_map(|curve| curve.points.iter().copied())
    }

    /// Returns the face with its bounds in its plane, if they are within `uncertainty` of it.
    pub(super) fn levelled(mut self, uncertainty: f64) -> Self {
        if let Surface::Flat(normal) = self.surface {
            level(self.loops.iter_mut().flatten().flatten().collect(), normal, uncertainty);
        }
        self
    }

    /// Returns each bound as a polygon.
    pub(super) fn polygons(&self) -> Vec<Vec<DVec3>> {
        let polygon = |chain: &Vec<RawCurve>| {
            let mut corners: Vec<DVec3> = Vec::new();
            for (i, piece) in chain.iter().enumerate() {
                let start = corners.len();
                corners.extend(curve::samples(piece).into_iter().map(|t| curve::point(piece, t)));
                // Some writers list the pieces in order but not head to tail.
                let [head, tail] = curve::ends(piece);
                let backward = match (i, chain.get(1).filter(|_| chain.len() > 2)) {
                    (0, None) => false,
                    (0, Some(next)) => {
                        let [a, b] = curve::ends(next);
                        let gap = |p: DVec3| p.distance(a).min(p.distance(b));
                        gap(head) < gap(tail)
                    }
                    _ => corners[start - 1].distance(tail) < corners[start - 1].distance(head),
                };
                if backward {
                    corners[start..].reverse();
                }
            }
            corners
        };
        self.loops.iter().flatten().map(polygon).collect()
    }
}

/// Moves curves to the height that most of their points have, if all may be at one height.
pub(super) fn level(curves: Vec<&mut RawCurve>, normal: DVec3, uncertainty: f64) {
    /// Smaller shares of the size are rounding, which does no harm.
    const NOISE: f64 = 1e-9;
    let points = || curves.iter().flat_map(|curve| curve.points.iter().copied());
    let mut heights: Vec<_> = points().map(|point| point.dot(normal)).collect();
    heights.sort_unstable_by(f64::total_cmp);
    let [low, .., high] = heights[..] else { return };
    if high - low > NOISE * Extent::of(points()).size() && high - low <= 2.0 * uncertainty {
        let median = heights[heights.len() / 2];
        for point in curves.into_iter().flat_map(|curve| &mut curve.points) {
            *point -= normal * (point.dot(normal) - median);
        }
    }
}

/// Returns the normal and the area of the largest polygon less the others, from ½ ∮ x × dx.
pub(super) fn normal_and_area(polygons: &[Vec<DVec3>]) -> (DVec3, f64) {
    let (mut largest, mut total) = (DVec3::ZERO, 0.0);
    for p in polygons {
        let vector: DVec3 = p.windows(2).map(|s| 0.5 * (s[0] - p[0]).cross(s[1] - p[0])).sum();
        total += vector.length();
        if vector.length() > largest.length() {
            largest = vector;
        }
    }
    (largest.normalize_or_zero(), (2.0 * largest.length() - total).abs())
}
