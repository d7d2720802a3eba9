//! Lengths, areas, centroids, bounds and distances, all from curves.

use glam::{DVec2, DVec3};

use super::jacobian::Orientation;
use crate::parallel;
use crate::spline::{Curve, Patch, Side, gauss};

/// The relative accuracy of integrals and bounds: a few hundred roundings.
const ACCURACY: f64 = 1e-13;

/// So many Gauss points beyond the degree are enough for a quarter circle after one halving.
const EXTRA_POINTS: usize = 10;

/// So many halvings end the work on an integral where the integrand is rough, or all rounding.
const MOST_HALVINGS: usize = 12;

/// The search for a root mostly takes a tenth as many.
const MOST_STEPS: usize = 100;

/// Returns ∫ f(C − C(0), C′) dt, with both arguments in units of the curve's extent, which is returned too.
fn integral(curve: &Curve, f: fn(DVec2, DVec2) -> DVec3) -> (DVec3, f64) {
    let ([start, _], [low, high]) = (curve.ends(), curve.hull());
    let unit = low.distance(high);
    let curve = curve.clone().mapped(|point| (point - start) / unit);
    let rule = gauss(curve.knots().degree() + EXTRA_POINTS);
    let over = |[a, b]: [f64; 2]| {
        let term = |&(x, weight): &(f64, f64)| {
            let [point, tangent] = curve.derivatives(a + x * (b - a));
            f(point, tangent) * (weight * (b - a))
        };
        rule.iter().map(term).sum()
    };
    (curve.knots().spans().map(|span| refined(&over, span, over(span), 0)).sum(), unit)
}

fn refined(
    over: &dyn Fn([f64; 2]) -> DVec3,
    [a, b]: [f64; 2],
    whole: DVec3,
    depth: usize,
) -> DVec3 {
    let halves = [[a, 0.5 * (a + b)], [0.5 * (a + b), b]];
    let parts = halves.map(over);
    if depth == MOST_HALVINGS || whole.abs_diff_eq(parts[0] + parts[1], ACCURACY) {
        return parts[0] + parts[1];
    }
    (0..2).map(|k| refined(over, halves[k], parts[k], depth + 1)).sum()
}

/// Returns whether a curve is one segment of degree 1.
pub(crate) fn is_line(curve: &Curve) -> bool {
    curve.controls().len() == 2
}

/// Returns the angle from `a` to `b`, counter-clockwise, in radians.
pub(crate) fn signed_angle(a: DVec2, b: DVec2) -> f64 {
    a.perp_dot(b).atan2(a.dot(b))
}

/// Returns the radius and half the signed angle of a circular arc in one span, unless it is too
/// flat for the closed forms to keep their digits.
pub(crate) fn circular(curve: &Curve) -> Option<(f64, f64)> {
    let (&[a, b, c], 2) = (curve.controls(), curve.knots().degree()) else { return None };
    let (first, second, chord) = (b.point - a.point, c.point - b.point, a.point.distance(c.point));
    let half = 0.5 * signed_angle(first, second);
    let (weight, arms) =
        (b.weight / (a.weight * c.weight).sqrt(), [first.length(), second.length()]);
    let is_round = arms.iter().all(|arm| (2.0 * arm * weight / chord - 1.0).abs() < ACCURACY);
    (is_round && half.abs() > 0.1).then(|| (0.5 * chord / half.sin().abs(), half))
}

pub(crate) fn length(curve: &Curve) -> f64 {
    if is_line(curve) {
        return curve.ends()[0].distance(curve.ends()[1]);
    }
    if let Some((radius, half)) = circular(curve) {
        return 2.0 * radius * half.abs();
    }
    let (sum, unit) = integral(curve, |_, tangent| DVec3::splat(tangent.length()));
    sum.x * unit
}

/// Returns the signed (∫x, ∫y, ∫1) about `origin` of the region that a ray from there sweeps along the
/// curve: a triangle to the chord, and ∫ (⅔ r, 1) ½ r × r′ dt between chord and curve.
pub(crate) fn swept(curve: &Curve, origin: DVec2) -> DVec3 {
    let [a, b] = curve.ends().map(|end| end - origin);
    let triangle = ((a + b) / 3.0).extend(1.0) * (0.5 * a.perp_dot(b - a));
    if is_line(curve) {
        return triangle;
    }
    if let Some((radius, half)) = circular(curve) {
        // The segment's moment about its chord is ⅔ r³ sin³ h less its area times r cos h.
        let (sin, cos) = half.sin_cos();
        let area = radius * radius * (half - sin * cos);
        let moment = radius * (2.0 / 3.0 * radius * radius * sin * sin * sin - area * cos);
        let outwards = (a - b).perp().normalize() * half.signum();
        return triangle + (a.midpoint(b) * area + outwards * moment).extend(area);
    }
    let (bulge, unit) =
        integral(curve, |r, tangent| (r * (2.0 / 3.0)).extend(1.0) * (0.5 * r.perp_dot(tangent)));
    triangle + (bulge.truncate() * unit + a * bulge.z).extend(bulge.z) * (unit * unit)
}

