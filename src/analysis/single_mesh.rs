//! The load cases and the modes on one mesh, which share one system.

use std::sync::Arc;

use super::modes::{self, Modes};
use super::start::Start;
use super::statics::{self, Statics};
use super::timings::Timings;
use crate::assembly::{Hierarchy, System, Tuning, retry_if_indefinite};
use crate::error::Result;
use crate::model::Problem;
use crate::space::{Mesh, Space};

/// Solves a problem on a mesh. `rigid` is the number of rigid motions that the supports leave.
///
/// A plate with any has no load case, so the shift that its modes need never disturbs the statics.
pub(super) fn solve(
    problem: &Problem,
    mesh: &Mesh,
    start: &Start,
    rigid: usize,
    timings: &mut Timings,
) -> Result<(Statics, Modes)> {
    let (model, settings) = (&problem.model, problem.solver);
    let space = Arc::new(Space::new(model, mesh));
    let shift = if rigid == 0 { 0.0 } else { modes::shift(model) };
    retry_if_indefinite(Tuning { shift, ..Tuning::default() }, settings.smoother, &mut |tuning| {
        let hierarchy = Hierarchy::assemble(model, mesh, &space, settings, tuning);
        timings.book("assembly");
        let system = System::factorise(hierarchy)?;
        timings.book("setup");
        Ok((
            statics::solve(&system, start, timings)?,
            modes::solve(&system, start, rigid, timings)?,
        ))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Navier's series for a hinged unit square with D = ρt = q = 1: ∫ w = 0.00170251, and the first frequency is π.
    #[test]
    fn one_system_serves_statics_then_modes_then_statics_again() {
        for (method, levels) in [("direct", 1), ("multigrid", 3)] {
            let Problem { model, mesh, solver, .. } = Problem::from_toml(&format!(
                "geometry = {{ shape = 'rectangle', width = 1, height = 1 }}
                 plate = {{ model = 'kirchhoff-love', thickness = 0.1 }}
                 material = {{ young = 10920, poisson = 0.3, density = 10 }}
                 support = [{{ on = 'boundary', kind = 'simple' }}]
                 load = [{{ pressure = 1 }}]
                 modes = {{ count = 1 }}
                 mesh = {{ degree = 4, subdivide = 16 }}
                 solver = {{ method = '{method}' }}"
            ))
            .unwrap();
            let mesh = Mesh::new(&model.domain, &mesh).unwrap();
            let space = Arc::new(Space::new(&model, &mesh));
            let system =
                System::assemble(&model, &mesh, &space, solver, Tuning::default()).unwrap();
            assert_eq!(system.levels(), levels);
            let start = Start::default();
            let compliance = || {
                statics::solve(&system, &start, &mut Timings::start()).unwrap().cases[0].compliance
            };
            let before = compliance();
            let modes = modes::solve(&system, &start, 0, &mut Timings::start()).unwrap();
            assert!((before - 0.00170251).abs() < 1e-8, "{before}");
            assert!((modes.frequencies[0] - std::f64::consts::PI).abs() < 1e-6);
            assert_eq!(compliance(), before);
        }
    }
}
