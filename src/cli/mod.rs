//! The command line: arguments, messages and exit statuses. The work is the library's.

mod console;
mod failure;
mod progress;
mod shortcuts;
mod job;
mod solve;
mod study;
mod inspect;
mod convert;
mod init;

use std::panic;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

const EXAMPLES: &str = "Examples:
  splate init part.dxf > part.toml    write a problem to start from
  splate solve part.toml              solve it; open part-results/report.html

Exit status: 0 done; 2 bad input, or input past a limit; 3 not solvable as asked; 1 anything else.";

const SOLVE: &str = r#"Examples:
  splate solve part.toml --set plate.thickness="12 mm" --out thicker
  splate solve part.toml --plot w deflection.png --plot mxx:ULS moment.svg
  splate solve part.step --material steel --support clamped --pressure "5 kPa"
  splate solve - --json --no-files < problem.json"#;

/// Bending of thick and thin plates on exact spline geometry.
#[derive(Debug, Parser)]
#[command(name = "splate", version, after_help = EXAMPLES)]
enum Command {
    /// Print a commented problem file that runs as it is
    #[command(after_help = "Example:\n  splate init part.dxf > part.toml")]
    Init(init::Arguments),
    /// Solve a problem, print a summary, and write the results and a report
    #[command(after_help = SOLVE)]
    Solve(solve::Arguments),
    /// Solve on ever finer meshes, and print the errors with their orders
    #[command(after_help = "Example:\n  splate study part.toml --steps 4 --set mesh.degree=3")]
    Study(study::Arguments),
    /// Show what is read from a geometry, with its edges numbered, and a problem's supports, loads and zones
    #[command(after_help = "Example:\n  splate inspect part.dxf --picture edges.png")]
    Inspect(inspect::Arguments),
    /// Write the patches of a geometry for GeoPDEs or G+Smo
    #[command(after_help = "Example:\n  splate convert part.dxf part.xml")]
    Convert(convert::Arguments),
    /// Print the JSON Schema of the problem file, for editors
    #[command(after_help = "Example:\n  splate schema > splate.schema.json")]
    Schema,
    /// Print the completions for a shell
    #[command(after_help = "Example:\n  source <(splate completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

pub(crate) fn run() -> ExitCode {
    // A release build does not unwind, so the hook must end the run.
    let describe = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        describe(info);
        console::note(format_args!(
            "error: this is a fault in splate; please report it with the input"
        ));
        std::process::exit(1);
    }));
    let outcome = match Command::parse() {
        Command::Init(arguments) => init::run(&arguments),
        Command::Schema => console::print(splate::Spec::schema()),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "splate", &mut script);
            console::print(String::from_utf8_lossy(&script))
        }
        Command::Solve(arguments) => solve::run(&arguments),
        Command::Study(arguments) => study::run(&arguments),
        Command::Inspect(arguments) => inspect::run(&arguments),
        Command::Convert(arguments) => convert::run(&arguments),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            console::note(format_args!("error: {failure}"));
            failure.status()
        }
    }
}
