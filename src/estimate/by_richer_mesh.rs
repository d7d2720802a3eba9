//! The estimate by a solve on a richer mesh: a(e, v) = f(v) − a(u, v) for all its v.

use std::sync::Arc;

use super::errors::{Estimate, RelativeError};
use super::indicators::MeshPair;
use super::pointwise::ErrorFields;
use super::solutions::Solutions;
use crate::assembly::{
    BATCH, Cause, Loading, Nitsche, Quadrature, Residuals, SolveError, System, Tuning,
    direct_vertices, memory, retry_if_indefinite,
};
use crate::error::Result;
use crate::model::{Method, Model, SolverSettings};
use crate::parallel;
use crate::results::{Cells, Plate};
use crate::solver::InitialGuess;
use crate::space::{Deformation, ErrorSource, Gradings, Refinement, Space, Unknowns, lifting};

/// One digit of the error is all that is wanted.
const TOLERANCE: f64 = 0.03;

/// The error of prescribed values sits in one row of coefficients, with an energy far above its due.
const LIFTED_TOLERANCE: f64 = 1e-6;

/// Supports may move a plate without straining it. An error is then measured against this share of
/// the curvature that the largest deflection would need if it bent the plate.
const LEAST_CURVATURE: f64 = 1e-2;

/// The error of one solution on the richer mesh, and the energy of the solution.
struct ErrorField {
    error: Deformation,
    energy: f64,
}

/// Returns None if memory is too small.
pub(super) fn by_richer_mesh(
    model: &Model,
    solutions: Solutions,
    gradings: &Gradings,
    enough: f64,
) -> Result<Option<Estimate>> {
    // Only an error of the mesh is local, and may be thinned out.
    let source = match model.supports.iter().any(|support| support.prescribed.is_some()) {
        _ if solutions.theory != model.theory => ErrorSource::Global,
        true => ErrorSource::Held,
        false => ErrorSource::Local,
    };
    let rich = &solutions.mesh.enriched(&model.domain, gradings, source);
    if memory::needed(model, &rich.sparse) > memory::room(model) {
        return Ok(None);
    }
    let meshes = MeshPair { model, mesh: solutions.mesh, gradings, rich };
    let kept = |errors| ErrorFields::Solved { errors, bulk: rich.bulk.clone() };
    if solutions.all().is_empty() {
        return Ok(Some(Estimate::new(meshes, (Vec::new(), kept(Vec::new())), 0, enough)));
    }
    // Graded knots slow multigrid as much as the solution's degree would.
    let is_small = rich.sparse.vertices(&model.domain) <= direct_vertices(model, solutions.mesh);
    let method = if is_small { Method::Direct } else { Method::Auto };
    let settings = SolverSettings { method, ..SolverSettings::default() };
    let space = Arc::new(solutions.space.remeshed(&model.domain, &rich.sparse));
    let tuning = Tuning { shift: solutions.shift, frozen: true, ..Tuning::default() };
    let errors = retry_if_indefinite(tuning, settings.smoother, &mut |tuning| {
        // The energy is the one that the solution makes least, with the penalty of its own mesh.
        let sides = || {
            let rules = Quadrature::new(model, space.clone(), solutions.space);
            (Nitsche::new(&rules, 1.0), rules)
        };
        // Factoring leaves threads idle, at its start and at its end.
        let (system, (equations, sides)) = parallel::join(
            || System::assemble(model, &rich.sparse, &space, settings, tuning),
            || parallel::join(|| ErrorEquations::new(meshes, solutions, &space, tuning), sides),
        );
        let system = system?;
        let fields = equations.solve(&system)?.into_iter().zip(solutions.all());
        Ok(parallel::map(fields, |(ErrorField { error, energy }, deformation)| {
            let cells = energies(&system, &sides, &error);
            (RelativeError::new(meshes, deformation, cells, &[], energy), error)
        }))
    })?;
    let (errors, mut fields): (_, Vec<_>) = errors.into_iter().unzip();
    fields.truncate(solutions.cases.len());
    Ok(Some(Estimate::new(meshes, (errors, kept(fields)), solutions.cases.len(), enough)))
}

/// The right-hand sides f(v) − a(u, v), which are integrated on the union of the two meshes.
struct ErrorEquations<'a> {
    solutions: Solutions<'a>,
    residuals: Residuals<'a>,
    /// Knot insertion into the union, from the solution's mesh and from the richer one.
    from_own: Refinement,
    from_rich: Refinement,
    /// Whether the richer mesh is the union itself.
    is_nested: bool,
}

impl<'a> ErrorEquations<'a> {
    fn new(
        MeshPair { model, rich, .. }: MeshPair<'a>,
        solutions: Solutions<'a>,
        tested: &Arc<Space>,
        tuning: Tuning,
    ) -> Self {
        let union = match rich.is_nested() {
            true => tested.clone(),
            false => Arc::new(solutions.space.remeshed(&model.domain, &rich.union)),
        };
        let may_skip = solutions.works.is_some()
            && solutions.modes.is_empty()
            && tested.degree() == union.degree();
        let solved = may_skip.then_some(&**solutions.space);
        let residuals = Residuals::new(model, [&union, tested], tuning.stiffening, solved);
        let [from_own, from_rich] =
            [solutions.space, tested].map(|from| Refinement::new(&model.domain, from, &union));
        Self { solutions, residuals, from_own, from_rich, is_nested: rich.is_nested() }
    }

