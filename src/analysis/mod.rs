//! The drivers: from a problem to its solution.

mod adaptive;
mod balance;
mod inf_sup;
mod mechanism;
mod modes;
mod single_mesh;
mod solution;
mod start;
mod statics;
mod study;
mod timings;
mod uplift;
mod validity;
mod values;
#[cfg(test)]
mod properties;

pub use inf_sup::inf_sup;
pub use solution::Solution;
pub use study::study;
pub use timings::Progress;

use crate::error::Result;
use crate::model::Problem;
use timings::Timings;

/// Solves every load case of a problem and finds its modes, on rayon's current pool of threads.
///
/// Unless the problem gives a mesh, it is refined until the estimated error meets the tolerance. If
/// that cannot be done, the best solution comes back: see [`Summary::meets_tolerance`](crate::Summary::meets_tolerance).
///
/// # Errors
/// [`ErrorKind::Unsolvable`](crate::ErrorKind) if the supports let a loaded plate move, or the iteration
/// fails; [`ErrorKind::Input`](crate::ErrorKind) if a load is undefined somewhere, or the mesh is
/// past a limit.
pub fn solve(problem: &Problem) -> Result<Solution> {
    solve_watched(problem, drop)
}

/// Like [`solve`], and calls `watch` on this thread as each stage begins.
pub fn solve_watched(problem: &Problem, mut watch: impl FnMut(Progress)) -> Result<Solution> {
    let mut run = || {
        let mut timings = Timings::start();
        timings.watch = Some(&mut watch);
        let model = &problem.model;
        if !model.cases.is_empty() {
            mechanism::refuse_rigid_motion(model)?;
        }
        let rigid = if model.modes == 0 { 0 } else { mechanism::count_rigid_motions(model) };
        Solution::new(adaptive::solve(problem, rigid, &mut timings)?, timings)
    };
    run().map_err(|error| error.within_file(&problem.source))
}
