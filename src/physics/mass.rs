//! Inertia: ½ ∫ ρt w² and, in Reissner–Mindlin, the rotary ½ ∫ ρt³/12 θ · θ.

use super::term::{Dependence, Form, MaterialPoint, Modulus, Term};

pub(super) struct Mass;

pub(super) struct RotaryInertia;

impl Term for Mass {
    fn form(&self) -> Form {
        Form::Deflection
    }

    fn dependence(&self) -> Dependence {
        Dependence::SECTION
    }

    fn modulus(&self, at: &MaterialPoint) -> Modulus {
        Modulus::IDENTITY * at.mass()
    }
}

impl Term for RotaryInertia {
    fn form(&self) -> Form {
        Form::Rotation
    }

    fn dependence(&self) -> Dependence {
        Dependence::SECTION
    }

    fn modulus(&self, at: &MaterialPoint) -> Modulus {
        Modulus::IDENTITY * (at.mass() * at.thickness().powi(2) / 12.0)
    }
}
