//! The multigrid V-cycle. With no level above the coarsest it is the direct method, or that of the skeleton.

use super::coarse::CoarseSolver;
use crate::solver::cg::{InitialGuess, Preconditioned, RightHandSide, conjugate_gradients};
use crate::solver::failure::Failure;
use crate::solver::operator::{BlockOperator, Sweep};
use crate::solver::schwarz::Schwarz;
use crate::solver::vector::{blend, clear};

/// The skeleton's tolerance once it only has round-off to remove.
const REFINING: f64 = 0.03;

/// The prolongation P from a level to the next finer one. Each method gets their operators as `[coarse, fine]`.
pub(crate) trait Transfer<A> {
    /// Sets `x += P coarse`.
    fn add_prolonged(&self, operators: [&A; 2], coarse: &[f64], x: &mut [f64]);

    /// Sets `coarse = Pᵀ residual`.
    fn restrict(&self, operators: [&A; 2], residual: &[f64], coarse: &mut [f64]);
}

/// A level above the coarsest: its smoother, which holds its operator, and the transfer from the next coarser level.
pub(crate) struct Level<A: BlockOperator, T> {
    pub(crate) smoother: Schwarz<A>,
    pub(crate) transfer: T,
}

pub(crate) struct Multigrid<A: BlockOperator, T> {
    /// The smoothed levels, the finest first.
    pub(crate) levels: Vec<Level<A, T>>,
    pub(crate) coarsest: A,
    pub(crate) coarse_solver: CoarseSolver,
}

/// The vectors that a cycle needs. All levels share the first two, which hold nothing between cycles.
pub(crate) struct Scratch {
    pub(super) state: Vec<f64>,
    /// One vector, which stays in cache while each in turn passes through it.
    residual: Vec<f64>,
    /// b and x, for each level below the finest.
    coarse: Vec<[Vec<f64>; 2]>,
}

impl<A: BlockOperator, T: Transfer<A>> Multigrid<A, T> {
    /// Returns the number of levels, which is 1 for the direct method.
    pub(crate) fn depth(&self) -> usize {
        self.levels.len() + 1 + usize::from(self.coarse_solver.primal_unknowns().is_some())
    }

    /// Solves `A x = b` for some right-hand sides, and gives x and the number of iterations for each.
    pub(crate) fn conjugate_gradients(
        &self,
        sides: Vec<RightHandSide>,
        initial: InitialGuess,
        scratch: &mut Scratch,
    ) -> Result<Vec<(Vec<f64>, usize)>, Failure> {
        let tolerance = sides.iter().map(|side| side.tolerance).fold(1.0, f64::min);
        let mut system = Cycling { multigrid: self, scratch, tolerance, inner: 0 };
        let mut solutions = conjugate_gradients(&mut system, sides, initial)?;
        let iterated = solutions.iter_mut().filter(|solution| solution.1 > 0);
        iterated.for_each(|solution| solution.1 = solution.1.max(system.inner));
        Ok(solutions)
    }

    /// Returns the operator of a level, where 0 is the finest.
    pub(crate) fn operator(&self, depth: usize) -> &A {
        self.levels.get(depth).map_or(&self.coarsest, |level| level.smoother.operator())
    }

    /// Returns room for cycles on up to `count` vectors at once.
    pub(crate) fn scratch(&self, count: usize) -> Scratch {
        let (finest, room) = (self.operator(0), |n: usize| vec![0.0; count * n]);
        let coarse = |depth: usize| [self.operator(depth).len(); 2].map(room);
        Scratch {
            state: room(finest.state_len()),
            residual: vec![0.0; if self.levels.is_empty() { 0 } else { finest.len() }],
            coarse: (1..=self.levels.len()).map(coarse).collect(),
        }
    }

    /// Runs one symmetric V(1,1) cycle from zero. `b` and `x` may hold several vectors, one after another,
    /// which then share each tile while it is in cache.
    pub(crate) fn cycle(&self, b: &[f64], x: &mut [f64], scratch: &mut Scratch) {
        self.cycle_on(0, Sweep::Backward, b, x, scratch);
    }

    /// Runs a cycle from some level down, with the given sweep on the way up.
    pub(super) fn cycle_on(
        &self,
        depth: usize,
        last: Sweep,
        b: &[f64],
        x: &mut [f64],
        scratch: &mut Scratch,
    ) {
        let Some(Level { smoother, transfer }) = self.levels.get(depth) else {
            // Only an iteration can fail.
            _ = self.coarse_solver.solve(b, x, None);
            return;
        };
        let pair @ [_, operator] = [self.operator(depth + 1), self.operator(depth)];
        let [coarse_n, n] = pair.map(A::len);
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
            transfer.restrict(pair, residual, &mut coarse_b[k * coarse_n..][..coarse_n]);
        }
        self.cycle_on(depth + 1, last, coarse_b, coarse_x, scratch);
        let state = &mut scratch.state[..count * state_len];
        for (k, (x, state)) in x.chunks_mut(n).zip(state.chunks_mut(state_len)).enumerate() {
            transfer.add_prolonged(pair, &coarse_x[k * coarse_n..][..coarse_n], x);
            operator.load(x, state);
        }
        smoother.sweep(last, b, x, state);
        scratch.coarse[depth] = coarse;
    }
}

/// The finest operator with its cycle. A skeleton with no level above it iterates on its own, which spares
/// the insides.
struct Cycling<'a, A: BlockOperator, T> {
    multigrid: &'a Multigrid<A, T>,
    scratch: &'a mut Scratch,
    tolerance: f64,
    /// The iterations on the skeleton so far.
    inner: usize,
}

impl<A: BlockOperator, T: Transfer<A>> Preconditioned for Cycling<'_, A, T> {
    fn len(&self) -> usize {
        self.multigrid.operator(0).len()
    }

    fn apply(&mut self, x: &[&[f64]], y: &mut [f64]) {
        self.multigrid.operator(0).apply(x.iter().copied(), &mut self.scratch.state, y);
    }

    fn precondition(&mut self, r: &[f64], z: &mut [f64]) -> Result<(), Failure> {
        if self.is_direct() {
            self.inner += self.multigrid.coarse_solver.solve(r, z, Some(self.tolerance))?;
            self.tolerance = REFINING;
        } else {
            self.multigrid.cycle(r, z, self.scratch);
        }
        Ok(())
    }

    fn full_multigrid(&mut self, b: &[f64]) -> Option<Vec<f64>> {
        (!self.is_direct()).then(|| self.multigrid.start(0, b, self.scratch))
    }

    fn is_direct(&self) -> bool {
        self.multigrid.levels.is_empty()
    }
}
