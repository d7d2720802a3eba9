//! What the tests of the readers share.

mod drawings;
mod patch_files;
mod spline_files;

use std::path::Path;

use super::options::Options;
use super::read::{Geometry, parse_with};
use crate::domain::Domain;
use crate::error::Result;

/// The name that a text is read under.
pub(super) struct TestFile(pub(super) &'static str);

impl TestFile {
    pub(super) fn read(&self, text: &str) -> Result<Geometry> {
        parse(Path::new(self.0), text.into())
    }

    #[track_caller]
    pub(super) fn has_area(&self, text: &str, area: f64) -> Geometry {
        let plate = self.read(text).unwrap();
        assert!((plate.domain().area() / area - 1.0).abs() < 1e-9, "{}", plate.domain().area());
        plate
    }

    #[track_caller]
    pub(super) fn refused(&self, text: &str, cause: &str) {
        let message = self.read(text).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

pub(super) fn parse(path: &Path, bytes: Vec<u8>) -> Result<Geometry> {
    let geometry = parse_with(path, bytes, &Options::default())?;
    Ok(Geometry { plate: geometry.plate.domain()?.into(), ..geometry })
}

impl Geometry {
    pub(super) fn domain(&self) -> Domain {
        self.plate.clone().domain().unwrap()
    }
}
