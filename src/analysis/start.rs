//! The solutions on the mesh before, from which iterations start.

use crate::assembly::System;
use crate::domain::Lineage;
use crate::space::{Deformation, carry};

#[derive(Default)]
pub(super) struct Start<'a> {
    pub(super) cases: Vec<&'a Deformation>,
    pub(super) shapes: &'a [Deformation],
    /// How the patches descend from those of the solutions, if they have changed since.
    pub(super) lineage: Option<Lineage>,
}

impl Start<'_> {
    /// Interpolates one of the solutions by the unknowns of a system.
    pub(super) fn carry(&self, old: &Deformation, system: &System) -> Vec<f64> {
        let (domain, unknowns) = (&system.model().domain, system.unknowns());
        unknowns.vector(&carry(domain, old, unknowns.space(), self.lineage.as_ref()))
    }
}
