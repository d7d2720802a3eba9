//! What an estimate is given.

use std::sync::Arc;

use crate::assembly::Cause;
use crate::model::{Model, Theory};
use crate::space::{Deformation, Mesh, Space};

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

    /// Returns the load cases and the modes, each with what holds it in balance.
    pub(super) fn causes(&self, model: &'a Model) -> Vec<(&'a Deformation, Cause<'a>)> {
        let loaded = model.cases.iter().zip(self.cases).map(|(case, &u)| (u, Cause::Loads(case)));
        loaded.chain(self.modes.iter().map(|&(u, square)| (u, Cause::Vibration(square)))).collect()
    }
}
