//! The operators and functions, each as a loop over a batch, with its derivatives and its range.

use std::f64::consts::LN_10;

use super::instruction::Instruction::{self, Binary, Choice, Unary};
use super::interval as range;
use super::taylor::{chain, chain_two, power_rule};
use crate::simd::LANES;

/// f(a), the rule for [`chain`], and the range.
macro_rules! unary {
    ($f:expr, $rule:expr, $range:expr) => {
        Unary(|a| map(a, $f), |a, values| chain(a, values, $rule), $range)
    };
}

/// The loop to use, f(a, b), the rule for [`chain_two`], and the range.
macro_rules! binary {
    ($each:ident, $f:expr, $rule:expr, $range:expr) => {
        Binary(|a, b| $each(a, b, $f), |a, b, values| chain_two(a, b, values, $rule), $range)
    };
}

macro_rules! comparison {
    ($sign:tt) => {
        binary!(strict, |a, b| (a $sign b).into(), |_, _, _| [0.0; 5], |a, b| {
            range::switch(range::subtract(a, b).0, |difference| (difference $sign 0.0).into())
        })
    };
}

pub(super) const NEGATE: Instruction = unary!(|a| -a, |_, _| [-1.0, 0.0], range::negate);
pub(super) const POWER: Instruction = binary!(strict, f64::powf, power_rates, range::power);
const LOGARITHM: Instruction = unary!(f64::ln, |a, _| [1.0 / a, -1.0 / (a * a)], range::ln);

pub(super) const MULTIPLY: Instruction =
    binary!(zip, |a, b| a * b, |a, b, _| [b, a, 0.0, 1.0, 0.0], range::multiply);
pub(super) const DIVIDE: Instruction = binary!(zip, |a, b| a / b, quotient_rates, range::divide);
const ADD: Instruction =
    binary!(zip, |a, b| a + b, |_, _, _| [1.0, 1.0, 0.0, 0.0, 0.0], range::add);
pub(super) const SUBTRACT: Instruction =
    binary!(zip, |a, b| a - b, |_, _, _| [1.0, -1.0, 0.0, 0.0, 0.0], range::subtract);

pub(super) const PRODUCTS: &[(&str, Instruction)] = &[("*", MULTIPLY), ("/", DIVIDE)];
pub(super) const SUMS: &[(&str, Instruction)] = &[("+", ADD), ("-", SUBTRACT)];

/// The longer sign comes first, so that it is matched first.
pub(super) const COMPARISONS: &[(&str, Instruction)] = &[
    ("<=", comparison!(<=)),
    (">=", comparison!(>=)),
    ("<", comparison!(<)),
    (">", comparison!(>)),
];

pub(super) const FUNCTIONS: &[(&str, Instruction)] = &[
    ("sin", unary!(f64::sin, |a, f| [a.cos(), -f], range::sin)),
    ("cos", unary!(f64::cos, |a, f| [-a.sin(), -f], range::cos)),
    ("tan", unary!(f64::tan, |_, f| [1.0, 2.0 * f].map(|c| c * (1.0 + f * f)), range::tan)),
    ("asin", unary!(f64::asin, |a, _| arcsine_rates(a), |a| range::arc(a, f64::asin))),
    ("acos", unary!(f64::acos, |a, _| arcsine_rates(a).map(|r| -r), |a| range::arc(a, f64::acos))),
    ("atan", unary!(f64::atan, arctangent_rates, |a| range::sigmoid(a, f64::atan))),
    ("atan2", binary!(zip, f64::atan2, angle_rates, range::atan2)),
    ("sinh", unary!(f64::sinh, |a, f| [a.cosh(), f], range::sinh)),
    ("cosh", unary!(f64::cosh, |a, f| [a.sinh(), f], range::cosh)),
    ("tanh", unary!(f64::tanh, tanh_rates, |a| range::sigmoid(a, f64::tanh))),
    ("exp", unary!(f64::exp, |_, f| [f, f], range::exp)),
    ("ln", LOGARITHM),
    ("log", LOGARITHM),
    ("log10", unary!(f64::log10, log10_rates, |a| range::root(a, f64::log10))),
    ("sqrt", unary!(f64::sqrt, |a, f| [0.5 / f, -0.25 / (a * f)], |a| range::root(a, f64::sqrt))),
    ("hypot", binary!(strict, f64::hypot, radius_rates, range::hypot)),
    ("abs", unary!(f64::abs, |a, _| [a.signum(), 0.0], range::abs)),
    ("sign", unary!(sign, |_, _| [0.0; 2], |a| range::switch(a, sign))),
    ("floor", unary!(f64::floor, |_, _| [0.0; 2], |a| range::stairs(a, f64::floor))),
    ("ceil", unary!(f64::ceil, |_, _| [0.0; 2], |a| range::stairs(a, f64::ceil))),
    ("min", binary!(strict, f64::min, pick_rates, |a, b| range::pick(a, b, f64::min))),
    ("max", binary!(strict, f64::max, pick_rates, |a, b| range::pick(a, b, f64::max))),
    ("step", unary!(step, |_, _| [0.0; 2], |a| range::switch(a, step))),
    ("if", Choice),
];

fn sign(a: f64) -> f64 {
    if a == 0.0 { 0.0 } else { a.signum() }
}

fn step(a: f64) -> f64 {
    if a.is_nan() { a } else { (a >= 0.0).into() }
}

fn arctangent_rates(a: f64, _: f64) -> [f64; 2] {
    [1.0 / (1.0 + a * a), -2.0 * a / (1.0 + a * a).powi(2)]
}

fn tanh_rates(_: f64, f: f64) -> [f64; 2] {
    [1.0, -2.0 * f].map(|c| c * (1.0 - f * f))
}

fn log10_rates(a: f64, _: f64) -> [f64; 2] {
    [1.0 / (a * LN_10), -1.0 / (a * a * LN_10)]
}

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
