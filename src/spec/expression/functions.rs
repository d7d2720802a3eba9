//! The operators and functions, each as a loop over a batch, with its derivatives.

use std::f64::consts::LN_10;

use super::instruction::Instruction::{self, Binary, Choice, Unary};
use super::taylor::{chain, chain_two, power_rule};
use crate::simd::LANES;

/// f(a), and the rule for [`chain`].
macro_rules! unary {
    ($f:expr, $rule:expr) => {
        Unary(|a| map(a, $f), |a, values| chain(a, values, $rule))
    };
}

/// The loop to use, f(a, b), and the rule for [`chain_two`].
macro_rules! binary {
    ($each:ident, $f:expr, $rule:expr) => {
        Binary(|a, b| $each(a, b, $f), |a, b, values| chain_two(a, b, values, $rule))
    };
}

pub(super) const NEGATE: Instruction = unary!(|a| -a, |_, _| [-1.0, 0.0]);
pub(super) const POWER: Instruction = binary!(strict, f64::powf, power_rates);
const LOGARITHM: Instruction = unary!(f64::ln, |a, _| [1.0 / a, -1.0 / (a * a)]);

pub(super) const MULTIPLY: Instruction =
    binary!(zip, |a, b| a * b, |a, b, _| [b, a, 0.0, 1.0, 0.0]);
pub(super) const DIVIDE: Instruction = binary!(zip, |a, b| a / b, quotient_rates);

pub(super) const PRODUCTS: &[(&str, Instruction)] = &[("*", MULTIPLY), ("/", DIVIDE)];

pub(super) const SUMS: &[(&str, Instruction)] = &[
    ("+", binary!(zip, |a, b| a + b, |_, _, _| [1.0, 1.0, 0.0, 0.0, 0.0])),
    ("-", binary!(zip, |a, b| a - b, |_, _, _| [1.0, -1.0, 0.0, 0.0, 0.0])),
];

/// The longer sign comes first, so that it is matched first.
pub(super) const COMPARISONS: &[(&str, Instruction)] = &[
    ("<=", binary!(strict, |a, b| (a <= b).into(), |_, _, _| [0.0; 5])),
    (">=", binary!(strict, |a, b| (a >= b).into(), |_, _, _| [0.0; 5])),
    ("<", binary!(strict, |a, b| (a < b).into(), |_, _, _| [0.0; 5])),
    (">", binary!(strict, |a, b| (a > b).into(), |_, _, _| [0.0; 5])),
];

pub(super) const FUNCTIONS: &[(&str, Instruction)] = &[
    ("sin", unary!(f64::sin, |a, f| [a.cos(), -f])),
    ("cos", unary!(f64::cos, |a, f| [-a.sin(), -f])),
    ("tan", unary!(f64::tan, |_, f| [1.0, 2.0 * f].map(|c| c * (1.0 + f * f)))),
    ("asin", unary!(f64::asin, |a, _| arcsine_rates(a))),
    ("acos", unary!(f64::acos, |a, _| arcsine_rates(a).map(|rate| -rate))),
    ("atan", unary!(f64::atan, |a, _| [1.0 / (1.0 + a * a), -2.0 * a / (1.0 + a * a).powi(2)])),
    ("atan2", binary!(zip, f64::atan2, angle_rates)),
    ("sinh", unary!(f64::sinh, |a, f| [a.cosh(), f])),
    ("cosh", unary!(f64::cosh, |a, f| [a.sinh(), f])),
    ("tanh", unary!(f64::tanh, |_, f| [1.0, -2.0 * f].map(|c| c * (1.0 - f * f)))),
    ("exp", unary!(f64::exp, |_, f| [f, f])),
    ("ln", LOGARITHM),
    ("log", LOGARITHM),
    ("log10", unary!(f64::log10, |a, _| [1.0 / (a * LN_10), -1.0 / (a * a * LN_10)])),
    ("sqrt", unary!(f64::sqrt, |a, f| [0.5 / f, -0.25 / (a * f)])),
    ("hypot", binary!(strict, f64::hypot, radius_rates)),
    ("abs", unary!(f64::abs, |a, _| [a.signum(), 0.0])),
    ("sign", unary!(|a| if a == 0.0 { 0.0 } else { a.signum() }, |_, _| [0.0; 2])),
    ("floor", unary!(f64::floor, |_, _| [0.0; 2])),
    ("ceil", unary!(f64::ceil, |_, _| [0.0; 2])),
    ("min", binary!(strict, f64::min, pick_rates)),
    ("max", binary!(strict, f64::max, pick_rates)),
    ("step", unary!(|a| if a.is_nan() { a } else { (a >= 0.0).into() }, |_, _| [0.0; 2])),
    ("if", Choice),
];

