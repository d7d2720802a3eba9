//! Where the user wrote something.

use std::fmt;

use super::value::Origin;
use crate::error::Error;

/// A file, a line and a key. It outlives the document, for errors that show only later.
#[derive(Clone, Debug)]
pub(in crate::model) struct Place {
    pub(super) source: String,
    pub(super) origin: Origin,
    /// Dotted, as an override would name it; empty for the whole file.
    pub(super) key: String,
}

impl Place {
    pub(in crate::model) fn error(&self, message: impl Into<String>) -> Error {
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
        }
    }
}
