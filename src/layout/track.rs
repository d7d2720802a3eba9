//! A smooth stretch of the drawing, along which nodes are made and moved.

use std::sync::Arc;

use glam::DVec2;

use crate::domain::{abscissae, signed_angle};
use crate::spline::{Curve, direction};

/// The number of samples along each knot span of a spline.
const SAMPLES: usize = 12;

#[derive(Clone, Debug)]
pub(super) struct Track {
    pub(super) form: Form,
    pub(super) layer: Option<Arc<str>>,
    /// Whether the track is on the outline, with the plate on its left. Otherwise the plate is on both sides.
    pub(super) outer: bool,
}

#[derive(Clone, Debug)]
pub(super) enum Form {
    /// The parameter runs from 0 to 1.
    Line([DVec2; 2]),
    /// The parameter is the angle, and may fall.
    Arc { centre: DVec2, radius: f64 },
    /// The table holds parameters, each with the angle that the curve has turned by then in either sense.
    Spline { curve: Curve, turned: Vec<[f64; 2]> },
}

impl Form {
    pub(super) fn spline(curve: Curve) -> Self {
        let curve = curve.balanced();
        let points: Vec<_> = samples(&curve).collect();
        let steps = points.windows(2).map(|p| (p[0].0.midpoint(p[1].0), p[1].1 - p[0].1));
        let steps = steps.filter(|(_, step)| *step != DVec2::ZERO);
        let (mut before, mut turned) = (heading(&curve), vec![[0.0; 2]]);
        for (t, step) in steps.chain([(1.0, -heading(&curve.reversed()))]) {
            let turn = std::mem::replace(&mut before, step).angle_to(step).abs();
            turned.push([t, turned[turned.len() - 1][1] + turn]);
        }
        Self::Spline { curve, turned }
    }
}

impl Track {
    pub(super) fn point(&self, t: f64) -> DVec2 {
        match self.form {
            Form::Line([a, b]) => a + t * (b - a),
            Form::Arc { centre, radius } => centre + radius * direction(t),
            Form::Spline { ref curve, .. } => curve.point(t),
        }
    }

    /// Returns how far the track turns over a range, in radians.
    pub(super) fn turn(&self, [from, to]: [f64; 2]) -> f64 {
        match &self.form {
            Form::Line(_) => 0.0,
            Form::Arc { .. } => (to - from).abs(),
            Form::Spline { turned, .. } => look_up(turned, 0, to) - look_up(turned, 0, from),
        }
    }

    /// Returns the parameter by which the track has made a share of its turn over a range.
    pub(super) fn at_turn(&self, [from, to]: [f64; 2], share: f64) -> f64 {
        match &self.form {
            Form::Spline { turned, .. } => {
                look_up(turned, 1, look_up(turned, 0, from) + share * self.turn([from, to]))
            }
            _ => from + share * (to - from),
        }
    }

    /// Returns the knot nearest to `t` if that is within `reach`, and else `t`. A node just beside
    /// a knot would leave a sliver of a span.
    pub(super) fn snapped(&self, t: f64, reach: f64) -> f64 {
        let Form::Spline { curve, .. } = &self.form else { return t };
        let knots = curve.knots().values();
        let next = knots.partition_point(|&knot| knot < t).clamp(1, knots.len() - 1);
        let knot =
            if t - knots[next - 1] < knots[next] - t { knots[next - 1] } else { knots[next] };
        if (knot - t).abs() <= reach { knot } else { t }
    }

    /// Returns parameters that are close enough to show the shape over a range, without its ends.
    pub(super) fn abscissae(&self, [from, to]: [f64; 2]) -> impl Iterator<Item = f64> + use<> {
        let spans = match &self.form {
            Form::Spline { curve, .. } => {
                1 + curve.knots().first_at(to) - curve.knots().first_at(from)
            }
            _ => 1,
        };
        let count = SAMPLES + 2 * (spans - 1);
        (1..count).map(move |k| from + (to - from) * k as f64 / count as f64)
    }

    /// Returns the parameter in a range that is nearest to a point.
    pub(super) fn foot(&self, [from, to]: [f64; 2], point: DVec2) -> f64 {
        let (low, high) = (from.min(to), from.max(to));
        match self.form {
            Form::Line([a, b]) => ((point - a).dot(b - a) / a.distance_squared(b)).clamp(low, high),
            Form::Arc { centre, .. } => {
                let middle = from.midpoint(to);
                (middle + signed_angle(DVec2::from_angle(middle), point - centre)).clamp(low, high)
            }
            Form::Spline { ref curve, .. } => {
                let distances =
                    self.abscissae([from, to]).map(|t| (t, curve.point(t).distance_squared(point)));
                let mut t = distances.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(from, |at| at.0);
                let stride = (to - from) / SAMPLES as f64;
                for _ in 0..4 {
                    let [at, tangent] = curve.derivatives(t);
                    let speed = tangent.length_squared().max(f64::MIN_POSITIVE);
                    t += ((point - at).dot(tangent) / speed).clamp(-stride, stride);
                    t = t.clamp(low, high);
                }
                t
            }
        }
    }

    /// Returns the stretch over a range as a balanced curve with the given ends.
    pub(super) fn curve(&self, range: [f64; 2], ends: [DVec2; 2]) -> Curve {
        match self.form {
            Form::Line(_) => Curve::line(ends[0], ends[1]),
            Form::Arc { centre, radius } => Curve::short_arc(centre, radius, range).pinned(ends),
            Form::Spline { ref curve, .. } => curve.piece(range).pinned(ends).balanced(),
        }
    }
}

/// Interpolates in a table whose columns both ascend, from the column `given` to the other.
fn look_up(table: &[[f64; 2]], given: usize, value: f64) -> f64 {
    let next = table.partition_point(|row| row[given] < value).clamp(1, table.len() - 1);
    let [a, b] = [table[next - 1], table[next]];
    let share = (value - a[given]) / (b[given] - a[given]).max(f64::MIN_POSITIVE);
    a[1 - given] + share.clamp(0.0, 1.0) * (b[1 - given] - a[1 - given])
}

/// Returns parameters with their points, ends included.
pub(super) fn samples(curve: &Curve) -> impl Iterator<Item = (f64, DVec2)> {
    abscissae(curve, SAMPLES).into_iter().map(|t| (t, curve.point(t)))
}

/// Returns the direction in which a curve starts, though its first control points may coincide.
fn heading(curve: &Curve) -> DVec2 {
    let ([start, _], [low, high]) = (curve.ends(), curve.hull());
    let mut offsets = curve.controls().iter().map(|control| control.point - start);
    offsets.find(|offset| offset.length() > 1e-7 * low.distance(high)).unwrap_or(DVec2::X)
}
