//! The instructions of the stack machine that evaluates expressions.

use super::interval::{Bound, Interval};
use super::taylor::Taylor;

/// An operation replaces its operands, the topmost slots, by its result.
#[derive(Clone, Copy, Debug)]
pub(super) enum Instruction {
    Number(f64),
    /// 0 for x, 1 for y.
    Coordinate(usize),
    WholePower(i32),
    /// The values; the derivatives, given the values; and the range.
    Unary(fn(&mut [f64]), fn(&mut [Taylor], &[f64]), fn(Interval) -> Bound),
    Binary(
        fn(&mut [f64], &[f64]),
        fn(&mut [Taylor], &[Taylor], &[f64]),
        fn(Interval, Interval) -> Bound,
    ),
    /// `if(condition, a, b)`.
    Choice,
}

impl Instruction {
    pub(super) fn operands(self) -> usize {
        match self {
            Self::Number(_) | Self::Coordinate(_) => 0,
            Self::WholePower(_) | Self::Unary(..) => 1,
            Self::Binary(..) => 2,
            Self::Choice => 3,
        }
    }
}
