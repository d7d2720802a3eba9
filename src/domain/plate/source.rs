//! A plate as its source gives it, which may be yet to be cut into patches.

use super::boundary::Boundary;
use crate::domain::outline::Outline;
use crate::domain::patches::Domain;
use crate::error::Result;

#[derive(Clone, Debug)]
pub(crate) enum Plate {
    /// A file's own, or those of a built-in shape.
    Patches(Box<Domain>),
    Outline(Outline),
}

impl From<Domain> for Plate {
    fn from(domain: Domain) -> Self {
        Self::Patches(Box::new(domain))
    }
}

impl Plate {
    pub(crate) fn boundary(&self) -> Result<Boundary> {
        match self {
            Self::Patches(domain) => Ok(domain.boundary()),
            Self::Outline(outline) => outline.boundary(),
        }
    }

    /// Returns the plate with every length times a positive `factor`.
    pub(crate) fn scaled(self, factor: f64) -> Self {
        match self {
            Self::Patches(domain) => domain.scaled(factor).into(),
            Self::Outline(outline) => Self::Outline(outline.scaled(factor)),
        }
    }
}
