//! Points, placements, curves and surfaces.

use std::f64::consts::TAU;

use glam::{DAffine3, DVec3};

use super::syntax::{Attribute, Entity};
use crate::error::Result;
use crate::import::brep::{Surface, curve};
use crate::import::raw::RawCurve;

/// How the angles of conics are read.
#[derive(Clone, Copy)]
pub(super) struct Angles {
    /// The size of the file's unit.
    radians: f64,
    /// An arc through less than this angle is a whole turn.
    pub(super) slack: f64,
}

impl Angles {
    /// Takes the size of the file's unit. Files give that of a degree to as few as three digits.
    pub(super) fn new(radians: f64) -> Self {
        let is_degree = (radians.to_degrees() - 1.0).abs() < 0.005;
        Self { radians: if is_degree { 1_f64.to_radians() } else { radians }, slack: curve::EXACT }
    }

    pub(super) fn with_slack(self, slack: f64) -> Self {
        Self { slack, ..self }
    }
}

/// Returns the coordinates of a point, a vertex or a direction.
pub(super) fn point(attribute: Attribute) -> Result<DVec3> {
    let entity = attribute.entity()?;
    match entity.kind() {
        "VERTEX_POINT" => point(entity.get(1)),
        "CARTESIAN_POINT" | "DIRECTION" => match entity.get(1).each(Attribute::number)?[..] {
            [x, y] => Ok(DVec3::new(x, y, 0.0)),
            [x, y, z] => Ok(DVec3::new(x, y, z)),
            _ => Err(entity.error("a point needs two or three coordinates")),
        },
        _ => Err(entity.unread("a point")),
    }
}

fn direction(attribute: Attribute, default: DVec3) -> Result<DVec3> {
    if !attribute.is_set() {
        return Ok(default);
    }
    let entity = attribute.entity()?;
    point(attribute)?.try_normalize().ok_or_else(|| entity.error("the direction has no length"))
}

fn vector(attribute: Attribute) -> Result<DVec3> {
    let entity = attribute.entity()?;
    Ok(direction(entity.get(1), DVec3::X)? * entity.get(2).number()?)
}

/// Returns the map from a placement's own coordinates.
pub(super) fn placement(attribute: Attribute) -> Result<DAffine3> {
    let entity = attribute.entity()?;
    let (z, reference) = match entity.kind() {
        "AXIS2_PLACEMENT_3D" | "AXIS1_PLACEMENT" => {
            (direction(entity.get(2), DVec3::Z)?, entity.get(3))
        }
        "AXIS2_PLACEMENT_2D" => (DVec3::Z, entity.get(2)),
        _ => return Err(entity.unread("a placement")),
    };
    let default = if z.y == 0.0 && z.z == 0.0 { DVec3::Y } else { DVec3::X };
    let x = direction(reference, default)?.reject_from_normalized(z).try_normalize();
    let x = x.ok_or_else(|| entity.error("the two axes of the placement are parallel"))?;
    Ok(DAffine3::from_cols(x, z.cross(x), z, point(entity.get(1))?))
}

/// A curve before an edge or a trim cuts it.
pub(super) enum Curve {
    /// The curve origin + t step.
    Line {
        origin: DVec3,
        step: DVec3,
    },
    /// The curve centre + x cos t + y sin t.
    Ellipse {
        centre: DVec3,
        axes: [DVec3; 2],
    },
    /// The curve centre + x cosh t + y sinh t.
    Hyperbola {
        centre: DVec3,
        axes: [DVec3; 2],
    },
    /// The curve apex + x t² + y t.
    Parabola {
        apex: DVec3,
        axes: [DVec3; 2],
    },
    Chain(Vec<RawCurve>),
}

impl Curve {
    /// Reads a curve.
    pub(super) fn read(entity: Entity, angles: Angles) -> Result<Self> {
        let conic = |a: f64, b: f64| {
            let frame = placement(entity.get(1))?;
            if a == 0.0 || b == 0.0 {
                return Err(entity.error("the radius is zero"));
            }
            Ok((frame.translation, [frame.matrix3.x_axis * a, frame.matrix3.y_axis * b]))
        };
        let number = |index| entity.get(index).number();
        Ok(match entity.kind() {
            "LINE" => Self::Line { origin: point(entity.get(1))?, step: vector(entity.get(2))? },
            kind @ ("CIRCLE" | "ELLIPSE") => {
                let (centre, axes) = conic(number(2)?, number(2 + usize::from(kind != "CIRCLE"))?)?;
                Self::Ellipse { centre, axes }
            }
            "HYPERBOLA" => {
                let (centre, axes) = conic(number(2)?, number(3)?)?;
                Self::Hyperbola { centre, axes }
            }
            "PARABOLA" => {
                let (apex, axes) = conic(number(2)?, 2.0 * number(2)?)?;
                Self::Parabola { apex, axes }
            }
            "POLYLINE" => Self::Chain(curve::polyline(&entity.get(1).each(point)?)),
            "TRIMMED_CURVE" => Self::Chain(trimmed(entity, angles)?),
            "COMPOSITE_CURVE" | "BOUNDARY_CURVE" | "OUTER_BOUNDARY_CURVE" => {
                let segments = entity.get(1).each(|segment| {
                    let segment = segment.entity()?;
                    let mut chain = whole(segment.get(2).entity()?, angles)?;
                    if !segment.get(1).flag()? {
                        curve::reverse(&mut chain);
                    }
                    Ok(chain)
                });
                Self::Chain(segments?.concat())
            }
            _ if entity.any_kind(|kind| ON_SURFACE.contains(&kind)) => {
                Self::read(entity.of("SURFACE_CURVE", 1, 0).entity()?, angles)?
            }
            _ if entity.any_kind(|kind| SPLINES.contains(&kind)) => {
                Self::Chain(vec![spline(entity)?])
            }
            _ => return Err(entity.unread("a curve")),
        })
    }

