//! A refinement study: one load case on ever finer meshes.

use super::solution::warnings;
use super::start::Start;
use super::timings::Timings;
use super::values::{probes, refuse_overflow};
use super::{mechanism, single_mesh};
use crate::assembly::memory;
use crate::error::{Error, ErrorKind, Result, Warning};
use crate::model::{Density, Problem};
use crate::results::{Norms, Plate, Reference, Study, StudyRow, Units};
use crate::space::{Deformation, Mesh, Net};

/// Enough for two orders of the compliance after a first mesh that is too coarse to count.
const DEFAULT_STEPS: usize = 5;

/// Where a study stops unless it is told its steps: seconds of work on a laptop.
const MOST_UNKNOWNS: usize = 1_000_000;

/// The first mesh of a problem that names none. One element may have no unknowns at all.
const FIRST_SUBDIVISION: usize = 2;

/// Solves a problem on `steps` meshes, starting with its own and halving every span each time.
///
/// With `None` there are five, or fewer if they would pass a million unknowns. The load case is
/// that of `[exact]`, or else the first. If the iteration fails after two meshes or more, the study
/// ends there with the warning `study-stopped`.
///
/// # Errors
/// As for [`solve`](crate::solve), and [`ErrorKind::Input`] if `steps` is zero.
pub fn study(problem: &Problem, steps: impl Into<Option<usize>>) -> Result<Study> {
    if problem.model.cases.is_empty() {
        let error = Error::input("a study refines a load case, and the problem has no load");
        return Err(error.help("add [[load]] with a `pressure`").within_file(&problem.source));
    }
    run(&narrowed(problem), steps.into()).map_err(|error| error.within_file(&problem.source))
}

/// Returns the problem with only the case to study, and with a first mesh.
fn narrowed(problem: &Problem) -> Problem {
    let mut narrow = problem.clone();
    let name =
        problem.model.exact.as_ref().map_or(&problem.model.cases[0].name, |exact| &exact.case);
    narrow.model.modes = 0;
    narrow.model.cases.retain(|case| case.name == *name);
    if matches!(narrow.mesh.density, Density::Tolerance(_)) {
        narrow.mesh.density = Density::Subdivide(FIRST_SUBDIVISION);
    }
    narrow
}

fn run(problem: &Problem, steps: Option<usize>) -> Result<Study> {
    mechanism::refuse_rigid_motion(&problem.model)?;
    let meshes = meshes(problem, steps)?;
    let mut stop = (meshes.len() < steps.unwrap_or(DEFAULT_STEPS)).then(|| {
        "the next has over a million unknowns; start coarser, or give the number of steps".into()
    });
    let (mut rows, mut noticed) = (Vec::<StudyRow>::new(), Vec::new());
    let mut coarser: Option<Deformation> = None;
    for mesh in &meshes {
        let (mut statics, _) =
            match single_mesh::solve(problem, mesh, &Start::default(), 0, &mut Timings::start()) {
                Err(error) if error.kind() == ErrorKind::Unsolvable && rows.len() >= 2 => {
                    stop = Some(error.to_string());
                    break;
                }
                outcome => outcome?,
            };
        noticed = warnings(problem, &statics);
        let found = statics.cases.remove(0);
        refuse_overflow(&problem.model.cases[0].name, &found)?;
        let plate = Plate { model: &problem.model, deformation: &found.deformation };
        if let (Some(row), Some(deformation)) = (rows.last_mut(), &coarser) {
            row.error = Some(Plate { model: &problem.model, deformation }.difference(plate)?);
        }
        rows.push(StudyRow {
            elements: statics.space.nets().iter().map(Net::elements).sum(),
            unknowns: statics.unknowns,
            iterations: found.iterations,
            compliance: found.compliance,
            compliance_order: None,
            deflections: probes(plate)?.iter().map(|probe| probe.fields.w).collect(),
            error: problem.model.exact.as_ref().map(|exact| plate.error(exact)).transpose()?,
            order: Norms::from_fn(|_| None),
        });
        coarser = problem.model.exact.is_none().then_some(found.deformation);
    }
    noticed.extend(stop.map(|why: String| {
        Warning::new("study-stopped", format!("the study ends with mesh {}: {why}", rows.len()))
    }));
    let study = Study {
        format: Study::FORMAT,
        units: Units::of(&problem.model),
        model: problem.model.theory,
        degree: problem.mesh.degree,
        case: problem.model.cases[0].name.clone(),
        reference: if problem.model.exact.is_some() { Reference::Exact } else { Reference::Finer },
        probes: problem.model.probes.iter().map(|point| point.to_array()).collect(),
        rows,
        extrapolated_compliance: None,
        warnings: noticed,
    };
    Ok(study.with_rates())
}

/// Returns all meshes at once, so that one past a limit is refused before any work is done.
fn meshes(problem: &Problem, steps: Option<usize>) -> Result<Vec<Mesh>> {
    if steps == Some(0) {
        return Err(Error::input("a study needs at least one step"));
    }
    let domain = &problem.model.domain;

    let mut meshes = vec![Mesh::new(domain, &problem.mesh)?];
    for done in 1..steps.unwrap_or(DEFAULT_STEPS) {
        let next = meshes[done - 1].refined(domain);
        let fits =
            |mesh: &Mesh| problem.model.theory.fields() * mesh.vertices(domain) <= MOST_UNKNOWNS;
        if steps.is_none() && !next.as_ref().is_ok_and(fits) {
            break;
        }
        let help = format!("ask for at most {done} steps, or start on a coarser mesh");
        meshes.push(next.map_err(|error| error.help(help))?);
    }
    memory::refuse_excess(&problem.model, &meshes[meshes.len() - 1])?;
    Ok(meshes)
}
