//! The lowest natural frequencies and their mode shapes, on one mesh.

use std::f64::consts::TAU;

use super::hierarchy::Hierarchy;
use super::round::Start;
use super::statics::Statics;
use super::timings::Timings;
use super::trouble::Trouble;
use crate::assembly::{Inertia, Tuning};
use crate::error::{Error, Result, Warning};
use crate::model::{Density, Method, Problem, Theory};
use crate::results::{Extreme, Plate};
use crate::simd::GROUP;
use crate::solver::{Failure, Operator, eigen_memory, lowest_eigenpairs};
use crate::space::{Deformation, Mesh, Net, Space, Unknowns};

/// What the eigenvectors and their search directions may take; the operators need the rest.
const MEMORY_SHARE: f64 = 0.7;

/// ω² ρt L⁴/D and ω² ρt L²/S a little below the first elastic mode of a free plate of size L.
const FREE_BENDING: f64 = 100.0;
const FREE_SHEAR: f64 = 10.0;

/// A deflection below this share of rotation times thickness is the error of the iteration.
const NO_DEFLECTION: f64 = 1e-4;

/// With fewer elements for each mode than this over (p − 1)², the highest frequency of a hinged
/// square is off by a percent or so.
const ELEMENTS_PER_MODE: usize = 20;

/// No degree makes up for half-waves that are shorter than an element.
const LEAST_ELEMENTS_PER_MODE: usize = 2;

/// The lowest modes, in ascending order.
#[derive(Default)]
pub(super) struct Modes {
    /// In cycles per unit time.
    pub(super) frequencies: Vec<f64>,
    pub(super) shapes: Vec<Deformation>,
    /// The ω² that made the stiffness definite.
    pub(super) shift: f64,
}

/// Solves K x = ω² M x. The [`Statics`] have no case, and describe the mesh and the solver.
/// `rigid` is the number of rigid motions that the supports leave.
pub(super) fn solve(
    problem: &Problem,
    mesh: &Mesh,
    start: &Start,
    rigid: usize,
    timings: &mut Timings,
) -> Result<(Statics, Modes)> {
    let shift = if rigid == 0 { 0.0 } else { shift(problem) };
    Hierarchy::attempt(
        problem,
        (mesh, &std::sync::Arc::new(Space::new(problem, mesh))),
        problem.solver,
        Tuning { shift, ..Tuning::default() },
        |hierarchy| {
            let operator = hierarchy.finest();
            refuse_count(problem.modes, operator.unknowns())?;
            let inertia = Inertia::new(operator);
            timings.book("assembly");
            let multigrid = hierarchy.multigrid(problem)?;
            timings.book("setup");
            // Not BATCH, which would double the scratch of a few modes.
            let (mut scratch, batch) = (multigrid.scratch(GROUP), GROUP * operator.len());
            let precondition = |r: &[f64], z: &mut [f64]| {
                for (r, z) in r.chunks(batch).zip(z.chunks_mut(batch)) {
                    multigrid.cycle(r, z, &mut scratch);
                }
            };
            let guesses =
                start.shapes.iter().map(|old| start.carry(problem, old, operator.unknowns()));
            let pairs = lowest_eigenpairs(&inertia, precondition, problem.modes, guesses)
                .map_err(explain)?;
            let mut modes = Modes { shift, ..Modes::default() };
            for (k, (value, x)) in pairs.into_iter().enumerate() {
                // The iteration only approximates the zero of a rigid motion.
                let square = if k < rigid { 0.0 } else { (value - shift).max(0.0) };
                modes.frequencies.push(square.sqrt() / TAU);
                modes.shapes.push(shape(problem, operator.unknowns(), x));
            }
            timings.book("modes");
            let mut statics = Statics::new(problem, hierarchy, &multigrid, Vec::new());
            if statics.method != Method::Direct {
                statics.method = Method::Multigrid;
            }
            Ok((statics, modes))
        },
    )
}

pub(super) fn warning(problem: &Problem, space: &Space) -> Option<Warning> {
    let elements: usize = space.nets().iter().map(Net::elements).sum();
    let per_mode = (ELEMENTS_PER_MODE / (space.degree() - 1).pow(2)).max(LEAST_ELEMENTS_PER_MODE);
    let is_given = !matches!(problem.mesh.density, Density::Tolerance(_));
    (is_given && elements < per_mode * problem.modes).then(|| {
        let message = format!("the mesh is coarse for modes.count = {}, so the highest frequencies come out too high: refine it", problem.modes);
        Warning::new("coarse-modes", message)
    })
}

fn refuse_count(count: usize, unknowns: &Unknowns) -> Result<()> {
    let (free, memory) = (unknowns.free_count(), eigen_memory(unknowns.len(), count));
    if count > free {
        let message = format!("modes.count is {count}, but the mesh has only {free} unknowns");
        return Err(Error::input(message).help("refine the mesh, or ask for fewer modes"));
    }
    let most = (MEMORY_SHARE * super::memory::available()) as usize;
    if memory > most {
        let [needed, most] = [memory, most].map(|bytes| bytes.div_ceil(1 << 30));
        let message = format!(
            "modes.count = {count} needs {needed} GiB for {free} unknowns, past the limit of {most}"
        );
        return Err(Error::memory(message).help("use a coarser mesh, or ask for fewer modes"));
    }
    Ok(())
}

fn explain(failure: Failure) -> Trouble {
    let Failure::Stalled { iterations, reached } = failure else { return failure.into() };
    let message = format!(
        "no convergence of the modes: after {iterations} iterations the residual is {reached:.1e}"
    );
    Error::unsolvable(message)
        .help("use solver.method = \"direct\", or raise modes.count past a cluster of nearly equal frequencies")
        .into()
}

/// An ω² that makes a free plate definite. Far less would drown in round-off, and far more would
/// crowd the lowest modes together, so the patches give their geometric mean.
fn shift(problem: &Problem) -> f64 {
    let (patches, square) = (problem.domain.patches(), problem.domain.size().powi(2));
    let logarithms = patches.iter().enumerate().map(|(k, patch)| {
        let centre = patch.point([0.5; 2]);
        let stiffness = problem.section.stiffness(k, centre);
        let bending = stiffness.bending.x_axis.x.min(stiffness.bending.y_axis.y);
        let mut flexibility = square * square / (FREE_BENDING * bending);
        if problem.theory == Theory::ReissnerMindlin {
            flexibility +=
                square / (FREE_SHEAR * stiffness.shear.x_axis.x.min(stiffness.shear.y_axis.y));
        }
        -(flexibility * problem.section.mass(k, centre)).ln()
    });
    (logarithms.sum::<f64>() / patches.len() as f64).exp()
}

/// Scaled to a largest deflection of +1, or to zero if the mode only turns the normals.
fn shape(problem: &Problem, unknowns: &Unknowns, mut x: Vec<f64>) -> Deformation {
    let extremes =
        Plate { model: &problem.model, deformation: &unknowns.deformation(&x) }.extremes();
    let peak = |range: Extreme| if range.max >= -range.min { range.max } else { range.min };
    let (w, rotation) = (peak(extremes.w), peak(extremes.theta_x).hypot(peak(extremes.theta_y)));
    let thickness = problem.section.thickness(0, problem.domain.patches()[0].point([0.5; 2]));
    let scale = if w.abs() > NO_DEFLECTION * rotation * thickness { w.recip() } else { 0.0 };
    x.iter_mut().for_each(|x| *x *= scale);
    unknowns.deformation(&x)
}
