//! The memory that a mesh will take, and how much there is.

use crate::problem::{Model, Problem};
use crate::space::Mesh;

/// For a vertex with its two edges: the numbering, the tiles and the vectors of one load case.
const PER_VERTEX: f64 = 1800.0;

/// Coarser levels add a third to the bands.
const LEVELS: f64 = 4.0 / 3.0;

/// Assumed where the system does not say.
const UNKNOWN_MEMORY: f64 = 16e9;

/// The bytes that multigrid takes on a mesh.
pub(super) fn needed(problem: &Problem, mesh: &Mesh) -> f64 {
    let (p, bands) =
        (mesh.degree() as f64, if problem.model == Model::KirchhoffLove { 1.0 } else { 2.0 });
    let entries = bands * 2.0 * (2.0 * p) * (2.0 * p + 1.0);
    mesh.vertices(&problem.domain) as f64 * (PER_VERTEX + LEVELS * 8.0 * entries)
}

/// About the bytes that Cholesky takes for a vertex, on the meshes where it is the faster.
pub(super) fn direct_per_vertex(problem: &Problem, mesh: &Mesh) -> f64 {
    (2000 * problem.model.fields() * mesh.degree()) as f64
}

/// The least of the machine's memory, its control group's limit and the process's, in bytes.
pub(super) fn available() -> f64 {
    let read = |file: &str, label: &str, unit: f64| {
        let text = std::fs::read_to_string(file).ok()?;
        let line = text.lines().find_map(|line| line.strip_prefix(label))?;
        Some(line.split_whitespace().next()?.parse::<f64>().ok()? * unit)
    };
    let limits = [
        read("/proc/meminfo", "MemTotal:", 1024.0),
        read("/sys/fs/cgroup/memory.max", "", 1.0),
        read("/proc/self/limits", "Max address space", 1.0),
    ];
    limits.into_iter().flatten().reduce(f64::min).unwrap_or(UNKNOWN_MEMORY)
}
