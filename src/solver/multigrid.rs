//! The multigrid V-cycle. With no level above the coarsest it is the direct method.

use super::cholesky::Cholesky;
use super::schwarz::Schwarz;
use super::vector::{blend, clear};
use super::{BlockOperator, Failure, Sweep};
use crate::space::Prolongation;

/// A level above the coarsest, with the way to it from the next coarser.
pub(crate) struct Level<'a, A: BlockOperator> {
    pub(crate) smoother: Schwarz<'a, A>,
    pub(crate) prolongation: Prolongation<'a>,
}

pub(crate) struct Multigrid<'a, A: BlockOperator> {
    /// The finest first.
    pub(super) levels: Vec<Level<'a, A>>,
    coarsest: &'a A,
    factor: Cholesky,
}

/// The vectors that a cycle needs on one level.
pub(crate) struct Scratch {
    pub(super) state: Vec<f64>,
    residual: Vec<f64>,
    coarse_b: Vec<f64>,
    coarse_x: Vec<f64>,
}

impl<'a, A: BlockOperator> Multigrid<'a, A> {
    /// The factor of the coarsest level may take `memory` bytes.
    pub(crate) fn new(
        levels: Vec<Level<'a, A>>,
        coarsest: &'a A,
        memory: f64,
    ) -> Result<Self, Failure> {
        Ok(Self { levels, coarsest, factor: Cholesky::new(coarsest, memory)? })
    }

    /// The level that `scratch` starts with.
    pub(super) fn depth(&self, scratch: &[Scratch]) -> usize {
        self.levels.len() - scratch.len()
    }

    pub(super) fn operator(&self, depth: usize) -> &'a A {
        self.levels.get(depth).map_or(self.coarsest, |level| level.smoother.operator())
    }

    /// Room for cycles on up to `count` vectors at once.
    pub(crate) fn scratch(&self, count: usize) -> Vec<Scratch> {
        let on_level = |depth: usize| {
            let (fine, coarse) = (self.operator(depth), self.operator(depth + 1));
            let [state, residual, coarse_b, coarse_x] =
                [fine.state_len(), fine.len(), coarse.len(), coarse.len()]
                    .map(|n| vec![0.0; count * n]);
            Scratch { state, residual, coarse_b, coarse_x }
        };
        (0..self.levels.len()).map(on_level).collect()
    }

    /// One symmetric V(1,1) cycle from zero, on the level that `scratch` starts with. `b` and `x` may
    /// hold several vectors, one after another, which then share each tile while it is in cache.
    pub(crate) fn cycle(&self, b: &[f64], x: &mut [f64], scratch: &mut [Scratch]) {
        self.cycle_ending(Sweep::Backward, b, x, scratch);
    }

    /// The same with the given sweep on the way up.
    pub(super) fn cycle_ending(
        &self,
        last: Sweep,
        b: &[f64],
        x: &mut [f64],
        scratch: &mut [Scratch],
    ) {
        let depth = self.depth(scratch);
        let Some((Scratch { state, residual, coarse_b, coarse_x }, below)) =
            scratch.split_first_mut()
        else {
            return self.factor.solve(self.coarsest.len(), b, x);
        };
        let (Level { smoother, prolongation }, operator) =
            (&self.levels[depth], self.operator(depth));
        let (n, coarse_n) = (operator.len(), self.operator(depth + 1).len());
        let count = b.len() / n;
        let (state, coarse_b, coarse_x) = (
            &mut state[..count * operator.state_len()],
            &mut coarse_b[..count * coarse_n],
            &mut coarse_x[..count * coarse_n],
        );
        clear(x);
        clear(state);
        smoother.sweep(Sweep::Forward, b, x, state);
        let residual = &mut residual[..b.len()];
        operator.product(state, residual);
        blend(residual, -1.0, 1.0, b);
        for (residual, coarse_b) in residual.chunks(n).zip(coarse_b.chunks_mut(coarse_n)) {
            prolongation.restrict(residual, coarse_b);
        }
        self.cycle_ending(last, coarse_b, coarse_x, below);
        for (k, (x, state)) in
            x.chunks_mut(n).zip(state.chunks_mut(operator.state_len())).enumerate()
        {
            prolongation.add_prolonged(&coarse_x[k * coarse_n..][..coarse_n], x);
            operator.load(x, state);
        }
        smoother.sweep(last, b, x, state);
    }
}
