//! The operators on nested meshes.

use std::sync::Arc;

use super::memory;
use crate::assembly::{PlateOperator, Tuning};
use crate::model::{Method, Model, SolverSettings, Theory};
use crate::parallel;
use crate::space::{Mesh, Space};

/// A further level costs more than it saves once Cholesky has at most this many vertices.
const COARSE_VERTICES: usize = 1200;

/// Multigrid that was asked for by name is shown at work, on this many levels and down to this many
/// vertices, if there are knots.
const FEWEST_LEVELS: usize = 3;
const SHOWN_VERTICES: usize = 300;

/// From this degree on, tiles are so wide that the last level above the coarsest only costs its set-up.
const WIDE_TILES: usize = 5;

/// From this many patches on, they may be grouped. Fewer make no skeleton that is dear to factor.
pub(super) const MANY_PATCHES: usize = 64;

/// The stiffness on each level, before anything is factored.
pub(crate) struct Hierarchy<'a> {
    pub(super) model: &'a Model,
    /// The operators that are smoothed, the finest first. The direct method has none.
    pub(super) smoothed: Vec<PlateOperator<'a>>,
    pub(super) coarsest: PlateOperator<'a>,
    pub(super) settings: SolverSettings,
    pub(super) tuning: Tuning,
    /// The bytes that the factor may take.
    pub(super) memory: f64,
}

impl<'a> Hierarchy<'a> {
    /// Chooses the levels below `mesh`, whose splines are `space`, and assembles each.
    pub(crate) fn assemble(
        model: &'a Model,
        mesh: &Mesh,
        space: &Arc<Space>,
        settings: SolverSettings,
        tuning: Tuning,
    ) -> Self {
        let meshes = meshes(model, mesh, settings.method);
        let mut smoothed = parallel::map(meshes.iter().enumerate(), |(depth, mesh)| {
            let space = match depth {
                0 => space.clone(),
                _ => Arc::new(Space::on_exact_map(&model.domain, mesh)),
            };
            let operator = PlateOperator::new(model, space, tuning);
            if depth + 1 < meshes.len() { operator.assembled() } else { operator }
        });
        let coarsest = smoothed.pop().expect("the given mesh is a level");
        let memory = memory::for_factor(model, mesh, smoothed.is_empty());
        Self { model, smoothed, coarsest, settings, tuning, memory }
    }
}

/// Returns the mesh of each level, the finest first.
fn meshes(model: &Model, finest: &Mesh, method: Method) -> Vec<Mesh> {
    let domain = &model.domain;
    let mut meshes = vec![finest.clone()];
    if method == Method::Direct
        || (method == Method::Auto && finest.vertices(domain) <= direct_vertices(model, finest))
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

/// Returns the most vertices for which Cholesky is the faster and takes half the memory at most. It is a fit to timings
/// on a square, the disk and a plate with a hundred holes. Multigrid pays more for each interface.
pub(crate) fn direct_vertices(model: &Model, mesh: &Mesh) -> usize {
    let for_one = if model.theory == Theory::KirchhoffLove { 1500 } else { 350 };
    let faster = (for_one + 30 * model.domain.patches().len() * mesh.degree()) * mesh.degree();
    faster.min((0.5 * memory::room(model) / memory::direct_per_vertex(model, mesh)) as usize)
}
