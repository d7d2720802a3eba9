//! The boundary of a HATCH entity.

use std::f64::consts::TAU;

use glam::{DMat3, DVec3};

use super::curves::{counter_clockwise, frame, segments};
use super::groups::Record;
use super::spline;
use crate::error::{Error, Result};
use crate::import::raw::RawCurve;

/// The flags of a path: it is one polyline, or it only keeps the pattern clear of a text.
const POLYLINE: i64 = 2;
const TEXT_BOX: i64 = 8;

/// Returns the curves of all paths, in the coordinates of the hatch's block.
pub(super) fn boundary(record: &Record) -> Result<Vec<RawCurve>> {
    // The paths stand between their count and the style of the hatch.
    let Some(count) = record.groups.iter().position(|group| group.code == 91) else {
        return Ok(Vec::new());
    };
    let paths = record.groups[count + 1..].split(|group| group.code == 75).next();
    let mut curves = Vec::new();
    for groups in paths.unwrap_or_default().chunk_by(|_, next| next.code != 92) {
        let path = record.part(groups);
        let flags = path.integer(92)?;
        if flags & TEXT_BOX != 0 {
            continue;
        } else if flags & POLYLINE != 0 {
            let corners = path.points(10)?.into_iter().zip(path.attached(10, 42)?);
            curves.extend(segments(corners.collect(), true, DMat3::IDENTITY));
        } else {
            for groups in groups.chunk_by(|_, next| next.code != 72).skip(1) {
                curves.push(edge(&record.part(groups))?);
            }
        }
    }
    let (frame, elevation) = (frame(record)?, record.real_or(30, 0.0)?);
    let placed = |curve: RawCurve| curve.mapped(|point| frame * point.with_z(elevation));
    Ok(curves.into_iter().map(placed).collect())
}

fn edge(edge: &Record) -> Result<RawCurve> {
    match edge.integer(72)? {
        1 => Ok(RawCurve::line(edge.point(10)?, edge.point(11)?)),
        2 => conic(edge, edge.real(40)? * DVec3::X, 1.0),
        3 => conic(edge, edge.point(11)?, edge.real(40)?),
        4 => spline::with_codes(edge, edge.integer(74)? != 0, [94, 42]),
        kind => Err(Error::input(format!("{kind} is no type of edge"))),
    }
}

/// Returns the arc of an ellipse whose minor axis is `ratio` times the `major` one.
fn conic(edge: &Record, major: DVec3, ratio: f64) -> Result<RawCurve> {
    let [from, to] = [edge.real(50)?, edge.real(51)?].map(f64::to_radians);
    // The angles of a clockwise edge are measured clockwise.
    let angles = if edge.real_or(73, 1.0)? == 0.0 { [-to, -from] } else { [from, to] };
    // They are true angles, and not parameters as in an ELLIPSE.
    let parameter = |angle: f64| {
        let own = angle.sin().atan2(ratio * angle.cos());
        own + TAU * ((angle - own) / TAU).round()
    };
    let minor = ratio * DVec3::Z.cross(major);
    Ok(RawCurve::conic(edge.point(10)?, major, minor, counter_clockwise(angles).map(parameter)))
}
