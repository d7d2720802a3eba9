//! The free coefficients beside a support whose residual counts towards its reaction.
//!
//! The residual of a free entry is zero but for the solver's error. Among very thin elements, that error is a pair of
//! large opposite forces, one of them on the support. The sum over all the thin rows is free of it.

use std::collections::{BTreeMap, BTreeSet};

use crate::domain::{Domain, PatchSide};
use crate::model::{Model, Support};
use crate::space::Unknowns;
use crate::spline::{Sample, Side};

/// Knots within this share of a patch from its side make thin rows.
const THIN: f64 = 1e-2;

/// On a patch narrower than this share of the plate, round-off makes large forces that cancel only in their sum.
const NARROW: f64 = 3e-3;

/// Returns each such entry, ascending, with its support.
pub(super) fn layer_entries(model: &Model, unknowns: &Unknowns) -> Vec<(usize, usize)> {
    let (space, mut entries) = (unknowns.space(), BTreeMap::new());
    // Reissner–Mindlin's narrow patches are soft in shear, and have no such round-off.
    let beside = |support: &Support| {
        let banks = support.sides(&model.domain).into_iter().map(|at| at.patch);
        let own = Vec::from_iter(banks.chain(support.site.patches().iter().copied()));
        let counts = !unknowns.has_shear() && support.kind.holds().deflection;
        if counts { narrow_beside(&model.domain, &own) } else { BTreeSet::new() }
    };
    let (narrow, mut users) = (Vec::from_iter(model.supports.iter().map(beside)), BTreeMap::new());
    narrow.iter().flatten().for_each(|&patch| *users.entry(patch).or_insert(0) += 1);
    let rigid = model
        .supports
        .iter()
        .enumerate()
        .filter(|(_, own)| own.kind.holds().deflection && !own.is_column());
    for (number, support) in rigid {
        for &patch in narrow[number].iter().filter(|&patch| users[patch] == 1) {
            let net = &space.nets()[patch];
            let normals = Side::ALL.into_iter().zip(net.normals).flat_map(|(side, normals)| {
                (0..net.n[side.along()] - 1).filter_map(move |k| unknowns.of_slot(normals?.slot(k)))
            });
            let own = net.vertices().map(|copy| space.owner(copy)).chain(normals);
            entries
                .extend(own.filter(|&entry| unknowns.free()[entry]).map(|entry| (entry, number)));
        }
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

/// Returns the narrow patches that are joined to some others, directly or through each other.
pub(super) fn narrow_beside(domain: &Domain, patches: &[usize]) -> BTreeSet<usize> {
    let is_narrow = |patch: usize| {
        let jacobian = domain.patches()[patch].jet::<2>([Sample::at(0.5); 2]).jacobian();
        let length = jacobian.x_axis.length().max(jacobian.y_axis.length());
        jacobian.determinant().abs() < NARROW * domain.size() * length
    };
    let (mut found, mut pending) = (BTreeSet::new(), patches.to_vec());
    while let Some(patch) = pending.pop() {
        let across =
            Side::ALL.into_iter().filter_map(|side| domain.across(PatchSide { patch, side }));
        pending.extend(
            across.map(|at| at.patch).filter(|&next| is_narrow(next) && found.insert(next)),
        );
    }
    found
}
