//! Interval arithmetic: the range of each operation, and whether Gauss points can be trusted to follow it.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// Ten Gauss points follow an exponential over this range of its argument, and a sine over this.
const DECAY: f64 = 12.0;
const WAVES: f64 = 2.0 * TAU;

/// They follow a function up to this many times as far from its nearest pole as that is away.
const POLE: f64 = 8.0;

/// An exponential below this power of e, or a `tanh` beyond half of it, is flat.
const FLAT: f64 = 25.0;

/// The least and the greatest value.
pub(crate) type Interval = [f64; 2];

const ANY: Interval = [f64::NEG_INFINITY, f64::INFINITY];

/// What an operation may do over the range of its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Roughness {
    /// It has a root or a logarithm of zero, which sampling does notice.
    Cusp,
    /// It varies so fast that a peak may hide between samples.
    Steep,
    /// It changes its formula where its first operand equals the second, or zero if there is no second.
    Kink,
    /// It is constant but for a jump there.
    Jump,
    /// It is constant but for a jump wherever its operand is a whole number.
    Stairs,
    /// It jumps where its first operand is zero, and is not constant.
    Branch,
}

pub(super) type Bound = (Interval, Option<Roughness>);

fn hull(values: &[f64]) -> Interval {
    match values.iter().any(|value| value.is_nan()) {
        true => ANY,
        false => values.iter().fold([ANY[1], ANY[0]], |[a, b], &v| [a.min(v), b.max(v)]),
    }
}

fn straddles([low, high]: Interval) -> bool {
    low < 0.0 && 0.0 < high
}

/// Returns the range of the absolute value.
fn size(a: Interval) -> Interval {
    hull(&[a[0].abs(), a[1].abs(), if straddles(a) { 0.0 } else { a[0].abs() }])
}

fn is_near_zero(a: Interval) -> bool {
    size(a)[1] > POLE * size(a)[0]
}

fn steep_if(range: Interval, is_steep: bool) -> Bound {
    (range, is_steep.then_some(Roughness::Steep))
}

pub(super) fn negate(a: Interval) -> Bound {
    ([-a[1], -a[0]], None)
}

pub(super) fn add(a: Interval, b: Interval) -> Bound {
    (hull(&[a[0] + b[0], a[1] + b[1]]), None)
}

pub(super) fn subtract(a: Interval, b: Interval) -> Bound {
    add(a, negate(b).0)
}

pub(super) fn multiply(a: Interval, b: Interval) -> Bound {
    let product = |x: f64, y: f64| if x == 0.0 || y == 0.0 { 0.0 } else { x * y };
    (hull(&[0, 1, 2, 3].map(|k| product(a[k / 2], b[k % 2]))), None)
}

pub(super) fn divide(a: Interval, b: Interval) -> Bound {
    let inverse = if b[0] <= 0.0 && 0.0 <= b[1] { ANY } else { hull(&b.map(f64::recip)) };
    steep_if(multiply(a, inverse).0, is_near_zero(b))
}

pub(super) fn whole_power(a: Interval, exponent: i32) -> Bound {
    let base = if exponent % 2 == 0 { size(a) } else { a };
    let range = hull(&base.map(|end| end.powi(exponent.abs())));
    if exponent < 0 { divide([1.0; 2], range) } else { (range, None) }
}

pub(super) fn power(a: Interval, b: Interval) -> Bound {
    let (logarithm, cusp) = ln(size(a));
    let (range, steep) = exp(multiply(b, logarithm).0);
    let is_mild = b[0] >= 0.0 && b[1] <= DECAY;
    let range = if a[0] < 0.0 { [-range[1], range[1]] } else { range };
    (range, if is_mild && cusp.is_some() { cusp } else { steep })
}

pub(super) fn exp(a: Interval) -> Bound {
    steep_if(a.map(f64::exp), a[1] > -FLAT && a[1] - a[0] > DECAY + 2.0 * (-a[1]).max(0.0))
}

pub(super) fn sinh(a: Interval) -> Bound {
    steep_if(a.map(f64::sinh), a[1] - a[0] > DECAY)
}

