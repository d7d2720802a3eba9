//! The circular arc and the cubic spline through a row of points. A loop repeats its first point.

use std::f64::consts::TAU;

use glam::{DMat2, DVec2};

use crate::error::Result;
use crate::spline::{Control, Curve};

/// Each sweep at least halves the error of a spline's slopes.
const SWEEPS: usize = f64::MANTISSA_DIGITS as usize;

/// Where a spline is compared with each of its chords.
const SAMPLES: usize = 8;

/// A curve, and how far it lies from the chords between its points.
pub(super) struct Interpolant {
    pub(super) curve: Curve,
    pub(super) moved: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Circle {
    centre: DVec2,
    /// The radius, which is positive if the points run counter-clockwise.
    pub(super) radius: f64,
}

impl Circle {
    /// Returns the circle through both ends, if the other points lie within `tolerance` of it. It
    /// minimises Σ (|p − c|² − r²)², which is linear in the centre c.
    pub(super) fn through(points: &[DVec2], tolerance: f64) -> Option<Self> {
        let (first, last) = (points[0], points[points.len() - 1]);
        let (centre, radius) = if first == last {
            let count = (points.len() - 1) as f64;
            let mean = points[1..].iter().sum::<DVec2>() / count;
            let offsets = || points[1..].iter().map(|&point| point - mean);
            let spread: DMat2 = offsets().map(|p| DMat2::from_cols(p * p.x, p * p.y)).sum();
            let skew: DVec2 = offsets().map(|p| p * p.length_squared()).sum();
            let centre = mean + 0.5 * (spread.inverse() * skew);
            (centre, points[1..].iter().map(|point| point.distance(centre)).sum::<f64>() / count)
        } else {
            let (middle, normal) = (first.midpoint(last), (last - first).perp().normalize());
            let height = |p: &DVec2| normal.dot(*p - middle);
            let power: f64 = points.iter().map(|p| (p - first).dot(p - last) * height(p)).sum();
            let spread: f64 = points.iter().map(|p| height(p).powi(2)).sum();
            let centre = middle + normal * (0.5 * power / spread);
            (centre, centre.distance(first))
        };
        let sense = (first - centre).perp_dot(points[1] - first);
        let is_on = |point: &DVec2| (point.distance(centre) - radius).abs() <= tolerance;
        points.iter().all(is_on).then_some(Self { centre, radius: radius.copysign(sense) })
    }

    /// The direction of travel at one of the circle's points.
    pub(super) fn heading(self, at: DVec2) -> DVec2 {
        ((at - self.centre).perp() / self.radius).normalize()
    }

    pub(super) fn arc(self, points: &[DVec2]) -> Interpolant {
        let Self { centre, radius } = self;
        let (first, last) = (points[0], points[points.len() - 1]);
        let from = (first - centre).to_angle();
        let curve = if first == last {
            let circle = Curve::arc(centre, radius.abs(), [from, from + TAU.copysign(radius)]);
            let [start, _] = circle.ends();
            circle.pinned([start; 2])
        } else {
            let sweep: f64 =
                points.windows(2).map(|p| (p[0] - centre).angle_to(p[1] - centre)).sum();
            Curve::arc(centre, radius.abs(), [from, from + sweep]).pinned([first, last])
        };
        let gap = |p: &[DVec2]| (p[0].midpoint(p[1]).distance(centre) - radius.abs()).abs();
        Interpolant { curve, moved: points.windows(2).map(gap).fold(0.0, f64::max) }
    }
}

/// Returns the direction at `a` of the circle, or line, that goes on through `b` and `c`.
pub(super) fn leaving([a, b, c]: [DVec2; 3]) -> DVec2 {
    ((b - a) / a.distance_squared(b) - (c - a) / a.distance_squared(c)).normalize()
}

/// Returns the C² cubic over the lengths h of the chords, with these directions at its ends, or else
/// periodic. With the chords' unit vectors d, its slopes m solve
///
/// hᵢ mᵢ₋₁ + 2 (hᵢ₋₁ + hᵢ) mᵢ + hᵢ₋₁ mᵢ₊₁ = 3 (hᵢ dᵢ₋₁ + hᵢ₋₁ dᵢ).
pub(super) fn spline(points: &[DVec2], headings: Option<[DVec2; 2]>) -> Result<Interpolant> {
    let n = points.len() - 1;
    let (d, h): (Vec<_>, Vec<_>) =
        points.windows(2).map(|p| (p[1] - p[0]).normalize_and_length()).unzip();
    let mut m = vec![DVec2::ZERO; n + 1];
    [m[0], m[n]] = headings.unwrap_or_default();
    for _ in 0..SWEEPS {
        for i in usize::from(headings.is_some())..n {
            let j = (i + n - 1) % n;
            m[i] = (h[i] * (3.0 * d[j] - m[j]) + h[j] * (3.0 * d[i] - m[i + 1]))
                / (2.0 * (h[i] + h[j]));
            if i == 0 {
                m[n] = m[0];
            }
        }
    }
    // The blossom at the knots before, at and after a point.
    let inner = (1..n).map(|i| {
        let bend = 3.0 * d[i] - 2.0 * m[i] - m[i + 1];
        points[i] + ((h[i] - h[i - 1]) * m[i] - h[i - 1] * bend) / 3.0
    });
    let controls = [points[0], points[0] + h[0] / 3.0 * m[0]].into_iter().chain(inner);
    let controls = controls.chain([points[n] - h[n - 1] / 3.0 * m[n], points[n]]);
    let mut knots = vec![0.0; 4];
    h.iter().for_each(|h| knots.push(knots[knots.len() - 1] + h));
    knots.extend([knots[n + 3]; 3]);
    let curve = Curve::from_raw(3, knots, controls.map(Control::plain).collect())?.swap_remove(0);

    let gap =
        |i: usize, s: f64| (h[i] * s * (1.0 - s) * d[i].perp_dot(m[i].lerp(-m[i + 1], s))).abs();
    let gaps = (0..n).flat_map(|i| (1..SAMPLES).map(move |k| gap(i, k as f64 / SAMPLES as f64)));
    Ok(Interpolant { curve: curve.pinned([points[0], points[n]]), moved: gaps.fold(0.0, f64::max) })
}
