//! Why a command ends early, and the exit status that says so.

use std::process::ExitCode;
use std::{fmt, io};

use splate::ErrorKind;

#[derive(Debug)]
pub(super) enum Failure {
    Library(splate::Error),
    /// Arguments that do not go together.
    Usage(String),
    Stdout(io::Error),
    Threads(rayon::ThreadPoolBuildError),
    /// The result is out, with a warning that says how far it falls short.
    Inaccurate,
}

impl Failure {
    pub(super) fn status(&self) -> ExitCode {
        match self {
            Self::Library(error) if error.kind() == ErrorKind::Input => 2.into(),
            Self::Library(error) if error.kind() == ErrorKind::Unsolvable => 3.into(),
            Self::Usage(_) => 2.into(),
            Self::Inaccurate => 3.into(),
            _ => ExitCode::FAILURE,
        }
    }
}

impl From<splate::Error> for Failure {
    fn from(error: splate::Error) -> Self {
        Self::Library(error)
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Library(error) => error.fmt(f),
            Self::Usage(message) => f.write_str(message),
            Self::Stdout(cause) => write!(f, "standard output cannot be written: {cause}"),
            Self::Threads(cause) => {
                write!(f, "the threads cannot be started: {cause}\n  help: lower --threads")
            }
            Self::Inaccurate => f.write_str("the result is less accurate than was asked for"),
        }
    }
}
