//! A solved problem: its numbers and its fields.

use super::adaptive::Outcome;
use super::statics::Statics;
use super::timings::Timings;
use super::validity;
use super::values::Values;
use super::{balance, modes};
use crate::error::{Error, Result, Warning};
use crate::model::{Density, Method, Problem, Theory};
use crate::results::section_files;
use crate::results::{
    Envelope, ErrorMap, Field, FieldSet, ModelChoice, Plate, SingularPoint, Summary, Units,
};
use crate::space::{Deformation, Net};

/// What [`solve`](crate::solve) found.
#[derive(Clone, Debug)]
pub struct Solution {
    /// The problem, with the patches and the theory that it was solved with.
    pub(crate) problem: Problem,
    summary: Summary,
    /// The deformation in each case of the summary.
    pub(crate) deformations: Vec<Deformation>,
    /// The error in each case, if it is estimated.
    pub(crate) error_maps: Vec<ErrorMap>,
    /// The mode shape of each frequency of the summary.
    pub(crate) shapes: Vec<Deformation>,
    timings: Vec<(&'static str, f64)>,
}

impl Solution {
    pub(super) fn new(outcome: Outcome, mut timings: Timings) -> Result<Self> {
        let Outcome {
            problem: solved,
            statics,
            modes,
            estimate,
            values,
            solves,
            model_error,
            warnings: shortfalls,
        } = outcome;
        let (problem, model) = (&solved, &solved.model);
        timings.tell("finding the extremes".into());
        let cases =
            values.map_or_else(|| Values::new(model, &statics, estimate.as_ref()), Ok)?.cases;
        let (errors, mode_errors) =
            estimate.map(|estimate| (estimate.cases, estimate.modes)).unwrap_or_default();
        let mut beyond_theory = validity::warnings(model, &statics, &cases);
        beyond_theory.extend(validity::infinite_energy(model).filter(|_| !errors.is_empty()));
        let [low, high] = model.domain.bounds();
        let summary = Summary {
            format: Summary::FORMAT,
            model: model.theory,
            model_choice: problem.auto_theory.then_some(ModelChoice { difference: model_error }),
            tolerance: matches!(problem.mesh.density, Density::Tolerance(_))
                .then(|| problem.mesh.tolerance()),
            value_tolerance: problem.mesh.value_tolerance,
            solves,
            degree: statics.space.degree(),
            patches: model.domain.patches().len(),
            elements: statics.space.nets().iter().map(Net::elements).sum(),
            unknowns: statics.unknowns,
            area: model.area,
            bounds: [low.x, low.y, high.x, high.y],
            mass: model.section.total_mass(&model.domain),
            units: Units::of(model),
            method: statics.method.name().into(),
            levels: statics.levels,
            coarse_unknowns: statics.coarse_unknowns,
            frequencies: modes.frequencies,
            mode_errors,
            singular_points: SingularPoint::all(model),
            section_files: section_files(model),
            warnings: [warnings(problem, &statics), beyond_theory, shortfalls].concat(),
            envelope: Envelope::new(model, &cases),
            cases,
        };
        timings.book("results");
        let deformations = statics.cases.into_iter().map(|case| case.deformation).collect();
        let error_maps = errors.into_iter().map(|(_, map)| map).collect();
        Ok(Self {
            problem: solved,
            summary,
            deformations,
            error_maps,
            shapes: modes.shapes,
            timings: timings.phases,
        })
    }

    /// Returns the totals, reactions, probes and extremes.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// Returns the seconds that each phase of the solution took.
    pub fn timings(&self) -> &[(&'static str, f64)] {
        &self.timings
    }

    /// Returns a field at any points in a load case or a combination, on rayon's current pool of threads.
    ///
    /// `name` is that of a member of [`Fields`](crate::Fields), such as `"mxx"`. A load that names no case is in
    /// `"default"`. Points and values are in the units of the [`Summary`]: the problem's plain numbers, or
    /// SI if it names a unit. Each value is what a probe there would give, and NaN off the plate.
    ///
    /// # Errors
    /// [`ErrorKind::Input`](crate::ErrorKind) if the solution has no such field or case.
    pub fn field(&self, name: &str, case: &str, points: &[[f64; 2]]) -> Result<Vec<f64>> {
        let names = Vec::from_iter(self.summary.cases.iter().map(|case| case.name.as_str()));
        let Some(number) = names.iter().position(|&name| name == case) else {
            let help = match names[..] {
                [] => "the problem has no load".into(),
                _ => format!("the cases are {}", names.join(", ")),
            };
            return Err(Error::input(format!("the solution has no case {case:?}")).help(help));
        };
        self.field_of(name, &self.deformations[number], points)
    }

    /// Returns a field of a mode shape, as [`Self::field`] does for a load case.
    ///
    /// Modes are counted from 1, and scaled to a largest deflection of 1.
    ///
    /// # Errors
    /// [`ErrorKind::Input`](crate::ErrorKind) if the solution has no such field or mode.
    pub fn mode_field(&self, name: &str, mode: usize, points: &[[f64; 2]]) -> Result<Vec<f64>> {
        let shape = mode.checked_sub(1).and_then(|k| self.shapes.get(k)).ok_or_else(|| {
            Error::input(format!("the solution has no mode {mode}"))
                .help(format!("it has {}, counted from 1", self.shapes.len()))
        })?;
        self.field_of(name, shape, points)
    }

    fn field_of(
        &self,
        name: &str,
        deformation: &Deformation,
        points: &[[f64; 2]],
    ) -> Result<Vec<f64>> {
        let model = &self.problem.model;
        let known = FieldSet::known_in(model);
        let field = Field::index(name).filter(|&field| known.contains(field)).ok_or_else(|| {
            Error::input(format!("the solution has no field {name:?}"))
                .help(format!("the fields are {}", known.names()))
        })?;
        Ok(Plate { model, deformation }.field_at(field, points))
    }
}

pub(super) fn warnings(problem: &Problem, statics: &Statics) -> Vec<Warning> {
    let (model, mut warnings) = (&problem.model, problem.warnings.clone());
    if model.theory == Theory::KirchhoffLove
        && statics.space.degree() == 2
        && !statics.cases.is_empty()
    {
        let message = "Kirchhoff–Love shear forces need third derivatives, which degree 2 lacks: use degree 3 or more";
        warnings.push(Warning::new("low-degree", message));
    }
    if statics.method == Method::FullMultigrid {
        let message = "one pass of full multigrid is only about as accurate as the mesh, and its reactions need not balance the load";
        warnings.push(Warning::new("one-pass", message));
    }
    warnings.extend(balance::warning(model, statics));
    warnings.extend(modes::warning(problem, &statics.space));
    if statics.unknowns == 0 {
        warnings.push(Warning::new(
            "no-unknowns",
            "the supports hold every coefficient, so nothing moves: refine the mesh",
        ));
    }
    warnings
}
