//! Sums the loads, and the forces of each support.
//!
//! Held coefficients leave a residual in their equations, and springs have a force of their own.
//! Together these balance the load, to the solver's tolerance.

use std::collections::{BTreeMap, BTreeSet};

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::clusters::CornerCluster;
use super::columns::Columns;
use super::junctions::{Junctions, Meeting, Stresses};
use super::layers::layer_entries;
use super::motions::Motions;
use crate::assembly::forms::couples::Couples;
use crate::assembly::forms::nitsche::SideTerms;
use crate::assembly::operator::PlateOperator;
use crate::assembly::quadrature::point;
use crate::assembly::quadrature::strip::Strip;
use crate::model::Model;
use crate::parallel;
use crate::physics::Form;
use crate::space::Deformation;

/// Sums forces to (F, Σ F x + cx, Σ F y + cy), about the plate's centroid.
pub(crate) struct Resultants<'a> {
    model: &'a Model,
    operator: &'a PlateOperator<'a>,
    motions: Motions<'a>,
    clusters: Vec<CornerCluster>,
    columns: Columns,
    junctions: Junctions,
    /// Each entry that bears on a support, with that support.
    bearings: Vec<(usize, usize)>,
    /// The entries whose residual counts.
    held: Vec<u32>,
    strips: Vec<Strip>,
    /// Each term that bears on a support: the support, and the resultant under a unit deflection of each vertex.
    springs: Vec<(usize, FxHashMap<usize, DVec3>)>,
    couples: Couples,
}

impl<'a> Resultants<'a> {
    pub(crate) fn new(model: &'a Model, operator: &'a PlateOperator<'a>) -> Self {
        let clusters = CornerCluster::all(model, operator.unknowns());
        let unknowns = operator.unknowns();
        let columns = Columns::new(model, operator);
        let bearings =
            [unknowns.constraints().bearings(), &layer_entries(model, unknowns)].concat();
        let held: BTreeSet<_> = (bearings.iter().map(|bearing| bearing.0))
            .chain(clusters.iter().flat_map(|cluster| cluster.entries.iter().copied()))
            .chain(columns.vertices())
            .collect();
        let held: Vec<_> = held.into_iter().map(|entry| entry as u32).collect();
        let strips = operator.strips_for(&held);
        let terms = operator.quadrature.energy.sited().filter(|t| t.1.form() == Form::Deflection);
        let terms = terms.filter_map(|(site, term, energy)| Some((term.support()?, site, energy)));
        let springs = parallel::map(terms, |(support, site, energy)| {
            let mut resultants = FxHashMap::default();
            point::each(&model.domain, unknowns.space(), site, &mut |at| {
                let arm = at.point - model.domain.centroid();
                let modulus = energy.moduli(at.patch, at.point)[Form::Deflection as usize].x_axis.x;
                let force = modulus * at.weight * DVec3::new(1.0, arm.x, arm.y);
                at.vertices().for_each(|(vertex, value)| {
                    *resultants.entry(vertex).or_default() += value * force
                });
            });
            (support, resultants)
        });
        let couples = Couples::new(&operator.quadrature);
        let motions = Motions::new(&model.domain, unknowns);
        let junctions = Junctions::new(model, &motions, &clusters);
        Self {
            model,
            operator,
            motions,
            clusters,
            columns,
            junctions,
            bearings,
            held,
            strips,
            springs,
            couples,
        }
    }

    pub(crate) fn meetings(&self) -> Vec<Meeting> {
        self.junctions.places(self.operator.unknowns().space())
    }

    pub(crate) fn of_load(&self, load: &[f64]) -> DVec3 {
        self.motions.work(load)
    }

    /// Returns the resultant of each support, positive against the load. `lifted` is the part of `x` that is
    /// prescribed, and `stresses` are those of the deformation. What is in doubt at each of the [`Self::meetings`] follows.
    pub(crate) fn of_supports(
        &self,
        load: &[f64],
        x: &[f64],
        lifted: Option<&[f64]>,
        (deformation, stresses): (&Deformation, Stresses),
    ) -> [Vec<DVec3>; 2] {
        let (operator, unknowns) = (self.operator, self.operator.unknowns());
        let flattened = (!self.clusters.is_empty()).then(|| {
            let mut flat = x.to_vec();
            for cluster in &self.clusters {
                for &entry in &cluster.deepest {
                    flat[entry] = x[cluster.corner] * self.motions.at(entry).x;
                }
            }
            unknowns.deformation(&flat)
        });
        let forces =
            operator.without_columns_on(&self.strips, flattened.as_ref().unwrap_or(deformation));
        let entries = self.held.iter().map(|&entry| entry as usize);
        let mut residual: BTreeMap<_, _> =
            entries.map(|entry| (entry, load[entry] - forces[entry])).collect();
        let mut reactions = vec![DVec3::ZERO; self.model.supports.len()];
        self.columns.take(&self.motions, x, lifted, &mut residual, &mut reactions);
        for CornerCluster { entries, supports, .. } in &self.clusters {
            let take = |&entry| residual.insert(entry, 0.0).unwrap_or(0.0) * self.motions.at(entry);
            let sum: DVec3 = entries.iter().map(take).sum();
            supports.iter().for_each(|&support| reactions[support] += sum / supports.len() as f64);
        }
        let rests =
            self.junctions.share_out(&self.motions, stresses, &mut residual, &mut reactions);
        for &(entry, support) in &self.bearings {
            reactions[support] += residual[&entry] * self.motions.at(entry);
        }
        for (support, springs) in &self.springs {
            reactions[*support] +=
                springs.iter().map(|(&vertex, unit)| unit * deformation.w[vertex]).sum::<DVec3>();
        }
        self.couples.add_to(deformation, &mut reactions);
        let is_held = |terms: &SideTerms| terms.support.is_some();
        operator.nitsche.product(
            &operator.quadrature,
            &deformation.theta,
            is_held,
            |terms, slot, moment| {
                let turn = self.motions.rotation(slot);
                terms.support.inspect(|&support| reactions[support] += moment * turn);
            },
        );
        [reactions, rests]
    }
}
