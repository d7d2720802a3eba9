//! `splate solve`.

use std::ffi::OsString;
use std::fmt;
use std::time::Instant;

use serde::{Serialize, Serializer};
use splate::{Plot, Summary};

use super::failure::Failure;
use super::job::{self, Job};
use super::progress::Spinner;

#[derive(Debug, clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    job: Job,
    /// Save a plot as .svg or .png. WHAT is a field such as w, mxx or von_mises, or error, plan, mode-N
    /// or section-N; add :CASE for a case but the first
    #[arg(long, num_args = 2, value_names = ["WHAT", "FILE"])]
    plot: Vec<OsString>,
    /// Also print the seconds that each stage took
    #[arg(long)]
    timings: bool,
}

pub(super) fn run(Arguments { job, plot, timings }: &Arguments) -> Result<(), Failure> {
    let start = Instant::now();
    let problem = job.begin()?;
    let mut seconds = vec![("read", start.elapsed().as_secs_f64())];

    let plots =
        plot.chunks_exact(2).map(|pair| Plot::new(&problem, &pair[0].to_string_lossy(), &pair[1]));
    let plots = plots.collect::<splate::Result<Vec<_>>>()?;
    let solution = Spinner::during("meshing", |spinner| {
        splate::solve_watched(&problem, |work| spinner.say(work))
    })?;
    let summary = solution.summary();
    seconds.extend(solution.timings());
    job::warn(&problem, &summary.warnings);

    let writing = Instant::now();
    let written = job.write(|folder| solution.write(folder));
    let plotted = plots.iter().try_for_each(|plot| plot.write(&solution));
    seconds.push(("write", writing.elapsed().as_secs_f64()));
    seconds.push(("total", start.elapsed().as_secs_f64()));
    job.end(Report { summary, seconds: timings.then_some(Seconds(seconds)) }, written)?;
    plotted?;
    let is_accurate = summary.meets_tolerance();
    // The process ends next, and frees its memory faster than piece by piece.
    std::mem::forget((problem, solution));
    if is_accurate { Ok(()) } else { Err(Failure::Inaccurate) }
}

#[derive(Serialize)]
struct Report<'a> {
    #[serde(flatten)]
    summary: &'a Summary,
    #[serde(skip_serializing_if = "Option::is_none")]
    seconds: Option<Seconds>,
}

/// The stages in the order in which they ran.
struct Seconds(Vec<(&'static str, f64)>);

impl Serialize for Seconds {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().copied())
    }
}

impl fmt::Display for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.summary.fmt(f)?;
        let Some(Seconds(stages)) = &self.seconds else { return Ok(()) };
        writeln!(f, "\nSeconds")?;
        stages.iter().try_for_each(|(stage, seconds)| writeln!(f, "  {stage:<8}{seconds:>9.3}"))
    }
}
