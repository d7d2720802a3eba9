//! The same plate in another unit of length.

use super::locate::Elements;
use super::{Domain, Edge, Outline, Stroke};

impl Domain {
    /// Every length times a positive `factor`. Patches, sides and edges keep their numbers.
    pub(crate) fn scaled(mut self, factor: f64) -> Self {
        if factor == 1.0 {
            return self;
        }
        self.patches = self.patches.into_iter().map(|patch| patch.mapped(|p| p * factor)).collect();
        self.edges.iter_mut().for_each(|edge| edge.scale(factor));
        self.tolerance = self.tolerance.scaled(factor);
        self.elements = Elements::new(&self.patches, self.tolerance);
        self.area *= factor * factor;
        self.centroid *= factor;
        self.bounds = self.bounds.map(|corner| corner * factor);
        self
    }
}

impl<T> Edge<T> {
    pub(super) fn scale(&mut self, factor: f64) {
        self.length *= factor;
        self.from *= factor;
        self.to *= factor;
    }
}

impl Outline {
    pub(crate) fn scaled(mut self, factor: f64) -> Self {
        self.loops.iter_mut().flatten().for_each(|stroke| stroke.scale(factor));
        self
    }
}

impl Stroke {
    pub(crate) fn scale(&mut self, factor: f64) {
        self.curve = self.curve.clone().mapped(|point| point * factor);
    }
}
