//! Results go to standard output, all else to standard error. A closed pipe stops neither.

use std::fmt::Display;
use std::io::{self, Write};

use serde::Serialize;
use splate::Warning;

use super::failure::Failure;

pub(super) fn print(text: impl Display) -> Result<(), Failure> {
    let mut out = io::stdout().lock();
    match out.write_all(text.to_string().as_bytes()).and_then(|()| out.flush()) {
        // A reader such as `head` has seen all that it wants.
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => Err(Failure::Stdout(cause)),
        _ => Ok(()),
    }
}

pub(super) fn print_json(value: &impl Serialize) -> Result<(), Failure> {
    let text = serde_json::to_string_pretty(value).map_err(|e| Failure::Stdout(e.into()))?;
    print(text + "\n")
}

pub(super) fn note(message: impl Display) {
    // There is nowhere left to report a failure of standard error.
    let _ = writeln!(io::stderr(), "{message}");
}

pub(super) fn warn<'a>(warnings: impl IntoIterator<Item = &'a Warning>) {
    for Warning { code, message, .. } in warnings {
        note(format_args!("warning: {message} [{code}]"));
    }
}
