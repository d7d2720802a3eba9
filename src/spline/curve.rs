//! Plane NURBS curves.

use std::f64::consts::FRAC_PI_2;

use glam::{DVec2, DVec3};

use super::knots::{Knots, MAX_DEGREE};

/// A control point, not multiplied by its weight.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Control {
    pub(crate) point: DVec2,
    pub(crate) weight: f64,
}

impl Control {
    /// Returns a control point of weight 1.
    pub(crate) fn plain(point: DVec2) -> Self {
        Self { point, weight: 1.0 }
    }

    /// Returns homogeneous coordinates about a nearby `origin`, so that a distant plate keeps its digits.
    #[inline]
    pub(crate) fn homogeneous(self, origin: DVec2) -> DVec3 {
        ((self.point - origin) * self.weight).extend(self.weight)
    }
}

/// Returns the lower left and upper right corners of the box round some control points.
pub(super) fn hull<'a>(controls: impl IntoIterator<Item = &'a Control>) -> [DVec2; 2] {
    let empty = [DVec2::INFINITY, DVec2::NEG_INFINITY];
    controls.into_iter().fold(empty, |[low, high], c| [low.min(c.point), high.max(c.point)])
}

/// A NURBS curve over [0, 1] with positive weights.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Curve {
    pub(super) knots: Knots,
    pub(super) controls: Vec<Control>,
}

impl Curve {
    pub(crate) fn line(from: DVec2, to: DVec2) -> Self {
        Self { knots: Knots::open(1, []), controls: vec![Control::plain(from), Control::plain(to)] }
    }

    /// Returns the exact arc between two angles in radians, in equal spans of at most a right angle.
    pub(crate) fn arc(centre: DVec2, radius: f64, [from, to]: [f64; 2]) -> Self {
        // A right angle that is a rounding too large still takes one span.
        let spans = ((to - from).abs() / FRAC_PI_2 - 1e-12).ceil().max(1.0) as usize;
        Self::arc_in(spans, centre, radius, [from, to])
    }

    /// Returns an arc of less than a half turn, in one span.
    pub(crate) fn short_arc(centre: DVec2, radius: f64, angles: [f64; 2]) -> Self {
        Self::arc_in(1, centre, radius, angles)
    }

    fn arc_in(spans: usize, centre: DVec2, radius: f64, [from, to]: [f64; 2]) -> Self {
        let half = (to - from) / (2 * spans) as f64;
        let controls = (0..=2 * spans).map(|k| {
            let weight = if k % 2 == 0 { 1.0 } else { half.cos() };
            Control { point: centre + direction(from + k as f64 * half) * radius / weight, weight }
        });
        let knots = Knots::open(2, (1..spans).map(|k| (k as f64 / spans as f64, 2)));
        Self { knots, controls: controls.collect() }
    }

    pub(crate) fn knots(&self) -> &Knots {
        &self.knots
    }

    pub(crate) fn controls(&self) -> &[Control] {
        &self.controls
    }

    pub(crate) fn ends(&self) -> [DVec2; 2] {
        [self.controls[0].point, self.controls[self.controls.len() - 1].point]
    }

    /// Returns the corners of a box that holds the curve.
    pub(crate) fn hull(&self) -> [DVec2; 2] {
        hull(&self.controls)
    }

    pub(crate) fn point(&self, t: f64) -> DVec2 {
        self.derivatives::<1>(t)[0]
    }

    /// Returns the point and its derivatives of order below `N`; on a knot, those from the right.
    pub(crate) fn derivatives<const N: usize>(&self, t: f64) -> [DVec2; N] {
        let first = self.knots.first_at(t);
        let controls = &self.controls[first..=first + self.knots.degree()];
        let origin = controls[0].point;
        let mut basis = [0.0; MAX_DEGREE + 1];
        let h: [DVec3; N] = std::array::from_fn(|order| {
            self.knots.basis(first, t, order, &mut basis);
            controls.iter().zip(&basis).map(|(c, &b)| c.homogeneous(origin) * b).sum()
        });
        // Leibniz's rule for H = ωC.
        let mut d = [DVec2::ZERO; N];
        for order in 0..N {
            let (mut rest, mut binomial) = (h[order].truncate(), 1.0);
            for k in 1..=order {
                binomial *= (order + 1 - k) as f64 / k as f64;
                rest -= d[order - k] * (binomial * h[k].z);
            }
            d[order] = rest / h[0].z;
        }
        d[0] += origin;
        d
    }

    /// Returns the same curve, with t running the other way.
    pub(crate) fn reversed(&self) -> Self {
        let controls = self.controls.iter().rev().copied().collect();
        Self { knots: self.knots.reversed(), controls }
    }

    /// Returns the image under an affine map.
    pub(crate) fn mapped(mut self, map: impl Fn(DVec2) -> DVec2) -> Self {
        self.controls.iter_mut().for_each(|control| control.point = map(control.point));
        self
    }
}

/// Returns the unit vector at an angle in radians, exact on the axes.
pub(crate) fn direction(angle: f64) -> DVec2 {
    let unit = DVec2::from_angle(angle);
    if unit.abs().min_element() < 8.0 * f64::EPSILON { unit.round() + 0.0 } else { unit }
}
