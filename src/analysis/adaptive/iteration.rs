//! One pass of the adaptive loop: the load cases and the modes on one mesh, with their errors.

use std::f64::consts::TAU;

use crate::analysis::modes::Modes;
use crate::analysis::single_mesh;
use crate::analysis::start::Start;
use crate::analysis::statics::Statics;
use crate::analysis::timings::Timings;
use crate::analysis::values::Values;
use crate::assembly::memory;
use crate::domain::Lineage;
use crate::error::Result;
use crate::estimate::{Estimate, Refined, Solutions, Twins, estimate, first_mesh};
use crate::model::{Density, Method, Problem};
use crate::space::Mesh;

/// An iteration to this tolerance leaves nothing that the estimate need look for.
const SOLVED: f64 = 1e-7;

/// Solutions within this share of the tolerance ask for no refinement.
const ENOUGH: f64 = 0.5;

/// Within this many times the tolerance in energy, the errors of the values show where to refine for them.
const NEAR: f64 = 5.0;

/// Values nearly always need a second solve. From this degree and size on, the first is therefore made cheaper.
const PILOT_DEGREE: usize = 6;
const PILOT_VERTICES: usize = 5000;

/// What all iterations of one loop share.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    /// The error that the mesh may have.
    pub(super) tolerance: f64,
    /// The number of rigid motions that the supports leave.
    pub(super) rigid: usize,
}

pub(super) struct Iteration {
    /// The number of solves so far, this one included.
    pub(super) number: usize,
    /// Whether the mesh is the planned one with a degree less, which shows cheaply where the values need knots.
    pub(super) is_pilot: bool,
    pub(super) goal: Goal,
    pub(super) twins: Twins,
    pub(super) mesh: Mesh,
    pub(super) statics: Statics,
    pub(super) modes: Modes,
    /// The errors, if they are wanted and could be found.
    pub(super) estimate: Option<Estimate>,
    /// The reported values, if they have a tolerance and the mesh is nearly fine enough to judge them.
    pub(super) values: Option<Values>,
}

pub(super) fn is_adaptive(problem: &Problem) -> bool {
    matches!(problem.mesh.density, Density::Tolerance(_))
}

impl Iteration {
    /// Solves on the mesh that the problem gives, or else on one that is planned for the tolerance.
    pub(super) fn first(mut twins: Twins, goal: Goal, timings: &mut Timings) -> Result<Self> {
        let mut mesh = match is_adaptive(&twins.problem) {
            true => first_mesh(&mut twins, goal.tolerance)?,
            false => Mesh::new(&twins.problem.model.domain, &twins.problem.mesh)?,
        };
        memory::refuse_excess(&twins.problem.model, &mesh)?;
        let Problem { model, mesh: settings, .. } = &twins.problem;
        let is_pilot = settings.value_tolerance.is_some()
            && !settings.keeps_degree
            && mesh.degree() >= PILOT_DEGREE
            && mesh.vertices(&model.domain) >= PILOT_VERTICES;
        if is_pilot {
            mesh.set_degree(&model.domain, mesh.degree() - 1);
        }
        let first = Self::solve(Refined { twins, mesh, lineage: None }, goal, None, timings)?;
        Ok(Self { is_pilot, ..first })
    }

    /// Solves on a refined mesh, starting from this iteration's solutions.
    pub(super) fn next(&self, refined: Refined, timings: &mut Timings) -> Result<Self> {
        Self::solve(refined, self.goal, Some(self), timings)
    }

    /// Finds the values and their errors, unless they have no tolerance or a further solve is certain.
    pub(super) fn find_values(&mut self) -> Result<()> {
        let Problem { model, mesh, .. } = &self.twins.problem;
        let is_near = |own: &&Estimate| own.worst() <= NEAR * self.goal.tolerance;
        let estimate =
            self.estimate.as_ref().filter(is_near).filter(|_| mesh.value_tolerance.is_some());
        self.values =
            estimate.map(|own| Values::new(model, &self.statics, Some(own))).transpose()?;
        Ok(())
    }

    /// Tells whether the mesh meets the tolerance in energy, or was given.
    pub(super) fn is_done(&self) -> bool {
        let meets = |estimate: &Estimate| estimate.worst() <= self.goal.tolerance;
        !is_adaptive(&self.twins.problem) || self.estimate.as_ref().is_some_and(meets)
    }

