//! Rings of nodes round a circle that stands clear of all else, which become four patches a ring.

use glam::DVec2;

use super::graph::{Graph, Kind};
use crate::domain::Boxes;

/// The least ratio of the radii of neighbouring rings.
const LEAST_GROWTH: f64 = 1.9;

/// The greatest such ratio.
const MOST_GROWTH: f64 = 4.2;

/// The outermost ring reaches this share of the way to the nearest other curve.
const REACH: f64 = 0.48;

/// A full circle of the graph.
pub(super) struct Circle {
    pub(super) centre: DVec2,
    pub(super) pieces: std::ops::Range<usize>,
}

pub(super) fn add(graph: &mut Graph, circles: &[Circle], lone_points: &[DVec2]) {
    let hulls = (0..graph.pieces.len()).map(|piece| graph.hull(piece));
    let hulls: Vec<_> = hulls.chain(lone_points.iter().map(|&point| [point; 2])).collect();
    let boxes = Boxes::new(hulls.into_iter());
    for &Circle { centre, ref pieces } in circles {
        let spokes: Vec<_> = pieces.clone().map(|piece| graph.ends(piece)[0] - centre).collect();
        let distance = |item: usize| match graph.pieces.get(item) {
            Some(piece) => {
                let track = graph.track(item);
                track.point(track.foot(piece.range, centre)).distance(centre)
            }
            None => lone_points[item - graph.pieces.len()].distance(centre),
        };
        let (radius, mut clearance) = (spokes[0].length(), f64::INFINITY);
        let mut reach = 1.5 * radius;
        while clearance > reach && reach < graph.size {
            reach *= 2.0;
            let near = boxes.near([centre; 2], reach);
            clearance = near
                .filter(|item| !pieces.contains(item))
                .map(distance)
                .fold(f64::INFINITY, f64::min);
        }
        let growth = (radius + REACH * (clearance - radius)) / radius;
        if growth.is_finite() && growth >= LEAST_GROWTH {
            let rings = (growth.ln() / MOST_GROWTH.ln()).ceil();
            for scale in (1..=rings as usize).map(|ring| growth.powf(ring as f64 / rings)) {
                spokes.iter().for_each(|&spoke| _ = graph.add(centre + scale * spoke, Kind::Free));
            }
        }
    }
}
