//! The memory that a system will take.

use crate::error::{Error, Result};
use crate::memory::available;
use crate::model::{Model, Theory};
use crate::space::Mesh;

/// So many vectors go through the solver together. More would only cost memory.
pub(crate) const BATCH: usize = 2 * crate::simd::GROUP;

/// The share of memory that is planned with: the allocator cannot use every freed page again.
const PLANNED: f64 = 0.8;

/// The bytes for the program with its threads, and for each patch with its copies, tables and side terms.
const PROGRAM: f64 = 60e6;
const PER_PATCH: f64 = 20e3;

/// The bytes for a vertex with its two edges: the numbering, the tiles and the vectors of one load case.
const PER_VERTEX: f64 = 1000.0;

/// The bytes for a vertex in each case: its result, and the vectors of one that goes through the solver with others.
const PER_CASE: [f64; 2] = [100.0, 300.0];

/// Coarser levels add a third to the bands.
const LEVELS: f64 = 4.0 / 3.0;

/// Returns the bytes that are left for what a mesh takes.
pub(crate) fn room(model: &Model) -> f64 {
    PLANNED * available() - PROGRAM - PER_PATCH * model.domain.patches().len() as f64
}

/// Returns the bytes that a mesh takes without any matrix.
fn of_vectors(model: &Model, mesh: &Mesh) -> f64 {
    let cases = PER_CASE[0] * model.case_names().count() as f64
        + PER_CASE[1] * model.cases.len().min(BATCH) as f64;
    mesh.vertices(&model.domain) as f64 * (PER_VERTEX + cases)
}

/// Returns the bytes of the bands that multigrid smooths with.
fn of_bands(model: &Model, mesh: &Mesh) -> f64 {
    let (p, bands) =
        (mesh.degree() as f64, if model.theory == Theory::KirchhoffLove { 1.0 } else { 2.0 });
    mesh.vertices(&model.domain) as f64 * LEVELS * 8.0 * bands * 2.0 * (2.0 * p) * (2.0 * p + 1.0)
}

/// Returns about the bytes that a solution takes. On patches with few knots, a factor takes half of what the bands would.
pub(crate) fn needed(model: &Model, mesh: &Mesh) -> f64 {
    let without_knots = model.domain.patches().len() * (mesh.degree() + 1).pow(2);
    let share = if mesh.vertices(&model.domain) < 2 * without_knots { 0.5 } else { 1.0 };
    of_vectors(model, mesh) + share * of_bands(model, mesh)
}

/// Returns the bytes that are enough for any method.
pub(crate) fn for_any_method(model: &Model, mesh: &Mesh) -> f64 {
    of_vectors(model, mesh) + of_bands(model, mesh)
}

/// Returns the bytes that a Cholesky factor may take, under smoothed levels or alone. It counts its own exactly.
pub(super) fn for_factor(model: &Model, mesh: &Mesh, is_alone: bool) -> f64 {
    room(model) - of_vectors(model, mesh) - if is_alone { 0.0 } else { of_bands(model, mesh) }
}

/// Refuses a mesh that is too large for the memory, before any is taken.
pub(crate) fn refuse_excess(model: &Model, mesh: &Mesh) -> Result<()> {
    if needed(model, mesh) <= room(model) {
        return Ok(());
    }
    let whole = available() + (needed(model, mesh) - room(model)) / PLANNED;
    let [needed, available] = [whole, available()].map(|bytes| bytes / 1e9);
    let unknowns = model.theory.fields() * mesh.vertices(&model.domain);
    let message = format!(
        "about {unknowns} unknowns need {needed:.2} GB of memory, past this machine's limit of {available:.2} GB"
    );
    Err(Error::memory(message).help("ask for a coarser mesh, or for fewer cases in one run"))
}

/// Returns about the bytes that Cholesky takes for a vertex, on the meshes where it is the faster.
pub(super) fn direct_per_vertex(model: &Model, mesh: &Mesh) -> f64 {
    (2000 * model.theory.fields() * mesh.degree()) as f64
}
