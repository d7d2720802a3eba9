//! The checked plate, from which all else is computed.

use glam::DVec2;

use super::{
    Action, Combination, Exact, LoadCase, Section, SectionLine, Singularity, Support, Theory,
};
use crate::domain::{Domain, Part};
use crate::parallel;
use crate::spec::Units;

/// The plate, its supports and its loads in one system of units, with every place resolved to patches.
#[derive(Clone, Debug)]
pub(crate) struct Model {
    pub(crate) domain: Domain,
    /// The area of the drawing, from which a smoothed outline may differ a little.
    pub(crate) area: f64,
    /// The units, unless the numbers are plain, in any consistent system.
    pub(crate) units: Option<Units>,
    pub(crate) theory: Theory,
    pub(crate) section: Section,
    pub(crate) supports: Vec<Support>,
    pub(crate) cases: Vec<LoadCase>,
    pub(crate) combinations: Vec<Combination>,
    /// How many natural vibrations to find. With any, there need be no load case.
    pub(crate) modes: usize,
    /// The points at which results are wanted, all on the plate.
    pub(crate) probes: Vec<DVec2>,
    pub(crate) section_lines: Vec<SectionLine>,
    pub(crate) exact: Option<Exact>,
    /// The singular points in [`Self::theory`].
    pub(crate) singularities: Vec<Singularity>,
    /// The further points at which refinement has shown a value to diverge. They mark results, but shape no mesh.
    pub(crate) observed: Vec<Singularity>,
}

/// The part of one patch under a load that the patches do not follow.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LoadedBox {
    pub(crate) case: usize,
    pub(crate) patch: usize,
    /// The ranges of u and of v that hold the part.
    pub(crate) ranges: [[f64; 2]; 2],
    /// The length of the whole line, or the width of the whole region as 4 area / perimeter.
    pub(crate) size: f64,
    /// The share that the whole line or region has in the loads of its case.
    pub(crate) share: f64,
}

impl Model {
    /// Returns the names of the load cases, then those of the combinations.
    pub(crate) fn case_names(&self) -> impl Iterator<Item = &str> {
        let cases = self.cases.iter().map(|case| &*case.name);
        cases.chain(self.combinations.iter().map(|sum| &*sum.name))
    }

    /// Returns all points at which results may have no finite limit.
    pub(crate) fn marked_points(&self) -> impl Iterator<Item = &Singularity> {
        self.singularities.iter().chain(&self.observed)
    }

    /// Returns the factor of each load case in a load case or combination, given by its number among all.
    pub(crate) fn factors(&self, case: usize) -> Vec<f64> {
        match case.checked_sub(self.cases.len()) {
            Some(sum) => self.combinations[sum].factors.clone(),
            None => (0..self.cases.len()).map(|own| f64::from(own == case)).collect(),
        }
    }

    /// Returns for each load case whether it is a part of the case or combination of this name.
    pub(crate) fn acts_in(&self, name: &str) -> Vec<bool> {
        let case = self.case_names().position(|own| own == name);
        case.map_or(Vec::new(), |case| self.factors(case).iter().map(|&own| own != 0.0).collect())
    }

    /// Divides the place of each load where its formula jumps or peaks.
    pub(super) fn cover_loads(&mut self) {
        let loads = self.cases.iter_mut().flat_map(|case| &mut case.loads);
        parallel::each(loads, |load| load.cover(&self.domain));
    }

    /// Returns a box for each figure of a load and each patch inside which that load jumps, and for each spot on which
    /// a formula concentrates a force.
    pub(crate) fn loaded_boxes(&self) -> Vec<LoadedBox> {
        let mut boxes = Vec::new();
        for (case, LoadCase { loads, .. }) in self.cases.iter().enumerate() {
            if loads.iter().all(|load| load.parts().is_empty() && load.coverage.is_none()) {
                continue;
            }
            let sizes = loads.iter().map(|load| load.magnitude(&self.domain, &self.section));
            let sizes = Vec::from_iter(sizes);
            let total = sizes.iter().sum::<f64>().max(f64::MIN_POSITIVE);
            let own = |part: &Part, size, force: f64| {
                let (patch, ranges, share) = (part.patch, part.bounds(), force / total);
                LoadedBox { case, patch, ranges, size, share }
            };
            for (load, force) in loads.iter().zip(sizes) {
                if let Some(overlay) = &load.overlay {
                    let (size, parts) = (overlay.size(), overlay.parts.iter());
                    boxes.extend(
                        parts.filter(|part| !part.hugs_sides).map(|part| own(part, size, force)),
                    );
                }
                if let (Some(coverage), Action::Force(_)) = (&load.coverage, &load.action) {
                    boxes.extend(
                        coverage.spots.iter().map(|spot| own(&spot.part, spot.size, spot.mass)),
                    );
                }
            }
        }
        boxes
    }
}
