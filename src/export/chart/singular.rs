//! Where a field does not converge in a case.

use glam::DVec2;

use super::Charts;
use crate::results::{FIELDS, SingularPoint};

/// The surroundings of a singular point.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::export) struct Disc {
    pub(in crate::export) centre: DVec2,
    pub(in crate::export) radius: f64,
}

impl Disc {
    pub(in crate::export) fn contains(self, point: DVec2) -> bool {
        point.distance(self.centre) < self.radius
    }
}

impl Charts<'_> {
    /// Returns the discs of the points at which a field has no finite limit in any of some cases.
    pub(in crate::export) fn discs(&self, cases: &[usize], field: usize) -> Vec<Disc> {
        let summary = self.solution.summary();
        let loads =
            cases.iter().flat_map(|&case| self.factors(case).into_iter().zip(&summary.cases));
        let acting = Vec::from_iter(loads.filter(|load| load.0 != 0.0).map(|load| &load.1.name));
        let counts = |point: &&SingularPoint| {
            point.fields.iter().any(|name| name == FIELDS[field].name)
                && (point.cases.is_empty() || point.cases.iter().any(|own| acting.contains(&own)))
        };
        let disc = |at: [f64; 2], radius| Disc { centre: at.into(), radius };
        let listed = summary.singular_points.iter().filter(counts);
        let mut discs = Vec::from_iter(listed.map(|point| disc(point.at, point.radius)));
        // A peak may be seen to diverge where no rule foresaw it.
        let ranges = cases.iter().filter_map(|&case| summary.cases[case].extremes.get(field));
        for mark in ranges.flat_map(|range| [range.min_singular, range.max_singular]).flatten() {
            if !discs.iter().any(|known| known.contains(mark.point.into())) {
                discs.push(disc(mark.point, mark.radius));
            }
        }
        discs
    }
}
