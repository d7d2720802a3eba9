//! The multigrid V-cycle. With no level above the coarsest it is the direct method, or that of the skeleton.

use super::cg::{Cold, System, Task, conjugate_gradients};
use super::cholesky::Cholesky;
use super::fronts::Tree;
use super::schwarz::Schwarz;
use super::skeleton::{Groups, Skeleton};
use super::vector::{blend, clear};
use super::{BlockOperator, Elements, Failure, Sweep};
use crate::space::Prolongation;

/// The skeleton's tolerance once it only has round-off to remove.
const REFINING: f64 = 0.03;

/// The operations that Cholesky does in the time of an iteration on one entry of the skeleton's matrices, times
/// the usual number of iterations.
const ITERATING: f64 = 200.0;

/// How the coarsest level is solved.
pub(crate) enum Coarsest {
    Factored,
    BySkeleton(Groups),
    /// By the skeleton if that takes fewer operations for so many vectors, or if Cholesky does not fit.
    Cheaper(Groups, usize),
}

/// A level above the coarsest, with the way to it from the next coarser.
pub(crate) struct Level<'a, A: BlockOperator> {
    pub(crate) smoother: Schwarz<'a, A>,
    pub(crate) prolongation: Prolongation<'a>,
}

pub(crate) struct Multigrid<'a, A: BlockOperator> {
    /// The finest first.
    pub(super) levels: Vec<Level<'a, A>>,
    coarsest: &'a A,
    /// Of all the coarsest level, or of what lies off its skeleton.
    factor: Cholesky,
    skeleton: Option<Skeleton>,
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
    /// The factor of the coarsest level, which is the sum of `elements`, may take `memory` bytes.
    pub(crate) fn new(
        levels: Vec<Level<'a, A>>,
        coarsest: &'a A,
        (elements, method): (&impl Elements, Coarsest),
        memory: f64,
    ) -> Result<Self, Failure> {
        let tree = Tree::new(elements.dissection());
        let top = vec![tree.shapes.len() - 1];
        let groups = match method {
            Coarsest::Factored => None,
            Coarsest::BySkeleton(groups) => Some(groups),
            Coarsest::Cheaper(groups, vectors) => {
                let sizes = groups.roots.iter().map(|&root| tree.shapes[root].rest().len() as f64);
                let own = sizes.map(|n| n * n * (0.5 * n + ITERATING * vectors as f64));
                let by_skeleton = tree.operations(&groups.roots) + own.sum::<f64>();
                Some(groups)
                    .filter(|_| by_skeleton < tree.operations(&top) || tree.bytes(&top) > memory)
            }
        };
        let is_split =
            |groups: &Groups| groups.roots.iter().any(|&root| !tree.shapes[root].rest().is_empty());
        let Some(Groups { roots, primal }) = groups.filter(is_split) else {
            let factor = Cholesky::new(elements, tree, top, memory)?.0;
            return Ok(Self { levels, coarsest, factor, skeleton: None });
        };
        let left = memory - tree.bytes(&roots);
        let (factor, complements) = Cholesky::new(elements, tree, roots, memory)?;
        let skeleton = Some(Skeleton::new(&factor, complements, &primal, left)?);
        Ok(Self { levels, coarsest, factor, skeleton })
    }

    /// The number of levels; 1 for the direct method.
    pub(crate) fn depth(&self) -> usize {
        self.levels.len() + 1 + usize::from(self.skeleton.is_some())
    }

    /// The unknowns of the coarse level of the skeleton, if there is one.
    pub(crate) fn primal_unknowns(&self) -> Option<usize> {
        self.skeleton.as_ref().map(Skeleton::coarse_unknowns)
    }

    /// Solves `A x = b` for some right-hand sides, and gives x and the number of iterations for each.
    pub(crate) fn conjugate_gradients(
        &self,
        tasks: Vec<Task>,
        cold: Cold,
        scratch: &mut Scratch,
    ) -> Result<Vec<(Vec<f64>, usize)>, Failure> {
        let tolerance = tasks.iter().map(|task| task.tolerance).fold(1.0, f64::min);
        let mut system = Preconditioned { multigrid: self, scratch, tolerance, inner: 0 };
        let mut solutions = conjugate_gradients(&mut system, tasks, cold)?;
        let iterated = solutions.iter_mut().filter(|solution| solution.1 > 0);
        iterated.for_each(|solution| solution.1 = solution.1.max(system.inner));
        Ok(solutions)
    }

    /// Gives the iterations on the skeleton, which takes one cycle if it has no tolerance.
    fn solve_coarsest(
        &self,
        b: &[f64],
        x: &mut [f64],
        tolerance: Option<f64>,
    ) -> Result<usize, Failure> {
        let (n, mut iterations) = (self.coarsest.len(), Ok(0));
        self.factor.solve_around(n, b, x, |values, x| {
            if let Some(skeleton) = &self.skeleton {
                iterations = skeleton.solve([n, b.len() / n], b, tolerance, (values, x));
            }
        });
        iterations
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
            residual: vec![0.0; if self.levels.is_empty() { 0 } else { finest.len() }],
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
            // Only an iteration can fail.
            _ = self.solve_coarsest(b, x, None);
            return;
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

/// The finest operator with its cycle. A skeleton with no level above it iterates on its own, which spares
/// the insides.
struct Preconditioned<'a, 'b, A: BlockOperator> {
    multigrid: &'a Multigrid<'b, A>,
    scratch: &'a mut Scratch,
    tolerance: f64,
    /// The iterations on the skeleton so far.
    inner: usize,
}

impl<A: BlockOperator> System for Preconditioned<'_, '_, A> {
    fn len(&self) -> usize {
        self.multigrid.operator(0).len()
    }

    fn apply(&mut self, x: &[&[f64]], y: &mut [f64]) {
        self.multigrid.operator(0).apply(x.iter().copied(), &mut self.scratch.state, y);
    }

    fn precondition(&mut self, r: &[f64], z: &mut [f64]) -> Result<(), Failure> {
        if self.is_direct() {
            self.inner += self.multigrid.solve_coarsest(r, z, Some(self.tolerance))?;
            self.tolerance = REFINING;
        } else {
            self.multigrid.cycle(r, z, self.scratch);
        }
        Ok(())
    }

    fn climb(&mut self, b: &[f64]) -> Option<Vec<f64>> {
        (!self.is_direct()).then(|| self.multigrid.start(0, b, self.scratch))
    }

    fn is_direct(&self) -> bool {
        self.multigrid.levels.is_empty()
    }
}
