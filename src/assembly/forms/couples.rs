//! The couples with which rotational springs on a footprint resist the plate.

use glam::{DVec2, DVec3};
use rustc_hash::FxHashMap;

use crate::assembly::quadrature::patch_rule::Quadrature;
use crate::assembly::quadrature::point;
use crate::parallel;
use crate::physics::Form;
use crate::space::Deformation;

/// For each spring: its support, and its couple under a unit value of each slot of θ.
pub(in crate::assembly) struct Couples(Vec<(usize, FxHashMap<usize, DVec2>)>);

impl Couples {
    pub(in crate::assembly) fn new(Quadrature { model, space, energy, .. }: &Quadrature) -> Self {
        let terms = energy.sited().filter(|(_, term, _)| term.form() == Form::Rotation);
        let terms = terms.filter_map(|(site, term, energy)| Some((term.support()?, site, energy)));
        Self(parallel::map(terms, |(support, site, energy)| {
            let mut couples = FxHashMap::<usize, DVec2>::default();
            point::each(&model.domain, space, site, &mut |at| {
                let modulus = energy.moduli(at.patch, at.point)[Form::Rotation as usize];
                for (slot, turn) in at.edges() {
                    let couple = (modulus * turn.extend(0.0)).truncate();
                    *couples.entry(slot).or_default() += at.weight * couple;
                }
            });
            (support, couples)
        }))
    }

    /// Adds the couples to the moments of the supports' resultants.
    pub(in crate::assembly) fn add_to(&self, deformation: &Deformation, reactions: &mut [DVec3]) {
        for (support, couples) in &self.0 {
            let sum: DVec2 = couples.iter().map(|(&k, unit)| unit * deformation.theta[k]).sum();
            reactions[*support] += DVec3::new(0.0, sum.x, sum.y);
        }
    }
}

impl Quadrature<'_> {
    /// Returns twice the energy of a rotation in the springs on footprints.
    pub(crate) fn footprint_energy(&self, theta: &[f64]) -> f64 {
        let terms = self.energy.sited().filter(|(_, term, _)| term.form() == Form::Rotation);
        let each = parallel::map(terms, |(site, _, energy)| {
            let mut sum = 0.0;
            point::each(&self.model.domain, &self.space, site, &mut |at| {
                let modulus = energy.moduli(at.patch, at.point)[Form::Rotation as usize];
                let turn =
                    at.edges().map(|(slot, unit)| unit * theta[slot]).sum::<DVec2>().extend(0.0);
                sum += at.weight * turn.dot(modulus * turn);
            });
            sum
        });
        each.into_iter().sum()
    }
}