fn quotient_rates(_: f64, b: f64, f: f64) -> [f64; 5] {
    let r = b.recip();
    [r, -f * r, 0.0, -r * r, 2.0 * f * r * r]
}

fn power_rates(a: f64, b: f64, f: f64) -> [f64; 5] {
    let ([by_a, by_aa], ln) = (power_rule(b, |n| a.powf(n)), a.ln());
    [by_a, f * ln, by_aa, f / a * (1.0 + b * ln), f * ln * ln]
}

fn arcsine_rates(a: f64) -> [f64; 2] {
    let first = (1.0 - a * a).sqrt().recip();
    [first, a * first.powi(3)]
}

fn angle_rates(a: f64, b: f64, _: f64) -> [f64; 5] {
    let [p, q] = [b, -a].map(|c| c / (a * a + b * b));
    [p, q, 2.0 * p * q, q * q - p * p, -2.0 * p * q]
}

fn radius_rates(a: f64, b: f64, f: f64) -> [f64; 5] {
    let [p, q] = [a / f, b / f];
    [p, q, q * q / f, -p * q / f, p * p / f]
}

/// Returns the derivatives of an f that is one of its operands.
fn pick_rates(a: f64, _: f64, f: f64) -> [f64; 5] {
    [(f == a).into(), (f != a).into(), 0.0, 0.0, 0.0]
}

/// Applies `f` to each value. Points come eight to a column of a grid, so a function of x or of y
/// alone sees its arguments again.
fn map(a: &mut [f64], f: impl Fn(f64) -> f64) {
    let (columns, rest) = a.as_chunks_mut::<LANES>();
    // `==` would call `memcmp`, which costs as much as a sine.
    let is_same =
        |a: [u64; LANES], b: [u64; LANES]| (0..LANES).fold(0, |bits, k| bits | a[k] ^ b[k]) == 0;
    let mut last = None;
    for column in columns {
        let bits = column.map(f64::to_bits);
        *column = match last {
            Some((before, values)) if is_same(before, bits) => values,
            _ if is_same(bits, [bits[0]; LANES]) => [f(column[0]); LANES],
            _ => column.map(&f),
        };
        last = Some((bits, *column));
    }
    rest.iter_mut().for_each(|a| *a = f(*a));
}

fn zip(a: &mut [f64], b: &[f64], f: impl Fn(f64, f64) -> f64) {
    a.iter_mut().zip(b).for_each(|(a, &b)| *a = f(*a, b));
}

/// Keeps an undefined operand undefined, where `f` would turn it into a number and hide the mistake.
fn strict(a: &mut [f64], b: &[f64], f: impl Fn(f64, f64) -> f64) {
    zip(a, b, |a, b| if a.is_nan() || b.is_nan() { f64::NAN } else { f(a, b) });
}

/// Evaluates `if`. The branch not taken may be undefined.
pub(super) fn choose<T: Copy>(condition: &mut [T], yes: &[T], no: &[T], value: fn(T) -> f64) {
    for ((slot, &yes), &no) in condition.iter_mut().zip(yes).zip(no) {
        if !value(*slot).is_nan() {
            *slot = if value(*slot) == 0.0 { no } else { yes };
        }
    }
}