    fn solve(
        Refined { twins, mesh, lineage }: Refined,
        goal: Goal,
        last: Option<&Self>,
        timings: &mut Timings,
    ) -> Result<Self> {
        timings.book("mesh");
        let (model, number) = (&twins.problem.model, last.map_or(1, |last| last.number + 1));
        let size = model.theory.fields() * mesh.vertices(&model.domain);
        let error = last.and_then(|last| last.estimate.as_ref()).map(Estimate::worst);
        let after = error.map_or(String::new(), |error| format!(", after an error of {error:.1e}"));
        timings.tell(format!("solving mesh {number} of about {size} unknowns{after}"));
        let start = last.map(|last| last.start(lineage)).unwrap_or_default();
        let (statics, modes) =
            single_mesh::solve(&twins.problem, &mesh, &start, goal.rigid, timings)?;
        let solved = Self {
            number,
            is_pilot: false,
            goal,
            twins,
            mesh,
            statics,
            modes,
            estimate: None,
            values: None,
        };

        timings.tell(format!("estimating the error on mesh {number}"));
        let estimate = solved.own_estimate();
        timings.book("estimate");
        Ok(Self { estimate: estimate?, ..solved })
    }

    fn start(&self, lineage: Option<Lineage>) -> Start<'_> {
        let cases = self.statics.cases.iter().map(|case| &case.deformation).collect();
        Start { cases, shapes: &self.modes.shapes, lineage }
    }

    fn own_estimate(&self) -> Result<Option<Estimate>> {
        let Twins { problem, thick } = &self.twins;
        if !problem.mesh.estimate && thick.is_none() {
            return Ok(None);
        }
        match self.estimate_against(problem, ENOUGH * self.goal.tolerance) {
            // A solution on a given mesh stands without its estimate.
            Err(error) if error.lacks_memory() || (!is_adaptive(problem) && error.is_of_mesh()) => {
                Ok(None)
            }
            estimate => estimate,
        }
    }

    /// Returns the errors against the theory of `problem`, unless memory is too small to find them.
    /// Solutions with an error below `enough` ask for no refinement.
    pub(super) fn estimate_against(
        &self,
        problem: &Problem,
        enough: f64,
    ) -> Result<Option<Estimate>> {
        let (model, Self { mesh, statics, modes, .. }) = (&problem.model, self);
        let (cases, works): (Vec<_>, Vec<_>) =
            statics.cases.iter().map(|case| (&case.deformation, case.compliance)).unzip();
        let cancellations = Vec::from_iter(statics.cases.iter().map(|case| case.cancellation));
        let squares = modes.frequencies.iter().map(|cycles| (TAU * cycles).powi(2));
        // A rigid motion has no energy to measure an error by, and its frequency is exact.
        let elastic = Vec::from_iter(modes.shapes.iter().zip(squares).filter(|mode| mode.1 > 0.0));
        let is_solved = statics.theory == model.theory
            && statics.method != Method::FullMultigrid
            && problem.solver.tolerance <= SOLVED
            && model.supports.iter().all(|support| support.prescribed.is_none());
        let solutions = Solutions {
            theory: statics.theory,
            mesh,
            space: &statics.space,
            cases: &cases,
            works: is_solved.then_some(&works),
            cancellations: &cancellations,
            modes: &elastic,
            shift: modes.shift,
        };
        let mut errors = estimate(model, solutions, enough)?;
        if let Some(errors) = &mut errors {
            errors.modes.splice(0..0, vec![0.0; modes.shapes.len() - elastic.len()]);
        }
        Ok(errors)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::assembly::{System, Tuning};
    use crate::solver::{blend, dot};

    #[test]
    fn the_last_solution_is_a_close_start_across_new_rings() {
        let text = "geometry = { outline = [[-1, -1], [0, -1], [0, 0], [1, 0], [1, 1], [-1, 1]] }
                    plate = { thickness = 0.02 }
                    material = { young = 1, poisson = 0.3 }
                    support = [{ on = 'boundary', kind = 'clamped' }]
                    load = [{ pressure = 1 }]";
        let mut twins = Twins { problem: Problem::from_toml(text).unwrap(), thick: None };
        let mut mesh =
            first_mesh(&mut twins, 1e-2).unwrap().refined(&twins.problem.model.domain).unwrap();
        let solve = |problem: &Problem, mesh: &Mesh, start: &Start| {
            single_mesh::solve(problem, mesh, start, 0, &mut Timings::start()).unwrap().0
        };
        let first = solve(&twins.problem, &mesh, &Start::default());
        let corner =
            twins.problem.model.singularities.iter().position(|point| point.exponents[0] < 0.6);
        let lineage = Some(twins.add_rings(&mut mesh, &[(corner.unwrap(), vec![3])]));
        let start = Start { cases: vec![&first.cases[0].deformation], shapes: &[], lineage };
        let (next, Problem { model, solver, .. }) =
            (solve(&twins.problem, &mesh, &start), &twins.problem);
        let system =
            System::assemble(model, &mesh, &next.space, *solver, Tuning::default()).unwrap();
        let (operator, mut error) = (system.operator(), start.carry(start.cases[0], &system));
        blend(&mut error, 1.0, -1.0, &operator.unknowns().vector(&next.cases[0].deformation));
        // Both are within the tolerance of the truth.
        assert!(dot(&error, &operator.without_columns(&error)) < 1e-4 * next.cases[0].compliance);
    }
}
