//! One solve: load cases and modes on one mesh, with their errors.

use super::defect::Trials;
use super::estimate::{Estimate, estimate};
use super::modes::{self, Modes};
use super::statics::{self, Statics};
use super::timings::Timings;
use crate::domain::Lineage;
use crate::error::Result;
use crate::model::{Method, Problem};
use crate::space::{Deformation, Gradings, Mesh, Unknowns, carry};

/// An iteration to this tolerance leaves nothing that the estimate need look for.
const SOLVED: f64 = 1e-7;

pub(super) struct Round {
    /// Without a load case, they only describe the mesh and the solver.
    pub(super) statics: Statics,
    pub(super) modes: Modes,
}

/// The solutions on the mesh before, from which iterations start.
#[derive(Default)]
pub(super) struct Start {
    pub(super) cases: Vec<Deformation>,
    pub(super) shapes: Vec<Deformation>,
    /// If the patches have changed since.
    pub(super) lineage: Option<Lineage>,
}

impl Start {
    pub(super) fn carry(
        &self,
        problem: &Problem,
        old: &Deformation,
        unknowns: &Unknowns,
    ) -> Vec<f64> {
        unknowns.vector(&carry(&problem.domain, old, unknowns.space(), self.lineage.as_ref()))
    }
}

impl Round {
    pub(super) fn start(&self, lineage: Option<Lineage>) -> Start {
        let cases = self.statics.cases.iter().map(|case| case.deformation.clone()).collect();
        Start { cases, shapes: self.modes.shapes.clone(), lineage }
    }

    /// `rigid` is the number of rigid motions that the supports leave.
    pub(super) fn solve(
        problem: &Problem,
        mesh: &Mesh,
        start: &Start,
        rigid: usize,
        timings: &mut Timings,
    ) -> Result<Self> {
        let loaded =
            (!problem.cases.is_empty()).then(|| statics::solve(problem, mesh, start, timings));
        Ok(match loaded.transpose()? {
            Some(statics) if problem.modes == 0 => Self { statics, modes: Modes::default() },
            statics => {
                let (unloaded, modes) = modes::solve(problem, mesh, start, rigid, timings)?;
                Self { statics: statics.unwrap_or(unloaded), modes }
            }
        })
    }

    /// The errors against the model of `problem`, unless memory is too small to find them.
    /// Solutions with an error below `enough` give no indicators.
    pub(super) fn estimate(
        &self,
        problem: &Problem,
        mesh: &Mesh,
        enough: f64,
    ) -> Result<Option<(Estimate, Gradings)>> {
        let cases: Vec<_> = self.statics.cases.iter().map(|case| &case.deformation).collect();
        let squares =
            self.modes.frequencies.iter().map(|cycles| (std::f64::consts::TAU * cycles).powi(2));
        // A rigid motion has no energy to measure an error by, and its frequency is exact.
        let modes: Vec<_> =
            self.modes.shapes.iter().zip(squares).filter(|(_, square)| *square > 0.0).collect();
        let works: Vec<_> = self.statics.cases.iter().map(|case| case.compliance).collect();
        let is_solved = self.statics.theory == problem.theory
            && self.statics.method != Method::FullMultigrid
            && problem.solver.tolerance <= SOLVED
            && problem.supports.iter().all(|support| support.prescribed.is_none());
        let trials = Trials {
            mesh,
            space: &self.statics.space,
            cases: &cases,
            works: is_solved.then_some(&works),
            modes: &modes,
            shift: self.modes.shift,
        };
        let mut found = estimate(problem, trials, self.statics.theory, enough)?;
        if let Some((estimate, _)) = &mut found {
            estimate.modes.splice(0..0, vec![0.0; self.modes.shapes.len() - modes.len()]);
        }
        Ok(found)
    }
}

#[cfg(test)]
mod tests {
    use super::super::first_mesh::first_mesh;
    use super::super::rings::deepen;
    use super::*;
    use crate::assembly::{PlateOperator, Tuning};
    use crate::solver::{blend, dot};

    #[test]
    fn the_last_solution_is_a_close_start_across_new_rings() {
        let text = "geometry = { outline = [[-1, -1], [0, -1], [0, 0], [1, 0], [1, 1], [-1, 1]] }
                    plate = { thickness = 0.02 }
                    material = { young = 1, poisson = 0.3 }
                    support = [{ on = 'boundary', kind = 'clamped' }]
                    load = [{ pressure = 1 }]";
        let mut problems = vec![Problem::from_toml(text).unwrap()];
        let mut mesh =
            first_mesh(&mut problems, 1e-2).unwrap().refined(&problems[0].domain).unwrap();
        let solve = |problem: &Problem, mesh: &Mesh, start: &Start| {
            Round::solve(problem, mesh, start, 0, &mut Timings::start()).unwrap()
        };
        let first = solve(&problems[0], &mesh, &Start::default());
        let corner = problems[0].singularities.iter().position(|point| point.exponents[0] < 0.6);
        let start =
            first.start(Some(deepen(&mut problems, &mut mesh, &[(corner.unwrap(), vec![3])])));
        let next = solve(&problems[0], &mesh, &start).statics;
        let operator = PlateOperator::new(&problems[0], next.space, Tuning::default());
        let mut error = start.carry(&problems[0], &start.cases[0], operator.unknowns());
        blend(&mut error, 1.0, -1.0, &operator.unknowns().vector(&next.cases[0].deformation));
        // Both are within the tolerance of the truth.
        assert!(dot(&error, &operator.without_columns(&error)) < 1e-4 * next.cases[0].compliance);
    }
}
