//! Concave curves, such as small holes, fillets and round columns, and the knots that they need.
//!
//! The moments round one are smooth, but would be singular at its centre. A patch that is long beside its
//! distance from that centre gains fifty times from one knot near the curve, and hardly twice from a degree more.
//! A singular point is the same with no radius.

use std::ops::Range;

use glam::DVec2;

use super::chain_end::{chain_end, sides_at};
use crate::domain::{Domain, Location, PatchSide};
use crate::model::{Model, Singularity};
use crate::spline::Side;

/// A curve is not felt from further away than so many radii.
const FELT: f64 = 8.0;

/// A centre takes the place of another within this share of its distance, which keeps the search short.
const NEARER: f64 = 0.95;

/// The map of a tapering patch is singular where its sides would meet. That counts as a centre which disturbs this
/// share of the patch.
const TAPER: f64 = 0.1;

/// A singular point of exponent λ disturbs this many times (1 − λ)² of the energy round it, if λ is below the second.
const SINGULAR: f64 = 1.5;
const WEAKEST: f64 = 0.95;

/// For its knots, such a point lies at least this share of the patch away.
const NEAREST: f64 = 0.01;

/// A centre further away than this share of a patch needs no knots, and a nearer one is beyond their reach.
const OFFSETS: Range<f64> = 1e-5..0.6;

/// A span along a quarter circle misses the energy of this many radii squared at degree 6, and each degree more
/// leaves the second share.
const QUARTER_MISSES: [f64; 2] = [2.2e-4, 0.4];

/// An arc whose squared chord is below this share of a quarter circle's counts as straight.
const LEAST_TURN: f64 = 0.2;

/// The centre of a concave curve, as one end of a chain sees it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Concavity {
    /// The distance of the centre beyond the end, in the chain's parameter.
    pub(crate) offset: f64,
    /// The area whose mean energy it disturbs.
    area: f64,
}

/// The nearest centre, as seen from a corner of a patch.
#[derive(Clone, Copy)]
struct Centre<'a> {
    distance: f64,
    source: Source<'a>,
}

#[derive(Clone, Copy)]
enum Source<'a> {
    /// A curve, with its radius.
    Curve(f64),
    Point(&'a Singularity),
}

impl Concavity {
    /// Returns about the area whose energy is missed by a first span of some width. Polynomials converge with the
    /// Bernstein ellipse through the centre.
    pub(crate) fn missed(self, width: f64, degree: usize) -> f64 {
        let offset = self.offset / width;
        let rate = (1.0 + 2.0 * offset).acosh();
        self.area * width * width * offset * (-2.0 * (degree - 1) as f64 * rate).exp()
    }

    /// Returns the distances of some knots within a first span, evenly spaced in the logarithm of that from the centre.
    pub(crate) fn knots(self, width: f64, count: usize) -> impl Iterator<Item = f64> {
        let ratio = (1.0 + width / self.offset).powf(1.0 / (count + 1) as f64);
        (1..=count as i32).map(move |k| self.offset * (ratio.powi(k) - 1.0))
    }
}

/// Returns the centre that matters most at each end of each chain. It stands for all others there.
pub(super) fn concavities(model: &Model, degree: usize) -> Vec<[Option<Concavity>; 2]> {
    let domain = &model.domain;
    let corners =
        |patch| [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]].map(|uv| Location { patch, uv });
    let corners = Vec::from_iter((0..domain.patches().len()).flat_map(corners));
    let points: Vec<_> = corners.iter().map(|at| domain.patches()[at.patch].point(at.uv)).collect();
    let mut ends = vec![[(None::<Concavity>, 0.0); 2]; domain.chains().len()];
    // The width of each singular point's share of the plate.
    let own = (domain.area() / model.singularities.len().max(1) as f64).sqrt();
    let side = |k: usize, d: usize| points[k ^ (1 << d)] - points[k];
    let spanned = |k: usize| side(k, 0).perp_dot(side(k, 1)).abs();
    for (k, centre) in centres(model, &points).into_iter().enumerate() {
        for (d, at) in sides_at(corners[k]).into_iter().enumerate() {
            let (length, far) = (side(k, d).length(), spanned(k ^ (1 << d)));
            let of_curve = centre.map(|Centre { distance, source }| match source {
                Source::Curve(radius) => (distance / length, (length * radius / distance).powi(2)),
                Source::Point(point) => {
                    let strength = 1.0 - point.least_exponent().max(0.5);
                    let share = point.energy_within(length) / point.energy_within(own.max(length));
                    let area = SINGULAR * (strength * own.max(length)).powi(2) * share;
                    ((distance / length).max(NEAREST), area)
                }
            });
            let of_taper = (spanned(k) / (far - spanned(k)), TAPER * far);
            let (chain, high) = chain_end(domain, at);
            let (worst, sum) = &mut ends[chain][usize::from(high)];
            for (offset, area) in of_curve.into_iter().chain([of_taper]) {
                if OFFSETS.contains(&offset) && area > 0.0 {
                    // Few distinct knots let many patches share their tables.
                    let new =
                        Concavity { offset: (0.5 * (2.0 * offset.log2()).round()).exp2(), area };
                    let missed = new.missed(1.0, degree);
                    *worst = worst.filter(|old| old.missed(1.0, degree) >= missed).or(Some(new));
                    *sum += missed;
                }
            }
        }
    }
    let for_all = |(worst, sum): (Option<Concavity>, f64)| {
        worst.map(|worst| Concavity { area: worst.area * sum / worst.missed(1.0, degree), ..worst })
    };
    ends.into_iter().map(|ends| ends.map(for_all)).collect()
}