pub(super) fn cosh(a: Interval) -> Bound {
    steep_if(size(a).map(f64::cosh), a[1] - a[0] > DECAY)
}

/// Bounds `tanh` or `atan`, whose poles lie about 1 off the axis.
pub(super) fn sigmoid(a: Interval, f: fn(f64) -> f64) -> Bound {
    let is_flat = (f(a[1]) - f(a[0])).abs() < (-FLAT).exp();
    steep_if(a.map(f), !is_flat && a[1] - a[0] > 0.5 * POLE * (size(a)[0] + 1.0))
}

/// Tells whether a range holds `phase` plus some multiple of `period`.
fn holds_phase(a: Interval, phase: f64, period: f64) -> bool {
    ((a[0] - phase) / period).ceil() <= (a[1] - phase) / period
}

pub(super) fn cos(a: Interval) -> Bound {
    let [low, high] = hull(&a.map(f64::cos));
    let low = if holds_phase(a, PI, TAU) { -1.0 } else { low };
    steep_if([low, if holds_phase(a, 0.0, TAU) { 1.0 } else { high }], a[1] - a[0] > WAVES)
}

pub(super) fn sin(a: Interval) -> Bound {
    cos(a.map(|end| end - FRAC_PI_2))
}

pub(super) fn tan(a: Interval) -> Bound {
    let range = if holds_phase(a, FRAC_PI_2, PI) { ANY } else { a.map(f64::tan) };
    steep_if(range, is_near_zero(cos(a).0))
}

/// Bounds a rising function of what is not negative.
pub(super) fn root(a: Interval, f: fn(f64) -> f64) -> Bound {
    (a.map(|end| f(end.max(0.0))), is_near_zero(a).then_some(Roughness::Cusp))
}

pub(super) fn ln(a: Interval) -> Bound {
    root(a, f64::ln)
}

/// Bounds `asin` or `acos`.
pub(super) fn arc(a: Interval, f: fn(f64) -> f64) -> Bound {
    let is_near_end = is_near_zero(size(a).map(|end| 1.0 - end));
    (hull(&a.map(|end| f(end.clamp(-1.0, 1.0)))), is_near_end.then_some(Roughness::Cusp))
}

pub(super) fn hypot(a: Interval, b: Interval) -> Bound {
    root([0, 1].map(|end| size(a)[end].hypot(size(b)[end])), |radius| radius)
}

pub(super) fn atan2(y: Interval, x: Interval) -> Bound {
    if straddles(y) && x[0] < 0.0 {
        return ([-PI, PI], Some(Roughness::Branch));
    }
    let side = |end: f64| end.copysign(if straddles(y) { end } else { y[0] + y[1] });
    (hull(&[0, 1, 2, 3].map(|k| side(y[k / 2]).atan2(x[k % 2]))), hypot(x, y).1)
}

pub(super) fn abs(a: Interval) -> Bound {
    (size(a), straddles(a).then_some(Roughness::Kink))
}

/// Bounds `min` or `max`.
pub(super) fn pick(a: Interval, b: Interval, f: fn(f64, f64) -> f64) -> Bound {
    let may_cross = straddles(subtract(a, b).0);
    ([f(a[0], b[0]), f(a[1], b[1])], may_cross.then_some(Roughness::Kink))
}

/// Bounds a function that depends only on the sign of its operand. A value on a mere line does not count.
pub(super) fn switch(a: Interval, f: impl Fn(f64) -> f64) -> Bound {
    match straddles(a) {
        true => (hull(&a.map(f)), Some(Roughness::Jump)),
        false => ([f(a[0] + a[1]); 2], None),
    }
}

/// Bounds `floor` or `ceil`.
pub(super) fn stairs(a: Interval, f: fn(f64) -> f64) -> Bound {
    match a[0].floor() + 1.0 < a[1] {
        true => (a.map(f), Some(Roughness::Stairs)),
        false => ([f(a[0].midpoint(a[1])); 2], None),
    }
}

/// Returns the range that holds two others.
pub(super) fn union(a: Interval, b: Interval) -> Interval {
    hull(&[a[0], a[1], b[0], b[1]])
}
