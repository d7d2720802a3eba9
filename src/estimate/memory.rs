//! The memory that an estimate will take.

use crate::assembly::memory::for_any_method;
use crate::model::Model;
use crate::space::Mesh;

/// The estimate by profiles takes so much for a vertex of the richer mesh, and for each case there.
const PER_RICH: [f64; 2] = [500.0, 100.0];

/// The richer mesh has about this many times the vertices.
const RICHER: f64 = 2.0;

/// Returns the bytes that the estimate by profiles takes on its richer mesh.
pub(super) fn of_profiles(model: &Model, rich: &Mesh) -> f64 {
    let solutions = model.case_names().count() + model.modes;
    rich.vertices(&model.domain) as f64 * (PER_RICH[0] + PER_RICH[1] * solutions as f64)
}

/// Returns the bytes that a mesh is planned with: enough for any method, and for the estimate after it.
pub(super) fn with_estimate(model: &Model, mesh: &Mesh) -> f64 {
    for_any_method(model, mesh).max(RICHER * of_profiles(model, mesh))
}
