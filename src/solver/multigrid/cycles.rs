//! Multigrid on its own: plain V-cycles, and one pass of full multigrid.

use super::levels::{Multigrid, Scratch, Transfer};
use crate::solver::failure::Failure;
use crate::solver::operator::{BlockOperator, Sweep};
use crate::solver::vector::blend;

/// The additive smoother takes about 60 on a square, and many more on skewed elements.
const MOST_CYCLES: usize = 2000;

/// So many cycles without a new least residual mean divergence, or the floor of round-off.
const PATIENCE: usize = 25;

impl<A: BlockOperator, T: Transfer<A>> Multigrid<A, T> {
    /// Cycles from zero until `norm` of the residual has fallen by `tolerance`, and counts them.
    pub(crate) fn v_cycles(
        &self,
        b: &[f64],
        norm: &dyn Fn(&[f64]) -> f64,
        tolerance: f64,
        scratch: &mut Scratch,
    ) -> Result<(Vec<f64>, usize), Failure> {
        let (mut x, mut residual) = (vec![0.0; b.len()], b.to_vec());
        let (first, mut least, mut least_at) = (norm(b), f64::INFINITY, 0);
        let mut cycles = 0;
        while cycles < MOST_CYCLES && cycles <= least_at + PATIENCE {
            let size = norm(&residual);
            if size <= tolerance * first {
                return Ok((x, cycles));
            }
            // The first cycle may raise the plain residual of a thin plate by orders of magnitude.
            if size < least && cycles > 0 {
                (least, least_at) = (size, cycles);
            }
            self.correct(0, &residual, &mut x, scratch);
            self.residual(0, b, &x, &mut scratch.state, &mut residual);
            cycles += 1;
        }
        Err(Failure::Stalled { iterations: cycles, reached: least / first })
    }

    /// Solves on the coarsest level, then prolongs and cycles once on each finer one up to `depth`. `b` may
    /// hold several vectors.
    pub(crate) fn full(&self, depth: usize, b: &[f64], scratch: &mut Scratch) -> Vec<f64> {
        let (mut x, mut residual) = (self.start(depth, b, scratch), b.to_vec());
        if depth < self.levels.len() {
            self.residual(depth, b, &x, &mut scratch.state, &mut residual);
        }
        self.correct(depth, &residual, &mut x, scratch);
        x
    }

    /// Runs full multigrid without its last cycle. For a third of one, the result is as good as the next coarser mesh.
    pub(super) fn start(&self, depth: usize, b: &[f64], scratch: &mut Scratch) -> Vec<f64> {
        let mut x = vec![0.0; b.len()];
        if let Some(level) = self.levels.get(depth) {
            let pair = [self.operator(depth + 1), self.operator(depth)];
            let [coarse_n, n] = pair.map(A::len);
            let mut coarse = vec![0.0; b.len() / n * coarse_n];
            b.chunks(n)
                .zip(coarse.chunks_mut(coarse_n))
                .for_each(|(b, coarse)| level.transfer.restrict(pair, b, coarse));
            let coarse = self.full(depth + 1, &coarse, scratch);
            coarse
                .chunks(coarse_n)
                .zip(x.chunks_mut(n))
                .for_each(|(coarse, x)| level.transfer.add_prolonged(pair, coarse, x));
        }
        x
    }

    fn correct(&self, depth: usize, residual: &[f64], x: &mut [f64], scratch: &mut Scratch) {
        let mut change = vec![0.0; x.len()];
        // Without conjugate gradients the cycle need not be symmetric, and is faster for it.
        self.cycle_on(depth, Sweep::Forward, residual, &mut change, scratch);
        blend(x, 1.0, 1.0, &change);
    }

    fn residual(
        &self,
        depth: usize,
        b: &[f64],
        x: &[f64],
        states: &mut [f64],
        residual: &mut [f64],
    ) {
        self.operator(depth).apply(x.chunks(self.operator(depth).len()), states, residual);
        blend(residual, -1.0, 1.0, b);
    }
}
