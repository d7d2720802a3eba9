//! Polynomials on [−1, 1] that stand for smooth functions, to near round-off.

use std::f64::consts::PI;
use std::sync::LazyLock;

use crate::simd::Real;

/// The number of terms of a series, and of the points that it interpolates.
pub(crate) const TERMS: usize = 13;

/// Trailing terms below this are the rounding of parameters, which are at most 1.
const NOISE: f64 = 1e-15;

/// The slope is tested for a change of sign on this many intervals.
const INTERVALS: usize = 32;

/// Bisection alone would reach the last bit in this many steps.
const MOST_STEPS: usize = 54;

/// Tₖ at node j is entry `[k][j]`.
static TABLE: LazyLock<[[f64; TERMS]; TERMS]> = LazyLock::new(|| {
    let angle = |j: usize| PI * (1.0 - j as f64 / (TERMS - 1) as f64);
    std::array::from_fn(|k| std::array::from_fn(|j| (k as f64 * angle(j)).cos()))
});

/// A sum Σ cₖ Tₖ(t) of Chebyshev polynomials.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Series {
    terms: [f64; TERMS],
    count: usize,
}

impl Series {
    /// Returns the Chebyshev–Lobatto points between two numbers, both included.
    pub(crate) fn nodes([from, to]: [f64; 2]) -> [f64; TERMS] {
        TABLE[1].map(|t| 0.5 * ((1.0 - t) * from + (1.0 + t) * to))
    }

    /// Interpolates values at the nodes.
    pub(crate) fn through(values: [f64; TERMS]) -> Self {
        let share = |k: usize| if k == 0 || k == TERMS - 1 { 0.5 } else { 1.0 };
        let mut terms: [f64; TERMS] = std::array::from_fn(|k| {
            let sum: f64 =
                (0..TERMS).map(|j| share(j) * (values[j] - values[0]) * TABLE[k][j]).sum();
            sum * share(k) * 2.0 / (TERMS - 1) as f64
        });
        terms[0] += values[0];
        let count = terms.iter().rposition(|term| term.abs() > NOISE).map_or(1, |last| last + 1);
        Self { terms, count }
    }

    /// Returns the size of the last terms, which bounds the error of the interpolation.
    pub(crate) fn tail(&self) -> f64 {
        self.terms[TERMS - 2].abs() + self.terms[TERMS - 1].abs()
    }

    /// Returns the value and the slope, by Clenshaw's recurrence.
    #[inline(always)]
    pub(crate) fn with_slope<T: Real>(&self, t: T) -> [T; 2] {
        let ([mut b, mut before, mut slope, mut earlier], twice) = ([T::from(0.0); 4], t + t);
        for &term in self.terms[1..self.count].iter().rev() {
            (slope, earlier) = (b + b + twice * slope - earlier, slope);
            (b, before) = (T::from(term) + twice * b - before, b);
        }
        [T::from(self.terms[0]) + t * b - before, b + t * slope - earlier]
    }

    #[inline(always)]
    pub(crate) fn at<T: Real>(&self, t: T) -> T {
        self.with_slope(t)[0]
    }

    pub(crate) fn ends(&self) -> [f64; 2] {
        [-1.0, 1.0].map(|t| self.at(t))
    }

    /// Returns the same polynomial on a part of the interval.
    pub(crate) fn piece(&self, range: [f64; 2]) -> Self {
        Self::through(Self::nodes(range).map(|t| self.at(t)))
    }

    /// Returns where a monotone series takes a value, or else the nearer end.
    pub(crate) fn solve(&self, value: f64) -> f64 {
        // At an end the slope may vanish, and a root there would have half the digits.
        let [first, last] = self.ends().map(|end| end - value);
        if first * last >= 0.0 || first.abs().min(last.abs()) <= 16.0 * NOISE {
            return if first.abs() <= last.abs() { -1.0 } else { 1.0 };
        }
        let ([mut low, mut high], mut t) = ([-1.0, 1.0], (first + last) / (first - last));
        for _ in 0..MOST_STEPS {
            let [here, slope] = self.with_slope(t);
            if (here - value).abs() <= NOISE {
                break;
            }
            *(if (here < value) == (first < 0.0) { &mut low } else { &mut high }) = t;
            let newton = t - (here - value) / slope;
            t = if low < newton && newton < high { newton } else { low.midpoint(high) };
        }
        t
    }

    /// Returns the points at which the slope changes its sign, unless the whole variation is below `noise`.
    pub(crate) fn turns(&self, noise: f64) -> Vec<f64> {
        // The slope of Tₖ is at most k².
        let bend: f64 = (2..self.count).map(|k| (k * k) as f64 * self.terms[k].abs()).sum();
        let variation: f64 = self.terms[1..].iter().map(|term| term.abs()).sum();
        if bend <= self.terms[1].abs() || variation <= noise {
            return Vec::new();
        }
        let rises = |t: f64| self.with_slope(t)[1] > 0.0;
        let node = |k: usize| 2.0 * k as f64 / INTERVALS as f64 - 1.0;
        let turn = |k: usize| {
            let (mut low, mut high) = (node(k), node(k + 1));
            let sense = rises(low);
            (sense != rises(high)).then(|| {
                for _ in 0..MOST_STEPS - 8 {
                    let middle = low.midpoint(high);
                    *(if rises(middle) == sense { &mut low } else { &mut high }) = middle;
                }
                low
            })
        };
        (0..INTERVALS).filter_map(turn).collect()
    }
}
