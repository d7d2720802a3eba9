//! The boundary as loops, cut at their corners into numbered edges.

use glam::DVec2;

use super::join::Adjacency;
use super::topology::{Edge, PatchSide};
use crate::domain::geometry::{
    CORNER, FILE_PRECISION, Orientation, length, lowest_points, sort_by_keys, swept,
};
use crate::parallel;
use crate::spline::{Curve, Patch, Side};

/// Corners are ordered on a grid of this share of the plate, so that rounding does not decide
/// which of two is lower. It is no round number, or round coordinates would sit on its steps.
const GRID: f64 = std::f64::consts::PI * FILE_PRECISION;

/// Where a loop without a corner starts, which decides its place among the loops.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Start {
    /// The loop starts at its lowest joint. The patches of a file have theirs for good.
    Joint,
    /// The loop starts at its lowest point, which is the same for every layout.
    Point,
}

/// Returns the edges in the order of their numbers. Each loop is a row of numbered sides, whose
/// curves have the plate on their left.
pub(crate) fn number_edges(
    loops: Vec<Vec<(usize, Curve)>>,
    [low, high]: [DVec2; 2],
    start: Start,
) -> Vec<Edge<usize>> {
    let rank = |point: DVec2| {
        let place = (point - low) / low.distance(high);
        [(place.y / GRID).round(), place.x, place.y].map(|x| (x / f64::EPSILON) as i128)
    };
    let mut loops = parallel::map(loops, |sides| loop_edges(sides, &rank, start));
    sort_by_keys(&mut loops, |edges| {
        let [level, x, y] = rank(edges[0].from).map(|key| key as f64);
        [edges[0].on_hole.into(), level, x, y]
    });
    loops.into_iter().flatten().collect()
}

/// Returns the loops of the sides on no interface, with the numbers of [`PatchSide::numbered`].
pub(super) fn boundary_loops(
    patches: &[Patch],
    orientations: &[Orientation],
    adjacency: &Adjacency,
) -> Vec<Vec<(usize, Curve)>> {
    let forward = |s: PatchSide| orientations[s.patch].runs_forward(s.side);
    // Turn round the end of a side, from patch to patch, until the boundary goes on.
    let following = |mut s: PatchSide| loop {
        s.side = Side::ALL[2 * s.side.along() + usize::from(forward(s))];
        match adjacency.of(s) {
            Some(across) => s = across,
            None => return s,
        }
    };
    let mut seen = vec![[false; 4]; patches.len()];
    let walk = |mut s: PatchSide| {
        let mut stretches = Vec::new();
        while !std::mem::replace(&mut seen[s.patch][s.side as usize], true) {
            let curve = s.curve(patches);
            stretches.push((
                4 * s.patch + s.side as usize,
                if forward(s) { curve } else { curve.reversed() },
            ));
            s = following(s);
        }
        stretches
    };
    adjacency.boundary().map(walk).filter(|stretches| !stretches.is_empty()).collect()
}

/// Returns the edges of one loop, from its corner of least rank.
fn loop_edges(
    mut sides: Vec<(usize, Curve)>,
    rank: &dyn Fn(DVec2) -> [i128; 3],
    start: Start,
) -> Vec<Edge<usize>> {
    let smooth = |a: &(usize, Curve), b: &(usize, Curve)| {
        (-heading(&a.1, 1)).distance(heading(&b.1, 0)) < CORNER
    };
    let count = sides.len();
    let joints = (0..count).map(|k| (smooth(&sides[(k + count - 1) % count], &sides[k]), k));
    let joints = joints.map(|(is_smooth, k)| (is_smooth, rank(sides[k].1.ends()[0]), k));
    let (is_smooth, _, mut first) = joints.min().unwrap_or((false, rank(DVec2::ZERO), 0));
    let mut lowest = None;
    if is_smooth && start == Start::Point {
        let points =
            (0..count).flat_map(|k| lowest_points(&sides[k].1, CORNER).map(move |at| (k, at)));
        if let Some((k, point)) = points.min_by_key(|&(_, point)| rank(point)) {
            (first, lowest) = (k, Some(point));
        }
    }
    sides.rotate_left(first);
    let origin = sides[0].1.ends()[0];
    let on_hole = sides.iter().map(|(_, curve)| swept(curve, origin).z).sum::<f64>() < 0.0;
    let edge = |run: &[(usize, Curve)]| Edge {
        sides: run.iter().map(|(side, _)| *side).collect(),
        on_hole,
        length: run.iter().map(|(_, curve)| length(curve)).sum(),
        from: lowest.unwrap_or(run[0].1.ends()[0]),
        to: lowest.unwrap_or(run[run.len() - 1].1.ends()[1]),
    };
    sides.chunk_by(smooth).map(edge).collect()
}

/// Returns the unit tangent that leaves an end of a curve, whose control points there may coincide.
fn heading(curve: &Curve, end: usize) -> DVec2 {
    let (start, [low, high]) = (curve.ends()[end], curve.hull());
    let mut offsets = curve.controls().iter().map(|control| control.point - start);
    let is_apart = |offset: &DVec2| offset.length() > FILE_PRECISION * low.distance(high);
    let offset = if end == 0 { offsets.find(is_apart) } else { offsets.rfind(is_apart) };
    offset.unwrap_or_default().normalize_or_zero()
}
