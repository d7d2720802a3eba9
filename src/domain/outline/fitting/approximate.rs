//! The line, the arc and the cubic that stand for a row of spans, and enclose the same area.

use std::f64::consts::TAU;

use glam::{DMat2, DVec2};

use crate::domain::geometry::{circular, signed_angle};
use crate::spline::{Control, Curve, gauss};

/// The points of a span at which it is measured and compared.
const POINTS: usize = 6;

/// A cubic is fitted to at most so many points, and then compared with all.
const FITTED_POINTS: usize = 18;

const STEPS: usize = 8;

/// The arms of a cubic, as shares of its chord. Outside them its speed is too uneven for a patch.
const ARMS: [f64; 2] = [0.18, 0.52];

/// The most that a cubic's ends lean from its chord, in radians.
const MOST_LEAN: f64 = 0.9;

/// A flatter arc, in radians, has too distant a centre to be drawn from.
const LEAST_SWEEP: f64 = 0.06;

/// One knot span of a curve, as far as a fit needs to know it.
#[derive(Clone, Debug)]
pub(super) struct Span {
    pub(super) ends: [DVec2; 2],
    /// The directions of travel at its ends, each as long as its chord.
    pub(super) headings: [DVec2; 2],
    points: [DVec2; POINTS],
    /// The area between the span and its chord; positive on the right.
    bulge: f64,
    pub(super) length: f64,
}

impl Span {
    pub(super) fn new(bezier: &Curve, headings: [DVec2; 2]) -> Self {
        let mut span = Self::straight(bezier.ends(), headings);
        if bezier.controls().len() > 2 {
            span.length = 0.0;
            for (k, &(t, weight)) in gauss(POINTS).iter().enumerate() {
                let [point, tangent] = bezier.derivatives(t);
                span.points[k] = point;
                span.bulge += 0.5 * weight * (point - span.ends[0]).perp_dot(tangent);
                span.length += weight * tangent.length();
            }
        }
        // So that arcs of one circle add up to that very circle.
        if let Some((radius, half)) = circular(bezier) {
            span.bulge = radius * radius * (half - 0.5 * (2.0 * half).sin());
            span.length = 2.0 * radius * half.abs();
        }
        span
    }

    /// Returns a chord, with the unit headings of the curve that it is or stands for.
    pub(super) fn straight([a, b]: [DVec2; 2], headings: [DVec2; 2]) -> Self {
        let (length, rule) = (a.distance(b), gauss(POINTS));
        let points = std::array::from_fn(|k| a + rule[k].0 * (b - a));
        Self { ends: [a, b], headings: headings.map(|h| h * length), points, bulge: 0.0, length }
    }
}

/// A row of spans that follow each other, with the unit headings that their approximant is to have at its ends.
#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    pub(super) spans: &'a [Span],
    pub(super) headings: [DVec2; 2],
}

/// A curve that stands for a row.
pub(super) struct Approximant {
    pub(super) curve: Curve,
    /// The largest distance from the row.
    pub(super) moved: f64,
    /// The largest angle between its ends and the row's headings.
    pub(super) kink: f64,
    /// The amounts by which its area and its length exceed the row's.
    pub(super) surplus: [f64; 2],
}

