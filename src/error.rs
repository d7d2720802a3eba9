//! The one error type: what went wrong, where, and what to do about it.

use std::fmt;

use glam::DVec2;

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// Whose move it is after an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input is wrong, unreadable or past a limit.
    Input,
    /// The input is valid, but cannot be solved as asked: a mechanism, or no convergence.
    Unsolvable,
    /// Results could not be written.
    Output,
}

/// A failure, displayed as its cause, then its place and the way out where they are known.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    /// Outermost first: the file, then the line, then the key.
    place: Vec<String>,
    help: Option<String>,
    lacks_memory: bool,
    /// The point of the plate that the message names, for when it must be told in another unit.
    point: Option<DVec2>,
}

impl Error {
    fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        let (place, help, lacks_memory, point) = Default::default();
        Self { kind, message: message.into(), place, help, lacks_memory, point }
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    /// The input is past the limit that memory sets.
    pub(crate) fn memory(message: impl Into<String>) -> Self {
        Self { lacks_memory: true, ..Self::input(message) }
    }

    pub(crate) fn lacks_memory(&self) -> bool {
        self.lacks_memory
    }

    /// Whether it comes of the mesh, so that a coarser one's result still stands.
    pub(crate) fn is_of_mesh(&self) -> bool {
        self.lacks_memory || self.kind == ErrorKind::Unsolvable
    }

    pub(crate) fn unsolvable(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Unsolvable, message)
    }

    pub(crate) fn output(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Output, message)
    }

    /// Adds a place that encloses those already named.
    pub(crate) fn within(mut self, place: impl fmt::Display) -> Self {
        self.place.insert(0, place.to_string());
        self
    }

    /// Adds the file, unless it is named already.
    pub(crate) fn within_file(self, file: &str) -> Self {
        if self.place.iter().any(|place| place.contains(file)) { self } else { self.within(file) }
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Records the point that the message names.
    pub(crate) fn near(self, point: DVec2) -> Self {
        Self { point: Some(point), ..self }
    }

    /// Divides the recorded point by `unit`, also in the message, where `written` has spelt it.
    pub(crate) fn rescaled(self, unit: f64, written: fn(DVec2) -> String) -> Self {
        let Some(point) = self.point else { return self };
        let message = self.message.replace(&written(point), &written(point / unit));
        Self { message, ..self }.near(point / unit)
    }

    /// The cause alone.
    pub(crate) fn message(&self) -> &str {
        &self.message
    }

    /// The class of the failure.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        if !self.place.is_empty() {
            write!(f, "\n  in {}", self.place.join(", "))?;
        }
        if let Some(help) = &self.help {
            write!(f, "\n  help: {help}")?;
        }
        Ok(())
    }
}

impl std::error::Error for Error {}

/// Something that the user should know about a result that stands nevertheless.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Warning {
    /// A fixed word for scripts to match on.
    pub code: String,
    /// The explanation for people.
    pub message: String,
}

impl Warning {
    pub(crate) fn new(code: &str, message: impl Into<String>) -> Self {
        Self { code: code.into(), message: message.into() }
    }
}
