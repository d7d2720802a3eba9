//! What an estimate is given.

use std::sync::Arc;

use crate::assembly::Cause;
use crate::model::{Model, Theory};
use crate::space::{Deformation, Mesh, Space};

/// A combination whose cases cancel is judged against this share of the largest of them.
const LEAST_SHARE: f64 = 0.1;

/// The solutions on one mesh.
#[derive(Clone, Copy)]
pub(crate) struct Solutions<'a> {
    /// The theory that they were found in.
    pub(crate) theory: Theory,
    pub(crate) mesh: &'a Mesh,
    pub(crate) space: &'a Arc<Space>,
    /// The load cases, then the combinations.
    pub(crate) cases: &'a [&'a Deformation],
    /// The energy of each case, if that is the work of its loads and it solves the equations that are tested.
    pub(crate) works: Option<&'a [f64]>,
    /// For each case, how many times its own size its error is judged against, since its loads cancel.
    pub(crate) cancellations: &'a [f64],
    /// The elastic modes, each with its ω².
    pub(crate) modes: &'a [(&'a Deformation, f64)],
    /// The shift of the modes, as in [`Tuning`](crate::assembly::Tuning).
    pub(crate) shift: f64,
}

impl<'a> Solutions<'a> {
    /// Returns the load cases, the combinations and the modes.
    pub(super) fn all(&self) -> Vec<&'a Deformation> {
        self.cases.iter().copied().chain(self.modes.iter().map(|mode| mode.0)).collect()
    }

    /// Turns the energies of the load cases and the combinations into those that their errors are measured against.
    pub(super) fn references(&self, model: &Model, mut energies: Vec<f64>) -> Vec<f64> {
        let (cases, sums) = energies.split_at_mut(model.cases.len());
        for (energy, times) in cases.iter_mut().zip(self.cancellations) {
            // `min` also serves where nothing at all is left of the loads.
            *energy = (*energy * times * times).min(f64::MAX.sqrt().max(*energy));
        }
        for (energy, sum) in sums.iter_mut().zip(&model.combinations) {
            let parts = sum.factors.iter().zip(&*cases);
            *energy = parts.map(|(f, own)| (LEAST_SHARE * f).powi(2) * own).fold(*energy, f64::max);
        }
        energies
    }

    /// Returns the load cases and the modes, each with what holds it in balance.
    pub(super) fn causes(&self, model: &'a Model) -> Vec<(&'a Deformation, Cause<'a>)> {
        let loaded = model.cases.iter().zip(self.cases).map(|(case, &u)| (u, Cause::Loads(case)));
        loaded.chain(self.modes.iter().map(|&(u, square)| (u, Cause::Vibration(square)))).collect()
    }
}
