//! Transforms and curves.

use glam::{DAffine3, DMat2, DMat3, DVec2, DVec3};

use super::syntax::Entity;
use crate::error::Result;
use crate::import::brep::curve;
use crate::import::raw::RawCurve;

/// Returns the map from an entity's own coordinates.
pub(super) fn transform(entity: Entity) -> Result<DAffine3> {
    let Some(matrix) = entity.transform()? else { return Ok(DAffine3::IDENTITY) };
    if matrix.kind() != 124 {
        return Err(matrix.unread("a transform"));
    }
    let rows = DMat3::from_cols(matrix.point(1)?, matrix.point(5)?, matrix.point(9)?);
    let shift = DVec3::new(matrix.number(4)?, matrix.number(8)?, matrix.number(12)?);
    Ok(transform(matrix)? * DAffine3::from_mat3_translation(rows.transpose(), shift))
}

pub(super) fn mapped(chain: Vec<RawCurve>, map: DAffine3) -> Vec<RawCurve> {
    chain.into_iter().map(|piece| piece.mapped(|p| map.transform_point3(p))).collect()
}

pub(super) fn is_curve(entity: Entity) -> bool {
    matches!((entity.kind(), entity.form()), (100 | 102 | 104 | 112 | 126 | 130, _))
        || matches!((entity.kind(), entity.form()), (110, 0) | (106, 11..=13 | 63))
}

/// Returns the pieces of a curve, with its transform applied.
pub(super) fn read(entity: Entity) -> Result<Vec<RawCurve>> {
    read_with(entity, curve::EXACT)
}

/// Reads a curve in which an arc through less than the angle `slack` is a whole turn.
pub(super) fn read_with(entity: Entity, slack: f64) -> Result<Vec<RawCurve>> {
    let mut chain = match entity.kind() {
        100 => {
            let [centre, start, end] = [2, 4, 6].map(|i| in_plane(entity, i, 1));
            let (centre, ends) = (centre?, [start?, end?]);
            let radius = centre.distance(ends[0]);
            if radius == 0.0 {
                return Err(entity.error("the radius is zero"));
            }
            vec![curve::arc(centre, [DVec3::X * radius, DVec3::Y * radius], ends, slack)]
        }
        102 => {
            let each = entity.children(1, 2)?.into_iter().map(|piece| read_with(piece, slack));
            each.collect::<Result<Vec<_>>>()?.concat()
        }
        104 => vec![conic(entity, slack)?],
        106 => polyline(entity)?,
        110 => vec![RawCurve::line(entity.point(1)?, entity.point(4)?)],
        112 => (0..entity.count(4)?).map(|i| cubic(entity, i)).collect::<Result<_>>()?,
        116 | 132 => Vec::new(),
        126 => vec![spline(entity)?],
        _ => return Err(entity.unread("a curve")),
    };
    for piece in chain.iter_mut().filter(|piece| piece.place.is_empty()) {
        piece.place = entity.place();
    }
    Ok(mapped(chain, transform(entity)?))
}

/// Returns the point with x and y from parameter `xy` on, and z in parameter `z`.
fn in_plane(entity: Entity, xy: usize, z: usize) -> Result<DVec3> {
    Ok(DVec3::new(entity.number(xy)?, entity.number(xy + 1)?, entity.number(z)?))
}

/// Reads an arc of A x² + B x y + C y² + D x + E y + F = 0.
fn conic(entity: Entity, slack: f64) -> Result<RawCurve> {
    let k = entity.numbers(1, 6)?;
    let (start, end) = (in_plane(entity, 8, 7)?, in_plane(entity, 10, 7)?);
    let square = DMat2::from_cols_array(&[k[0], 0.5 * k[1], 0.5 * k[1], k[2]]);
    let linear = 0.5 * DVec2::new(k[3], k[4]);
    let polar = |p: DVec2, q: DVec2| p.dot(square * q) + linear.dot(p + q) + k[5];
    let degenerate = || entity.error("the coefficients describe no conic through the two ends");
    if square.determinant() > 0.0 && entity.form() != 3 {
        let centre = -(square.inverse() * linear);
        let x = DVec2::from_angle(0.5 * k[1].atan2(k[0] - k[2]));
        let axes = [x, x.perp()].map(|d| d * (-polar(centre, centre) / d.dot(square * d)).sqrt());
        if !axes.iter().all(|axis| axis.length().is_normal()) {
            return Err(degenerate());
        }
        let axes = axes.map(|axis| axis.extend(0.0));
        return Ok(curve::arc(centre.extend(start.z), axes, [start, end], slack));
    }
    // The middle control point is where the tangents at the ends meet.
    let (a, b) = (start.truncate(), end.truncate());
    let (along, across) = ((square * a + linear).perp(), square * b + linear);
    let corner = a + along * across.dot(b - a) / across.dot(along);
    let weight = (-0.5 * polar(a, b) / polar(corner, corner)).sqrt();
    if !weight.is_normal() {
        return Err(degenerate());
    }
    curve::quadratic([start, corner.extend(start.z), end], weight)
}

fn polyline(entity: Entity) -> Result<Vec<RawCurve>> {
    let layout = entity.count(1)?;
    let corners = (0..entity.count(2)?).map(|i| match layout {
        1 => in_plane(entity, 4 + 2 * i, 3),
        2 => entity.point(3 + 3 * i),
        _ => entity.point(3 + 6 * i),
    });
    let mut corners = corners.collect::<Result<Vec<_>>>()?;
    if entity.form() == 63 && corners.first() != corners.last() {
        corners.push(corners[0]);
    }
    Ok(curve::polyline(&corners))
}

/// Returns segment `i` of a piecewise cubic, whose powers become Bézier points.
fn cubic(entity: Entity, i: usize) -> Result<RawCurve> {
    let h = entity.number(6 + i)? - entity.number(5 + i)?;
    let k = entity.numbers(6 + entity.count(4)? + 12 * i, 12)?;
    let [a, b, c, d] =
        [0, 1, 2, 3].map(|j| DVec3::new(k[j], k[j + 4], k[j + 8]) * h.powi(j as i32));
    let points = vec![a, a + b / 3.0, a + (2.0 * b + c) / 3.0, a + b + c + d];
    curve::spline(3, [[0.0; 4], [1.0; 4]].concat(), points, vec![1.0; 4])
}

fn spline(entity: Entity) -> Result<RawCurve> {
    let (n, degree) = (entity.count(1)? + 1, entity.count(2)?);
    let knots = entity.numbers(7, n + degree + 1)?;
    let at = 7 + knots.len();
    let points = (0..n).map(|i| entity.point(at + n + 3 * i)).collect::<Result<_>>()?;
    let whole = curve::spline(degree, knots, points, entity.numbers(at, n)?)
        .map_err(|error| error.within(entity.place()))?;
    let range = [entity.number(at + 4 * n)?, entity.number(at + 4 * n + 1)?];
    let used = curve::trimmed(&whole, range)
        .ok_or_else(|| entity.error("the parameter range is empty"))?;
    let flagged_closed = entity.number(4)? == 1.0 && curve::range(&used) == curve::range(&whole);
    Ok(RawCurve { flagged_closed, ..used })
}
