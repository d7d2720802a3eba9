//! A Winkler bed: ½ ∫ k w² over an area. Along a line or at a point, the same law is a spring.

use super::term::{Dependence, Form, MaterialPoint, Modulus, Term};
use crate::model::{Model, Site, Support, SupportKind};

pub(super) struct Bed<'a> {
    number: usize,
    support: &'a Support,
}

impl<'a> Bed<'a> {
    /// Returns one term for each support that is a spring.
    pub(super) fn all(model: &'a Model) -> impl Iterator<Item = Self> {
        let all = model.supports.iter().enumerate();
        all.filter(|(_, support)| support.kind == SupportKind::Spring)
            .map(|(number, support)| Self { number, support })
    }
}

impl Term for Bed<'_> {
    fn form(&self) -> Form {
        Form::Deflection
    }

    fn dependence(&self) -> Dependence {
        Dependence::NOTHING
    }

    fn modulus(&self, _: &MaterialPoint) -> Modulus {
        Modulus::IDENTITY * self.support.stiffness
    }

    fn site(&self) -> Option<&Site> {
        Some(&self.support.site)
    }

    fn support(&self) -> Option<usize> {
        Some(self.number)
    }
}
