//! A system that is ready to solve: the operators of all levels with their smoothers and the factor.

use std::sync::Arc;

use super::hierarchy::{Hierarchy, MANY_PATCHES};
use super::memory::BATCH;
use crate::assembly::{PlateOperator, Tuning};
use crate::model::{Method, Model, Smoother, SolverSettings};
use crate::parallel;
use crate::simd::GROUP;
use crate::solver::{
    CoarseMethod, CoarseSolver, Failure, InitialGuess, Level, Multigrid, Operator, RightHandSide,
    Schwarz, Transfer, Update, blend,
};
use crate::space::{Mesh, Prolongation, Space, Unknowns, single_vertices, tiles};

/// The stiffness of a model on one mesh, with all that solving needs. It borrows only the model, so it can be kept.
pub(crate) struct System<'a> {
    model: &'a Model,
    settings: SolverSettings,
    tuning: Tuning,
    multigrid: Multigrid<PlateOperator<'a>, Prolongation>,
}

/// What to solve for. Each vector has the entries of [`System::unknowns`], the fixed ones included.
pub(crate) struct Loading<'a> {
    pub(crate) forces: &'a [f64],
    /// A vector with the values that the supports prescribe, unless all are zero.
    pub(crate) prescribed: Option<&'a [f64]>,
    pub(crate) guess: Option<Vec<f64>>,
    /// The error that is allowed, relative to the solution in the energy norm.
    pub(crate) tolerance: f64,
}

impl<'a> System<'a> {
    /// Assembles and factors the stiffness on `mesh`, whose splines are `space`.
    pub(crate) fn assemble(
        model: &'a Model,
        mesh: &Mesh,
        space: &Arc<Space>,
        settings: SolverSettings,
        tuning: Tuning,
    ) -> Result<Self, Failure> {
        Self::factorise(Hierarchy::assemble(model, mesh, space, settings, tuning))
    }

    /// Factors the tiles of each smoothed level, and the coarsest level.
    pub(crate) fn factorise(hierarchy: Hierarchy<'a>) -> Result<Self, Failure> {
        let Hierarchy { model, smoothed, coarsest, settings, tuning, memory } = hierarchy;
        let pairs = smoothed.iter().zip(smoothed.iter().chain([&coarsest]).skip(1));
        let transfers = parallel::map(pairs, |(fine, coarse)| {
            Prolongation::new(&model.domain, coarse.unknowns(), fine.unknowns())
        });
        let levels =
            parallel::try_map(smoothed.into_iter().zip(transfers), |(operator, transfer)| {
                smoother(model, operator, settings.smoother)
                    .map(|smoother| Level { smoother, transfer })
            })?;
        let coarse_solver = {
            let element_tree = coarsest.element_tree();
            let method = match settings.method {
                _ if model.domain.patches().len() < MANY_PATCHES => CoarseMethod::Factored,
                Method::Multigrid if levels.is_empty() => {
                    CoarseMethod::BySkeleton(element_tree.groups())
                }
                Method::Auto | Method::Multigrid => {
                    CoarseMethod::Cheaper(element_tree.groups(), model.cases.len() + model.modes)
                }
                _ => CoarseMethod::Factored,
            };
            CoarseSolver::new(&element_tree, method, memory)?
        };
        Ok(Self {
            model,
            settings,
            tuning,
            multigrid: Multigrid { levels, coarsest, coarse_solver },
        })
    }