    /// Returns the errors of the load cases, the combinations and the modes.
    fn solve(&self, system: &System) -> std::result::Result<Vec<ErrorField>, SolveError> {
        let (model, unknowns) = (system.model(), system.unknowns());
        let causes = Vec::from_iter(self.solutions.causes(model).into_iter().enumerate());
        let mut fields = Vec::new();
        for batch in causes.chunks(BATCH) {
            let sides = parallel::try_map(batch, |&(k, (u, cause))| -> Result<_> {
                let u = self.from_own.refine(u);
                let (residual, energy) = self.residuals.of(&u, cause)?;
                let forces = unknowns.work(&self.from_rich.restrict(&residual));
                let held =
                    if self.is_nested { held_error(model, cause, unknowns, &u)? } else { None };
                Ok((forces, held, self.work(k).unwrap_or(energy).max(least_energy(model, &u))))
            })?;
            let loadings = sides.iter().map(|(forces, held, _)| Loading {
                forces,
                prescribed: held.as_deref(),
                guess: None,
                tolerance: if held.is_some() { LIFTED_TOLERANCE } else { TOLERANCE },
            });
            let solved = system.solve(loadings.collect(), InitialGuess::Zero)?;
            for ((x, _), (.., energy)) in solved.into_iter().zip(sides) {
                fields.push(ErrorField { error: unknowns.deformation(&x), energy });
            }
        }
        let loaded = model.cases.len();
        let sums = parallel::map(model.combinations.iter().zip(loaded..), |(sum, k)| {
            let (mut error, u) =
                (unknowns.deformation(&vec![0.0; unknowns.len()]), self.solutions.cases[k]);
            sum.factors
                .iter()
                .zip(&fields)
                .for_each(|(&factor, case)| error.add(factor, &case.error));
            let energy =
                self.work(k).unwrap_or_else(|| self.residuals.energy(&self.from_own.refine(u)));
            ErrorField { error, energy: energy.max(least_energy(model, u)) }
        });
        fields.splice(loaded..loaded, sums);
        let energies = fields.iter().map(|field| field.energy).collect();
        let references = self.solutions.references(model, energies);
        fields.iter_mut().zip(references).for_each(|(field, energy)| field.energy = energy);
        Ok(fields)
    }

    fn work(&self, case: usize) -> Option<f64> {
        self.solutions.works?.get(case).copied()
    }
}

/// Returns the energy of an error on each element. That in the springs and on the sides is spread in proportion to the rest.
fn energies(
    system: &System,
    (sides, rules): &(Nitsche, Quadrature),
    error: &Deformation,
) -> Vec<Cells> {
    let plate = Plate { model: system.model(), deformation: error };
    let mut cells = parallel::map(0..plate.model.domain.patches().len(), |k| plate.cells(k));
    let beside = system.operator().spring_energy(&error.w)
        + rules.footprint_energy(&error.theta)
        + sides.energy(rules, &error.theta).max(0.0);
    let inside = cells.iter().map(Cells::total).sum::<f64>().max(f64::MIN_POSITIVE);
    let factor = 1.0 + beside.max(0.0) / inside;
    cells.iter_mut().for_each(|cells| cells.energies.map_inplace(|energy| *energy *= factor));
    cells
}

/// Returns by how much `u` misses the prescribed values, as the richer mesh interpolates them.
fn held_error(
    model: &Model,
    cause: Cause,
    unknowns: &Unknowns,
    u: &Deformation,
) -> Result<Option<Vec<f64>>> {
    let Cause::Loads(case) = cause else { return Ok(None) };
    let Some(lifted) = lifting(model, &case.name, unknowns)? else { return Ok(None) };
    let (x, mut error) = (unknowns.vector(u), vec![0.0; lifted.len()]);
    for &(entry, _) in
        unknowns.constraints().bearings().iter().filter(|(entry, _)| !unknowns.free()[*entry])
    {
        error[entry] = lifted[entry] - x[entry];
    }
    Ok(Some(error))
}

/// Returns the least energy that an error is measured against.
fn least_energy(model: &Model, u: &Deformation) -> f64 {
    if model.supports.iter().all(|support| support.prescribed.is_none()) {
        return 0.0;
    }
    let (domain, w) = (&model.domain, u.w.iter().fold(0.0, |most: f64, w| most.max(w.abs())));
    let rigidity = model.section.stiffness(0, domain.patches()[0].point([0.5; 2])).bending.x_axis.x;
    rigidity * (LEAST_CURVATURE * w / domain.size().powi(2)).powi(2) * domain.area()
}
