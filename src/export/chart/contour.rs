//! The outlines of the region where a sampled field is above a level.

use std::collections::BTreeSet;

use glam::DVec2;

use crate::results::Surface;

/// A point of the surface, named twice; or where the level lies between two, the lesser first.
type Node = [u32; 2];

/// Returns closed loops. The field is linear on the two triangles of each quadrilateral.
pub(super) fn above(surface: &Surface, values: &[f64], level: f64) -> Vec<Vec<DVec2>> {
    let value = |k: u32| values[k as usize];
    let mut sides = BTreeSet::<[Node; 2]>::new();
    for [a, b, c] in surface.quads.iter().flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]]) {
        if (value(a) + value(b) + value(c)).is_nan() {
            continue;
        }
        let mut nodes = Vec::new();
        for [from, to] in [[a, b], [b, c], [c, a]] {
            nodes.extend((value(from) >= level).then_some([from; 2]));
            nodes.extend(
                ((value(from) >= level) != (value(to) >= level))
                    .then_some([from.min(to), from.max(to)]),
            );
        }
        // Neighbours run along a side in opposite senses, and cancel it.
        for (&from, &to) in nodes.iter().zip(nodes.iter().cycle().skip(1)) {
            if !sides.remove(&[to, from]) {
                sides.insert([from, to]);
            }
        }
    }
    let point = |[a, b]: Node| {
        let share = if a == b { 0.0 } else { (level - value(a)) / (value(b) - value(a)) };
        surface.points[a as usize].lerp(surface.points[b as usize], share)
    };
    let mut loops = Vec::new();
    while let Some([start, mut at]) = sides.pop_first() {
        let mut points = vec![point(start), point(at)];
        while let Some(&side) = sides.range([at, [0; 2]]..=[at, [u32::MAX; 2]]).next() {
            sides.remove(&side);
            at = side[1];
            points.push(point(at));
        }
        loops.push(points);
    }
    loops
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_linear_field_is_cut_along_a_straight_line() {
        let points: Vec<_> =
            (0..6).map(|k| DVec2::new(f64::from(k % 3), f64::from(k / 3))).collect();
        let values: Vec<_> = points.iter().map(|point| point.x + point.y).collect();
        let surface =
            Surface { points, quads: vec![[0, 1, 4, 3], [1, 2, 5, 4]], lattice: Vec::new() };
        let loops = above(&surface, &values, 0.5);
        let area: f64 = loops[0].windows(2).map(|side| 0.5 * side[0].perp_dot(side[1])).sum();
        assert_eq!((loops.len(), area), (1, 2.0 - 0.125));
    }
}
