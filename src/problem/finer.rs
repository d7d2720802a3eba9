//! The same problem on a plate with more patches.

use super::{Problem, Site};
use crate::domain::{Domain, Lineage};

impl Problem {
    /// Carries every place over to a plate that descends from this problem's.
    pub(crate) fn move_to(&mut self, domain: Domain, lineage: &Lineage) {
        let loads = self.cases.iter_mut().flat_map(|case| &mut case.loads);
        let supports = self.supports.iter_mut().map(|support| &mut support.site);
        for site in loads.map(|load| &mut load.site).chain(supports) {
            *site = match site {
                Site::Area(patches) => Site::Area(lineage.patches(patches)),
                Site::Line(sides) => Site::Line(lineage.sides(sides)),
                Site::Point(corners) => Site::Point(lineage.corners(corners)),
            };
        }
        for layer in &mut self.mesh.boundary_layers {
            layer.sides = lineage.sides(&layer.sides);
        }
        for singularity in &mut self.singularities {
            singularity.corners = lineage.corners(&singularity.corners);
        }
        self.section = self.section.of_parents(lineage.parents());
        self.domain = domain;
    }
}
