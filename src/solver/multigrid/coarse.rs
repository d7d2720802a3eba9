//! The solver of the coarsest level: one Cholesky factor, or those of some groups with the skeleton between them.

use super::skeleton::{Groups, Skeleton};
use crate::solver::cholesky::{Cholesky, Elements, Tree};
use crate::solver::failure::Failure;

/// The operations that Cholesky does in the time of an iteration on one entry of the skeleton's matrices, times
/// the usual number of iterations.
const ITERATING: f64 = 200.0;

/// How the coarsest level is solved.
pub(crate) enum CoarseMethod {
    Factored,
    BySkeleton(Groups),
    /// Takes the skeleton if that takes fewer operations for so many vectors, or if Cholesky does not fit.
    Cheaper(Groups, usize),
}

pub(crate) struct CoarseSolver {
    /// The length of a vector.
    len: usize,
    /// The factor of the whole matrix, or of what lies off the skeleton.
    factor: Cholesky,
    skeleton: Option<Skeleton>,
}

impl CoarseSolver {
    /// Factors the sum of `elements` within `memory` bytes.
    pub(crate) fn new(
        elements: &dyn Elements,
        method: CoarseMethod,
        memory: f64,
    ) -> Result<Self, Failure> {
        let dissection = elements.dissection();
        let (len, tree) = (dissection.len, Tree::new(dissection));
        let top = vec![tree.shapes.len() - 1];
        let groups = match method {
            CoarseMethod::Factored => None,
            CoarseMethod::BySkeleton(groups) => Some(groups),
            CoarseMethod::Cheaper(groups, vectors) => {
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
            return Ok(Self { len, factor, skeleton: None });
        };
        let left = memory - tree.bytes(&roots);
        let (factor, complements) = Cholesky::new(elements, tree, roots, memory)?;
        let skeleton = Some(Skeleton::new(&factor, complements, &primal, left)?);
        Ok(Self { len, factor, skeleton })
    }

    /// Returns the number of unknowns on the skeleton's own coarse level, if there is a skeleton.
    pub(crate) fn primal_unknowns(&self) -> Option<usize> {
        self.skeleton.as_ref().map(Skeleton::coarse_unknowns)
    }

    /// Solves for consecutive vectors, and returns the iterations on the skeleton. Without a tolerance the skeleton
    /// takes one cycle, and nothing can fail.
    pub(crate) fn solve(
        &self,
        b: &[f64],
        x: &mut [f64],
        tolerance: Option<f64>,
    ) -> Result<usize, Failure> {
        let (n, mut iterations) = (self.len, Ok(0));
        self.factor.solve_around(n, b, x, &mut |values, x| {
            if let Some(skeleton) = &self.skeleton {
                iterations = skeleton.solve([n, b.len() / n], b, tolerance, (values, x));
            }
        });
        iterations
    }
}
