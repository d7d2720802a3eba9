//! A rotational spring, spread evenly over a footprint of area A: ½ ∫ (k / A) θ · θ.
//!
//! Where the footprint turns rigidly by θ, the spring resists with the couple k θ.

use super::term::{Dependence, Form, MaterialPoint, Modulus, Term};
use crate::model::{Model, Site};

pub(super) struct RotationalSpring<'a> {
    number: usize,
    footprint: &'a Site,
    per_area: f64,
}

impl<'a> RotationalSpring<'a> {
    /// Returns one term for each point or region that has a rotational spring.
    pub(super) fn all(model: &'a Model) -> impl Iterator<Item = Self> {
        model.supports.iter().enumerate().filter_map(|(number, support)| {
            let per_area = support.rotational_stiffness;
            Some(Self { number, footprint: support.footprint.as_ref()?, per_area })
        })
    }
}

impl Term for RotationalSpring<'_> {
    fn form(&self) -> Form {
        Form::Rotation
    }

    fn dependence(&self) -> Dependence {
        Dependence::NOTHING
    }

    fn modulus(&self, _: &MaterialPoint) -> Modulus {
        Modulus::IDENTITY * self.per_area
    }

    fn site(&self) -> Option<&Site> {
        Some(self.footprint)
    }

    fn support(&self) -> Option<usize> {
        Some(self.number)
    }
}
