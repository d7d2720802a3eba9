//! The boundary as loops, cut at their corners into numbered edges.

use glam::DVec2;
use rayon::prelude::*;

use super::jacobian::Orientation;
use super::join::Partners;
use super::measure::{length, swept};
use super::tolerance::FILE_PRECISION;
use super::{Edge, PatchSide};
use crate::spline::{Curve, Patch, Side};

/// The least turn in radians that makes a corner; six-digit control points give smaller ones.
const CORNER: f64 = 1e-3;

/// Corners are ordered on a grid of this share of the plate, so that rounding does not decide
/// which of two is lower. It is no round number, or round coordinates would sit on its steps.
const GRID: f64 = std::f64::consts::PI * FILE_PRECISION;

/// A boundary side, and its curve with the plate on the left.
type Stretch = (PatchSide, Curve);

/// The edges in the order of their numbers, and the count of holes.
pub(super) fn trace(
    patches: &[Patch],
    orientations: &[Orientation],
    partners: &Partners,
    [low, high]: [DVec2; 2],
) -> (Vec<Edge>, usize) {
    let rank = |point: DVec2| {
        let place = (point - low) / low.distance(high);
        [(place.y / GRID).round(), place.x, place.y].map(|x| (x / f64::EPSILON) as i128)
    };
    let mut loops: Vec<_> = (loops(patches, orientations, partners).into_par_iter())
        .map(|stretches| edges(stretches, rank))
        .collect();
    loops.sort_by_key(|edges| (edges[0].on_hole, rank(edges[0].from)));
    let holes = loops.iter().filter(|edges| edges[0].on_hole).count();
    (loops.concat(), holes)
}

fn loops(
    patches: &[Patch],
    orientations: &[Orientation],
    partners: &Partners,
) -> Vec<Vec<Stretch>> {
    let forward = |s: PatchSide| orientations[s.patch].runs_forward(s.side);
    // Turn round the end of a side, from patch to patch, until the boundary goes on.
    let following = |mut s: PatchSide| loop {
        s.side = Side::ALL[2 * s.side.along() + usize::from(forward(s))];
        match partners.of(s) {
            Some(across) => s = across,
            None => return s,
        }
    };
    let mut seen = vec![[false; 4]; patches.len()];
    let walk = |mut s: PatchSide| {
        let mut stretches = Vec::new();
        while !std::mem::replace(&mut seen[s.patch][s.side as usize], true) {
            let curve = s.curve(patches);
            stretches.push((s, if forward(s) { curve } else { curve.reversed() }));
            s = following(s);
        }
        stretches
    };
    partners.boundary().map(walk).filter(|stretches| !stretches.is_empty()).collect()
}

/// The edges of one loop, from its corner of least rank.
fn edges<R: Ord>(mut stretches: Vec<Stretch>, rank: impl Fn(DVec2) -> R) -> Vec<Edge> {
    let smooth =
        |a: &Stretch, b: &Stretch| (-heading(&a.1.reversed())).distance(heading(&b.1)) < CORNER;
    let count = stretches.len();
    let start = (0..count).min_by_key(|&k| {
        let (before, here) = (&stretches[(k + count - 1) % count], &stretches[k]);
        (smooth(before, here), rank(here.1.ends()[0]))
    });
    stretches.rotate_left(start.unwrap_or(0));
    let origin = stretches[0].1.ends()[0];
    let on_hole = stretches.iter().map(|(_, curve)| swept(curve, origin).z).sum::<f64>() < 0.0;
    let edge = |run: &[Stretch]| Edge {
        sides: run.iter().map(|(side, _)| *side).collect(),
        on_hole,
        length: run.iter().map(|(_, curve)| length(curve)).sum(),
        from: run[0].1.ends()[0],
        to: run[run.len() - 1].1.ends()[1],
    };
    stretches.chunk_by(smooth).map(edge).collect()
}

/// The unit tangent at the start of a curve, whose first control points may coincide.
fn heading(curve: &Curve) -> DVec2 {
    let ([start, _], [low, high]) = (curve.ends(), curve.hull());
    let mut offsets = curve.controls().iter().map(|control| control.point - start);
    let apart = FILE_PRECISION * low.distance(high);
    offsets.find(|offset| offset.length() > apart).unwrap_or_default().normalize_or_zero()
}
