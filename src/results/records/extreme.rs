//! The range of a field over the plate, and the marks on values that do not converge.

use serde::{Deserialize, Serialize};

/// The range of a field over the plate.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Extreme {
    /// The least value.
    pub min: f64,
    /// The greatest value.
    pub max: f64,
    /// A point where the least value is taken.
    pub min_at: [f64; 2],
    /// A point where the greatest value is taken.
    pub max_at: [f64; 2],
    /// The mark on the least value, if that does not converge.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub min_singular: Option<Singular>,
    /// The mark on the greatest value, if that does not converge.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_singular: Option<Singular>,
}

impl Extreme {
    /// Returns the values to design with: each that does not converge gives way to its [`Singular::away`],
    /// if it has one. The marks stay.
    pub fn away(mut self) -> Self {
        if let Some(away) = self.min_singular.and_then(|mark| mark.away) {
            (self.min, self.min_at) = (away.value, away.at);
        }
        if let Some(away) = self.max_singular.and_then(|mark| mark.away) {
            (self.max, self.max_at) = (away.value, away.at);
        }
        self
    }
}

/// The mark on an extreme beside a point where its field has no finite limit: a sharp corner, say.
/// Such a value depends on the mesh, and grows with every refinement.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Singular {
    /// The singular point.
    pub point: [f64; 2],
    /// The radius of its disc: the thickness there, or a hundredth of the plate's diagonal if that is more.
    pub radius: f64,
    /// The extreme outside the discs of all such points, unless they cover the plate.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub away: Option<Away>,
}

/// An extreme away from the singular points, which converges.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Away {
    /// The least or greatest value.
    pub value: f64,
    /// A point where it is taken.
    pub at: [f64; 2],
}

/// One end of an [`Extreme`]: its value, its place and its mark.
pub(crate) type End = (f64, [f64; 2], Option<Singular>);
