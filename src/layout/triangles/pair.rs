//! Pairs triangles into good quadrilaterals, as many as it can.

use std::f64::consts::FRAC_PI_2;

use glam::DVec2;

use super::delaunay::Linked;
use super::triangle::Triangle;
use crate::domain::sort_by_keys;
use crate::layout::graph::Graph;
use crate::layout::quads::Face;

/// How far a corner may be from a right angle, in radians. Smoothing takes much of it away.
const MOST_SKEW: f64 = 1.1;

/// The largest ratio of length to width.
const MOST_STRETCH: f64 = 7.0;

/// The largest ratio of two opposite sides.
const MOST_TAPER: f64 = 4.5;

/// A rectangle may be far longer, and so may a patch that fills a narrow gap. Beyond this ratio,
/// bending across the patch would swamp the rest in round-off.
pub(super) const STRIP_STRETCH: f64 = 1e4;

/// The most skew of a rectangle, in radians.
const SQUARE: f64 = 0.05;

/// The least share of its width that curved sides leave a quadrilateral at its middle.
const LEAST_WAIST: f64 = 0.4;

/// How many pairs may be broken and made anew to pair two more triangles.
const LONGEST_EXCHANGE: usize = 4;

/// Returns the partner of each triangle. Those that are `poor` choose first.
pub(super) fn pair(graph: &Graph, triangles: &[Linked], poor: &[bool]) -> Vec<Option<usize>> {
    let mut options = Vec::new();
    for (a, (_, across)) in triangles.iter().enumerate() {
        for b in across.iter().flatten().copied().filter(|&b| a < b) {
            let distortion = Quadrilateral::of(triangles, [a, b]).distortion(graph);
            let need = f64::from(u8::from(poor[a]) + u8::from(poor[b]));
            options.extend(distortion.map(|distortion| (distortion - need, [a, b])));
        }
    }
    sort_by_keys(&mut options, |&(distortion, _)| [distortion]);
    let mut partners = vec![None; triangles.len()];
    let mut choices = vec![[None; 3]; triangles.len()];
    for (_, [a, b]) in options {
        for (own, other) in [(a, b), (b, a)] {
            let taken = choices[own].iter().flatten().count();
            choices[own][taken] = Some(other);
        }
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
fn exchange(
    choices: &[[Option<usize>; 3]],
    partners: &mut [Option<usize>],
    path: &mut Vec<usize>,
) -> bool {
    let seeker = path[path.len() - 1];
    for &wanted in choices[seeker].iter().flatten() {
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

/// The quadrilateral of two neighbours.
pub(super) struct Quadrilateral {
    nodes: [usize; 4],
    pieces: [Option<usize>; 4],
    /// The angles between the tangents of the sides.
    angles: [f64; 4],
}

impl Quadrilateral {
    /// Joins two triangles, given that side `s` of the one is side `t` of the other.
    pub(super) fn new((a, s): (&Triangle, usize), (b, t): (&Triangle, usize)) -> Self {
        let corners = [(a, s + 1), (a, s + 2), (b, t + 1), (b, t + 2)];
        let mut angles = corners.map(|(triangle, k)| triangle.angles[k % 3]);
        angles[0] += b.angles[t];
        angles[2] += a.angles[s];
        Self {
            nodes: corners.map(|(triangle, k)| triangle.nodes[k % 3]),
            pieces: corners.map(|(triangle, k)| triangle.pieces[k % 3]),
            angles,
        }
    }

    fn of(triangles: &[Linked], [a, b]: [usize; 2]) -> Self {
        let shared = |own: usize, other: usize| {
            let (triangle, across) = &triangles[own];
            (triangle, across.iter().position(|&across| across == Some(other)).unwrap_or(0))
        };
        Self::new(shared(a, b), shared(b, a))
    }

    /// Returns how far it is from a square, unless that is too far.
    pub(super) fn distortion(&self, graph: &Graph) -> Option<f64> {
        let drawn = |k: usize| self.pieces[k % 4].is_some();
        // A drawn corner is as sharp as it is.
        let skew = (0..4)
            .filter(|&k| !(drawn(k) && drawn(k + 3) && self.angles[k] < FRAC_PI_2))
            .map(|k| (self.angles[k] - FRAC_PI_2).abs())
            .fold(0.0, f64::max);
        if skew > MOST_SKEW {
            return None;
        }
        let points = self.nodes.map(|node| graph.points[node]);
        let side = |k: usize| points[(k + 1) % 4] - points[k % 4];
        let ratio = |a: f64, b: f64| (a / b).max(b / a);
        let lengths = [0, 1, 2, 3].map(|k| side(k).length());
        let stretch = ratio(lengths[0] + lengths[2], lengths[1] + lengths[3]);
        let taper = ratio(lengths[0], lengths[2]).max(ratio(lengths[1], lengths[3]));
        let long = usize::from(lengths[0] + lengths[2] < lengths[1] + lengths[3]);
        let is_strip = skew < SQUARE || (drawn(long) && drawn(long + 2));
        let bend = |k: usize| graph.pieces[self.pieces[k]?].bend;
        let sag = |k: usize| bend(k).map_or(DVec2::ZERO, |bend| bend.sag);
        let waist = |k: usize| {
            let (along, across) = (side(k) - side(k + 2), 0.5 * (side(k + 1) - side(k + 3)));
            let straight = along.perp_dot(across);
            straight > 0.0 && along.perp_dot(across + sag(k + 2) - sag(k)) > LEAST_WAIST * straight
        };
        let good = stretch <= if is_strip { STRIP_STRETCH } else { MOST_STRETCH }
            && taper <= MOST_TAPER
            && waist(0)
            && waist(1);
        good.then(|| skew + 0.1 * (stretch * taper).ln())
    }
}

pub(super) fn faces(triangles: &[Linked], partners: &[Option<usize>]) -> Vec<Face> {
    let face = |(a, (triangle, _)): (usize, &Linked)| match partners[a] {
        None => Some(Face::new(&triangle.nodes)),
        Some(b) => (a < b).then(|| Face::new(&Quadrilateral::of(triangles, [a, b]).nodes)),
    };
    triangles.iter().enumerate().filter_map(face).collect()
}