    /// Returns the stretch from one point to the other, with or against the curve's own sense.
    pub(super) fn between(
        &self,
        [from, to]: [DVec3; 2],
        forward: bool,
        slack: f64,
    ) -> Result<Vec<RawCurve>> {
        if !forward {
            let mut chain = self.between([to, from], true, slack)?;
            curve::reverse(&mut chain);
            return Ok(chain);
        }
        let along = |origin: DVec3, y: DVec3| [from, to].map(|p| (p - origin).dot(y) / y.dot(y));
        Ok(match *self {
            Self::Line { .. } => vec![RawCurve::line(from, to)],
            Self::Ellipse { centre, axes } => vec![curve::arc(centre, axes, [from, to], slack)],
            Self::Hyperbola { centre, axes: [x, y] } => {
                let [a, b] = along(centre, y).map(f64::asinh);
                let (middle, weight) = (0.5 * (a + b), (0.5 * (b - a)).cosh());
                let corner = centre + (x * middle.cosh() + y * middle.sinh()) / weight;
                vec![curve::quadratic([from, corner, to], weight)?]
            }
            Self::Parabola { apex, axes: [x, y] } => {
                let [a, b] = along(apex, y);
                vec![curve::quadratic([from, apex + x * a * b + y * 0.5 * (a + b), to], 1.0)?]
            }
            Self::Chain(ref chain) => curve::between(chain, [from, to], slack),
        })
    }

    fn point(&self, t: f64, radians: f64) -> Option<DVec3> {
        Some(match *self {
            Self::Line { origin, step } => origin + step * t,
            Self::Ellipse { centre, axes: [x, y] } => {
                centre + x * (t * radians).cos() + y * (t * radians).sin()
            }
            Self::Hyperbola { centre, axes: [x, y] } => centre + x * t.cosh() + y * t.sinh(),
            Self::Parabola { apex, axes: [x, y] } => apex + x * t * t + y * t,
            Self::Chain(_) => return None,
        })
    }

    /// Returns points whose hull has the shape of the curve: straight, flat or neither.
    fn outline(&self) -> Vec<DVec3> {
        match self {
            Self::Line { origin, step } => vec![*origin, *origin + *step],
            Self::Chain(chain) => chain.iter().flat_map(|piece| piece.points.clone()).collect(),
            _ => [-1.0, 0.0, 1.0].into_iter().filter_map(|t| self.point(t, 1.0)).collect(),
        }
    }
}

const ON_SURFACE: [&str; 4] =
    ["SURFACE_CURVE", "SEAM_CURVE", "INTERSECTION_CURVE", "BOUNDED_SURFACE_CURVE"];
const SPLINES: [&str; 4] =
    ["B_SPLINE_CURVE_WITH_KNOTS", "BEZIER_CURVE", "QUASI_UNIFORM_CURVE", "UNIFORM_CURVE"];

/// Reads a curve that has ends of its own, or is closed.
pub(super) fn whole(entity: Entity, angles: Angles) -> Result<Vec<RawCurve>> {
    let chain = match Curve::read(entity, angles)? {
        Curve::Chain(chain) => chain,
        Curve::Ellipse { centre, axes } => {
            vec![curve::arc(centre, axes, [centre + axes[0]; 2], angles.slack)]
        }
        _ => return Err(entity.error("the curve has no ends")),
    };
    Ok(chain.into_iter().map(|piece| piece.at(entity.place())).collect())
}

