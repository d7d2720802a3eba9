//! Cuts the stretch that an edge uses out of a spline curve.

use glam::{DVec3, DVec4};

use super::extent::{Extent, TOLERANCE};
use crate::error::{Error, Result};
use crate::import::raw::RawCurve;
use crate::spline::MAX_DEGREE;

/// The slack of a curve that is read as it stands: ends this many radians apart differ by the rounding
/// of ten digits.
pub(in crate::import) const EXACT: f64 = 1e-8;
/// The slack of a curve that may be a whole turn, with an end angle that was rounded upwards.
pub(in crate::import) const LOOSE: f64 = 0.02;

/// Checks a spline, so that the other functions here can evaluate it.
pub(in crate::import) fn spline(
    degree: usize,
    knots: Vec<f64>,
    points: Vec<DVec3>,
    mut weights: Vec<f64>,
) -> Result<RawCurve> {
    // A common factor of the weights changes nothing. Writers put 0 or −1 where there are none.
    if weights.iter().all(|&weight| weight == 0.0) {
        weights.fill(1.0);
    } else if weights.iter().all(|&weight| weight < 0.0) {
        weights.iter_mut().for_each(|weight| *weight = -*weight);
    }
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
pub(super) fn nearest(curve: &RawCurve, target: DVec3) -> f64 {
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
/// chain is closed. It is all of that if the points are within the share `slack` of its size.
pub(in crate::import) fn between(
    chain: &[RawCurve],
    [from, to]: [DVec3; 2],
    slack: f64,
) -> Vec<RawCurve> {
    let (Some(first), Some(last)) = (chain.first(), chain.last()) else { return Vec::new() };
    let size = Extent::of_curves(chain).size();
    let gap = TOLERANCE * size;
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
    if from == to || closed && from.distance(to) <= gap.max(slack * size) {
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
/// of it if they are within the angle `slack`.
pub(in crate::import) fn arc(
    centre: DVec3,
    [x, y]: [DVec3; 2],
    ends: [DVec3; 2],
    slack: f64,
) -> RawCurve {
    use std::f64::consts::TAU;
    let [a, b] = ends.map(|end| {
        let d = end - centre;
        (d.dot(y) / y.length_squared()).atan2(d.dot(x) / x.length_squared())
    });
    let sweep = (b - a).rem_euclid(TAU);
    RawCurve::conic(centre, x, y, [a, a + if sweep < slack { TAU } else { sweep }])
}

/// Reads a loop with a function of the slack. A sliver alone bounds nothing, so it is a whole turn.
pub(in crate::import) fn closed(
    read: impl Fn(f64) -> Result<Vec<RawCurve>>,
) -> Result<Vec<RawCurve>> {
    let chain = read(EXACT)?;
    Ok(whole_of(&chain, read).unwrap_or(chain))
}

/// Returns the closed curve that a chain is a sliver of, given the function that read it.
pub(super) fn whole_of(
    chain: &[RawCurve],
    read: impl Fn(f64) -> Result<Vec<RawCurve>>,
) -> Option<Vec<RawCurve>> {
    let is_straight = |piece: &RawCurve| {
        let legs: f64 = piece.points.windows(2).map(|leg| leg[0].distance(leg[1])).sum();
        legs <= (1.0 + LOOSE) * piece.points[0].distance(piece.points[piece.points.len() - 1])
    };
    if chain.len() > 1 || !chain.iter().all(|piece| piece.degree > 1 && is_straight(piece)) {
        return None;
    }
    let size = |curves: &[RawCurve]| Extent::of_curves(curves).size();
    read(LOOSE).ok().filter(|whole| size(whole) > 2.0 * size(chain))
}

/// Returns the quadratic arc with these three control points and this middle weight.
pub(in crate::import) fn quadratic(points: [DVec3; 3], weight: f64) -> Result<RawCurve> {
    spline(2, vec![0.0, 0.0, 0.0, 1.0, 1.0, 1.0], points.into(), vec![1.0, weight, 1.0])
}
