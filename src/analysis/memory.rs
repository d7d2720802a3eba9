//! The memory that a mesh will take.

use super::hierarchy::BATCH;
use crate::error::{Error, Result};
pub(super) use crate::memory::available;
use crate::problem::{Model, Problem};
use crate::space::Mesh;

/// For a vertex with its two edges: the numbering, the tiles and the vectors of one load case.
const PER_VERTEX: f64 = 1000.0;

/// And for each case: its result, and the vectors of one that goes through the solver with others.
const PER_CASE: [f64; 2] = [100.0, 300.0];

/// Coarser levels add a third to the bands.
const LEVELS: f64 = 4.0 / 3.0;

/// The bytes that multigrid takes on a mesh.
pub(super) fn needed(problem: &Problem, mesh: &Mesh) -> f64 {
    let (p, bands) =
        (mesh.degree() as f64, if problem.model == Model::KirchhoffLove { 1.0 } else { 2.0 });
    let entries = bands * 2.0 * (2.0 * p) * (2.0 * p + 1.0);
    let cases = PER_CASE[0] * problem.case_names().count() as f64
        + PER_CASE[1] * problem.cases.len().min(BATCH) as f64;
    mesh.vertices(&problem.domain) as f64 * (PER_VERTEX + cases + LEVELS * 8.0 * entries)
}

/// Before any of it is taken.
pub(super) fn refuse_excess(problem: &Problem, mesh: &Mesh) -> Result<()> {
    let [needed, available] = [needed(problem, mesh), available()].map(|bytes| bytes / 1e9);
    if needed <= available {
        return Ok(());
    }
    let unknowns = problem.model.fields() * mesh.vertices(&problem.domain);
    let message = format!(
        "about {unknowns} unknowns need {needed:.1} GB of memory, past this machine's limit of {available:.1} GB"
    );
    Err(Error::input(message).help("ask for a coarser mesh, or for fewer cases in one run"))
}

/// About the bytes that Cholesky takes for a vertex, on the meshes where it is the faster.
pub(super) fn direct_per_vertex(problem: &Problem, mesh: &Mesh) -> f64 {
    (2000 * problem.model.fields() * mesh.degree()) as f64
}
