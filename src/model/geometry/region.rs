//! A region of the plane: a rectangle, a circle, or a polygon whose sides may be arcs.

use std::f64::consts::TAU;

use glam::DVec2;

use crate::domain::Stroke;
use crate::error::Result;
use crate::spec::{Item, List, Region, Value, get};
use crate::spline::{Control, Curve};

const SHAPES: &[&str] = &["rectangle", "circle", "polygon"];

/// Corners closer than this share of the polygon are one, and a flatter arc is a line.
const NEGLIGIBLE: f64 = 1e-8;

/// Past these, squares of coordinates overflow, and an arc is a full circle but for rounding.
const LARGEST: f64 = 1e20;
const LARGEST_BULGE: f64 = 1e6;

/// The bulge of a little more than a right angle.
const ONE_SPAN: f64 = 0.42;

/// Returns the boundary of a region: a loop that is exactly closed, in either sense.
pub(in crate::model) fn read(table: &Item<'_, Region>) -> Result<Vec<Stroke>> {
    table.only(SHAPES, "a region that is typed in")?;
    table.choice(SHAPES)?;
    match (get!(table.rectangle), get!(table.circle), get!(table.polygon)) {
        (Some(item), ..) => match numbers(&item, 4)?[..] {
            [x0, y0, x1, y1] if x0 != x1 && y0 != y1 => {
                sides(&[(x0, y0), (x1, y0), (x1, y1), (x0, y1)].map(|p| (p.into(), 0.0)))
            }
            _ => Err(item.must_be("two opposite corners [x0, y0, x1, y1]")),
        },
        (_, Some(item), _) => match numbers(&item, 3)?[..] {
            [x, y, radius] if x + radius > x && y + radius > y => {
                let circle = Curve::arc(DVec2::new(x, y), radius, [0.0, TAU]);
                let [start, _] = circle.ends();
                Ok(vec![Stroke { curve: circle.pinned([start; 2]), layer: None }])
            }
            _ => Err(item.must_be("a centre and a positive radius [x, y, r]")),
        },
        (.., Some(item)) => polygon(&item),
        _ => Err(table.error("a region needs a `rectangle`, a `circle` or a `polygon`")),
    }
}

/// Returns the loop through corners [x, y] or [x, y, bulge]. The first may be repeated at the end.
pub(in crate::model) fn polygon(item: &Item<'_, List<List<Value>>>) -> Result<Vec<Stroke>> {
    let all = corners(item)?;
    let size = all.iter().map(|corner| corner.0.distance(all[0].0)).fold(0.0, f64::max);
    let apart = |&k: &usize| all[k].0.distance(all[(k + 1) % all.len()].0) > NEGLIGIBLE * size;
    let corners: Vec<_> = (0..all.len()).filter(apart).map(|k| all[k]).collect();
    if corners.len() < 3 && corners.iter().all(|corner| corner.1.abs() < NEGLIGIBLE) {
        return Err(item.error("a polygon needs three distinct corners, or two and a bulge"));
    }
    sides(&corners)
}

/// Returns the line through corners [x, y] or [x, y, bulge].
pub(in crate::model) fn polyline(item: &Item<'_, List<List<Value>>>) -> Result<Vec<Stroke>> {
    let all = corners(item)?;
    if all.last().is_some_and(|last| last.1 != 0.0) {
        return Err(item
            .error("the last corner of a line has a bulge, but no side starts there")
            .help("a bulge goes with the corner where its arc starts"));
    }
    let mut curves = Vec::new();
    for pair in all.windows(2).filter(|pair| pair[0].0 != pair[1].0) {
        curves.extend(bulged(pair[0].0, pair[1].0, pair[0].1)?);
    }
    if curves.is_empty() {
        return Err(item.error("a line needs two distinct corners"));
    }
    Ok(curves.into_iter().map(|curve| Stroke { curve, layer: None }).collect())
}

/// Returns each corner with its bulge.
fn corners(item: &Item<'_, List<List<Value>>>) -> Result<Vec<(DVec2, f64)>> {
    let corner = |item: &Item<'_, List<Value>>| match numbers(item, 2)?[..] {
        [x, y] => Ok((DVec2::new(x, y), 0.0)),
        [x, y, bulge] if bulge.abs() <= LARGEST_BULGE => Ok((DVec2::new(x, y), bulge)),
        [_, _, _] => Err(item.error(format!("the bulge is past the limit of {LARGEST_BULGE:e}"))),
        _ => Err(item.error("a corner must be [x, y] or [x, y, bulge]")),
    };
    item.items().iter().map(corner).collect()
}

/// Returns the entries of a list, of which the first few are `lengths`.
fn numbers(item: &Item<'_, List<Value>>, lengths: usize) -> Result<Vec<f64>> {
    let number = |(k, entry): (usize, &Item<'_, Value>)| match if k < lengths {
        entry.length()?
    } else {
        entry.number()?
    } {
        value if value.abs() <= LARGEST => Ok(value),
        _ => Err(entry.must_be(&format!("at most {LARGEST:e} in size"))),
    };
    item.items().iter().enumerate().map(number).collect()
}

fn sides(corners: &[(DVec2, f64)]) -> Result<Vec<Stroke>> {
    let mut curves = Vec::new();
    for (&(from, bulge), &(to, _)) in corners.iter().zip(corners.iter().cycle().skip(1)) {
        curves.extend(bulged(from, to, bulge)?);
    }
    Ok(curves.into_iter().map(|curve| Stroke { curve, layer: None }).collect())
}

/// Returns the arc that sweeps 4 atan(bulge), counter-clockwise if that is positive. It is drawn from its
/// chord, since the centre of a flat arc has few digits.
fn bulged(from: DVec2, to: DVec2, bulge: f64) -> Result<Vec<Curve>> {
    let beside = |share: f64| from.midpoint(to) - (to - from).perp() * (0.5 * share);
    if bulge.abs() < NEGLIGIBLE {
        return Ok(vec![Curve::line(from, to)]);
    } else if bulge.abs() > ONE_SPAN {
        let (middle, half) = (beside(bulge), (0.5 * bulge.atan()).tan());
        return Ok([bulged(from, middle, half)?, bulged(middle, to, half)?].concat());
    }
    let angle = 2.0 * bulge.atan();
    let apex = Control { point: beside(angle.tan()), weight: angle.cos() };
    let controls = vec![Control::plain(from), apex, Control::plain(to)];
    Curve::from_raw(2, vec![0.0, 0.0, 0.0, 1.0, 1.0, 1.0], controls)
}