impl Row<'_> {
    fn ends(&self) -> [DVec2; 2] {
        [self.spans[0].ends[0], self.spans[self.spans.len() - 1].ends[1]]
    }

    fn points(&self) -> impl Iterator<Item = DVec2> + Clone {
        self.spans.iter().flat_map(|span| span.points)
    }

    pub(super) fn length(&self) -> f64 {
        self.spans.iter().map(|span| span.length).sum()
    }

    /// Returns the area between the row and its chord; positive on the right.
    fn bulge(&self) -> f64 {
        let [origin, _] = self.ends();
        let area = |s: &Span| s.bulge + 0.5 * (s.ends[0] - origin).perp_dot(s.ends[1] - origin);
        self.spans.iter().map(area).sum()
    }

    /// Returns the turns from the first heading to the chord, and from that to the last heading.
    fn leans(&self) -> [f64; 2] {
        let [a, b] = self.ends();
        [signed_angle(self.headings[0], b - a), signed_angle(b - a, self.headings[1])]
    }

    pub(super) fn line(&self) -> Option<Approximant> {
        let [a, b] = self.ends();
        let along = (b - a).try_normalize()?;
        let moved = self.points().map(|point| along.perp_dot(point - a).abs()).fold(0.0, f64::max);
        let kink = self.leans().map(f64::abs).into_iter().fold(0.0, f64::max);
        let surplus = [-self.bulge(), a.distance(b) - self.length()];
        Some(Approximant { curve: Curve::line(a, b), moved, kink, surplus })
    }

    pub(super) fn arc(&self) -> Option<Approximant> {
        let ([a, b], leans) = (self.ends(), self.leans());
        let (chord, bulge) = (a.distance(b), self.bulge());
        // A segment of half the angle h has the area c² (h − sin h cos h) / (4 sin² h).
        let mut half = leans[0].midpoint(leans[1]);
        for _ in 0..STEPS / 2 {
            let (sin, cos) = half.sin_cos();
            let share = (half - sin * cos) / (sin * sin);
            half -= (share - 4.0 * bulge / (chord * chord)) / (2.0 - 2.0 * share * cos / sin);
        }
        let sweep = 2.0 * half;
        (LEAST_SWEEP..0.99 * TAU).contains(&sweep.abs()).then(|| {
            let centre = a.midpoint(b) + (b - a).perp() * (0.5 / half.tan());
            let kink = f64::max((leans[0] - half).abs(), (leans[1] - half).abs());
            let own = self.round(centre, centre.distance(a), sweep);
            Approximant { curve: own.curve.pinned([a, b]), kink, ..own }
        })
    }

    /// Returns the circle for a row that is a loop.
    pub(super) fn circle(&self) -> Option<Approximant> {
        let ([origin, _], area, rule) = (self.ends(), self.bulge(), gauss(POINTS));
        let weighted = self.spans.iter().flat_map(|span| {
            span.points.iter().zip(rule).map(|(point, at)| (point - origin, at.1 * span.length))
        });
        // It minimises Σ w (|p − c|² − r²)², which is linear in the centre c.
        let mean = weighted.clone().map(|(p, w)| p * w).sum::<DVec2>() / self.length();
        let offsets = weighted.map(|(p, w)| (p - mean, w));
        let spread: DMat2 =
            offsets.clone().map(|(p, w)| DMat2::from_cols(p * p.x, p * p.y) * w).sum();
        let skew: DVec2 = offsets.map(|(p, w)| p * (w * p.length_squared())).sum();
        let centre = origin + mean + 0.5 * (spread.try_inverse()? * skew);
        let own = self.round(centre, (2.0 * area.abs() / TAU).sqrt(), TAU.copysign(area));
        let [start, _] = own.curve.ends();
        start.is_finite().then(|| Approximant { curve: own.curve.pinned([start; 2]), ..own })
    }

    fn round(&self, centre: DVec2, radius: f64, sweep: f64) -> Approximant {
        let from = (self.ends()[0] - centre).to_angle();
        let misses = self.points().map(|point| (point.distance(centre) - radius).abs());
        Approximant {
            curve: Curve::arc(centre, radius, [from, from + sweep]),
            moved: misses.fold(0.0, f64::max),
            kink: 0.0,
            surplus: [0.0, radius * sweep.abs() - self.length()],
        }
    }

    /// Returns the cubic with the row's ends and headings, whose arms Gauss–Newton steps fit to its
    /// points and its area.
    pub(super) fn cubic(&self) -> Option<Approximant> {
        let ([a, b], leans) = (self.ends(), self.leans());
        if a == b || !leans.iter().all(|lean| lean.abs() <= MOST_LEAN) {
            return None;
        }
        let (chord, length, rule) = (b - a, self.length(), gauss(POINTS));
        // The points, where the chord runs from 0 to 1 along x, each with a guess of its parameter.
        let (mut points, mut before) = (Vec::with_capacity(POINTS * self.spans.len()), 0.0);
        for span in self.spans {
            let local =
                |p: DVec2| DVec2::new(chord.dot(p), chord.perp_dot(p)) / chord.length_squared();
            let guess = |t: f64| (before + t * span.length) / length;
            points.extend(span.points.iter().zip(rule).map(|(p, at)| (local(p - a), guess(at.0))));
            before += span.length;
        }
        let bulge = self.bulge() / chord.length_squared();
        let mut cubic = Cubic::new(leans);
        // Odd, so that the points do not all come from the same place in their spans.
        let stride = (points.len() / FITTED_POINTS) | 1;
        for _ in 0..STEPS {
            cubic.improve(points.iter_mut().skip(stride / 2).step_by(stride), bulge);
        }
        let miss = |(point, t): &mut (DVec2, f64)| {
            (0..3).for_each(|_| _ = cubic.project(*point, t));
            cubic.jet(*t)[0].distance(*point)
        };
        let moved = points.iter_mut().map(miss).fold(0.0, f64::max) * chord.length();
        let speeds = gauss(2 * POINTS).iter().map(|&(t, weight)| weight * cubic.jet(t)[1].length());
        let surplus = [
            (cubic.bulge().0 - bulge) * chord.length_squared(),
            speeds.sum::<f64>() * chord.length() - length,
        ];
        let [p, q] = cubic.inner().map(|point| a + chord.rotate(point));
        let knots = [0.0, 1.0].into_iter().flat_map(|t| [t; 4]).collect();
        let curve =
            Curve::from_raw(3, knots, [a, p, q, b].map(Control::plain).into()).ok()?.pop()?;
        Some(Approximant { curve: curve.pinned([a, b]), moved, kink: 0.0, surplus })
    }
}

