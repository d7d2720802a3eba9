//! Where a load or a support acts, in terms of the patches.

use std::collections::BTreeSet;

use glam::DVec2;

use crate::domain::{Domain, Location, PatchSide};
use crate::spline::{Sample, gauss};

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
    /// Empty unless it is a line.
    pub(crate) fn sides(&self) -> &[PatchSide] {
        match self {
            Self::Line(sides) => sides,
            _ => &[],
        }
    }

    /// Its area, its length or 1; and its centroid.
    pub(crate) fn measure(&self, domain: &Domain) -> (f64, DVec2) {
        let rule = |patch: usize, d: usize| -> Vec<(f64, f64)> {
            let spans = domain.patches()[patch].knots()[d].spans();
            spans
                .flat_map(|[a, b]| {
                    gauss(12).iter().map(move |(x, w)| (a + x * (b - a), w * (b - a)))
                })
                .collect()
        };
        let origin = domain.centroid();
        let (mut size, mut moment) = (0.0, DVec2::ZERO);
        let mut add = |point: DVec2, weight: f64| {
            (size, moment) = (size + weight, moment + weight * (point - origin))
        };
        match self {
            Self::Point(corners) => {
                return (1.0, domain.patches()[corners[0].patch].point(corners[0].uv));
            }
            Self::Area(patches) if patches.len() == domain.patches().len() => {
                return (domain.area(), origin);
            }
            Self::Area(patches) => {
                for &patch in patches {
                    let [u, v] = [0, 1].map(|d| rule(patch, d));
                    let at = [&u, &v]
                        .map(|rule| rule.iter().map(|&(t, _)| Sample::at(t)).collect::<Vec<_>>());
                    for ((j, i), jet) in
                        domain.patches()[patch].grid::<2>([&at[0], &at[1]]).indexed_iter()
                    {
                        add(jet.point(), u[i].1 * v[j].1 * jet.jacobian().determinant().abs());
                    }
                }
            }
            Self::Line(sides) => {
                for &at in sides {
                    let curve = domain.patches()[at.patch].side(at.side);
                    for (t, weight) in rule(at.patch, at.side.along()) {
                        let [point, tangent] = curve.derivatives(t);
                        add(point, weight * tangent.length() * share(domain, at));
                    }
                }
            }
        }
        (size, origin + moment / size.max(f64::MIN_POSITIVE))
    }
}

/// The patches of the areas among some sites, ascending, each once.
pub(super) fn patches(sites: &[Site]) -> Vec<usize> {
    let areas = sites.iter().flat_map(|site| match site {
        Site::Area(patches) => &patches[..],
        _ => &[],
    });
    areas.copied().collect::<BTreeSet<_>>().into_iter().collect()
}

/// The part of a line that one side stands for: half, if it has another bank.
pub(crate) fn share(domain: &Domain, side: PatchSide) -> f64 {
    if domain.across(side).is_some() { 0.5 } else { 1.0 }
}
