//! The operators and functions, each as a loop over a batch.

use super::program::Instruction::{self, Binary, Ternary, Unary};

pub(super) const NEGATE: Instruction = Unary(|a| map(a, |a| -a));
pub(super) const POWER: Instruction = Binary(|a, b| strict(a, b, f64::powf));

pub(super) const PRODUCTS: &[(&str, Instruction)] =
    &[("*", Binary(|a, b| zip(a, b, |a, b| a * b))), ("/", Binary(|a, b| zip(a, b, |a, b| a / b)))];

pub(super) const SUMS: &[(&str, Instruction)] =
    &[("+", Binary(|a, b| zip(a, b, |a, b| a + b))), ("-", Binary(|a, b| zip(a, b, |a, b| a - b)))];

/// The longer sign comes first, so that it is matched first.
pub(super) const COMPARISONS: &[(&str, Instruction)] = &[
    ("<=", Binary(|a, b| strict(a, b, |a, b| (a <= b).into()))),
    (">=", Binary(|a, b| strict(a, b, |a, b| (a >= b).into()))),
    ("<", Binary(|a, b| strict(a, b, |a, b| (a < b).into()))),
    (">", Binary(|a, b| strict(a, b, |a, b| (a > b).into()))),
];

pub(super) const FUNCTIONS: &[(&str, Instruction)] = &[
    ("sin", Unary(|a| map(a, f64::sin))),
    ("cos", Unary(|a| map(a, f64::cos))),
    ("tan", Unary(|a| map(a, f64::tan))),
    ("asin", Unary(|a| map(a, f64::asin))),
    ("acos", Unary(|a| map(a, f64::acos))),
    ("atan", Unary(|a| map(a, f64::atan))),
    ("atan2", Binary(|a, b| zip(a, b, f64::atan2))),
    ("sinh", Unary(|a| map(a, f64::sinh))),
    ("cosh", Unary(|a| map(a, f64::cosh))),
    ("tanh", Unary(|a| map(a, f64::tanh))),
    ("exp", Unary(|a| map(a, f64::exp))),
    ("ln", Unary(|a| map(a, f64::ln))),
    ("log", Unary(|a| map(a, f64::ln))),
    ("log10", Unary(|a| map(a, f64::log10))),
    ("sqrt", Unary(|a| map(a, f64::sqrt))),
    ("hypot", Binary(|a, b| strict(a, b, f64::hypot))),
    ("abs", Unary(|a| map(a, f64::abs))),
    ("sign", Unary(|a| map(a, |a| if a == 0.0 { 0.0 } else { a.signum() }))),
    ("floor", Unary(|a| map(a, f64::floor))),
    ("ceil", Unary(|a| map(a, f64::ceil))),
    ("min", Binary(|a, b| strict(a, b, f64::min))),
    ("max", Binary(|a, b| strict(a, b, f64::max))),
    ("step", Unary(|a| map(a, |a| if a.is_nan() { a } else { (a >= 0.0).into() }))),
    ("if", Ternary(choose)),
];

fn map(a: &mut [f64], f: impl Fn(f64) -> f64) {
    a.iter_mut().for_each(|a| *a = f(*a));
}

fn zip(a: &mut [f64], b: &[f64], f: impl Fn(f64, f64) -> f64) {
    a.iter_mut().zip(b).for_each(|(a, &b)| *a = f(*a, b));
}

/// For an `f` that would turn an undefined operand into a number, and so hide the mistake.
fn strict(a: &mut [f64], b: &[f64], f: impl Fn(f64, f64) -> f64) {
    zip(a, b, |a, b| if a.is_nan() || b.is_nan() { f64::NAN } else { f(a, b) });
}

/// The branch not taken may be undefined.
fn choose(condition: &mut [f64], yes: &[f64], no: &[f64]) {
    for ((value, &yes), &no) in condition.iter_mut().zip(yes).zip(no) {
        if !value.is_nan() {
            *value = if *value == 0.0 { no } else { yes };
        }
    }
}
