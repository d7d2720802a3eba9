//! The drivers: from a problem to its solution.

mod balance;
mod hierarchy;
mod inf_sup;
mod mechanism;
mod modes;
mod solution;
mod statics;
mod study;
mod timings;
mod trouble;
mod validity;
#[cfg(test)]
mod properties;

pub use inf_sup::inf_sup;
pub use solution::Solution;
pub use study::study;

use crate::error::Result;
use crate::problem::Problem;
use crate::space::Mesh;
use timings::Timings;

/// Solves every load case of a problem and finds its modes, on rayon's current pool of threads.
///
/// # Errors
/// [`ErrorKind::Unsolvable`](crate::ErrorKind) if the supports let a loaded plate move, or the iteration
/// fails; [`ErrorKind::Input`](crate::ErrorKind) if a load is undefined somewhere, or the mesh is
/// past a limit.
pub fn solve(problem: &Problem) -> Result<Solution> {
    let run = || {
        let mut timings = Timings::start();
        let loaded = !problem.cases.is_empty();
        if loaded {
            mechanism::refuse_rigid_motion(problem)?;
        }
        let mesh = Mesh::new(&problem.domain, &problem.mesh)?;
        let statics = loaded.then(|| statics::solve(problem, &mesh, &mut timings)).transpose()?;
        let (statics, modes) = match statics {
            Some(statics) if problem.modes == 0 => (statics, modes::Modes::default()),
            _ => {
                let (unloaded, modes) = modes::solve(problem, &mesh, &mut timings)?;
                (statics.unwrap_or(unloaded), modes)
            }
        };
        Solution::new(problem, statics, modes, timings)
    };
    run().map_err(|error| error.within_file(&problem.source))
}
