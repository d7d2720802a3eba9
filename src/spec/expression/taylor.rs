//! Values with their derivatives in x and y, and the chain rule that carries them along.

use glam::{DMat2, DVec2, DVec3};

/// A function at a point, to second order.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Taylor {
    pub(crate) value: f64,
    pub(crate) gradient: DVec2,
    /// (xx, yy, xy)
    second: DVec3,
}

impl Taylor {
    pub(super) fn constant(value: f64) -> Self {
        Self { value, ..Self::default() }
    }

    pub(super) fn coordinate(point: DVec2, axis: usize) -> Self {
        Self { gradient: DVec2::AXES[axis], ..Self::constant(point[axis]) }
    }

    pub(crate) fn hessian(&self) -> DMat2 {
        let DVec3 { x: xx, y: yy, z: xy } = self.second;
        DMat2::from_cols_array(&[xx, xy, xy, yy])
    }

    /// A constant operand adds nothing, even where the derivative by it is undefined, as that of
    /// (−2)ᵇ by b is.
    #[inline]
    fn varies(&self) -> bool {
        self.gradient != DVec2::ZERO || self.second != DVec3::ZERO
    }

    /// Adds the terms f′∇a and f′∇∇a + f″∇a∇aᵀ of one operand.
    #[inline]
    fn add(&mut self, a: &Self, [first, second]: [f64; 2]) {
        self.gradient += first * a.gradient;
        self.second += first * a.second + second * outer(a.gradient, a.gradient);
    }
}

/// Returns the symmetric part of abᵀ.
#[inline]
fn outer(a: DVec2, b: DVec2) -> DVec3 {
    DVec3::new(a.x * b.x, a.y * b.y, 0.5 * (a.x * b.y + a.y * b.x))
}

/// Replaces each a by f(a), given its values, and `rule(a, f)` = [f′, f″].
pub(super) fn chain(a: &mut [Taylor], values: &[f64], rule: impl Fn(f64, f64) -> [f64; 2]) {
    for (a, &f) in a.iter_mut().zip(values) {
        let mut result = Taylor::constant(f);
        if a.varies() {
            result.add(a, rule(a.value, f));
        }
        *a = result;
    }
}

/// Does the same for f(a, b), with `rule(a, b, f)` = [f_a, f_b, f_aa, f_ab, f_bb].
pub(super) fn chain_two(
    a: &mut [Taylor],
    b: &[Taylor],
    values: &[f64],
    rule: impl Fn(f64, f64, f64) -> [f64; 5],
) {
    for ((a, b), &f) in a.iter_mut().zip(b).zip(values) {
        let [by_a, by_b, by_aa, by_ab, by_bb] = rule(a.value, b.value, f);
        let mut result = Taylor::constant(f);
        if a.varies() {
            result.add(a, [by_a, by_aa]);
        }
        if b.varies() {
            result.add(b, [by_b, by_bb]);
        }
        if a.varies() && b.varies() {
            result.second += 2.0 * by_ab * outer(a.gradient, b.gradient);
        }
        *a = result;
    }
}

/// Returns the first two derivatives of aⁿ by a, given a way to take powers of a.
pub(super) fn power_rule(n: f64, power: impl Fn(f64) -> f64) -> [f64; 2] {
    let term = |factor: f64, exponent| if factor == 0.0 { 0.0 } else { factor * power(exponent) };
    [term(n, n - 1.0), term(n * (n - 1.0), n - 2.0)]
}
