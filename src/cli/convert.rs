//! `splate convert`.

use std::path::PathBuf;

use super::console;
use super::failure::Failure;

#[derive(Debug, clap::Args)]
pub(super) struct Arguments {
    /// A geometry file, or a problem file (.toml)
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The file to write: .txt for GeoPDEs, .xml for G+Smo
    #[arg(value_name = "OUT")]
    output: PathBuf,
}

pub(super) fn run(Arguments { input, output }: &Arguments) -> Result<(), Failure> {
    console::warn(&splate::convert(input, output)?);
    console::note(format_args!("the patches are in {}", output.display()));
    Ok(())
}
