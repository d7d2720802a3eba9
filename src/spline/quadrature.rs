//! Gauss–Legendre quadrature.

use std::f64::consts::PI;
use std::sync::OnceLock;

const MOST_POINTS: usize = 64;

/// Returns the `n` points and weights on [0, 1], ascending; exact to degree 2n − 1.
pub(crate) fn gauss(n: usize) -> &'static [(f64, f64)] {
    static RULES: [OnceLock<Vec<(f64, f64)>>; MOST_POINTS + 1] =
        [const { OnceLock::new() }; MOST_POINTS + 1];
    RULES[n].get_or_init(|| (0..n).map(|k| node(n, k)).collect())
}

/// Returns a point and its weight, by Newton's method on the Legendre polynomial from the cosine
/// estimate of its root.
fn node(n: usize, k: usize) -> (f64, f64) {
    let mut x = -(PI * (k as f64 + 0.75) / (n as f64 + 0.5)).cos();
    let mut slope = 1.0;
    for _ in 0..8 {
        let (mut before, mut value) = (1.0, x);
        for m in (2..=n).map(|m| m as f64) {
            (before, value) = (value, ((2.0 * m - 1.0) * x * value - (m - 1.0) * before) / m);
        }
        slope = n as f64 * (before - x * value) / (1.0 - x * x);
        x -= value / slope;
    }
    (0.5 * (1.0 + x), 1.0 / ((1.0 - x * x) * slope * slope))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn monomials_are_integrated_exactly() {
        for n in 1..=MOST_POINTS {
            for degree in 0..2 * n as i32 {
                let sum: f64 = gauss(n).iter().map(|(x, w)| w * x.powi(degree)).sum();
                assert!((sum - 1.0 / f64::from(degree + 1)).abs() < 1e-14, "{n}, {degree}");
            }
        }
    }
}
