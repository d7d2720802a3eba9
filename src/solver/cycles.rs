//! Multigrid on its own: plain V-cycles, and one pass of full multigrid.

use super::multigrid::{Multigrid, Scratch};
use super::schwarz::Sweep;
use super::vector::blend;
use super::{BlockOperator, Failure};

/// The additive smoother takes about 60 on a square, and many more on skewed elements.
const MOST_CYCLES: usize = 2000;

/// So many cycles without a new least residual mean divergence, or the floor of round-off.
const PATIENCE: usize = 25;

impl<A: BlockOperator> Multigrid<'_, A> {
    /// Cycles from zero until `norm` of the residual has fallen by `tolerance`, and counts them.
    pub(crate) fn v_cycles(
        &self,
        b: &[f64],
        norm: impl Fn(&[f64]) -> f64,
        tolerance: f64,
        scratch: &mut [Scratch],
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
            self.correct(&residual, &mut x, scratch);
            self.residual(0, b, &x, &mut residual);
            cycles += 1;
        }
        Err(Failure::Stalled { iterations: cycles, reached: least / first })
    }

    /// Solves on the coarsest level, then prolongs and cycles once on each finer one.
    pub(crate) fn full(&self, b: &[f64], scratch: &mut [Scratch]) -> Vec<f64> {
        let depth = self.depth(scratch);
        let (mut x, mut residual) = (vec![0.0; b.len()], b.to_vec());
        if let Some(level) = self.levels.get(depth) {
            let mut coarse_b = vec![0.0; self.operator(depth + 1).len()];
            level.prolongation.restrict(b, &mut coarse_b);
            level.prolongation.add_prolonged(&self.full(&coarse_b, &mut scratch[1..]), &mut x);
            self.residual(depth, b, &x, &mut residual);
        }
        self.correct(&residual, &mut x, scratch);
        x
    }

    fn correct(&self, residual: &[f64], x: &mut [f64], scratch: &mut [Scratch]) {
        let mut change = vec![0.0; x.len()];
        // Without conjugate gradients the cycle need not be symmetric, and is faster for it.
        self.cycle_ending(Sweep::Forward, residual, &mut change, scratch);
        blend(x, 1.0, 1.0, &change);
    }

    fn residual(&self, depth: usize, b: &[f64], x: &[f64], residual: &mut [f64]) {
        let operator = self.operator(depth);
        let mut state = vec![0.0; operator.state_len()];
        operator.load(x, &mut state);
        operator.product(&mut state, residual);
        blend(residual, -1.0, 1.0, b);
    }
}
