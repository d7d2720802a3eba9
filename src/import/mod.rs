//! Geometry files in, a plate out.

use std::path::Path;

use crate::domain::Domain;
use crate::error::{Result, Warning};

/// A plate with what its file says about it.
#[derive(Clone, Debug)]
pub(crate) struct Geometry {
    pub(crate) domain: Domain,
    pub(crate) warnings: Vec<Warning>,
}

/// Reads a geometry file of any known format.
pub(crate) fn read(_path: &Path) -> Result<Geometry> {
    todo!()
}

/// Reads any text file; the one place where bytes become text.
pub(crate) fn read_text(_path: &Path) -> Result<String> {
    todo!()
}