pub(crate) fn area_and_centroid(patches: &[Patch]) -> (f64, DVec2) {
    let origin = patches[0].net()[[0, 0]].point;
    let moments = |patch: &Patch| {
        let corner = patch.net()[[0, 0]].point;
        let term = |side| {
            let sign = if Orientation::Positive.runs_forward(side) { 1.0 } else { -1.0 };
            swept(&patch.side(side), corner) * sign
        };
        let own: DVec3 = Side::ALL.into_iter().map(term).sum();
        (own.truncate() + (corner - origin) * own.z).extend(own.z) * own.z.signum()
    };
    let sum: DVec3 = parallel::map(patches, moments).into_iter().sum();
    (sum.z, origin + sum.truncate() / sum.z)
}

/// Returns the tight box round some curves: pieces are halved while their control points stick out of it.
pub(crate) fn bounds(curves: impl Iterator<Item = Curve>) -> [DVec2; 2] {
    let mut pieces: Vec<_> = curves.flat_map(|curve| curve.beziers().collect::<Vec<_>>()).collect();
    let (mut low, mut high) = (DVec2::INFINITY, DVec2::NEG_INFINITY);
    while !pieces.is_empty() {
        for end in pieces.iter().flat_map(Curve::ends) {
            (low, high) = (low.min(end), high.max(end));
        }
        let rounding = 2.0 * f64::EPSILON * low.abs().max(high.abs());
        let slack = rounding + ACCURACY * low.distance(high);
        pieces.retain(|piece| {
            let [from, to] = piece.hull();
            from.cmplt(low - slack).any() || to.cmpgt(high + slack).any()
        });
        pieces = pieces.iter().flat_map(|c| [c.piece([0.0, 0.5]), c.piece([0.5, 1.0])]).collect();
    }
    [low, high]
}

/// Returns the parameters that cut each span into `parts`, both ends included.
pub(crate) fn abscissae(curve: &Curve, parts: usize) -> Vec<f64> {
    let cut = |[a, b]: [f64; 2]| (0..parts).map(move |k| a + (b - a) * k as f64 / parts as f64);
    curve.knots().spans().flat_map(cut).chain([1.0]).collect()
}

/// Returns where a function of a curve's parameter rises through zero, given `abscissae` between
/// which it does so once at most.
fn rises(abscissae: &[f64], f: impl Fn(f64) -> f64) -> Vec<f64> {
    let values: Vec<_> = abscissae.iter().map(|&t| (t, f(t))).collect();
    let root = |pair: &[(f64, f64)]| {
        // The Illinois form of the rule of false position, which halves the value at an end that stays.
        let (mut ends, mut last) = ([pair[0], pair[1]], 2);
        for _ in 0..MOST_STEPS {
            let [(a, low), (b, high)] = ends;
            let t = a + (b - a) * (low / (low - high));
            if !(a < t && t < b) {
                break;
            }
            let value = f(t);
            let side = usize::from(value > 0.0);
            ends[side] = (t, value);
            if std::mem::replace(&mut last, side) == side {
                ends[1 - side].1 *= 0.5;
            }
        }
        ends[usize::from(ends[1].1 < -ends[0].1)].0
    };
    values.windows(2).filter(|pair| pair[0].1 <= 0.0 && pair[1].1 > 0.0).map(root).collect()
}

/// Returns the points where a curve stops falling, and its start if it is level there within an angle.
pub(crate) fn lowest_points(curve: &Curve, level: f64) -> impl Iterator<Item = DVec2> {
    let slope = |t: f64| curve.derivatives::<2>(t)[1];
    let start = (slope(0.0).y.abs() <= level * slope(0.0).x.abs()).then_some(0.0);
    let inner = rises(&abscissae(curve, 2 * curve.knots().degree()), |t| slope(t).y);
    start.into_iter().chain(inner).map(|t| curve.point(t))
}

/// Returns the parameter of the point of a curve that is nearest to `point`, and the distance.
pub(crate) fn nearest(curve: &Curve, point: DVec2) -> (f64, f64) {
    // The distance has fewer minima on a span than this.
    let abscissae = abscissae(curve, if is_line(curve) { 1 } else { 4 * curve.knots().degree() });
    let recession = |t: f64| {
        let [here, tangent] = curve.derivatives(t);
        (here - point).dot(tangent)
    };
    (rises(&abscissae, recession).into_iter().chain(abscissae))
        .map(|t| (t, curve.point(t).distance(point)))
        .fold((0.0, f64::INFINITY), |best, next| if next.1 < best.1 { next } else { best })
}

/// Returns the point of a segment that is nearest to `point`.
pub(crate) fn foot([a, b]: [DVec2; 2], point: DVec2) -> DVec2 {
    let share = (point - a).dot(b - a) / a.distance_squared(b);
    if share > 0.0 { a + (b - a) * share.min(1.0) } else { a }
}

/// Returns the point of a curve that is nearest to `point`.
pub(crate) fn projected(curve: &Curve, point: DVec2) -> DVec2 {
    if is_line(curve) { foot(curve.ends(), point) } else { curve.point(nearest(curve, point).0) }
}

/// Returns the distance from a point to a curve.
pub(crate) fn distance(curve: &Curve, point: DVec2) -> f64 {
    projected(curve, point).distance(point)
}
