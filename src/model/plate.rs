//! The checked plate, from which all else is computed.

use glam::DVec2;

use super::{Combination, Exact, LoadCase, Section, SectionLine, Singularity, Support, Theory};
use crate::domain::{Domain, Part};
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
}

impl Model {
    /// Returns the names of the load cases, then those of the combinations.
    pub(crate) fn case_names(&self) -> impl Iterator<Item = &str> {
        let cases = self.cases.iter().map(|case| &*case.name);
        cases.chain(self.combinations.iter().map(|sum| &*sum.name))
    }

    /// Returns for each load case whether it is a part of the case or combination of this name.
    pub(crate) fn acts_in(&self, name: &str) -> Vec<bool> {
        match self.combinations.iter().find(|sum| sum.name == name) {
            Some(sum) => sum.factors.iter().map(|&factor| factor != 0.0).collect(),
            None => self.cases.iter().map(|case| case.name == name).collect(),
        }
    }

    /// Returns a box for each figure of a load and each patch inside which that load jumps.
    pub(crate) fn loaded_boxes(&self) -> Vec<LoadedBox> {
        let mut boxes = Vec::new();
        for (case, LoadCase { loads, .. }) in self.cases.iter().enumerate() {
            for overlay in loads.iter().filter_map(|load| load.overlay.as_ref()) {
                let (size, parts) = (overlay.size(), overlay.parts.iter());
                let own = |part: &Part| LoadedBox {
                    case,
                    patch: part.patch,
                    ranges: part.bounds(),
                    size,
                };
                boxes.extend(parts.filter(|part| !part.hugs_sides).map(own));
            }
        }
        boxes
    }
}
