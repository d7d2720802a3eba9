//! `splate solve`.

use std::fmt;
use std::path::PathBuf;
use std::time::Instant;

use serde::{Serialize, Serializer};
use splate::{Override, Problem, Summary};

use super::columns::{self, row};
use super::failure::Failure;
use super::{console, summary};

/// More than any machine has cores; a slip of the finger should not exhaust its threads.
const MAX_THREADS: i64 = 1024;

#[derive(Debug, clap::Args)]
pub(super) struct Arguments {
    /// The problem file (TOML)
    problem: PathBuf,
    /// The folder for the result files [default: the problem's name with `-results`]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print the result as JSON instead of a summary
    #[arg(long)]
    json: bool,
    /// Replace a value of the file, as in plate.thickness=0.02 or load.1.pressure=500
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// The number of threads; it does not change the result [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=MAX_THREADS))]
    threads: Option<u16>,
    /// Also print the seconds that each stage took
    #[arg(long)]
    timings: bool,
    /// Write no files
    #[arg(long, conflicts_with = "out")]
    no_files: bool,
}

impl Arguments {
    fn folder(&self) -> PathBuf {
        self.out.clone().unwrap_or_else(|| {
            let mut name = self.problem.file_stem().unwrap_or_default().to_owned();
            name.push("-results");
            name.into()
        })
    }
}

pub(super) fn run(arguments: &Arguments) -> Result<(), Failure> {
    let start = Instant::now();
    // Zero leaves the choice to rayon.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(arguments.threads.unwrap_or(0).into());
    pool.build_global().map_err(Failure::Threads)?;

    let overrides: Vec<Override> =
        arguments.set.iter().map(|text| text.parse()).collect::<Result<_, _>>()?;
    let problem = Problem::from_file_with(&arguments.problem, &overrides)?;
    let mut seconds = vec![("read", start.elapsed().as_secs_f64())];
    // These come first, as they may explain why the problem cannot be solved.
    console::warn(problem.warnings());

    let solution = splate::solve(&problem)?;
    let summary = solution.summary();
    seconds.extend(solution.timings());
    console::warn(summary.warnings.iter().filter(|warning| !problem.warnings().contains(warning)));

    let folder = (!arguments.no_files).then(|| arguments.folder());
    let writing = Instant::now();
    let written = folder.as_ref().map_or(Ok(()), |folder| solution.write(folder));
    seconds.push(("write", writing.elapsed().as_secs_f64()));
    seconds.push(("total", start.elapsed().as_secs_f64()));

    // The summary is printed even if the files failed, so that the work is not lost.
    let report = Report { summary, seconds: arguments.timings.then_some(Seconds(seconds)) };
    let printed =
        if arguments.json { console::print_json(&report) } else { console::print(report) };
    written?;
    if let Some(folder) = folder {
        console::note(format_args!("results are in {}", folder.display()));
    }
    printed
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
