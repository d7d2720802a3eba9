//! The three rigid motions, on which the work of a set of forces is its resultant.

use glam::DVec3;

use crate::domain::Domain;
use crate::solver::dot;
use crate::space::{Carries, Deformation, Field, Unknowns, tilts};

/// The lift w = 1, and the tilts w = x and w = y about the plate's centroid.
pub(super) struct Motions<'a> {
    pub(super) unknowns: &'a Unknowns,
    tilts: [Deformation; 2],
}

impl<'a> Motions<'a> {
    pub(super) fn new(domain: &Domain, unknowns: &'a Unknowns) -> Self {
        Self { unknowns, tilts: tilts(domain, unknowns.space()) }
    }

    /// Returns the motions at an entry of the vector of unknowns.
    pub(super) fn at(&self, entry: usize) -> DVec3 {
        match self.unknowns.layout().locate(entry) {
            (Field::Deflection, v) => DVec3::new(1.0, self.tilts[0].w[v], self.tilts[1].w[v]),
            (_, slot) if self.unknowns.carries(slot) == Carries::Rotation => self.rotation(slot),
            _ => DVec3::ZERO,
        }
    }

    /// Returns their θ in a slot.
    pub(super) fn rotation(&self, slot: usize) -> DVec3 {
        DVec3::new(0.0, self.tilts[0].theta[slot], self.tilts[1].theta[slot])
    }

    /// Returns the resultant of forces on the entries.
    pub(super) fn work(&self, forces: &[f64]) -> DVec3 {
        let (on_w, on_edges) = forces.split_at(self.tilts[0].w.len());
        let [x, y] = self.tilts.each_ref().map(|tilt| dot(on_w, &tilt.w));
        let couples = (on_w.len()..).zip(on_edges).filter(|(_, couple)| **couple != 0.0);
        DVec3::new(on_w.iter().sum(), x, y)
            + couples.map(|(entry, &couple)| couple * self.at(entry)).sum::<DVec3>()
    }
}
