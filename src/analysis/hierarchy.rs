//! The operators on nested meshes, and the multigrid that they make.

use std::sync::Arc;

use rayon::prelude::*;

use super::memory;
use super::trouble::Trouble;
use crate::assembly::{PlateOperator, Tuning};
use crate::error::Error;
use crate::model::{Method, Problem, Smoother, SolverSettings, Theory};
use crate::solver::{Coarsest, Failure, Level, Multigrid, Schwarz, Update};
use crate::space::{Mesh, Prolongation, Space, single_vertices, tiles};

/// A further level costs more than it saves once Cholesky has at most this many vertices.
const COARSE_VERTICES: usize = 1200;

/// Multigrid that was asked for by name is shown at work, on this many levels and down to this many
/// vertices, if there are knots.
const FEWEST_LEVELS: usize = 3;
const SHOWN_VERTICES: usize = 300;

/// From this degree on, tiles are so wide that the last level above the coarsest only costs its set-up.
const WIDE_TILES: usize = 5;

/// From this many patches on, they may be grouped. Fewer make no skeleton that is dear to factor.
const MANY_PATCHES: usize = 64;

/// Vectors that go through the multigrid together. More would only cost memory.
pub(super) const BATCH: usize = 2 * crate::simd::GROUP;

/// The factors on the Nitsche penalty that are tried in turn, each with a regularisation of the factor.
const ATTEMPTS: [(f64, f64); 4] = [(1.0, 0.0), (2.0, 4e-15), (4.0, 1e-13), (32.0, 1e-11)];

/// The finest level first. The direct method has that one alone.
pub(super) struct Hierarchy<'a> {
    pub(super) operators: Vec<PlateOperator<'a>>,
    pub(super) tuning: Tuning,
    settings: SolverSettings,
    /// The bytes that the factor may take.
    memory: f64,
}

impl<'a> Hierarchy<'a> {
    /// Runs `work`, which builds the multigrid and uses it. The trace bound behind the Nitsche
    /// penalty is no proof on a badly distorted element, so it starts again with a greater one if
    /// the operator turns out indefinite. Round-off can do the same to the factor of a sliver, which
    /// is therefore stiffened a little; conjugate gradients make up for that.
    pub(super) fn attempt<T>(
        problem: &'a Problem,
        (mesh, space): (&Mesh, &Arc<Space>),
        settings: SolverSettings,
        tuning: Tuning,
        mut work: impl FnMut(&Self) -> Result<T, Trouble>,
    ) -> Result<T, Error> {
        for (stiffening, regularisation) in ATTEMPTS {
            match work(&Self::new(
                problem,
                (mesh, space),
                settings,
                Tuning { stiffening, regularisation, ..tuning },
            )) {
                Err(Trouble::Solver(Failure::Indefinite)) => {}
                outcome => return outcome.map_err(|trouble| trouble.explain(problem)),
            }
        }
        Err(Trouble::Solver(Failure::Indefinite).explain(problem))
    }

    fn new(
        problem: &'a Problem,
        (mesh, space): (&Mesh, &Arc<Space>),
        settings: SolverSettings,
        tuning: Tuning,
    ) -> Self {
        let meshes = meshes(problem, mesh, settings.method);
        let operator = |(depth, mesh)| {
            let coarse = || Arc::new(Space::on_exact_map(&problem.domain, mesh));
            let operator = PlateOperator::new(
                problem,
                if depth == 0 { space.clone() } else { coarse() },
                tuning,
            );
            if depth + 1 < meshes.len() { operator.assembled() } else { operator }
        };
        let operators = meshes.par_iter().enumerate().map(operator).collect();
        Self {
            operators,
            tuning,
            settings,
            memory: memory::for_factor(problem, mesh, meshes.len() == 1),
        }
    }

    pub(super) fn finest(&self) -> &PlateOperator<'a> {
        &self.operators[0]
    }

    pub(super) fn coarsest(&self) -> &PlateOperator<'a> {
        &self.operators[self.operators.len() - 1]
    }

    pub(super) fn multigrid(
        &self,
        problem: &Problem,
    ) -> Result<Multigrid<'_, PlateOperator<'a>>, Failure> {
        let levels = self.operators.par_windows(2).map(|pair| {
            let (fine, coarse, domain) = (&pair[0], &pair[1], &problem.domain);
            let space = fine.unknowns().space();
            let (tiles, update) = match self.settings.smoother {
                Smoother::Tile => (tiles(domain, space), Update::Multiplicative),
                Smoother::Vertex => (single_vertices(domain, space), Update::Multiplicative),
                Smoother::Additive { damping } => {
                    (single_vertices(domain, space), Update::Additive { damping })
                }
            };
            Ok(Level {
                smoother: Schwarz::new(fine, fine.blocks(tiles), update)?,
                prolongation: Prolongation::new(domain, coarse.unknowns(), fine.unknowns()),
            })
        });
        let summands = self.coarsest().summands();
        let has_many = problem.domain.patches().len() >= MANY_PATCHES;
        let method = match self.settings.method {
            Method::Multigrid if has_many && self.operators.len() == 1 => {
                Coarsest::BySkeleton(summands.groups())
            }
            Method::Auto | Method::Multigrid if has_many => {
                Coarsest::Cheaper(summands.groups(), problem.cases.len() + problem.modes)
            }
            _ => Coarsest::Factored,
        };
        let levels = levels.collect::<Result<_, _>>()?;
        Multigrid::new(levels, self.coarsest(), (&summands, method), self.memory)
    }
}

fn meshes(problem: &Problem, finest: &Mesh, method: Method) -> Vec<Mesh> {
    let domain = &problem.domain;
    let mut meshes = vec![finest.clone()];
    if method == Method::Direct
        || (method == Method::Auto && finest.vertices(domain) <= direct_vertices(problem, finest))
    {
        return meshes;
    }
    while let Some(coarser) = meshes[meshes.len() - 1].coarsened(domain) {
        let small = coarser.vertices(domain)
            <= if method == Method::Auto { COARSE_VERTICES } else { SHOWN_VERTICES };
        meshes.push(coarser);
        if small && (method == Method::Auto || meshes.len() >= FEWEST_LEVELS) {
            break;
        }
    }
    if method == Method::Auto && finest.degree() >= WIDE_TILES && meshes.len() > FEWEST_LEVELS {
        meshes.remove(meshes.len() - 2);
    }
    // Smoothing is wasted if the coarsest level is nearly the whole problem.
    let has_skeleton = method == Method::Multigrid && domain.patches().len() >= MANY_PATCHES;
    if (method == Method::Auto || has_skeleton)
        && 4 * meshes[meshes.len() - 1].vertices(domain) > finest.vertices(domain)
    {
        meshes.truncate(1);
    }
    meshes
}

/// Up to this many vertices Cholesky is the faster, by a fit to timings on a square, the disk and a plate with
/// a hundred holes, and takes half the memory at most. Multigrid pays more for each interface.
pub(super) fn direct_vertices(problem: &Problem, mesh: &Mesh) -> usize {
    let for_one = if problem.theory == Theory::KirchhoffLove { 1500 } else { 350 };
    let faster = (for_one + 30 * problem.domain.patches().len() * mesh.degree()) * mesh.degree();
    faster.min((0.5 * memory::room(problem) / memory::direct_per_vertex(problem, mesh)) as usize)
}
