//! Transverse shear: ½ ∫ γ · S γ, with γ = θ − ∇w. The shear forces are Q = −S γ.

use super::term::{Dependence, Form, MaterialPoint, Modulus, Term};

pub(super) struct Shear;

impl Term for Shear {
    fn form(&self) -> Form {
        Form::ShearStrain
    }

    fn dependence(&self) -> Dependence {
        Dependence::SECTION
    }

    fn modulus(&self, at: &MaterialPoint) -> Modulus {
        Modulus::from_mat2(at.stiffness().shear)
    }
}
