//! The same problem on a plate with more patches.

use super::{Model, Problem, Site};
use crate::domain::{Domain, Lineage};
use crate::parallel;

impl Problem {
    /// Carries every place over to a plate that descends from this problem's.
    pub(crate) fn move_to(&mut self, domain: Domain, lineage: &Lineage) {
        for layer in &mut self.mesh.boundary_layers {
            layer.sides = lineage.sides(&layer.sides);
        }
        self.model.move_to(domain, lineage);
    }
}

impl Model {
    fn move_to(&mut self, domain: Domain, lineage: &Lineage) {
        let carried = |site: &Site| match site {
            Site::Area(patches) => Site::Area(lineage.patches(patches)),
            Site::Line(sides) => Site::Line(lineage.sides(sides)),
            Site::Point(corners) => Site::Point(lineage.corners(corners)),
        };
        for support in &mut self.supports {
            support.site = carried(&support.site);
            support.footprint = support.footprint.as_ref().map(carried);
        }
        parallel::each(self.cases.iter_mut().flat_map(|case| &mut case.loads), |load| {
            let Some(overlay) = &mut load.overlay else { return load.site = carried(&load.site) };
            let (new, whole) = overlay.carried(load.site.patches(), &domain, lineage);
            *overlay = new;
            if let Site::Area(patches) = &mut load.site {
                *patches = whole;
            }
        });
        for singularity in &mut self.singularities {
            singularity.corners = lineage.corners(&singularity.corners);
        }
        self.section = self.section.of_parents(lineage.parents());
        self.domain = domain;
        self.cover_loads();
    }
}
