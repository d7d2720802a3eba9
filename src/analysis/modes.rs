//! The lowest natural frequencies and their mode shapes, on one mesh.

use std::f64::consts::TAU;

use super::start::Start;
use super::timings::Timings;
use crate::assembly::{Inertia, SolveError, System};
use crate::error::{Error, Result, Warning};
use crate::model::{Density, Model, Problem, Theory};
use crate::results::{Extreme, Plate};
use crate::solver::{Failure, eigen_memory, lowest_eigenpairs};
use crate::space::{Deformation, Net, Space, Unknowns};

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
    /// The frequencies in cycles per unit time.
    pub(super) frequencies: Vec<f64>,
    pub(super) shapes: Vec<Deformation>,
    /// The ω² that made the stiffness definite.
    pub(super) shift: f64,
}

/// Solves K x = ω² M x. If the supports leave some `rigid` motions, the system must have the [`shift`].
pub(super) fn solve(
    system: &System,
    start: &Start,
    rigid: usize,
    timings: &mut Timings,
) -> std::result::Result<Modes, SolveError> {
    let (model, shift) = (system.model(), system.tuning().shift);
    let mut modes = Modes { shift, ..Modes::default() };
    if model.modes == 0 {
        return Ok(modes);
    }
    refuse_count(model.modes, system.unknowns())?;
    let inertia = Inertia::new(system.operator());
    timings.book("assembly");
    let mut guesses = start.shapes.iter().map(|old| start.carry(old, system));
    let pairs =
        lowest_eigenpairs(&inertia, &mut system.preconditioner(), model.modes, &mut guesses);
    for (k, (value, x)) in pairs.map_err(explain)?.into_iter().enumerate() {
        // The iteration only approximates the zero of a rigid motion.
        let square = if k < rigid { 0.0 } else { (value - shift).max(0.0) };
        modes.frequencies.push(square.sqrt() / TAU);
        modes.shapes.push(shape(model, system.unknowns(), x));
    }
    timings.book("modes");
    Ok(modes)
}

/// Warns if a given mesh is too coarse for the highest mode.
pub(super) fn warning(problem: &Problem, space: &Space) -> Option<Warning> {
    let elements: usize = space.nets().iter().map(Net::elements).sum();
    let per_mode = (ELEMENTS_PER_MODE / (space.degree() - 1).pow(2)).max(LEAST_ELEMENTS_PER_MODE);
    let is_given = !matches!(problem.mesh.density, Density::Tolerance(_));
    (is_given && elements < per_mode * problem.model.modes).then(|| {
        let message = format!("the mesh is coarse for modes.count = {}, so the highest frequencies come out too high: refine it", problem.model.modes);
        Warning::new("coarse-modes", message)
    })
}

fn refuse_count(count: usize, unknowns: &Unknowns) -> Result<()> {
    let (free, memory) = (unknowns.free_count(), eigen_memory(unknowns.len(), count));
    if count > free {
        let message = format!("modes.count is {count}, but the mesh has only {free} unknowns");
        return Err(Error::input(message).help("refine the mesh, or ask for fewer modes"));
    }
    let most = (MEMORY_SHARE * crate::memory::available()) as usize;
    if memory > most {
        let [needed, most] = [memory, most].map(|bytes| bytes.div_ceil(1 << 30));
        let message = format!(
            "modes.count = {count} needs {needed} GiB for {free} unknowns, past the limit of {most}"
        );
        return Err(Error::memory(message).help("use a coarser mesh, or ask for fewer modes"));
    }
    Ok(())
}

fn explain(failure: Failure) -> SolveError {
    let Failure::Stalled { iterations, reached } = failure else { return failure.into() };
    let message = format!(
        "no convergence of the modes: after {iterations} iterations the residual is {reached:.1e}"
    );
    Error::unsolvable(message)
        .help("use solver.method = \"direct\", or raise modes.count past a cluster of nearly equal frequencies")
        .into()
}

/// Returns an ω² that makes a free plate definite. Far less would drown in round-off, and far more would
/// crowd the lowest modes together, so the patches give their geometric mean.
pub(super) fn shift(model: &Model) -> f64 {
    let (patches, square) = (model.domain.patches(), model.domain.size().powi(2));
    let logarithms = patches.iter().enumerate().map(|(k, patch)| {
        let centre = patch.point([0.5; 2]);
        let stiffness = model.section.stiffness(k, centre);
        let bending = stiffness.bending.x_axis.x.min(stiffness.bending.y_axis.y);
        let mut flexibility = square * square / (FREE_BENDING * bending);
        if model.theory == Theory::ReissnerMindlin {
            flexibility +=
                square / (FREE_SHEAR * stiffness.shear.x_axis.x.min(stiffness.shear.y_axis.y));
        }
        -(flexibility * model.section.mass(k, centre)).ln()
    });
    (logarithms.sum::<f64>() / patches.len() as f64).exp()
}

/// Returns a mode shape scaled to a largest deflection of +1, or to zero if the mode only turns the normals.
fn shape(model: &Model, unknowns: &Unknowns, mut x: Vec<f64>) -> Deformation {
    let extremes = Plate { model, deformation: &unknowns.deformation(&x) }.extremes();
    let peak = |range: Extreme| if range.max >= -range.min { range.max } else { range.min };
    let (w, rotation) = (peak(extremes.w), peak(extremes.theta_x).hypot(peak(extremes.theta_y)));
    let thickness = model.section.thickness(0, model.domain.patches()[0].point([0.5; 2]));
    let scale = if w.abs() > NO_DEFLECTION * rotation * thickness { w.recip() } else { 0.0 };
    x.iter_mut().for_each(|x| *x *= scale);
    unknowns.deformation(&x)
}
