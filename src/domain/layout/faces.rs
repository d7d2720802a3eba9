//! Pairs triangles into good quadrilaterals, as many as it can.

use std::f64::consts::FRAC_PI_2;

use glam::DVec2;

use super::graph::Graph;
use super::triangles::Triangle;

/// How far a corner may be from a right angle, in radians: a little over 45°.
const MOST_SKEW: f64 = 0.83;
const LENIENT_SKEW: f64 = 1.1;

/// The largest ratio of length to width, and of two opposite sides.
const MOST_STRETCH: f64 = 7.0;
const MOST_TAPER: f64 = 4.5;

/// Within this angle of a rectangle it may be far longer: a grid of columns then gets a plain grid.
const SQUARE: f64 = 0.05;
pub(super) const RECTANGLE_STRETCH: f64 = 30.0;

/// The least share of its width that curved sides leave a quadrilateral at its middle.
const LEAST_WAIST: f64 = 0.4;

/// How many pairs may be broken and made anew to pair two more triangles.
const LONGEST_EXCHANGE: usize = 6;

/// A triangle or a quadrilateral: each corner, counter-clockwise, with the piece that leaves it.
pub(super) type Face = Vec<(usize, Option<usize>)>;

/// For each triangle, the one that it is paired with.
pub(super) fn pair(graph: &Graph, triangles: &[Triangle]) -> Vec<Option<usize>> {
    // In a long narrow gap, slender patches are better than thousands.
    let (mut options, slender) = (Vec::new(), graph.crowding().max(1.0).powi(4));
    for (a, triangle) in triangles.iter().enumerate() {
        for b in (0..3)
            .filter(|&k| triangle.pieces[k].is_none())
            .filter_map(|k| triangle.across[k])
            .filter(|&b| a < b)
        {
            options.extend(flaw(graph, triangles, [a, b], slender).map(|flaw| (flaw, [a, b])));
        }
    }
    options.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut partners, mut choices) =
        (vec![None; triangles.len()], vec![Vec::new(); triangles.len()]);
    for (_, [a, b]) in options {
        choices[a].push(b);
        choices[b].push(a);
        if partners[a].is_none() && partners[b].is_none() {
            (partners[a], partners[b]) = (Some(b), Some(a));
        }
    }
    for single in 0..triangles.len() {
        if partners[single].is_none() {
            exchange(&choices, &mut partners, &mut vec![single]);
        }
    }
    partners
}

/// Looks for a partner for the last triangle of `path`, at need by taking another's.
fn exchange(choices: &[Vec<usize>], partners: &mut [Option<usize>], path: &mut Vec<usize>) -> bool {
    let seeker = path[path.len() - 1];
    for &wanted in &choices[seeker] {
        if path.contains(&wanted) {
            continue;
        }
        let freed = match partners[wanted] {
            None => true,
            Some(_) if path.len() > 2 * LONGEST_EXCHANGE => false,
            Some(other) => {
                path.extend([wanted, other]);
                let found = exchange(choices, partners, path);
                path.truncate(path.len() - 2);
                found
            }
        };
        if freed {
            (partners[seeker], partners[wanted]) = (Some(wanted), Some(seeker));
            return true;
        }
    }
    false
}

/// The corners of two neighbours together, with the true angle of each.
fn joined(triangles: &[Triangle], [a, b]: [usize; 2]) -> ([(usize, Option<usize>); 4], [f64; 4]) {
    let shared = |own: usize, other: usize| {
        triangles[own].across.iter().position(|&across| across == Some(other)).unwrap_or(0)
    };
    let (s, t, a, b) = (shared(a, b), shared(b, a), &triangles[a], &triangles[b]);
    let corners = [(a, s + 1), (a, s + 2), (b, t + 1), (b, t + 2)]
        .map(|(triangle, k)| (triangle.nodes[k % 3], triangle.pieces[k % 3]));
    let angles = [
        a.angles[(s + 1) % 3] + b.angles[t],
        a.angles[(s + 2) % 3],
        b.angles[(t + 1) % 3] + a.angles[s],
        b.angles[(t + 2) % 3],
    ];
    (corners, angles)
}

/// How far two triangles are from making a square, unless too far.
fn flaw(graph: &Graph, triangles: &[Triangle], both: [usize; 2], slender: f64) -> Option<f64> {
    let (corners, angles) = joined(triangles, both);
    let points = corners.map(|(node, _)| graph.points[node]);
    let side = |k: usize| points[(k + 1) % 4] - points[k % 4];
    let drawn = |k: usize| corners[k].1.is_some() && corners[(k + 3) % 4].1.is_some();
    // A drawn corner is as sharp as it is.
    let skew = (0..4)
        .filter(|&k| !(drawn(k) && angles[k] < FRAC_PI_2))
        .map(|k| (angles[k] - FRAC_PI_2).abs())
        .fold(0.0, f64::max);
    let ratio = |a: f64, b: f64| (a / b).max(b / a);
    let lengths = [0, 1, 2, 3].map(|k| side(k).length());
    let stretch = ratio(lengths[0] + lengths[2], lengths[1] + lengths[3]);
    let taper = ratio(lengths[0], lengths[2]).max(ratio(lengths[1], lengths[3]));
    let sag = |k: usize| corners[k].1.map_or(DVec2::ZERO, |piece| graph.pieces[piece].sag);
    let waist = |k: usize| {
        let (along, across) = (side(k) - side(k + 2), 0.5 * (side(k + 1) - side(k + 3)));
        let straight = along.perp_dot(across);
        straight > 0.0 && along.perp_dot(across + sag(k + 2) - sag(k)) > LEAST_WAIST * straight
    };
    let good = skew <= if graph.lenient { LENIENT_SKEW } else { MOST_SKEW }
        && stretch <= slender * if skew < SQUARE { RECTANGLE_STRETCH } else { MOST_STRETCH }
        && taper <= MOST_TAPER
        && waist(0)
        && waist(1);
    good.then(|| skew + 0.1 * (stretch * taper).ln())
}

pub(super) fn faces(triangles: &[Triangle], partners: &[Option<usize>]) -> Vec<Face> {
    let face = |(a, triangle): (usize, &Triangle)| match partners[a] {
        None => Some(triangle.nodes.into_iter().zip(triangle.pieces).collect()),
        Some(b) => (a < b).then(|| joined(triangles, [a, b]).0.into()),
    };
    triangles.iter().enumerate().filter_map(face).collect()
}