/// A Bézier curve from (0, 0) to (1, 0).
struct Cubic {
    /// The unit vectors from each end to the control point next to it.
    ways: [DVec2; 2],
    arms: DVec2,
}

impl Cubic {
    fn new(leans: [f64; 2]) -> Self {
        let ways = [DVec2::from_angle(-leans[0]), -DVec2::from_angle(leans[1])];
        // Those of a circular arc.
        Self { ways, arms: DVec2::from(leans.map(|lean| 2.0 / (3.0 + 3.0 * lean.cos()))) }
    }

    fn inner(&self) -> [DVec2; 2] {
        [self.arms.x * self.ways[0], DVec2::X + self.arms.y * self.ways[1]]
    }

    /// Returns the point and the derivative.
    fn jet(&self, t: f64) -> [DVec2; 2] {
        let ([p, q], s) = (self.inner(), 1.0 - t);
        [
            3.0 * s * t * (s * p + t * q) + t * t * t * DVec2::X,
            3.0 * (s * s * p + 2.0 * s * t * (q - p) + t * t * (DVec2::X - q)),
        ]
    }

    /// Moves a parameter towards the foot of a point. Returns the normal there, and the miss along it.
    fn project(&self, point: DVec2, t: &mut f64) -> (DVec2, f64) {
        let [at, tangent] = self.jet(*t);
        *t = (*t + (point - at).dot(tangent) / tangent.length_squared()).clamp(0.0, 1.0);
        let [at, tangent] = self.jet(*t);
        let normal = tangent.perp().normalize_or_zero();
        (normal, normal.dot(at - point))
    }

    /// Returns the area on the right of the chord, and its gradient in the arms.
    fn bulge(&self) -> (f64, DVec2) {
        let heights = -2.0 * DVec2::new(self.ways[0].y, self.ways[1].y);
        let (cross, DVec2 { x, y }) = (self.ways[0].perp_dot(self.ways[1]), self.arms);
        (
            0.15 * (heights.dot(self.arms) + cross * x * y),
            0.15 * (heights + cross * DVec2::new(y, x)),
        )
    }

    fn improve<'a>(&mut self, points: impl Iterator<Item = &'a mut (DVec2, f64)>, bulge: f64) {
        /// The weight of the area beside that of a point.
        const AREA: f64 = 300.0;
        let (own, gradient) = self.bulge();
        let rows = points.map(|(point, t)| {
            let ((normal, miss), s) = (self.project(*point, t), 1.0 - *t);
            let row = DVec2::new(s * normal.dot(self.ways[0]), *t * normal.dot(self.ways[1]));
            (3.0 * s * *t * row, miss)
        });
        let (mut matrix, mut pull) = (DMat2::ZERO, DVec2::ZERO);
        for (row, miss) in rows.chain([(AREA * gradient, AREA * (own - bulge))]) {
            matrix += DMat2::from_cols(row * row.x, row * row.y);
            pull += row * miss;
        }
        // On a circle, one arm can grow at the other's cost and hardly change the shape.
        let damping = 1e-4 / (AREA * AREA) * (matrix.x_axis.x + matrix.y_axis.y);
        let step = (matrix + DMat2::IDENTITY * damping).inverse() * pull;
        let [low, high] = ARMS.map(DVec2::splat);
        let wanted = if step.is_finite() { self.arms - step } else { self.arms };
        self.arms = wanted.clamp(low, high);
        // If an arm is held back, the other makes up the area, which is linear in it.
        for (held, other) in [(0, 1), (1, 0)] {
            let (own, gradient) = self.bulge();
            let arm = self.arms[other] - (own - bulge) / gradient[other];
            if self.arms[held] != wanted[held] && arm.is_finite() {
                self.arms[other] = arm.clamp(ARMS[0], ARMS[1]);
                break;
            }
        }
    }
}
