//! `splate study`.

use super::console;
use super::failure::Failure;
use super::job::{self, Job};
use super::progress::Spinner;

#[derive(Debug, clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    job: Job,
    /// The number of meshes [default: 5, or fewer to stay below a million unknowns]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    steps: Option<u16>,
}

pub(super) fn run(Arguments { job, steps }: &Arguments) -> Result<(), Failure> {
    let problem = job.begin()?;
    console::warn(problem.warnings());
    let study = Spinner::during("solving on each mesh", |_| {
        splate::study(&problem, steps.map(usize::from))
    })?;
    job::warn(&problem, &study.warnings);
    job.end(&study, job.write(|folder| study.write(folder)))
}
