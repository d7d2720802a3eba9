//! `splate solve`.

use std::fmt;
use std::time::Instant;

use serde::{Serialize, Serializer};
use splate::Summary;

use super::columns::{self, row};
use super::failure::Failure;
use super::job::{self, Job};
use super::summary;

#[derive(Debug, clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    job: Job,
    /// Also print the seconds that each stage took
    #[arg(long)]
    timings: bool,
}

pub(super) fn run(Arguments { job, timings }: &Arguments) -> Result<(), Failure> {
    let start = Instant::now();
    let problem = job.begin()?;
    let mut seconds = vec![("read", start.elapsed().as_secs_f64())];

    let solution = splate::solve(&problem)?;
    let summary = solution.summary();
    seconds.extend(solution.timings());
    job::warn(&problem, &summary.warnings);

    let writing = Instant::now();
    let written = job.write(|folder| solution.write(folder));
    seconds.push(("write", writing.elapsed().as_secs_f64()));
    seconds.push(("total", start.elapsed().as_secs_f64()));
    job.end(Report { summary, seconds: timings.then_some(Seconds(seconds)) }, written)?;
    if summary.meets_tolerance() { Ok(()) } else { Err(Failure::Inaccurate) }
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
        summary::Text(self.summary).fmt(f)?;
        let Some(Seconds(stages)) = &self.seconds else { return Ok(()) };
        let rows = stages.iter().map(|(stage, seconds)| row![stage, format!("{seconds:.3}")]);
        writeln!(f, "\nSeconds")?;
        columns::write(f, "<>", &rows.collect::<Vec<_>>())
    }
}
