//! Cuts the stretch that an edge uses out of a spline curve.

use glam::{DVec3, DVec4};

use super::extent::{Extent, TOLERANCE};
use crate::error::{Error, Result};
use crate::import::raw::RawCurve;
use crate::spline::MAX_DEGREE;

/// Checks a spline, so that the other functions here can evaluate it.
pub(in crate::import) fn spline(
    degree: usize,
    knots: Vec<f64>,
    points: Vec<DVec3>,
    weights: Vec<f64>,
) -> Result<RawCurve> {
    let n = points.len();
    let fault = if !(1..=MAX_DEGREE).contains(&degree) {
        format!("has degree {degree}, outside 1 to {MAX_DEGREE}")
    } else if n <= degree || knots.len() != n + degree + 1 || weights.len() != n {
        let (k, w) = (knots.len(), weights.len());
        format!("of degree {degree} cannot have {n} points, {w} weights and {k} knots")
    } else if !knots.is_sorted() || knots[degree] >= knots[n] {
        "has knots that do not increase".into()
    } else if weights.iter().any(|&weight| weight <= 0.0) {
        "has a weight that is not positive".into()
    } else {
        return Ok(RawCurve::new(degree, knots, points, weights));
    };
    Err(Error::input(format!("the spline {fault}")))
}

pub(in crate::import) fn polyline(points: &[DVec3]) -> Vec<RawCurve> {
    points.windows(2).map(|ends| RawCurve::line(ends[0], ends[1])).collect()
}

pub(in crate::import) fn range(curve: &RawCurve) -> [f64; 2] {
    [curve.knots[curve.degree], curve.knots[curve.points.len()]]
}

/// Returns the blossom of the piece that holds `t`, in homogeneous coordinates, by de Boor's scheme.
fn blossom(curve: &RawCurve, t: f64, argument: impl Fn(usize) -> f64) -> DVec4 {
    let (p, knots, end) = (curve.degree, &curve.knots, range(curve)[1]);
    let first = knots[p + 1..].partition_point(|&knot| knot <= t && knot < end);
    let mut d = [DVec4::ZERO; MAX_DEGREE + 1];
    for j in 0..=p {
        d[j] = curve.points[first + j].extend(1.0) * curve.weights[first + j];
    }
    for r in 1..=p {
        for j in (r..=p).rev() {
            let (left, right) = (knots[first + j], knots[first + j + p + 1 - r]);
            let share = (argument(r - 1) - left) / (right - left);
            d[j] = d[j - 1] * (1.0 - share) + d[j] * share;
        }
    }
    d[p]
}

/// Returns the point at `t`, and its weight.
pub(in crate::import) fn weighted_point(curve: &RawCurve, t: f64) -> (DVec3, f64) {
    let point = blossom(curve, t, |_| t);
    (point.truncate() / point.w, point.w)
}

pub(in crate::import) fn point(curve: &RawCurve, t: f64) -> DVec3 {
    weighted_point(curve, t).0
}

pub(in crate::import) fn ends(curve: &RawCurve) -> [DVec3; 2] {
    range(curve).map(|t| point(curve, t))
}

/// Returns parameters from end to end, enough for the chords to follow the curve.
pub(super) fn samples(curve: &RawCurve) -> Vec<f64> {
    /// Chords of a quarter circle then miss 0.2 % of its area.
    const PER_SPAN: usize = 16;
    let spans = curve.knots[curve.degree..=curve.points.len()].windows(2).filter(|k| k[0] < k[1]);
    let n = if curve.degree == 1 { 1 } else { PER_SPAN };
    let inner = spans.flat_map(|k| (0..n).map(move |i| k[0] + (k[1] - k[0]) * i as f64 / n as f64));
    inner.chain([range(curve)[1]]).collect()
}

/// Returns the parameter of the point nearest to `target`.
fn nearest(curve: &RawCurve, target: DVec3) -> f64 {
    /// Each step keeps two thirds, so these reach the last digit.
    const STEPS: usize = 90;
    let distance = |t: f64| point(curve, t).distance_squared(target);
    let ts = samples(curve);
    let points: Vec<_> = ts.iter().map(|&t| point(curve, t)).collect();
    // Every chord that passes within its own length may hide the nearest point.
    let closest = points.iter().map(|p| p.distance(target)).fold(f64::MAX, f64::min);
    let near = (1..ts.len())
        .filter(|&i| points[i].distance(target) <= closest + points[i].distance(points[i - 1]));
    let refined = near.map(|i| {
        let (mut a, mut b) = (ts[i - 1], ts[i]);
        for _ in 0..STEPS {
            let (left, right) = (a + (b - a) / 3.0, b - (b - a) / 3.0);
            if distance(left) < distance(right) { b = right } else { a = left }
        }
        a
    });
    refined.min_by(|&a, &b| distance(a).total_cmp(&distance(b))).unwrap_or(ts[0])
}

