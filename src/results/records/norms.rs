//! The four norms in which errors are measured.

use std::ops::Index;

use serde::{Deserialize, Serialize};

/// A way to measure an error. H¹ stands for the seminorm: the full norm would mix units.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Norm {
    /// The L² norm of the deflection.
    WL2,
    /// The L² norm of the deflection's gradient.
    WH1,
    /// The L² norm of the rotation.
    ThetaL2,
    /// The L² norm of the rotation's gradient.
    ThetaH1,
}

impl Norm {
    /// Every norm, in the order of the tables.
    pub const ALL: &[Self] = &[Self::WL2, Self::WH1, Self::ThetaL2, Self::ThetaH1];

    /// Returns its key in JSON, such as `w_l2`.
    pub fn name(self) -> &'static str {
        match self {
            Self::WL2 => "w_l2",
            Self::WH1 => "w_h1",
            Self::ThetaL2 => "theta_l2",
            Self::ThetaH1 => "theta_h1",
        }
    }
}

/// One `T` for each [`Norm`], which also serves as an index.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Norms<T> {
    /// The value for [`Norm::WL2`].
    pub w_l2: T,
    /// The value for [`Norm::WH1`].
    pub w_h1: T,
    /// The value for [`Norm::ThetaL2`].
    pub theta_l2: T,
    /// The value for [`Norm::ThetaH1`].
    pub theta_h1: T,
}

impl<T> Norms<T> {
    pub(crate) fn from_fn(f: impl Fn(Norm) -> T) -> Self {
        Self {
            w_l2: f(Norm::WL2),
            w_h1: f(Norm::WH1),
            theta_l2: f(Norm::ThetaL2),
            theta_h1: f(Norm::ThetaH1),
        }
    }
}

impl<T> Index<Norm> for Norms<T> {
    type Output = T;

    fn index(&self, norm: Norm) -> &T {
        match norm {
            Norm::WL2 => &self.w_l2,
            Norm::WH1 => &self.w_h1,
            Norm::ThetaL2 => &self.theta_l2,
            Norm::ThetaH1 => &self.theta_h1,
        }
    }
}