/// Returns about the share of the energy that single spans miss along the concave curves of the boundary.
pub(crate) fn missed_along_concavities(domain: &Domain, degree: usize) -> f64 {
    let missed = |&at: &PatchSide| {
        let radius = concave_radius(domain, at)?;
        let [start, end] = at.corners().map(|corner| domain.patches()[at.patch].point(corner.uv));
        // The chord of a quarter circle is √2 radii.
        Some(0.5 * start.distance_squared(end))
            .filter(|&square| square > LEAST_TURN * radius * radius)
    };
    let sum: f64 = domain.edges().iter().flat_map(|edge| &edge.sides).filter_map(missed).sum();
    QUARTER_MISSES[0] * QUARTER_MISSES[1].powi(degree as i32 - 6) * sum / domain.area()
}

/// Returns the nearest centre for each corner of each patch, by the shortest way along the sides.
fn centres<'a>(model: &'a Model, points: &[DVec2]) -> Vec<Option<Centre<'a>>> {
    let domain = &model.domain;
    let number =
        |at: Location| 4 * at.patch + usize::from(at.high()[0]) + 2 * usize::from(at.high()[1]);
    let mut centres = vec![None; points.len()];
    let offer = |old: &mut Option<Centre<'a>>, new: Centre<'a>| {
        let is_felt = !matches!(new.source, Source::Curve(radius) if new.distance > FELT * radius);
        let is_nearer = is_felt && old.is_none_or(|old| new.distance < NEARER * old.distance);
        *old = if is_nearer { Some(new) } else { *old };
        is_nearer
    };
    let edges = domain.edges().iter().flat_map(|edge| edge.sides.iter().copied());
    let mut has_changed = false;
    for at in edges.chain(model.supports.iter().flat_map(|support| support.sides(domain))) {
        let Some(radius) = concave_radius(domain, at) else { continue };
        for corner in at.corners() {
            has_changed |= offer(
                &mut centres[number(corner)],
                Centre { distance: radius, source: Source::Curve(radius) },
            );
        }
    }
    for point in &model.singularities {
        let is_strong = point.least_exponent() < WEAKEST;
        for &corner in point.corners.iter().filter(|_| is_strong) {
            has_changed |= offer(
                &mut centres[number(corner)],
                Centre { distance: 0.0, source: Source::Point(point) },
            );
        }
    }
    let mut links = Vec::new();
    for interface in domain.interfaces() {
        let [a, b] = interface.sides.map(|at| at.corners().map(number));
        links.extend([0, 1].map(|k| [a[k], b[k ^ usize::from(interface.reversed)]]));
    }
    for patch in 0..domain.patches().len() {
        links.extend(Side::ALL.map(|side| PatchSide { patch, side }.corners().map(number)));
    }
    while std::mem::take(&mut has_changed) {
        for [from, to] in links.iter().flat_map(|&[a, b]| [[a, b], [b, a]]) {
            let Some(centre) = centres[from] else { continue };
            let distance = centre.distance + points[from].distance(points[to]);
            has_changed |= offer(&mut centres[to], Centre { distance, ..centre });
        }
    }
    centres
}

/// Returns the radius of the circle through the ends and the middle of a side, if it bulges into its patch.
fn concave_radius(domain: &Domain, at: PatchSide) -> Option<f64> {
    let patch = &domain.patches()[at.patch];
    let [start, middle, end] = [0.0, 0.5, 1.0].map(|t| patch.point(at.side.uv(t)));
    let chord = end - start;
    let bulge = chord.perp_dot(middle - start);
    let radius =
        chord.length() * start.distance(middle) * middle.distance(end) / (2.0 * bulge.abs());
    (bulge * chord.perp_dot(patch.point([0.5; 2]) - middle) > 0.0 && radius < domain.size())
        .then_some(radius)
}
