//! `splate solve`.

use std::ffi::OsString;
use std::fmt;
use std::io::{self, IsTerminal};
use std::time::Instant;

use serde::{Serialize, Serializer};
use splate::{Plot, Summary};

use super::console;
use super::failure::Failure;
use super::job::{self, Job};
use super::progress::Spinner;

/// The size of one screen.
const LINES: usize = 40;
const COLUMNS: usize = 80;

/// The timings of so many stages fit in a line.
const STAGES_ACROSS: usize = 5;

#[derive(Debug, clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    job: Job,
    /// Save a plot as .svg or .png. WHAT is a field such as w, mxx or von_mises, or error, plan, mode-N
    /// or section-N; add :CASE for a case but the first
    #[arg(long, num_args = 2, value_names = ["WHAT", "FILE"])]
    plot: Vec<OsString>,
    /// Print every table and warning on a terminal too, and not just one screen
    #[arg(long)]
    full: bool,
    /// Also print the seconds that each stage took
    #[arg(long)]
    timings: bool,
}

pub(super) fn run(Arguments { job, plot, full, timings }: &Arguments) -> Result<(), Failure> {
    let start = Instant::now();
    let problem = job.begin()?;
    let mut seconds = vec![("read", start.elapsed().as_secs_f64())];

    // The screen ends with the warnings. Otherwise these come first, as they may explain a failure.
    let is_screen = !full && job.is_on_terminal();
    let holds_warnings = is_screen && io::stderr().is_terminal();
    let warn_if = |is_due: bool| console::warn(problem.warnings().iter().filter(|_| is_due));
    warn_if(!holds_warnings);

    let plots =
        plot.chunks_exact(2).map(|pair| Plot::new(&problem, &pair[0].to_string_lossy(), &pair[1]));
    let solved = plots.collect::<splate::Result<Vec<_>>>().and_then(|plots| {
        let solve = |spinner: &Spinner| splate::solve_watched(&problem, |work| spinner.say(work));
        Ok((plots, Spinner::during("meshing", solve)?))
    });
    let (plots, solution) = solved.inspect_err(|_| warn_if(holds_warnings))?;
    let summary = solution.summary();
    seconds.extend(solution.timings());
    if !holds_warnings {
        job::warn(&problem, &summary.warnings);
    }

    let writing = Instant::now();
    let written = job.write(|folder| solution.write(folder));
    let plotted = plots.iter().try_for_each(|plot| plot.write(&solution));
    seconds.push(("write", writing.elapsed().as_secs_f64()));
    seconds.push(("total", start.elapsed().as_secs_f64()));
    let is_accurate = summary.meets_tolerance();
    let screen = is_screen.then(|| {
        let folder = written.iter().flatten().map(|folder| job::whereabouts(folder));
        LINES.saturating_sub(
            folder.map(|note| height(&note)).sum::<usize>() + usize::from(!is_accurate),
        )
    });
    job.end(Report { summary, seconds: timings.then_some(Seconds(seconds)), screen }, written)?;
    plotted?;
    // The process ends next, and frees its memory faster than piece by piece.
    std::mem::forget((problem, solution));
    if is_accurate { Ok(()) } else { Err(Failure::Inaccurate) }
}

/// Returns the lines that a text takes at most, once the terminal has wrapped it.
fn height(text: &str) -> usize {
    text.lines().map(|line| line.len().div_ceil(COLUMNS).max(1)).sum()
}

#[derive(Serialize)]
struct Report<'a> {
    #[serde(flatten)]
    summary: &'a Summary,
    #[serde(skip_serializing_if = "Option::is_none")]
    seconds: Option<Seconds>,
    /// The lines that the text may take, if it is to fit one screen.
    #[serde(skip)]
    screen: Option<usize>,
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
        if let Some(lines) = self.screen {
            let stages = self.seconds.iter().flat_map(|Seconds(stages)| stages);
            let each =
                Vec::from_iter(stages.map(|(stage, seconds)| format!("{stage} {seconds:.3}")));
            let line = |stages: &[String]| format!("seconds: {}\n", stages.join(", "));
            let seconds: String = each.chunks(STAGES_ACROSS).map(line).collect();
            return write!(
                f,
                "{}{seconds}",
                self.summary.screen(lines.saturating_sub(height(&seconds)))
            );
        }
        self.summary.fmt(f)?;
        let Some(Seconds(stages)) = &self.seconds else { return Ok(()) };
        writeln!(f, "\nSeconds")?;
        stages.iter().try_for_each(|(stage, seconds)| writeln!(f, "  {stage:<8}{seconds:>9.3}"))
    }
}
