//! A region of the plane: a rectangle, a circle, or a polygon whose sides may be arcs.

use std::f64::consts::TAU;

use glam::DVec2;

use super::document::Item;
use crate::domain::Stroke;
use crate::error::Result;
use crate::spline::Curve;

const KEYS: &[&str] = &["rectangle", "circle", "polygon"];

/// Corners closer than this share of the polygon are one, and a flatter arc is a line.
const NEGLIGIBLE: f64 = 1e-8;

/// Past these, squares of coordinates overflow, and an arc is a full circle but for rounding.
const LARGEST: f64 = 1e20;
const LARGEST_BULGE: f64 = 1e6;

/// The boundary of a region: a loop that is exactly closed, in either sense.
pub(super) fn read(item: &Item<'_>) -> Result<Vec<Stroke>> {
    let table = item.table(KEYS)?;
    match table.choice(KEYS)? {
        Some(("rectangle", item)) => match numbers(item)?[..] {
            [x0, y0, x1, y1] if x0 != x1 && y0 != y1 => {
                Ok(sides(&[(x0, y0), (x1, y0), (x1, y1), (x0, y1)].map(|p| (p.into(), 0.0))))
            }
            _ => Err(item.must_be("two opposite corners [x0, y0, x1, y1]")),
        },
        Some(("circle", item)) => match numbers(item)?[..] {
            [x, y, radius] if x + radius > x && y + radius > y => {
                let circle = Curve::arc(DVec2::new(x, y), radius, [0.0, TAU]);
                let [start, _] = circle.ends();
                Ok(vec![Stroke { curve: circle.pinned([start; 2]), layer: None }])
            }
            _ => Err(item.must_be("a centre and a positive radius [x, y, r]")),
        },
        Some((_, item)) => polygon(item),
        None => Err(table.error("a region needs a `rectangle`, a `circle` or a `polygon`")),
    }
}

/// The loop through corners [x, y] or [x, y, bulge]. The first may be repeated at the end.
pub(super) fn polygon(item: &Item<'_>) -> Result<Vec<Stroke>> {
    let corner = |item: &Item<'_>| match numbers(item)?[..] {
        [x, y] => Ok((DVec2::new(x, y), 0.0)),
        [x, y, bulge] if bulge.abs() <= LARGEST_BULGE => Ok((DVec2::new(x, y), bulge)),
        [_, _, _] => Err(item.error(format!("the bulge is past the limit of {LARGEST_BULGE:e}"))),
        _ => Err(item.error("a corner must be [x, y] or [x, y, bulge]")),
    };
    let all = item.each().iter().map(corner).collect::<Result<Vec<_>>>()?;
    let size = all.iter().map(|corner| corner.0.distance(all[0].0)).fold(0.0, f64::max);
    let apart = |&k: &usize| all[k].0.distance(all[(k + 1) % all.len()].0) > NEGLIGIBLE * size;
    let corners: Vec<_> = (0..all.len()).filter(apart).map(|k| all[k]).collect();
    if corners.len() < 3 && corners.iter().all(|corner| corner.1.abs() < NEGLIGIBLE) {
        return Err(item.error("a polygon needs three distinct corners, or two and a bulge"));
    }
    Ok(sides(&corners))
}

fn numbers(item: &Item<'_>) -> Result<Vec<f64>> {
    let wanted = format!("at most {LARGEST:e} in size");
    item.each().iter().map(|entry| entry.number_if(&wanted, |x| x.abs() <= LARGEST)).collect()
}

fn sides(corners: &[(DVec2, f64)]) -> Vec<Stroke> {
    let side = |(&(from, bulge), &(to, _))| Stroke { curve: bulged(from, to, bulge), layer: None };
    corners.iter().zip(corners.iter().cycle().skip(1)).map(side).collect()
}

/// The arc that sweeps 4 atan(bulge), counter-clockwise if that is positive.
fn bulged(from: DVec2, to: DVec2, bulge: f64) -> Curve {
    if bulge.abs() < NEGLIGIBLE {
        return Curve::line(from, to);
    }
    // Drawn on the unit circle about the x axis, where a flat arc keeps its digits.
    let half = 2.0 * bulge.atan();
    let (start, along) = (DVec2::from_angle(-half), (to - from) / (2.0 * half.sin()));
    let place =
        |point: DVec2| from + along * (point.y - start.y) - along.perp() * (point.x - start.x);
    Curve::arc(DVec2::ZERO, 1.0, [-half, half]).mapped(place).pinned([from, to])
}
