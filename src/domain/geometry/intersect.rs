//! Where two curves cross or touch.

use glam::{DMat2, DVec2};

use super::measure::{foot, nearest};
use crate::spline::Curve;

/// A piece is taken for its chord once it is within this share of the tolerance of it.
const FLAT: f64 = 0.25;

/// Parameters are not halved below this, whatever the rounding of the points.
const NARROWEST: f64 = 1e-9;

/// A Bézier curve that still turns back after this many halvings has a cusp, not a loop.
const MOST_HALVINGS: usize = 6;

/// Newton's method starts within the tolerance of the crossing.
const NEWTON_STEPS: usize = 4;

/// An unbroken stretch over which two curves are within a tolerance of each other.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Intersection {
    /// The range of parameters on each curve that holds the stretch.
    pub(crate) ranges: [[f64; 2]; 2],
    /// A point near which the curves are closest.
    pub(crate) near: DVec2,
    distance: f64,
}

impl Intersection {
    /// Returns the parameter on each curve: to rounding where they cross, to the tolerance where they touch.
    pub(crate) fn parameters(&self, curves: [&Curve; 2]) -> [f64; 2] {
        let miss = |t: [f64; 2]| curves[0].point(t[0]).distance(curves[1].point(t[1]));
        let mut t = curves.map(|curve| nearest(curve, self.near).0);
        for _ in 0..NEWTON_STEPS {
            let [[a, da], [b, db]] = [0, 1].map(|k| curves[k].derivatives(t[k]));
            let Some(inverse) = DMat2::from_cols(da, -db).try_inverse() else { break };
            let next = (DVec2::from(t) + inverse * (b - a)).clamp(DVec2::ZERO, DVec2::ONE).into();
            if miss(next) < miss(t) {
                t = next;
            }
        }
        t
    }
}

/// Returns the places where two curves come within `tolerance` of each other.
pub(crate) fn intersections(curves: [&Curve; 2], tolerance: f64) -> Vec<Intersection> {
    let mut found = Vec::new();
    let [a, b] = curves.map(|curve| Capsule::new(curve.clone(), [0.0, 1.0]));
    search([&a, &b], tolerance, &mut found);
    found
}

/// A piece of a curve, which lies within `radius` of its chord.
pub(crate) struct Capsule {
    pub(crate) curve: Curve,
    pub(crate) range: [f64; 2],
    pub(crate) radius: f64,
}

impl Capsule {
    pub(crate) fn new(curve: Curve, range: [f64; 2]) -> Self {
        let ends = curve.ends();
        let distances = curve.controls().iter().map(|c| foot(ends, c.point).distance(c.point));
        Self { radius: distances.fold(0.0, f64::max), curve, range }
    }

    fn halves(&self) -> [Self; 2] {
        let [from, to] = self.range;
        let middle = 0.5 * (from + to);
        [([0.0, 0.5], [from, middle]), ([0.5, 1.0], [middle, to])]
            .map(|(half, range)| Self::new(self.curve.piece(half), range))
    }
}

fn search(pair: [&Capsule; 2], tolerance: f64, found: &mut Vec<Intersection>) {
    let [a, b] = pair;
    let [near, other] = closest(a.curve.ends(), b.curve.ends());
    let distance = near.distance(other);
    if distance > a.radius + b.radius + tolerance {
        return;
    }
    let bent = |c: &Capsule| c.radius > FLAT * tolerance && c.range[1] - c.range[0] > NARROWEST;
    if bent(a) && (a.radius >= b.radius || !bent(b)) {
        a.halves().iter().for_each(|half| search([half, b], tolerance, found));
    } else if bent(b) {
        b.halves().iter().for_each(|half| search([a, half], tolerance, found));
    } else {
        record(Intersection { ranges: [a.range, b.range], near, distance }, found);
    }
}

/// Adds a meeting, merged with those that it continues.
fn record(mut new: Intersection, found: &mut Vec<Intersection>) {
    found.retain(|old| {
        let apart =
            |k: usize| old.ranges[k][1] < new.ranges[k][0] || new.ranges[k][1] < old.ranges[k][0];
        if apart(0) || apart(1) {
            return true;
        }
        let ranges = [0, 1].map(|k| {
            [old.ranges[k][0].min(new.ranges[k][0]), old.ranges[k][1].max(new.ranges[k][1])]
        });
        new = Intersection { ranges, ..if old.distance <= new.distance { *old } else { new } };
        false
    });
    found.push(new);
}

/// Returns the nearest points of two segments.
fn closest(p: [DVec2; 2], q: [DVec2; 2]) -> [DVec2; 2] {
    let (u, v) = (p[1] - p[0], q[1] - q[0]);
    let share = (q[0] - p[0]).perp_dot(v) / u.perp_dot(v);
    let crossing = p[0] + u * if share > 0.0 { share.min(1.0) } else { 0.0 };
    let from_p = [p[0], p[1], crossing].map(|point| [point, foot(q, point)]);
    let from_q = q.map(|point| [foot(p, point), point]);
    let gap = |pair: &[DVec2; 2]| pair[0].distance_squared(pair[1]);
    from_p.into_iter().chain(from_q).min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or(p)
}

/// Cuts a curve into Bézier pieces, none of which crosses itself. Each ends where the next begins.
pub(crate) fn simple_parts(curve: &Curve) -> Vec<Curve> {
    fn add(bezier: Curve, halvings: usize, parts: &mut Vec<Curve>) {
        let [a, b] = bezier.ends();
        let mut legs = bezier.controls().windows(2).map(|pair| pair[1].point - pair[0].point);
        if halvings == MOST_HALVINGS || (a != b && legs.all(|leg| leg.dot(b - a) >= 0.0)) {
            return parts.push(bezier);
        }
        for half in [[0.0, 0.5], [0.5, 1.0]] {
            add(bezier.piece(half), halvings + 1, parts);
        }
    }
    let mut parts = Vec::new();
    curve.beziers().for_each(|bezier| add(bezier, 0, &mut parts));
    parts.retain(|part| part.hull()[0] != part.hull()[1]);
    let starts = parts.iter().skip(1).map(|part| part.ends()[0]);
    let [from, to] = curve.ends();
    let joints: Vec<_> = [from].into_iter().chain(starts).chain([to]).collect();
    let pinned = |(part, ends): (Curve, &[DVec2])| part.pinned([ends[0], ends[1]]);
    parts.into_iter().zip(joints.windows(2)).map(pinned).collect()
}