/// Returns the curve between two parameters, clamped; nothing if they leave no room.
pub(in crate::import) fn trimmed(curve: &RawCurve, limits: [f64; 2]) -> Option<RawCurve> {
    /// A cut this close to a knot, as a share of the range, is meant to be at it.
    const AT_KNOT: f64 = 1e-8;
    let (p, [start, end]) = (curve.degree, range(curve));
    let [a, b] = limits.map(|t| {
        let knot = curve.knots.iter().find(|&knot| (knot - t).abs() <= AT_KNOT * (end - start));
        knot.unwrap_or(&t).clamp(start, end)
    });
    if a >= b || (b - a).is_nan() {
        return None;
    }
    let mut knots = vec![a; p + 1];
    knots.extend(curve.knots.iter().filter(|&&knot| a < knot && knot < b));
    knots.extend(vec![b; p + 1]);
    let control = (0..knots.len() - p - 1).map(|i| {
        let point = blossom(curve, knots[i], |r| knots[i + 1 + r]);
        (point.truncate() / point.w, point.w)
    });
    let (points, weights) = control.unzip();
    Some(RawCurve::new(p, knots, points, weights).at(&curve.place))
}

/// Turns a chain of curves round.
pub(in crate::import) fn reverse(chain: &mut [RawCurve]) {
    chain.reverse();
    for curve in chain {
        curve.points.reverse();
        curve.weights.reverse();
        curve.knots.reverse();
        curve.knots.iter_mut().for_each(|knot| *knot = 0.0 - *knot);
    }
}

/// Returns the stretch of a chain that runs forward from one point to another, over the seam if the
/// chain is closed.
pub(in crate::import) fn between(chain: &[RawCurve], from: DVec3, to: DVec3) -> Vec<RawCurve> {
    let (Some(first), Some(last)) = (chain.first(), chain.last()) else { return Vec::new() };
    let gap = TOLERANCE * Extent::of(chain.iter().flat_map(|c| c.points.iter().copied())).size();
    let (head, tail) = ((0, range(first)[0]), (chain.len() - 1, range(last)[1]));
    let (head_point, tail_point) = (ends(first)[0], ends(last)[1]);
    let locate = |target: DVec3| {
        let miss = |&(i, t): &(usize, f64)| point(&chain[i], t).distance(target);
        let each = chain.iter().map(|curve| nearest(curve, target)).enumerate();
        each.min_by(|a, b| miss(a).total_cmp(&miss(b))).unwrap_or(head)
    };
    let stretch = |a: (usize, f64), b: (usize, f64)| -> Vec<RawCurve> {
        let limits =
            |i| [if i == a.0 { a.1 } else { f64::MIN }, if i == b.0 { b.1 } else { f64::MAX }];
        (a.0..=b.0).filter_map(|i| trimmed(&chain[i], limits(i))).collect()
    };
    let closed = head_point.distance(tail_point) <= gap;
    if from == to || closed && from.distance(to) <= gap {
        return stretch(head, tail);
    }
    let a = if from.distance(head_point) <= gap { head } else { locate(from) };
    let b = if to.distance(tail_point) <= gap { tail } else { locate(to) };
    if a < b {
        stretch(a, b)
    } else if closed {
        [stretch(a, tail), stretch(head, b)].concat()
    } else {
        // An open curve has only one stretch between two points, whatever the flags say.
        let mut backward = stretch(b, a);
        reverse(&mut backward);
        backward
    }
}

/// Returns the arc of centre + x cos t + y sin t, with x ⟂ y, that runs forward between two points: all
/// of it if they coincide.
pub(in crate::import) fn arc(centre: DVec3, [x, y]: [DVec3; 2], ends: [DVec3; 2]) -> RawCurve {
    use std::f64::consts::TAU;
    /// Ends closer than this angle differ by the rounding of ten digits.
    const CLOSED: f64 = 1e-8;
    let [a, b] = ends.map(|end| {
        let d = end - centre;
        (d.dot(y) / y.length_squared()).atan2(d.dot(x) / x.length_squared())
    });
    let sweep = (b - a).rem_euclid(TAU);
    RawCurve::conic(centre, x, y, [a, a + if sweep < CLOSED { TAU } else { sweep }])
}

/// Returns the quadratic arc with these three control points and this middle weight.
pub(in crate::import) fn quadratic(points: [DVec3; 3], weight: f64) -> Result<RawCurve> {
    spline(2, vec![0.0, 0.0, 0.0, 1.0, 1.0, 1.0], points.into(), vec![1.0, weight, 1.0])
}