fn trimmed(entity: Entity, angles: Angles) -> Result<Vec<RawCurve>> {
    let source = entity.get(1).entity()?;
    let basis = Curve::read(source, angles)?;
    let end = |index: usize| {
        let given = entity.get(index).each(Ok)?;
        if let Some(&reference) = given.iter().find(|trim| trim.id().is_some()) {
            return point(reference);
        }
        let t = given.first().ok_or_else(|| entity.error("a trim is empty"))?.number()?;
        match &basis {
            Curve::Chain(chain) if source.any_kind(|kind| SPLINES.contains(&kind)) => {
                Ok(curve::point(&chain[0], t))
            }
            _ => basis
                .point(t, angles.radians)
                .ok_or_else(|| source.unread("a curve with parameters")),
        }
    };
    let (from, forward) = (end(2)?, entity.get(4).flag()?);
    let is_whole = matches!(basis, Curve::Ellipse { .. }) && spans_a_turn(entity, forward, angles);
    basis.between([from, if is_whole { from } else { end(3)? }], forward, angles.slack)
}

/// Returns whether the parameters of a trimmed curve are a whole turn apart, but for their rounding.
fn spans_a_turn(entity: Entity, forward: bool, angles: Angles) -> bool {
    /// This takes in 6.283. A wider gap may be a slit.
    const SHORT: f64 = 2e-4;
    let parameter = |index| entity.get(index).each(Ok).ok()?.iter().find_map(|t| t.number().ok());
    let (Some(from), Some(to)) = (parameter(2), parameter(3)) else { return false };
    let sweep = (to - from) * if forward { angles.radians } else { -angles.radians };
    (-SHORT..curve::LOOSE).contains(&(sweep - TAU))
}

fn spline(entity: Entity) -> Result<RawCurve> {
    let points = entity.of("B_SPLINE_CURVE", 1, 1).each(point)?;
    let n = points.len();
    let degree = (entity.of("B_SPLINE_CURVE", 1, 0).number()? as usize).min(n);
    let indices = 0..=n + degree;
    let knots = if entity.is(SPLINES[0]) {
        let [counts, values] = [0, 1].map(|i| entity.of(SPLINES[0], 6, i).each(Attribute::number));
        let (counts, values) = (counts?, values?);
        if counts.len() != values.len() || counts.iter().sum::<f64>() != (n + degree + 1) as f64 {
            return Err(entity.error("the knot multiplicities do not fit the knots and points"));
        }
        let repeated = values.into_iter().zip(counts);
        let knots = repeated.flat_map(|(knot, count)| std::iter::repeat_n(knot, count as usize));
        knots.take(n + degree + 2).collect()
    } else if entity.is("BEZIER_CURVE") {
        indices.map(|i| ((i.clamp(1, n.max(1)) - 1) / degree.max(1)) as f64).collect::<Vec<_>>()
    } else if entity.is("QUASI_UNIFORM_CURVE") {
        indices.map(|i| (i.clamp(degree, n) - degree) as f64).collect()
    } else {
        indices.map(|i| i as f64 - degree as f64).collect()
    };
    let weights = match entity.is("RATIONAL_B_SPLINE_CURVE") {
        true => entity.of("RATIONAL_B_SPLINE_CURVE", 6, 0).each(Attribute::number)?,
        false => vec![1.0; n],
    };
    let spline = curve::spline(degree, knots, points, weights);
    let flagged_closed = entity.of("B_SPLINE_CURVE", 1, 3).word() == Some("T");
    Ok(RawCurve { flagged_closed, ..spline.map_err(|error| error.within(entity.place()))? })
}

pub(super) fn surface(entity: Entity, angles: Angles) -> Result<Surface> {
    let profile = || Curve::read(entity.get(1).entity()?, angles).map(|curve| curve.outline());
    let is_spline = |kind: &str| {
        kind.starts_with("B_SPLINE_SURFACE")
            || ["BEZIER_SURFACE", "UNIFORM_SURFACE", "QUASI_UNIFORM_SURFACE"].contains(&kind)
    };
    Ok(match entity.kind() {
        "PLANE" => Surface::Flat(
            placement(entity.get(1)).map_or(DVec3::ZERO, |frame| frame.matrix3.z_axis),
        ),
        "CYLINDRICAL_SURFACE" => Surface::Swept(placement(entity.get(1))?.matrix3.z_axis),
        "CONICAL_SURFACE" => Surface::Curved("conical"),
        "SPHERICAL_SURFACE" => Surface::Curved("spherical"),
        "TOROIDAL_SURFACE" | "DEGENERATE_TOROIDAL_SURFACE" => Surface::Curved("toroidal"),
        "SURFACE_OF_LINEAR_EXTRUSION" => Surface::extruded(profile()?, vector(entity.get(2))?),
        "SURFACE_OF_REVOLUTION" => {
            let axis = placement(entity.get(2))?;
            Surface::revolved(&profile()?, axis.translation, axis.matrix3.z_axis)
        }
        "OFFSET_SURFACE" | "RECTANGULAR_TRIMMED_SURFACE" | "CURVE_BOUNDED_SURFACE" => {
            surface(entity.get(1).entity()?, angles)?
        }
        _ if entity.any_kind(is_spline) => {
            Surface::of_net(&entity.of("B_SPLINE_SURFACE", 1, 2).each(|row| row.each(point))?)
        }
        _ => return Err(entity.unread("a surface")),
    })
}