    pub(crate) fn model(&self) -> &'a Model {
        self.model
    }

    pub(crate) fn settings(&self) -> SolverSettings {
        self.settings
    }

    pub(crate) fn tuning(&self) -> Tuning {
        self.tuning
    }

    /// Returns the stiffness on the finest level.
    pub(crate) fn operator(&self) -> &PlateOperator<'a> {
        self.multigrid.operator(0)
    }

    pub(crate) fn unknowns(&self) -> &Unknowns {
        self.operator().unknowns()
    }

    /// Returns the number of levels, which is 1 for the direct method.
    pub(crate) fn levels(&self) -> usize {
        self.multigrid.depth()
    }

    /// Returns the number of unknowns on the coarsest level.
    pub(crate) fn coarse_unknowns(&self) -> usize {
        let Multigrid { coarsest, coarse_solver, .. } = &self.multigrid;
        coarse_solver.primal_unknowns().unwrap_or(coarsest.unknowns().free_count())
    }

    /// Tells whether a guess saves work. A factor of the finest level needs none.
    pub(crate) fn wants_guess(&self) -> bool {
        !self.multigrid.levels.is_empty()
    }

    /// Returns the solution for each loading, with the number of iterations that it took.
    pub(crate) fn solve(
        &self,
        mut loadings: Vec<Loading>,
        initial: InitialGuess,
    ) -> Result<Vec<(Vec<f64>, usize)>, Failure> {
        let size = loadings.len().div_ceil(loadings.len().div_ceil(BATCH).max(1)).max(1);
        let (multigrid, mut all) = (&self.multigrid, Vec::new());
        let scratch = &mut multigrid.scratch(size);
        let norm = |residual: &[f64]| self.unknowns().plain_norm(residual);
        for batch in loadings.chunks_mut(size) {
            let sides = parallel::map(&mut *batch, |loading| self.right_hand_side(loading));
            let solutions = match self.settings.method {
                Method::VCycles => (sides.iter())
                    .map(|side| multigrid.v_cycles(&side.b, &norm, side.tolerance, scratch))
                    .collect::<Result<_, _>>()?,
                Method::FullMultigrid => {
                    sides.iter().map(|side| (multigrid.full(0, &side.b, scratch), 1)).collect()
                }
                _ => multigrid.conjugate_gradients(sides, initial, scratch)?,
            };
            for (loading, (mut x, iterations)) in batch.iter().zip(solutions) {
                loading.prescribed.inspect(|prescribed| blend(&mut x, 1.0, 1.0, prescribed));
                all.push((x, iterations));
            }
        }
        Ok(all)
    }

    /// Returns a symmetric approximation of the inverse, which takes any number of consecutive vectors.
    pub(crate) fn preconditioner(&self) -> impl FnMut(&[f64], &mut [f64]) {
        // A whole batch would double the scratch of a few modes.
        let (mut scratch, group) = (self.multigrid.scratch(GROUP), GROUP * self.operator().len());
        move |r, z| {
            for (r, z) in r.chunks(group).zip(z.chunks_mut(group)) {
                self.multigrid.cycle(r, z, &mut scratch);
            }
        }
    }

    /// Moves the prescribed values to the right-hand side, and takes the loading's guess.
    fn right_hand_side(&self, loading: &mut Loading) -> RightHandSide {
        let (mut b, mut guess) = (loading.forces.to_vec(), loading.guess.take());
        if let Some(prescribed) = loading.prescribed {
            blend(&mut b, 1.0, -1.0, &self.operator().without_columns(prescribed));
            guess.iter_mut().for_each(|guess| blend(guess, 1.0, -1.0, prescribed));
        }
        guess.iter_mut().chain([&mut b]).for_each(|vector| self.unknowns().restrain(vector));
        RightHandSide { b, tolerance: loading.tolerance, guess }
    }
}

fn smoother<'a>(
    model: &Model,
    operator: PlateOperator<'a>,
    kind: Smoother,
) -> Result<Schwarz<PlateOperator<'a>>, Failure> {
    let (domain, space) = (&model.domain, operator.unknowns().space());
    let (tiles, update) = match kind {
        Smoother::Tile => (tiles(domain, space), Update::Multiplicative),
        Smoother::Vertex => (single_vertices(domain, space), Update::Multiplicative),
        Smoother::Additive { damping } => {
            (single_vertices(domain, space), Update::Additive { damping })
        }
    };
    let blocks = operator.blocks(tiles);
    Schwarz::new(operator, blocks, update)
}

impl<'a> Transfer<PlateOperator<'a>> for Prolongation {
    fn add_prolonged(&self, operators: [&PlateOperator<'a>; 2], coarse: &[f64], x: &mut [f64]) {
        Self::add_prolonged(self, operators.map(PlateOperator::unknowns), coarse, x);
    }

    fn restrict(&self, operators: [&PlateOperator<'a>; 2], residual: &[f64], coarse: &mut [f64]) {
        Self::restrict(self, operators.map(PlateOperator::unknowns), residual, coarse);
    }
}
