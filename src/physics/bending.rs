//! Bending: ½ ∫ ε(θ) · C ε(θ), with the curvatures ε = (∂ₓθx, ∂ᵧθy, ∂ᵧθx + ∂ₓθy). The moments are M = −C ε.

use super::term::{Dependence, Form, MaterialPoint, Modulus, Term};

pub(super) struct Bending;

impl Term for Bending {
    fn form(&self) -> Form {
        Form::Curvature
    }

    fn dependence(&self) -> Dependence {
        Dependence::SECTION
    }

    fn modulus(&self, at: &MaterialPoint) -> Modulus {
        at.stiffness().bending
    }
}
