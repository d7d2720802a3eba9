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

/// The vectors that a cycle needs. All levels share the first two, which hold nothing between cycles.
pub(crate) struct Scratch {
    pub(super) state: Vec<f64>,
    /// One vector, which stays in cache while each in turn passes through it.
    residual: Vec<f64>,
    /// b and x, for each level below the finest.
    coarse: Vec<[Vec<f64>; 2]>,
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

    pub(super) fn operator(&self, depth: usize) -> &'a A {
        self.levels.get(depth).map_or(self.coarsest, |level| level.smoother.operator())
    }

    /// Room for cycles on up to `count` vectors at once.
    pub(crate) fn scratch(&self, count: usize) -> Scratch {
        let (finest, room) = (self.operator(0), |n: usize| vec![0.0; count * n]);
        let coarse = |depth: usize| [self.operator(depth).len(); 2].map(room);
        Scratch {
            state: room(finest.state_len()),
            residual: vec![0.0; finest.len()],
            coarse: (1..=self.levels.len()).map(coarse).collect(),
        }
    }

    /// One symmetric V(1,1) cycle from zero. `b` and `x` may hold several vectors, one after another,
    /// which then share each tile while it is in cache.
    pub(crate) fn cycle(&self, b: &[f64], x: &mut [f64], scratch: &mut Scratch) {
        self.cycle_on(0, Sweep::Backward, b, x, scratch);
    }

    /// The same from some level down, with the given sweep on the way up.
    pub(super) fn cycle_on(
        &self,
        depth: usize,
        last: Sweep,
        b: &[f64],
        x: &mut [f64],
        scratch: &mut Scratch,
    ) {
        let Some(Level { smoother, prolongation }) = self.levels.get(depth) else {
            return self.factor.solve(self.coarsest.len(), b, x);
        };
        let operator = self.operator(depth);
        let (n, coarse_n) = (operator.len(), self.operator(depth + 1).len());
        let (count, state_len) = (b.len() / n, operator.state_len());
        let mut coarse = std::mem::take(&mut scratch.coarse[depth]);
        let [coarse_b, coarse_x] = coarse.each_mut().map(|all| &mut all[..count * coarse_n]);
        let (state, residual) =
            (&mut scratch.state[..count * state_len], &mut scratch.residual[..n]);
        clear(x);
        state.chunks_mut(state_len).for_each(|state| operator.load_zero(state));
        smoother.sweep(Sweep::Forward, b, x, state);
        operator.multiply(state);
        for (k, (state, b)) in state.chunks_mut(state_len).zip(b.chunks(n)).enumerate() {
            operator.finish(state, residual);
            blend(residual, -1.0, 1.0, b);
            prolongation.restrict(residual, &mut coarse_b[k * coarse_n..][..coarse_n]);
        }
        self.cycle_on(depth + 1, last, coarse_b, coarse_x, scratch);
        let state = &mut scratch.state[..count * state_len];
        for (k, (x, state)) in x.chunks_mut(n).zip(state.chunks_mut(state_len)).enumerate() {
            prolongation.add_prolonged(&coarse_x[k * coarse_n..][..coarse_n], x);
            operator.load(x, state);
        }
        smoother.sweep(last, b, x, state);
        scratch.coarse[depth] = coarse;
    }
}
