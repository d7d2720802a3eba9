//! The closed loops of the boundary, and the centre and the diameter of those that are holes.

use std::ops::Range;

use glam::{DMat2, DVec2, DVec3};

use super::boundary::Boundary;
use crate::domain::geometry::{abscissae, bounds, swept};
use crate::domain::patches::Edge;
use crate::spline::Curve;

/// A round hole keeps within this share of its radius of a circle. Splines through a few points need it.
const ROUND: f64 = 0.01;

/// A facet of a round hole is at most this share of its diameter. A polygon of twelve sides has 0.259.
const LONGEST_FACET: f64 = 0.27;

/// An edge is straight if it is longer than its chord by less than this share.
const STRAIGHT: f64 = 1e-6;

/// Diameters that differ by less than this share are one size. So 9.5 mm and ⅜ in are two.
const SAME_SIZE: f64 = 1e-3;

/// A curve is judged by so many points on each of its spans.
const POINTS_PER_SPAN: usize = 8;

/// An opening in the plate.
#[derive(Clone, Debug)]
pub(crate) struct Hole {
    /// The indices of its edges.
    pub(crate) edges: Range<usize>,
    /// The centre of its circle if it is round, and else that of its area.
    pub(crate) centre: DVec2,
    /// The diameter, if it is round. That of a faceted hole is taken through the vertices.
    pub(crate) diameter: Option<f64>,
    /// How far another diameter may differ and yet be this hole's.
    slack: f64,
    pub(crate) area: f64,
}

impl Hole {
    /// Tells whether the hole is round, with a diameter in a range.
    pub(super) fn fits(&self, [least, greatest]: [f64; 2]) -> bool {
        self.diameter.is_some_and(|own| least - self.slack <= own && own <= greatest + self.slack)
    }
}

impl Boundary {
    /// Returns the indices of the edges of each closed loop.
    pub(super) fn edge_loops(&self) -> Vec<Range<usize>> {
        let (mut loops, mut first) = (Vec::new(), 0);
        for (k, edge) in self.edges.iter().enumerate() {
            // No tolerance decides this, as a hole may be smaller than any.
            let gap = |other: &Edge<usize>| edge.to.distance(other.from);
            if self.edges.get(k + 1).is_none_or(|next| gap(&self.edges[first]) <= gap(next)) {
                loops.push(first..k + 1);
                first = k + 1;
            }
        }
        loops
    }

    /// Returns the holes, in the order of their edges.
    pub(crate) fn hole_list(&self) -> Vec<Hole> {
        let inner = self.edge_loops().into_iter().filter(|own| self.edges[own.start].on_hole);
        inner.map(|edges| self.hole(edges)).collect()
    }

    /// Returns the tight box round some edges.
    pub(crate) fn bounds_of(&self, edges: Range<usize>) -> [DVec2; 2] {
        bounds(self.curves_of(&self.edges[edges]).cloned())
    }

    fn curves_of<'a>(&'a self, edges: &'a [Edge<usize>]) -> impl Iterator<Item = &'a Curve> {
        edges.iter().flat_map(|edge| &edge.sides).map(|&side| self.curve(side))
    }

    fn hole(&self, edges: Range<usize>) -> Hole {
        let own = &self.edges[edges.clone()];
        let (mut points, mut longest_facet) = (Vec::new(), 0.0_f64);
        for edge in own {
            if edge.length <= (1.0 + STRAIGHT) * edge.from.distance(edge.to) {
                points.push(edge.from);
                longest_facet = longest_facet.max(edge.length);
                continue;
            }
            for curve in self.curves_of(std::slice::from_ref(edge)) {
                points.extend(abscissae(curve, POINTS_PER_SPAN).iter().map(|&t| curve.point(t)));
            }
        }
        let moments: DVec3 = self.curves_of(own).map(|curve| swept(curve, own[0].from)).sum();
        let (area, centroid) = (moments.z.abs(), own[0].from + moments.truncate() / moments.z);

        let (centre, radius, miss) = nearest_circle(&points);
        let diameter = 2.0 * radius;
        if miss <= ROUND * radius && longest_facet <= LONGEST_FACET * diameter {
            let slack = (SAME_SIZE * diameter).max(2.0 * miss);
            Hole { edges, centre, diameter: Some(diameter), slack, area }
        } else {
            Hole { edges, centre: centroid, diameter: None, slack: 0.0, area }
        }
    }
}

/// Returns the centre and the radius of the circle that fits some points by Kåsa's least squares, and
/// the furthest that one misses it.
fn nearest_circle(points: &[DVec2]) -> (DVec2, f64, f64) {
    let count = points.len() as f64;
    let mean = points[0] + points.iter().map(|&point| point - points[0]).sum::<DVec2>() / count;
    let (mut matrix, mut right) = (DMat2::ZERO, DVec2::ZERO);
    for arm in points.iter().map(|&point| point - mean) {
        matrix += DMat2::from_cols(arm * arm.x, arm * arm.y);
        right += arm * (0.5 * arm.length_squared());
    }
    let centre = mean + matrix.try_inverse().map_or(DVec2::ZERO, |inverse| inverse * right);
    let distances = || points.iter().map(|point| point.distance(centre));
    let radius = distances().sum::<f64>() / count;
    (centre, radius, distances().map(|own| (own - radius).abs()).fold(0.0, f64::max))
}
