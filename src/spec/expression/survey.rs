//! The range of an expression over a box, and the operation in it that may jump or peak there.

use glam::DVec2;

use super::functions::SUBTRACT;
use super::instruction::Instruction;
use super::interval::{self, Interval, Roughness};
use super::program::Program;

/// An operation that is not smooth over a box, and on which the value there depends.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Feature {
    /// The place of the operation in its program.
    pub(crate) operation: usize,
    pub(crate) roughness: Roughness,
}

/// An operation that is known not to switch within a region, with its value at a point of that.
pub(crate) type Settled = (usize, f64);

impl Program {
    /// Returns bounds on the value over a box, and the innermost feature that is not `settled`. A cusp comes last.
    pub(crate) fn survey(
        &self,
        [low, high]: [DVec2; 2],
        settled: &[Settled],
    ) -> (Interval, Option<Feature>) {
        let mut stack: Vec<(Interval, Option<Feature>)> = Vec::new();
        for (operation, &instruction) in self.code().iter().enumerate() {
            let mut operands = stack.split_off(stack.len() - instruction.operands());
            let of = |k: usize| operands[k].0;
            let (mut range, mut roughness) = match instruction {
                Instruction::Number(value) => ([value; 2], None),
                Instruction::Coordinate(axis) => ([low[axis], high[axis]], None),
                Instruction::WholePower(exponent) => interval::whole_power(of(0), exponent),
                Instruction::Unary(.., bound) => bound(of(0)),
                Instruction::Binary(.., bound) => bound(of(0), of(1)),
                Instruction::Choice if of(0) == [0.0; 2] || of(0)[0] > 0.0 || of(0)[1] < 0.0 => {
                    let taken = if of(0) == [0.0; 2] { 2 } else { 1 };
                    operands = vec![operands[taken]];
                    (operands[0].0, None)
                }
                Instruction::Choice => (interval::union(of(1), of(2)), None),
            };
            if let Some(&(_, value)) = settled.iter().find(|known| known.0 == operation) {
                let is_constant = matches!(roughness, Some(Roughness::Jump | Roughness::Stairs));
                (range, roughness) = (if is_constant { [value; 2] } else { range }, None);
            }
            let own = roughness.map(|roughness| Feature { operation, roughness });
            let features = operands.iter().filter_map(|operand| operand.1).chain(own);
            let first = features.min_by_key(|feature| feature.roughness == Roughness::Cusp);
            stack.push((range, first.filter(|_| range[0] != range[1])));
        }
        stack[0]
    }

    /// Returns the program of one operation with its operands.
    pub(crate) fn result_of(&self, operation: usize) -> Self {
        self.with_code(self.code()[self.start_of(operation)..=operation].into())
    }

    /// Returns the program of what a feature's [`Roughness`] speaks of: its operand, or the difference of its two.
    pub(crate) fn argument_of(&self, Feature { operation, roughness }: Feature) -> Self {
        let mut code = self.code()[self.start_of(operation)..operation].to_vec();
        match (self.code()[operation].operands(), roughness) {
            (2, Roughness::Branch) => self.result_of(self.start_of(operation - 1) - 1),
            (2, Roughness::Kink | Roughness::Jump) => {
                code.push(SUBTRACT);
                self.with_code(code)
            }
            // Of a quotient it is the divisor that counts, and of a power mostly the base.
            _ if self.result_of(operation - 1).constant().is_some() => {
                self.result_of(operation - 2)
            }
            _ => self.result_of(operation - 1),
        }
    }

    /// Returns the first instruction of an operation's operands.
    fn start_of(&self, operation: usize) -> usize {
        let (mut start, mut missing) = (operation, self.code()[operation].operands());
        while missing > 0 {
            start -= 1;
            missing = missing + self.code()[start].operands() - 1;
        }
        start
    }
}
