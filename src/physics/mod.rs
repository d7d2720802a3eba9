//! The pointwise laws of the plate, one file each, and the lists that make its stiffness and its mass of them.
//!
//! A law knows nothing of splines or quadrature: `assembly` integrates any [`Term`]. A new term is a file here and a
//! line in one of the lists below.

mod term;
mod bed;
mod bending;
mod mass;
mod rotational_spring;
mod shear;

use crate::model::{Model, Theory};
use bed::Bed;
use bending::Bending;
use mass::{Mass, RotaryInertia};
use rotational_spring::RotationalSpring;
use shear::Shear;

#[cfg(test)]
pub(crate) use term::{Dependence, MaterialPoint, Term};
pub(crate) use term::{Energy, Form, Modulus};

/// Returns the strain energy of the plate and of its springs.
pub(crate) fn stiffness(model: &Model) -> Energy<'_> {
    let is_thick = model.theory == Theory::ReissnerMindlin;
    let plate = Energy::new(model).with([Bending]).with(is_thick.then_some(Shear));
    plate.with(Bed::all(model)).with(RotationalSpring::all(model))
}

/// Returns the kinetic energy of a vibration at ω = 1.
pub(crate) fn mass(model: &Model) -> Energy<'_> {
    let is_thick = model.theory == Theory::ReissnerMindlin;
    Energy::new(model).with([Mass]).with(is_thick.then_some(RotaryInertia))
}
