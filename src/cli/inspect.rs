//! `splate inspect`.

use std::path::PathBuf;

use super::console;
use super::failure::Failure;

#[derive(Debug, clap::Args)]
pub(super) struct Arguments {
    /// A geometry file, or a problem file
    file: PathBuf,
    /// Print JSON instead of text
    #[arg(long)]
    json: bool,
    /// Also draw the plate with its patches, numbered edges, supports, loads and zones (.svg or .png)
    #[arg(long, value_name = "FILE")]
    picture: Option<PathBuf>,
}

pub(super) fn run(arguments: &Arguments) -> Result<(), Failure> {
    let inspection = splate::inspect(&arguments.file)?;
    console::warn(&inspection.warnings);
    if let Some(picture) = &arguments.picture {
        let warnings = splate::draw(&arguments.file, picture)?;
        console::warn(warnings.iter().filter(|warning| !inspection.warnings.contains(warning)));
    }
    if arguments.json { console::print_json(&inspection) } else { console::print(&inspection) }
}
