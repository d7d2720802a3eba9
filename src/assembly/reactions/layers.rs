//! The free coefficients beside a support whose residual counts towards its reaction.
//!
//! The residual of a free entry is zero but for the solver's error. Among very thin elements, that error is a pair of
//! large opposite forces, one of them on the support. The sum over all the thin rows is free of it.

use std::collections::BTreeMap;

use crate::domain::PatchSide;
use crate::model::Model;
use crate::space::Unknowns;

/// Knots within this share of a patch from its side make thin rows.
const THIN: f64 = 1e-2;

/// Returns each such entry, ascending, with its support.
pub(super) fn layer_entries(model: &Model, unknowns: &Unknowns) -> Vec<(usize, usize)> {
    let (space, mut entries) = (unknowns.space(), BTreeMap::new());
    let rigid = model.supports.iter().enumerate().filter(|(_, own)| own.kind.holds().deflection);
    for (number, support) in rigid {
        for PatchSide { patch, side } in support.sides(&model.domain) {
            let (net, end) = (&space.nets()[patch], f64::from(side.is_high()));
            let knots = net.knots[side.across()].inner().filter(|(t, _)| (t - end).abs() < THIN);
            let thin: usize = knots.map(|(_, times)| times).sum();
            // The next row makes the slope of the sum vanish on the thin ones.
            let rows = if thin == 0 { 0 } else { (thin + 2).min(net.n[side.across()]) };
            let places = net.n[side.along()];
            for (depth, k) in ndarray::indices((rows, places)) {
                let has_next = k + 1 < places;
                let normals = net.normals[side as usize].filter(|_| has_next && depth == 0);
                let slots = [
                    has_next.then(|| net.side_slot(side, side.along(), k, depth)),
                    (depth + 1 < rows).then(|| net.side_slot(side, side.across(), k, depth)),
                    normals.map(|normals| normals.slot(k)),
                ];
                let edges = slots.into_iter().flatten().filter_map(|slot| unknowns.of_slot(slot));
                let own = edges.chain([space.owner(net.side_vertex(side, k, depth))]);
                let is_unclaimed = |&entry: &usize| unknowns.constraints().bearer(entry).is_none();
                entries.extend(own.filter(is_unclaimed).map(|entry| (entry, number)));
            }
        }
    }
    entries.into_iter().collect()
}
