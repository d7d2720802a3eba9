//! What the tests of the STEP and IGES readers ask of a file.

use std::path::Path;

use super::Geometry;
use crate::error::Result;

/// The name that a text is read under.
pub(super) struct TestFile(pub(super) &'static str);

impl TestFile {
    pub(super) fn read(&self, text: &str) -> Result<Geometry> {
        super::parse(Path::new(self.0), text.into())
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
