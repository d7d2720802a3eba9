//! What the commands that solve a problem file share: their arguments, and how they begin and end.

use std::fmt::Display;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use serde::Serialize;
use splate::{Override, Problem, Warning};

use super::console;
use super::failure::Failure;
use super::progress::Spinner;
use super::shortcuts::Shortcuts;

/// No machine has so many cores, and a slip of the finger should not exhaust its threads.
const MAX_THREADS: i64 = 1024;

#[derive(Debug, clap::Args)]
pub(super) struct Job {
    /// The problem in TOML or JSON, or - for standard input; or a geometry file, with --material, --support and --pressure
    problem: PathBuf,
    /// The folder for the result files [default: the problem's name with `-results`]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print the result as JSON instead of text
    #[arg(long)]
    json: bool,
    /// Replace a value of the file, as in plate.thickness=0.02 or load.1.pressure=500
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// The number of threads; it does not change the result [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=MAX_THREADS))]
    threads: Option<u16>,
    /// Write no files
    #[arg(long, conflicts_with = "out")]
    no_files: bool,
    #[command(flatten)]
    shortcuts: Shortcuts,
}

impl Job {
    /// Tells whether the result is to be text on a terminal.
    pub(super) fn is_on_terminal(&self) -> bool {
        !self.json && std::io::stdout().is_terminal()
    }

    /// Starts the threads and reads the problem.
    pub(super) fn begin(&self) -> Result<Problem, Failure> {
        // Zero leaves the choice to rayon.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0).into());
        // This thread works too: it would else sleep through each parallel loop, with a heap of its own.
        pool.use_current_thread().build_global().map_err(Failure::Threads)?;
        let shortcuts = self.shortcuts.overrides();
        let overrides: Vec<Override> =
            shortcuts.iter().chain(&self.set).map(|text| text.parse()).collect::<Result<_, _>>()?;
        let problem = if self.is_piped() {
            Problem::from_reader(std::io::stdin().lock(), &overrides)
        } else if shortcuts.is_empty() {
            Spinner::during("reading", |_| Problem::from_file_with(&self.problem, &overrides))
        } else {
            Spinner::during("reading", |_| Problem::from_geometry_file(&self.problem, &overrides))
        }?;
        let [source, results @ ..] = [
            self.problem.clone(),
            self.folder().join("result.json"),
            self.folder().join("study.json"),
        ]
        .map(|path| path.canonicalize().ok());
        if !self.no_files && source.is_some() && results.contains(&source) {
            return Err(Failure::Usage(format!(
                "the results would replace {}: choose another --out",
                self.problem.display()
            )));
        }
        Ok(problem)
    }

    /// Writes the files, if any are wanted, and returns their folder.
    pub(super) fn write(
        &self,
        files: impl FnOnce(&Path) -> splate::Result<()>,
    ) -> splate::Result<Option<PathBuf>> {
        if self.no_files {
            return Ok(None);
        }
        let folder = self.folder();
        Spinner::during("writing the results", |_| files(&folder)).map(|()| Some(folder))
    }

    fn is_piped(&self) -> bool {
        self.problem == Path::new("-")
    }

    fn folder(&self) -> PathBuf {
        self.out.clone().unwrap_or_else(|| {
            let stem = self.problem.file_stem().filter(|_| !self.is_piped());
            let mut name = stem.unwrap_or("splate".as_ref()).to_owned();
            name.push("-results");
            name.into()
        })
    }

    /// Prints the report, even if the files failed, so that the work is not lost.
    pub(super) fn end(
        &self,
        report: impl Display + Serialize,
        written: splate::Result<Option<PathBuf>>,
    ) -> Result<(), Failure> {
        let printed = if self.json { console::print_json(&report) } else { console::print(report) };
        written?.iter().for_each(|folder| console::note(whereabouts(folder)));
        printed
    }
}

/// Returns the note on where the files are.
pub(super) fn whereabouts(folder: &Path) -> String {
    format!("results are in {}", folder.display())
}

/// Prints the warnings of a result, but for those of its problem, which come before it is solved.
pub(super) fn warn(problem: &Problem, warnings: &[Warning]) {
    console::warn(warnings.iter().filter(|warning| !problem.warnings().contains(warning)));
}
