//! The SPLINE entity: by its control points if it has them, else through its fit points.

use std::iter::repeat_n;

use glam::DVec3;

use super::groups::Record;
use crate::error::{Error, Result};
use crate::import::raw::RawCurve;

/// The flags "closed" and "periodic".
const CLOSED: i64 = 1 | 2;

/// Each sweep at least halves the error of the second derivatives, so these reach rounding.
const SWEEPS: usize = 64;

/// Fit points closer than this share of the curve's length are one point.
const SAME_POINT: f64 = 1e-10;

pub(super) fn read(record: &Record) -> Result<RawCurve> {
    let closed = record.integer(70)? & CLOSED != 0;
    let curve = with_codes(record, closed, [71, 41])?;
    Ok(RawCurve { flagged_closed: closed, ..curve })
}

/// Reads a spline whose degree and weights have these codes, which differ in the edge of a hatch.
pub(super) fn with_codes(
    record: &Record,
    closed: bool,
    [degree, weights]: [i32; 2],
) -> Result<RawCurve> {
    let mut points = record.points(10)?;
    if points.is_empty() {
        let tangent = |code| record.point_or(code, DVec3::ZERO).map(DVec3::try_normalize);
        return interpolate(record.points(11)?, [tangent(12)?, tangent(13)?], closed);
    }
    let (degree, count) = (record.real(degree)? as usize, points.len());
    let (mut knots, mut weights) = (record.reals(40)?, record.reals(weights)?);
    if weights.is_empty() {
        weights = vec![1.0; count];
    }
    let misfit =
        |what: String| Err(Error::input(format!("{count} control points do not fit {what}")));
    let wraps = closed && knots.is_empty() && points[0] != points[count - 1];
    if degree == 0 || degree >= count + usize::from(wraps) {
        return misfit(format!("degree {degree}"));
    }
    if weights.len() != count {
        return misfit(format!("{} weights", weights.len()));
    }
    // Without knots, a spline is uniform.
    if wraps {
        points.extend_from_within(..degree);
        weights.extend_from_within(..degree);
        knots = (0..=count + 2 * degree).map(|k| k as f64).collect();
    } else if knots.is_empty() {
        knots = (0..=count + degree).map(|k| k.clamp(degree, count) as f64).collect();
    } else if knots.len() != count + degree + 1 {
        return misfit(format!("{} knots at degree {degree}", knots.len()));
    }
    Ok(RawCurve::new(degree, knots, points, weights))
}

/// Returns the C² cubic through the points, by chord length. An end without a tangent has no curvature.
///
/// With chords h and their directions s, the second derivatives M solve
/// h₋M₋ + 2(h₋ + h₊)M + h₊M₊ = 6(s₊ − s₋). An end's tangent is a chord of no length.
fn interpolate(
    mut fit: Vec<DVec3>,
    tangents: [Option<DVec3>; 2],
    closed: bool,
) -> Result<RawCurve> {
    let length: f64 = fit.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
    if closed {
        fit.extend(fit.first().copied());
    }
    fit.dedup_by(|a, b| a.distance(*b) <= SAME_POINT * length);
    if fit.len() < 2 {
        return Err(Error::input(
            "the spline has no control points, and fewer than two fit points",
        ));
    }
    let n = fit.len() - 1;
    let h: Vec<_> = fit.windows(2).map(|pair| pair[0].distance(pair[1])).collect();
    let s: Vec<_> = (0..n).map(|i| (fit[i + 1] - fit[i]) / h[i]).collect();
    let periodic = closed && tangents == [None; 2];

    let mut m = vec![DVec3::ZERO; n + 1];
    for i in (0..SWEEPS).flat_map(|_| 0..=n) {
        let end = |k: usize| tangents[k].map(|tangent| (0.0, tangent, DVec3::ZERO));
        let (j, k) = ((i + n - 1) % n, i % n);
        let before = if i > 0 || periodic { Some((h[j], s[j], m[j])) } else { end(0) };
        let after = if i < n || periodic { Some((h[k], s[k], m[k + 1])) } else { end(1) };
        if let (Some((h0, s0, m0)), Some((h1, s1, m1))) = (before, after) {
            m[i] = (6.0 * (s1 - s0) - h0 * m0 - h1 * m1) / (2.0 * (h0 + h1));
        }
    }

    // The blossom at three successive knots is P + (h₊ − h₋)P′/3 − h₋h₊M/6.
    let (mut knots, mut points) = (vec![0.0; 4], vec![fit[0]]);
    for i in 0..n {
        let before = if i > 0 { h[i - 1] } else { 0.0 };
        let slope = s[i] - h[i] * (2.0 * m[i] + m[i + 1]) / 6.0;
        points.push(fit[i] + (h[i] - before) / 3.0 * slope - before * h[i] / 6.0 * m[i]);
        knots.push(knots[i + 3] + h[i]);
    }
    let slope = s[n - 1] + h[n - 1] * (m[n - 1] + 2.0 * m[n]) / 6.0;
    points.extend([fit[n] - h[n - 1] / 3.0 * slope, fit[n]]);
    knots.extend(repeat_n(knots[n + 3], 3));
    Ok(RawCurve::new(3, knots, points, vec![1.0; n + 3]))
}
