//! Where the knots of the boundary layers that the user gives fall on the chains.

use std::collections::BTreeMap;

use crate::domain::{Domain, PatchSide};
use crate::model::BoundaryLayer;
use crate::spline::{Sample, gauss};

/// A knot further across its patch than this is left out: the patch's far side does its job.
const FARTHEST: f64 = 0.75;

/// Returns for each chain the parameter of each line of knots, unsorted.
pub(super) fn knots(domain: &Domain, layers: &[BoundaryLayer]) -> Vec<Vec<f64>> {
    let mut knots = vec![Vec::new(); domain.chains().len()];
    for layer in layers {
        // The sides at one end of a chain must share their knots, and so take their mean speed.
        let mut speeds: BTreeMap<(usize, bool), Vec<f64>> = BTreeMap::new();
        for &at in &layer.sides {
            let link = domain.links(at.patch)[at.side.across()];
            speeds
                .entry((link.chain, at.side.is_high() != link.reversed))
                .or_default()
                .push(speed(domain, at));
        }
        for ((chain, high), speeds) in speeds {
            let speed = speeds.iter().sum::<f64>() / speeds.len() as f64;
            let parameters =
                layer.distances.iter().map(|distance| distance / speed).filter(|&t| t <= FARTHEST);
            knots[chain].extend(parameters.map(|t| if high { 1.0 - t } else { t }));
        }
    }
    knots
}

/// Returns how fast the distance from a side grows with the parameter across it, on average.
fn speed(domain: &Domain, at: PatchSide) -> f64 {
    let term = |&(t, weight): &(f64, f64)| {
        let jacobian =
            domain.patches()[at.patch].jet::<2>(at.side.uv(t).map(Sample::at)).jacobian();
        weight * jacobian.determinant().abs() / jacobian.col(at.side.along()).length()
    };
    gauss(5).iter().map(term).sum()
}
