//! The curves of single entities, in the coordinates of their block.

use std::f64::consts::TAU;

use glam::{DMat3, DVec3};

use super::groups::Record;
use super::spline;
use crate::error::{Error, Result};
use crate::import::raw::RawCurve;

/// The flags of a polyline.
const CLOSED: i64 = 1;
const IN_SPACE: i64 = 8;
const MESH: i64 = 16 | 64;

/// The flag of a vertex that steers a smoothed polyline, but is not on it.
const FRAME: i64 = 16;

/// Angles this near to a whole turn apart, in radians, mean one: files round 2π to six digits.
const WHOLE_TURN: f64 = 1e-5;

/// A sweep that passes a whole turn by less than this, in radians, is one that was rounded upwards.
const ROUNDED_UP: f64 = 1e-2;

/// Angles this near to each other, in radians, are equal but for arithmetic.
const SAME_ANGLE: f64 = 1e-12;

/// A smaller bulge is the rounding of a straight segment.
const STRAIGHT: f64 = 1e-12;

/// Below this bulge the centre is so far off that an arc is better built from its chord.
const SHALLOW: f64 = 0.25;

/// Returns the curves of an entity with its vertices, or `None` if it is of a kind that cannot be read.
pub(super) fn read(entity: &[Record]) -> Result<Option<Vec<RawCurve>>> {
    let record = &entity[0];
    let curves = match record.kind.as_str() {
        "LINE" | "3DLINE" => vec![RawCurve::line(record.point(10)?, record.point(11)?)],
        "CIRCLE" => vec![arc(record, [0.0, TAU])?],
        "ARC" => {
            let [from, to] = [record.real(50)?, record.real(51)?].map(f64::to_radians);
            // Programs disagree on whether this is a circle or nothing.
            if (to - from).abs() < SAME_ANGLE {
                return Ok(None);
            }
            vec![arc(record, [from, to])?]
        }
        "ELLIPSE" => vec![ellipse(record)?],
        "SPLINE" => vec![spline::read(record)?],
        "LWPOLYLINE" => {
            let z = record.real_or(38, 0.0)?;
            let points = record.points(10)?.into_iter().map(|point| point.with_z(z));
            let corners = points.zip(record.attached(10, 42)?).collect();
            segments(corners, is_closed(record)?, frame(record)?)
        }
        "POLYLINE" if record.integer(70)? & MESH == 0 => polyline(record, &entity[1..])?,
        _ => return Ok(None),
    };
    Ok(Some(curves))
}

/// Returns whether a record is of an arc that sweeps so little that a whole turn may be meant.
pub(super) fn is_sliver(record: &Record) -> Result<bool> {
    let angles = match record.kind.as_str() {
        "ARC" => [record.real(50)?, record.real(51)?].map(f64::to_radians),
        "ELLIPSE" => [record.real_or(41, 0.0)?, record.real_or(42, TAU)?],
        _ => return Ok(false),
    };
    let [from, to] = counter_clockwise(angles);
    Ok(to - from < 2.0 * WHOLE_TURN)
}

/// Returns the object coordinate system of an entity, by the "arbitrary axis" rule of DXF.
pub(super) fn frame(record: &Record) -> Result<DMat3> {
    // Some programs write a null vector for the default.
    let z = record.point_or(210, DVec3::Z)?.normalize_or(DVec3::Z);
    let helper = if z.x.abs().max(z.y.abs()) < 1.0 / 64.0 { DVec3::Y } else { DVec3::Z };
    let x = helper.cross(z).normalize();
    Ok(DMat3::from_cols(x, z.cross(x), z))
}

/// Returns the same angles, the second at most one turn past the first.
pub(super) fn counter_clockwise([from, to]: [f64; 2]) -> [f64; 2] {
    let sweep = (to - from).abs();
    let whole = sweep < SAME_ANGLE || (-WHOLE_TURN..ROUNDED_UP).contains(&(sweep - TAU));
    [from, from + if whole { TAU } else { (to - from).rem_euclid(TAU) }]
}

fn arc(record: &Record, angles: [f64; 2]) -> Result<RawCurve> {
    let (frame, radius) = (frame(record)?, record.real(40)?);
    if radius < 0.0 {
        return Err(Error::input(format!("the radius {radius} is negative")));
    }
    let (x, y) = (radius * frame.x_axis, radius * frame.y_axis);
    Ok(RawCurve::conic(frame * record.point(10)?, x, y, counter_clockwise(angles)))
}

fn ellipse(record: &Record) -> Result<RawCurve> {
    let major = record.point(11)?;
    let across = frame(record)?.z_axis.cross(major).normalize_or_zero();
    let minor = record.real(40)? * major.length() * across;
    let angles = [record.real_or(41, 0.0)?, record.real_or(42, TAU)?];
    Ok(RawCurve::conic(record.point(10)?, major, minor, counter_clockwise(angles)))
}

fn polyline(record: &Record, vertices: &[Record]) -> Result<Vec<RawCurve>> {
    let flat = record.integer(70)? & IN_SPACE == 0;
    let mut corners = Vec::new();
    for vertex in vertices {
        if vertex.integer(70)? & FRAME == 0 {
            let point = vertex.point(10).map_err(|error| error.within(vertex.place()))?;
            corners.push((point, if flat { vertex.real_or(42, 0.0)? } else { 0.0 }));
        }
    }
    if !flat {
        return Ok(segments(corners, is_closed(record)?, DMat3::IDENTITY));
    }
    // The elevation belongs in the polyline's own z, but some programs give it only to the vertices.
    let elevation = record.real_or(30, 0.0)?;
    if elevation != 0.0 {
        corners.iter_mut().for_each(|(point, _)| point.z = elevation);
    }
    Ok(segments(corners, is_closed(record)?, frame(record)?))
}

fn is_closed(polyline: &Record) -> Result<bool> {
    Ok(polyline.integer(70)? & CLOSED != 0)
}

/// Returns the segments between corners, each of which has the bulge of the segment that leaves it.
pub(super) fn segments(
    mut corners: Vec<(DVec3, f64)>,
    closed: bool,
    frame: DMat3,
) -> Vec<RawCurve> {
    if closed {
        corners.extend(corners.first().copied());
    }
    let pairs = corners.windows(2).filter(|pair| pair[0].0 != pair[1].0);
    pairs.map(|pair| segment(pair[0], pair[1].0).mapped(|point| frame * point)).collect()
}

/// Returns the line or the arc between two corners. The bulge is tan(sweep/4), positive counter-clockwise.
fn segment((from, bulge): (DVec3, f64), to: DVec3) -> RawCurve {
    if bulge.abs() < STRAIGHT {
        return RawCurve::line(from, to);
    }
    let half = 2.0 * bulge.atan();
    let (middle, left) = (from.midpoint(to), DVec3::Z.cross(to - from) / 2.0);
    if bulge.abs() < SHALLOW {
        let points = vec![from, middle - half.tan() * left, to];
        let knots = vec![0.0, 0.0, 0.0, 1.0, 1.0, 1.0];
        return RawCurve::new(2, knots, points, vec![1.0, half.cos(), 1.0]);
    }
    let centre = middle + (1.0 / bulge - bulge) / 2.0 * left;
    RawCurve::conic(centre, from - centre, DVec3::Z.cross(from - centre), [0.0, 2.0 * half])
}
