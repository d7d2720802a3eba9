//! The forces of columns, read from the residual under their footprints.
//!
//! A column's stiffness times its tiny yield is far less accurate, and serves only where footprints overlap.

use std::collections::BTreeMap;

use glam::DVec3;

use super::layers::narrow_beside;
use super::motions::Motions;
use crate::assembly::operator::PlateOperator;
use crate::model::Model;

/// A column's force is read off the vertices that it has to itself, if they have this much weight.
const OWN_WEIGHT: f64 = 0.05;

pub(super) struct Columns(Vec<Footprint>);

struct Footprint {
    support: usize,
    stiffness: f64,
    /// The weight of each vertex. Those on the narrow patches beside it have none.
    weights: BTreeMap<usize, f64>,
    /// The free vertices that no other column has.
    own: Vec<usize>,
}

impl Columns {
    pub(super) fn new(model: &Model, operator: &PlateOperator) -> Self {
        let (unknowns, space) = (operator.unknowns(), operator.unknowns().space());
        let (mut all, mut users) = (Vec::new(), BTreeMap::<usize, usize>::new());
        for column in operator.columns() {
            let beside =
                narrow_beside(&model.domain, model.supports[column.support].site.patches());
            let copies = beside.into_iter().flat_map(|patch| space.nets()[patch].vertices());
            let mut weights = BTreeMap::new();
            for (copy, weight) in
                copies.map(|copy| (copy, 0.0)).chain(column.weights.iter().copied())
            {
                *weights.entry(space.owner(copy)).or_insert(0.0) += weight;
            }
            weights.keys().for_each(|&vertex| *users.entry(vertex).or_default() += 1);
            let (support, stiffness) = (column.support, column.stiffness);
            all.push(Footprint { support, stiffness, weights, own: Vec::new() });
        }
        for Footprint { weights, own, .. } in &mut all {
            own.extend(
                weights.keys().filter(|&vertex| users[vertex] == 1 && unknowns.free()[*vertex]),
            );
        }
        Self(all)
    }

    /// Returns the vertices whose residual is needed.
    pub(super) fn vertices(&self) -> impl Iterator<Item = usize> {
        self.0.iter().flat_map(|column| column.weights.keys().copied())
    }

    /// Moves the columns' forces from the `residual` to the `reactions`. `lifted` is the part of `x` that is prescribed.
    pub(super) fn take(
        &self,
        motions: &Motions,
        x: &[f64],
        lifted: Option<&[f64]>,
        residual: &mut BTreeMap<usize, f64>,
        reactions: &mut [DVec3],
    ) {
        for Footprint { support, stiffness, weights, own } in &self.0 {
            let weight: f64 = own.iter().map(|vertex| weights[vertex]).sum();
            let moved = |(&vertex, weight): (&usize, &f64)| {
                weight * (x[vertex] - lifted.map_or(0.0, |lifted| lifted[vertex]))
            };
            let force = match weight >= OWN_WEIGHT {
                true => own.iter().map(|vertex| residual[vertex]).sum::<f64>() / weight,
                false => stiffness * weights.iter().map(moved).sum::<f64>(),
            };
            for (&vertex, weight) in weights {
                residual.entry(vertex).and_modify(|rest| *rest -= force * weight);
                reactions[*support] += force * weight * motions.at(vertex);
            }
        }
    }
}
