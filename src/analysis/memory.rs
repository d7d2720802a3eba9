//! The memory that a mesh will take.

use super::hierarchy::BATCH;
use crate::error::{Error, Result};
pub(super) use crate::memory::available;
use crate::model::{Problem, Theory};
use crate::space::Mesh;

/// The share of memory that is planned with: the allocator cannot use every freed page again.
const PLANNED: f64 = 0.8;

/// For the program with its threads, and for each patch with its copies, tables and side terms.
const PROGRAM: f64 = 60e6;
const PER_PATCH: f64 = 20e3;

/// For a vertex with its two edges: the numbering, the tiles and the vectors of one load case.
const PER_VERTEX: f64 = 1000.0;

/// And for each case: its result, and the vectors of one that goes through the solver with others.
const PER_CASE: [f64; 2] = [100.0, 300.0];

/// The estimate by profiles takes so much for a vertex of the richer mesh, and for each case there.
const PER_RICH: [f64; 2] = [500.0, 100.0];

/// The richer mesh has about this many times the vertices.
const RICHER: f64 = 2.0;

/// Coarser levels add a third to the bands.
const LEVELS: f64 = 4.0 / 3.0;

/// The bytes that are left for what a mesh takes.
pub(super) fn room(problem: &Problem) -> f64 {
    PLANNED * available() - PROGRAM - PER_PATCH * problem.domain.patches().len() as f64
}

/// The bytes that a mesh takes without any matrix.
fn of_vectors(problem: &Problem, mesh: &Mesh) -> f64 {
    let cases = PER_CASE[0] * problem.case_names().count() as f64
        + PER_CASE[1] * problem.cases.len().min(BATCH) as f64;
    mesh.vertices(&problem.domain) as f64 * (PER_VERTEX + cases)
}

/// Those of the bands that multigrid smooths with.
fn of_bands(problem: &Problem, mesh: &Mesh) -> f64 {
    let (p, bands) =
        (mesh.degree() as f64, if problem.theory == Theory::KirchhoffLove { 1.0 } else { 2.0 });
    mesh.vertices(&problem.domain) as f64 * LEVELS * 8.0 * bands * 2.0 * (2.0 * p) * (2.0 * p + 1.0)
}

/// About the bytes that a solution takes. On patches with few knots, a factor takes half of what the bands would.
pub(super) fn needed(problem: &Problem, mesh: &Mesh) -> f64 {
    let without_knots = problem.domain.patches().len() * (mesh.degree() + 1).pow(2);
    let share = if mesh.vertices(&problem.domain) < 2 * without_knots { 0.5 } else { 1.0 };
    of_vectors(problem, mesh) + share * of_bands(problem, mesh)
}

/// The bytes that a mesh is planned with: enough for any method, and for the estimate after it.
pub(super) fn with_estimate(problem: &Problem, mesh: &Mesh) -> f64 {
    (of_vectors(problem, mesh) + of_bands(problem, mesh)).max(RICHER * of_profiles(problem, mesh))
}

/// The bytes that a Cholesky factor may take, under smoothed levels or alone. It counts its own exactly.
pub(super) fn for_factor(problem: &Problem, mesh: &Mesh, is_alone: bool) -> f64 {
    room(problem) - of_vectors(problem, mesh) - if is_alone { 0.0 } else { of_bands(problem, mesh) }
}

/// The bytes that the estimate by profiles takes on its richer mesh.
pub(super) fn of_profiles(problem: &Problem, rich: &Mesh) -> f64 {
    let solutions = problem.case_names().count() + problem.modes;
    rich.vertices(&problem.domain) as f64 * (PER_RICH[0] + PER_RICH[1] * solutions as f64)
}

/// Before any of it is taken.
pub(super) fn refuse_excess(problem: &Problem, mesh: &Mesh) -> Result<()> {
    if needed(problem, mesh) <= room(problem) {
        return Ok(());
    }
    let whole = available() + (needed(problem, mesh) - room(problem)) / PLANNED;
    let [needed, available] = [whole, available()].map(|bytes| bytes / 1e9);
    let unknowns = problem.theory.fields() * mesh.vertices(&problem.domain);
    let message = format!(
        "about {unknowns} unknowns need {needed:.2} GB of memory, past this machine's limit of {available:.2} GB"
    );
    Err(Error::memory(message).help("ask for a coarser mesh, or for fewer cases in one run"))
}

/// About the bytes that Cholesky takes for a vertex, on the meshes where it is the faster.
pub(super) fn direct_per_vertex(problem: &Problem, mesh: &Mesh) -> f64 {
    (2000 * problem.theory.fields() * mesh.degree()) as f64
}
