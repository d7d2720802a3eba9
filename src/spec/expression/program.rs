//! A flat program for a stack machine whose every slot holds a batch of values.

use glam::DVec2;

use super::functions::{DIVIDE, MULTIPLY, POWER, choose};
use super::instruction::Instruction;
use super::taylor::{Taylor, chain, power_rule};

/// Points in a batch: enough to hide the dispatch, few enough for the first-level cache.
const LANES: usize = 64;

/// Slots that one point gets without allocating; few formulas need more.
const SHALLOW: usize = 12;

/// Whole powers up to this are multiplied out, which is faster than `powf` and about as exact.
const MAX_WHOLE_POWER: f64 = 16.0;

/// Instructions in postfix order, with every constant part folded into one number.
#[derive(Clone, Debug)]
pub(crate) struct Program {
    code: Vec<Instruction>,
    /// The most slots in use at once.
    depth: usize,
}

impl Program {
    pub(crate) fn number(value: f64) -> Self {
        Self { code: vec![Instruction::Number(value)], depth: 1 }
    }

    pub(super) fn coordinate(axis: usize) -> Self {
        Self { code: vec![Instruction::Coordinate(axis)], depth: 1 }
    }

    /// Appends `operation`, with `self` as its first operand, and `others` as the rest.
    pub(super) fn then(mut self, others: &[Self], operation: Instruction) -> Self {
        debug_assert_eq!(operation.operands(), 1 + others.len());
        let foldable = self.constant().is_some() && others.iter().all(|o| o.constant().is_some());
        for (below, other) in (1..).zip(others) {
            self.depth = self.depth.max(below + other.depth);
            self.code.extend(&other.code);
        }
        self.code.push(operation);
        if foldable { Self::number(self.at(DVec2::ZERO)) } else { self }
    }

    pub(super) fn power(self, exponent: Self) -> Self {
        match exponent.constant() {
            Some(n) if n.fract() == 0.0 && (1.0..=MAX_WHOLE_POWER).contains(&n.abs()) => {
                self.then(&[], Instruction::WholePower(n as i32))
            }
            _ => self.then(&[exponent], POWER),
        }
    }

    /// Returns factor · f(x / length, y / length): the same function in other units.
    pub(crate) fn rescaled(mut self, length: f64, factor: f64) -> Self {
        if length != 1.0 {
            let divided = |instruction| match instruction {
                Instruction::Coordinate(_) => {
                    vec![instruction, Instruction::Number(length), DIVIDE]
                }
                _ => vec![instruction],
            };
            self.code = self.code.into_iter().flat_map(divided).collect();
            self.depth += 1;
        }
        if factor == 1.0 { self } else { self.then(&[Self::number(factor)], MULTIPLY) }
    }

    pub(super) fn code(&self) -> &[Instruction] {
        &self.code
    }

    /// Returns the program of a part of this one's code.
    pub(super) fn with_code(&self, code: Vec<Instruction>) -> Self {
        Self { code, depth: self.depth }
    }

    pub(crate) fn constant(&self) -> Option<f64> {
        match self.code[..] {
            [Instruction::Number(value)] => Some(value),
            _ => None,
        }
    }

    pub(crate) fn at(&self, point: DVec2) -> f64 {
        let mut value = [0.0];
        match self.depth {
            ..=SHALLOW => self.run(&mut [[0.0]; SHALLOW], &[point], &mut value),
            depth => self.run(&mut vec![[0.0]; depth], &[point], &mut value),
        }
        value[0]
    }

    pub(crate) fn fill(&self, points: &[DVec2], out: &mut [f64]) {
        assert_eq!(points.len(), out.len());
        match self.constant() {
            Some(value) => out.fill(value),
            None => self.run(&mut vec![[0.0; LANES]; self.depth], points, out),
        }
    }

    /// Returns the values with their exact derivatives, by the chain rule along the program.
    pub(crate) fn differentiate(&self, points: &[DVec2]) -> Vec<Taylor> {
        let mut stack = vec![[Taylor::default(); LANES]; self.depth];
        let mut out = Vec::with_capacity(points.len());
        let values = |slot: &[Taylor; LANES]| -> [f64; LANES] {
            std::array::from_fn(|lane| slot[lane].value)
        };
        for points in points.chunks(LANES) {
            let n = points.len();
            let mut height = 0;
            for &instruction in &self.code {
                height = height + 1 - instruction.operands();
                let (result, above) = stack[height - 1..].split_at_mut(1);
                let (found, result) = (&mut values(&result[0])[..n], &mut result[0][..n]);
                match instruction {
                    Instruction::Number(value) => result.fill(Taylor::constant(value)),
                    Instruction::Coordinate(axis) => {
                        for (slot, &point) in result.iter_mut().zip(points) {
                            *slot = Taylor::coordinate(point, axis);
                        }
                    }
                    Instruction::WholePower(exponent) => {
                        whole_power::<LANES>(found, exponent);
                        let rule = |a: f64, _| power_rule(exponent.into(), |k| a.powi(k as i32));
                        chain(result, found, rule);
                    }
                    Instruction::Unary(f, derive, _) => {
                        f(found);
                        derive(result, found);
                    }
                    Instruction::Binary(f, derive, _) => {
                        f(found, &values(&above[0])[..n]);
                        derive(result, &above[0], found);
                    }
                    Instruction::Choice => choose(result, &above[0], &above[1], |slot| slot.value),
                }
            }
            out.extend(&stack[0][..n]);
        }
        out
    }

    fn run<const N: usize>(&self, stack: &mut [[f64; N]], points: &[DVec2], out: &mut [f64]) {
        for (points, out) in points.chunks(N).zip(out.chunks_mut(N)) {
            let n = points.len();
            let mut height = 0;
            for &instruction in &self.code {
                height = height + 1 - instruction.operands();
                let (result, above) = stack[height - 1..].split_at_mut(1);
                let result = &mut result[0][..n];
                match instruction {
                    Instruction::Number(value) => result.fill(value),
                    Instruction::Coordinate(axis) => {
                        result.iter_mut().zip(points).for_each(|(r, point)| *r = point[axis]);
                    }
                    Instruction::WholePower(exponent) => whole_power::<N>(result, exponent),
                    Instruction::Unary(f, ..) => f(result),
                    Instruction::Binary(f, ..) => f(result, &above[0][..n]),
                    Instruction::Choice => choose(result, &above[0], &above[1], |value| value),
                }
            }
            out.copy_from_slice(&stack[0][..n]);
        }
    }
}

/// Squares and multiplies along the bits of `exponent`, which is not 0.
fn whole_power<const N: usize>(values: &mut [f64], exponent: i32) {
    let mut base = [0.0; N];
    base[..values.len()].copy_from_slice(values);
    let size = exponent.unsigned_abs();
    for bit in (0..size.ilog2()).rev() {
        values.iter_mut().for_each(|value| *value *= *value);
        if size >> bit & 1 == 1 {
            values.iter_mut().zip(&base).for_each(|(value, base)| *value *= base);
        }
    }
    if exponent < 0 {
        values.iter_mut().for_each(|value| *value = value.recip());
    }
}
