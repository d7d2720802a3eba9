//! The two plate theories.

use std::fmt;

/// The plate theory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Theory {
    /// Thick or thin plates, with shear deformation.
    ReissnerMindlin,
    /// The thin limit, θ = ∇w.
    KirchhoffLove,
}

impl fmt::Display for Theory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::ReissnerMindlin => "Reissner-Mindlin",
            Self::KirchhoffLove => "Kirchhoff-Love",
        })
    }
}

impl Theory {
    /// Returns the number of unknowns at a vertex of a control net.
    pub(crate) fn fields(self) -> usize {
        if self == Self::KirchhoffLove { 1 } else { 3 }
    }
}
