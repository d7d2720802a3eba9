//! The same plate in another unit of length.

use super::locate::Elements;
use super::{Domain, Stroke};

impl Domain {
    /// Every length times a positive `factor`. Patches, sides and edges keep their numbers.
    pub(crate) fn scaled(mut self, factor: f64) -> Self {
        self.patches = self.patches.into_iter().map(|patch| patch.mapped(|p| p * factor)).collect();
        for edge in &mut self.edges {
            edge.length *= factor;
            edge.from *= factor;
            edge.to *= factor;
        }
        self.tolerance.file *= factor;
        self.tolerance.rounding *= factor;
        self.elements = Elements::new(&self.patches, self.tolerance);
        self.area *= factor * factor;
        self.centroid *= factor;
        self.bounds = self.bounds.map(|corner| corner * factor);
        self
    }
}

impl Stroke {
    pub(crate) fn scale(&mut self, factor: f64) {
        self.curve = self.curve.clone().mapped(|point| point * factor);
    }
}
