//! Where the user wrote something.

use std::fmt;

use super::tree::Origin;
use crate::error::Error;

/// A file, a line and a key. It outlives the document, for errors that show only later.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub(super) source: String,
    pub(super) origin: Origin,
    /// Dotted, as an override would name it; empty for the whole file.
    pub(super) key: String,
}

impl Place {
    pub(crate) fn error(&self, message: impl Into<String>) -> Error {
        Error::input(message).within(self)
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { source, key, .. } = self;
        match self.origin {
            Origin::File => write!(f, "{source}"),
            Origin::Line(line) => write!(f, "{source}, line {line}, {key}"),
            Origin::Override => write!(f, "{source}, override {key}"),
            Origin::Code => write!(f, "{source}, {key}"),
        }
    }
}
