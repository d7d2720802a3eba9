//! What each support carries: the work of its forces on the three rigid motions.
//!
//! Held coefficients leave a residual in their equations, and springs have a force of their own.
//! Together these balance the load, to the solver's tolerance.

use std::collections::BTreeMap;

use glam::DVec3;

use super::operator::PlateOperator;
use super::station;
use crate::problem::{Problem, SupportKind};
use crate::solver::dot;
use crate::space::{Deformation, tilts};

/// A column's force is read off the vertices that it has to itself, if they have this much weight.
const OWN_WEIGHT: f64 = 0.05;

/// Sums forces to (F, Σ F x + cx, Σ F y + cy), about the plate's centroid.
pub(crate) struct Resultants<'a> {
    problem: &'a Problem,
    operator: &'a PlateOperator,
    tilts: [Vec<f64>; 2],
}

impl<'a> Resultants<'a> {
    pub(crate) fn new(problem: &'a Problem, operator: &'a PlateOperator) -> Self {
        Self { problem, operator, tilts: tilts(&problem.domain, operator.unknowns()) }
    }

    /// The three motions at an entry.
    fn motions(&self, entry: usize) -> DVec3 {
        let lift = if entry < self.operator.unknowns().space().vertex_count() { 1.0 } else { 0.0 };
        DVec3::new(lift, self.tilts[0][entry], self.tilts[1][entry])
    }

    pub(crate) fn of_load(&self, load: &[f64]) -> DVec3 {
        let force = load[..self.operator.unknowns().space().vertex_count()].iter().sum();
        DVec3::new(force, dot(load, &self.tilts[0]), dot(load, &self.tilts[1]))
    }

    /// One for each support, positive against the load. `lifted` is the part of `x` that is prescribed.
    pub(crate) fn of_supports(
        &self,
        load: &[f64],
        x: &[f64],
        lifted: Option<&[f64]>,
        deformation: &Deformation,
    ) -> Vec<DVec3> {
        let (operator, unknowns) = (self.operator, self.operator.unknowns());
        let mut residual = operator.without_columns(x);
        residual.iter_mut().zip(load).for_each(|(r, load)| *r = load - *r);
        let mut reactions = vec![DVec3::ZERO; self.problem.supports.len()];
        self.add_columns(x, lifted, &mut residual, &mut reactions);
        for &(entry, support) in unknowns.constraints().bearings() {
            reactions[support] += residual[entry] * self.motions(entry);
        }
        let space = unknowns.space();
        for (support, reaction) in self
            .problem
            .supports
            .iter()
            .zip(&mut reactions)
            .filter(|(support, _)| support.kind == SupportKind::Spring)
        {
            station::each(&self.problem.domain, space, &support.site, |at| {
                let w: f64 =
                    at.vertices().map(|(vertex, value)| value * deformation.w[vertex]).sum();
                let arm = at.point - self.problem.domain.centroid();
                *reaction += support.stiffness * at.weight * w * DVec3::new(1.0, arm.x, arm.y);
            });
        }
        operator.seams.of_supports(&deformation.theta, |support, slot, moment| {
            let slot = space.slots()[slot];
            reactions[support] +=
                moment * (self.motions(slot.head as usize) - self.motions(slot.tail as usize));
        });
        reactions
    }

    /// Takes the columns' forces out of the residual. Their stiffness times their tiny yield is
    /// far less accurate, and serves only where footprints overlap.
    fn add_columns(
        &self,
        x: &[f64],
        lifted: Option<&[f64]>,
        residual: &mut [f64],
        reactions: &mut [DVec3],
    ) {
        let (unknowns, Some(springs)) = (self.operator.unknowns(), &self.operator.springs) else {
            return;
        };
        let by_owner = |weights: &[(usize, f64)]| {
            let mut sums = BTreeMap::new();
            weights.iter().for_each(|&(copy, weight)| {
                *sums.entry(unknowns.space().owner(copy)).or_insert(0.0) += weight
            });
            sums
        };
        let footprints: Vec<_> =
            springs.columns.iter().map(|column| by_owner(&column.weights)).collect();
        let mut users = vec![0_u32; unknowns.space().vertex_count()];
        footprints.iter().flat_map(BTreeMap::keys).for_each(|&vertex| users[vertex] += 1);
        for (column, footprint) in springs.columns.iter().zip(footprints) {
            let own = footprint
                .iter()
                .filter(|(vertex, _)| users[**vertex] == 1 && unknowns.free()[**vertex]);
            let (sum, weight) = own.fold((0.0, 0.0), |(sum, total), (&vertex, weight)| {
                (sum + residual[vertex], total + weight)
            });
            let moved = |(&vertex, weight): (&usize, &f64)| {
                weight * (x[vertex] - lifted.map_or(0.0, |lifted| lifted[vertex]))
            };
            let force = if weight >= OWN_WEIGHT {
                sum / weight
            } else {
                column.stiffness * footprint.iter().map(moved).sum::<f64>()
            };
            for (vertex, weight) in footprint {
                residual[vertex] -= force * weight;
                reactions[column.support] += force * weight * self.motions(vertex);
            }
        }
    }
}
