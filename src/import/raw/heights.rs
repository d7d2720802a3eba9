//! A plan whose curves lie at stray heights, told apart from the wire frame of a shape in space.

use glam::DVec3;

use super::drawing::RawCurve;
use super::plane::{Plane, show};
use crate::domain::Boxes;
use crate::error::Warning;

/// A curve is level if it rises by less than these shares of its own extent or of the drawing's.
const SLOPE: f64 = 1e-2;
const RISE: f64 = 1e-3;

/// One in so many curves may slope without starting on a level one.
const RARE: usize = 20;

/// Returns the level plane, if curves that are not flat are a plan all the same.
///
/// They are if each is level, but for straight lines that lead to a stray corner or stand alone.
/// A sloping curve, or a line that leads from one level to another, shows a shape in space.
pub(crate) fn plan_view(curves: &[&RawCurve], warnings: &mut Vec<Warning>) -> Option<Plane> {
    let points = || curves.iter().flat_map(|curve| &curve.points);
    if curves.iter().any(|curve| curve.points.is_empty()) || !points().all(|p| p.is_finite()) {
        return None;
    }
    let size = extent(points()).truncate().length();
    let (level, sloping): (Vec<&RawCurve>, Vec<_>) = curves.iter().partition(|curve| {
        let own = extent(curve.points.iter());
        own.z <= f64::max(SLOPE * own.truncate().length(), RISE * size)
    });
    let ends = |curve: &RawCurve| [curve.points[0], curve.points[curve.points.len() - 1]];
    // The ends of the level curves come first.
    let all = Vec::from_iter(level.iter().chain(&sloping).flat_map(|curve| ends(curve)));
    let boxes = Boxes::new(all.iter().map(|end| [end.truncate(); 2]));
    let meeting = |end: DVec3| {
        let near = boxes.near([end.truncate(); 2], RISE * size);
        Vec::from_iter(near.filter(|&k| (all[k].z - end.z).abs() <= RISE * size))
    };
    let mut adrift = 0;
    for curve in &sloping {
        let met = ends(curve).map(meeting);
        let held = met.iter().filter(|ends| ends.iter().any(|&k| k < 2 * level.len())).count();
        if curve.points.len() > 2 || held == 2 {
            return None;
        }
        adrift += usize::from(held == 0 && met.iter().any(|ends| ends.len() > 1));
    }
    if adrift > 2 + curves.len() / RARE || level.len() < sloping.len() {
        return None;
    }

    let mut heights = Vec::from_iter(level.iter().map(|curve| curve.points[0].z));
    heights.sort_by(f64::total_cmp);
    let usual = *heights.get(heights.len() / 2)?;
    let placed = curves.iter().flat_map(|curve| curve.points.iter().map(|at| (at, &curve.place)));
    let (&at, place) =
        placed.max_by(|a, b| (a.0.z - usual).abs().total_cmp(&(b.0.z - usual).abs()))?;
    let message = format!(
        "the drawing is not flat, and is read as a plan without its heights: most of it is at \
         z = {}, and the furthest from that is {} ({place})",
        usual as f32,
        show(at)
    );
    warnings.push(Warning::new("flattened", message));
    Some(Plane::LEVEL)
}

/// Returns the sides of the box round some points.
fn extent<'a>(points: impl Iterator<Item = &'a DVec3>) -> DVec3 {
    let empty = [DVec3::INFINITY, DVec3::NEG_INFINITY];
    let [low, high] = points.fold(empty, |[low, high], &point| [low.min(point), high.max(point)]);
    high - low
}
