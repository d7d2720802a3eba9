//! A single file that the user names as the output of a command.

use std::fs;
use std::path::Path;

use super::atomic;
use crate::error::{Error, Result};

/// Returns the format that the ending of `output` stands for, in any letter case.
/// Each choice is an ending, the format's name and the format.
pub(super) fn format<T: Copy>(output: &Path, choices: &[(&str, &str, T)]) -> Result<T> {
    let ending = output.extension().unwrap_or_default();
    let chosen = choices.iter().find(|choice| ending.eq_ignore_ascii_case(choice.0));
    chosen.map(|choice| choice.2).ok_or_else(|| {
        let known: Vec<_> =
            choices.iter().map(|(end, name, _)| format!(".{end} for {name}")).collect();
        Error::input("the name does not say which format to write")
            .within(output.display())
            .help(format!("end it in {}", known.join(", or ")))
    })
}

/// Writes `output` atomically, unless that would replace one of the files that it was made from.
pub(super) fn write<'a>(
    sources: impl IntoIterator<Item = &'a Path>,
    output: &Path,
    bytes: &[u8],
) -> Result<()> {
    let (folder, name) =
        (output.parent().unwrap_or(output), output.file_name().unwrap_or_default());
    let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    // A path through a missing folder and `..` resolves only once that is made.
    // A failure here recurs below, where it is reported.
    let _ = fs::create_dir_all(folder);
    if let Ok(target) = fs::canonicalize(output)
        && sources
            .into_iter()
            .any(|source| fs::canonicalize(source).is_ok_and(|source| source == target))
    {
        let error = Error::input("the output would replace the input");
        return Err(error.within(output.display()).help("choose another name"));
    }
    atomic::write_all(folder, &[(name, bytes)])
}
