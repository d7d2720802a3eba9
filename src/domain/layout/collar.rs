//! Rings of nodes round a circle that stands clear of all else, which become four patches a ring.

use glam::DVec2;

use super::graph::{Graph, Kind};
use super::piece::samples;
use crate::domain::boxes::Boxes;

/// The least and the greatest ratio of the radii of neighbouring rings.
const GROWTH: [f64; 2] = [1.9, 4.2];

/// The outermost ring reaches this share of the way to the nearest other curve.
const REACH: f64 = 0.48;

/// A full circle of the graph.
pub(super) struct Circle {
    pub(super) centre: DVec2,
    pub(super) pieces: std::ops::Range<usize>,
}

pub(super) fn add(graph: &mut Graph, circles: &[Circle], lone_points: &[DVec2]) {
    let hulls = graph.pieces.iter().map(|piece| piece.curve.hull());
    let boxes = Boxes::new(
        hulls.chain(lone_points.iter().map(|&point| [point; 2])).collect::<Vec<_>>().into_iter(),
    );
    for &Circle { centre, ref pieces } in circles {
        let spokes: Vec<_> = graph.pieces[pieces.clone()]
            .iter()
            .map(|piece| piece.curve.ends()[0] - centre)
            .collect();
        let distance = |item: usize| match graph.pieces.get(item) {
            Some(piece) if piece.is_straight() => {
                piece.curve.point(piece.foot(centre)).distance(centre)
            }
            Some(piece) => samples(&piece.curve)
                .map(|(_, point)| point.distance(centre))
                .fold(f64::INFINITY, f64::min),
            None => lone_points[item - graph.pieces.len()].distance(centre),
        };
        let (radius, mut clearance) = (spokes[0].length(), f64::INFINITY);
        let mut reach = radius;
        while clearance > reach && reach < graph.size {
            reach *= 4.0;
            let near = boxes.near([centre; 2], reach);
            clearance = near
                .filter(|item| !pieces.contains(item))
                .map(distance)
                .fold(f64::INFINITY, f64::min);
        }
        let growth = (radius + REACH * (clearance - radius)) / radius;
        if growth.is_finite() && growth >= GROWTH[0] {
            let rings = (growth.ln() / GROWTH[1].ln()).ceil();
            for scale in (1..=rings as usize).map(|ring| growth.powf(ring as f64 / rings)) {
                spokes.iter().for_each(|&spoke| _ = graph.add(centre + scale * spoke, Kind::Free));
            }
        }
    }
}
