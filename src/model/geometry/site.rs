//! Where a load or a support acts, in terms of the patches.

use std::collections::BTreeSet;

use glam::{DVec2, DVec3};

use crate::domain::{Domain, Location, Overlay, PatchSide};
use crate::spline::gauss;

#[derive(Clone, Debug)]
pub(crate) enum Site {
    /// Whole patches, ascending.
    Area(Vec<usize>),
    /// Whole sides, ascending. A line inside the plate has those on both of its banks.
    Line(Vec<PatchSide>),
    /// The corner of each patch that meets at a point; every parameter is exactly 0 or 1.
    Point(Vec<Location>),
}

impl Site {
    /// Returns the sides of a line. Any other site has none.
    pub(crate) fn sides(&self) -> &[PatchSide] {
        match self {
            Self::Line(sides) => sides,
            _ => &[],
        }
    }

    /// Returns the patches of an area. Any other site has none.
    pub(crate) fn patches(&self) -> &[usize] {
        match self {
            Self::Area(patches) => patches,
            _ => &[],
        }
    }

    /// Returns its area, its length or 1; and its centroid.
    pub(crate) fn measure(&self, domain: &Domain) -> (f64, DVec2) {
        self.measure_with(None, domain)
    }

    /// Measures it together with the patches that an overlay covers in part.
    pub(in crate::model) fn measure_with(
        &self,
        overlay: Option<&Overlay>,
        domain: &Domain,
    ) -> (f64, DVec2) {
        let origin = domain.centroid();
        let mut sum = overlay.map_or(DVec3::ZERO, |overlay| overlay.moments(domain, origin));
        match self {
            Self::Point(corners) => {
                return (1.0, domain.patches()[corners[0].patch].point(corners[0].uv));
            }
            Self::Area(patches) if patches.len() == domain.patches().len() => {
                return (domain.area(), origin);
            }
            Self::Area(patches) => sum += domain.moments(patches, origin),
            Self::Line(sides) => {
                for &at in sides {
                    let curve = domain.patches()[at.patch].side(at.side);
                    for [a, b] in curve.knots().spans() {
                        for &(x, weight) in gauss(12) {
                            let [point, tangent] = curve.derivatives(a + x * (b - a));
                            let length = weight * (b - a) * tangent.length() * share(domain, at);
                            sum += (point - origin).extend(1.0) * length;
                        }
                    }
                }
            }
        }
        (sum.z, origin + sum.truncate() / sum.z.max(f64::MIN_POSITIVE))
    }
}

/// Returns the patches of the areas among some sites, ascending, each once.
pub(in crate::model) fn patches(sites: &[Site]) -> Vec<usize> {
    let areas = sites.iter().flat_map(Site::patches);
    areas.copied().collect::<BTreeSet<_>>().into_iter().collect()
}

/// Returns the part of a line that one side stands for: half, if it has another bank.
pub(crate) fn share(domain: &Domain, side: PatchSide) -> f64 {
    if domain.across(side).is_some() { 0.5 } else { 1.0 }
}
