//! The numbers that a solution is reported by: what `result.json` holds.

use serde::{Deserialize, Serialize};

use super::envelope::Envelope;
use super::fields::Fields;
use super::norms::Norms;
use super::units::Units;
use crate::error::Warning;
use crate::model::Theory;

/// The result of a problem, without the fields between its probes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// The version of this layout: [`Summary::FORMAT`]. New keys do not change it.
    pub format: u32,
    /// None if the problem has plain numbers; the result is then in their units.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub units: Option<Units>,
    /// The plate theory used.
    pub model: Theory,
    /// Present if `model = "auto"` chose it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub model_choice: Option<ModelChoice>,
    /// The relative error in the energy norm that was asked for; none if the mesh was given.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tolerance: Option<f64>,
    /// On how many meshes the problem was solved. All else is of the last.
    pub solves: usize,
    /// The degree of the deflection.
    pub degree: usize,
    /// The number of patches, after any splits.
    pub patches: usize,
    /// The number of elements.
    pub elements: usize,
    /// The number of unknowns that no support holds.
    pub unknowns: usize,
    /// The area of the plate.
    pub area: f64,
    /// The plate's least x and y, then its greatest.
    pub bounds: [f64; 4],
    /// The mass of the plate, if all of it has a density.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mass: Option<f64>,
    /// The solver that ran, named as in the problem file.
    pub method: String,
    /// The number of multigrid levels; 1 for the direct solver.
    pub levels: usize,
    /// The number of unknowns on the coarsest level.
    pub coarse_unknowns: usize,
    /// The lowest natural frequencies, ascending, in cycles per unit time. A rigid motion has 0.
    #[serde(default)]
    pub frequencies: Vec<f64>,
    /// For each mode, as [`CaseSummary::estimated_error`]. The relative error of its frequency is
    /// about half the square of this.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub mode_errors: Vec<f64>,
    /// What to know before using the numbers.
    pub warnings: Vec<Warning>,
    /// The load cases, in order of first mention, then the combinations.
    pub cases: Vec<CaseSummary>,
    /// The worst of the combinations, or else of the load cases; none if there is only one case.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub envelope: Option<Envelope>,
}

impl Summary {
    /// The layout that this version writes.
    pub const FORMAT: u32 = 1;

    /// Whether every estimated error is within the tolerance, if one was asked for. If not, the
    /// warning `tolerance-not-met` says why.
    pub fn meets_tolerance(&self) -> bool {
        self.warnings.iter().all(|warning| warning.code != "tolerance-not-met")
    }

    /// The text of `result.json`. Every number reads back to the last bit.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("a summary has only strings for keys") + "\n"
    }
}

/// What `model = "auto"` went by.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ModelChoice {
    /// The estimated difference between the models, relative and in the energy norm. None if it is
    /// not known, or has no finite limit, as under a point force.
    pub difference: Option<f64>,
}

/// The result of one load case.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CaseSummary {
    /// The name of the case.
    pub name: String,
    /// The iterations that the solver took.
    pub iterations: usize,
    /// The work of the loads.
    pub compliance: f64,
    /// The sum of the loads, positive downwards.
    pub total_load: f64,
    /// The sum of the reactions, positive upwards.
    pub total_reaction: f64,
    /// The moments of loads and reactions, and how well all of them balance.
    pub balance: Balance,
    /// One for each support, in the order of the problem file.
    pub reactions: Vec<Reaction>,
    /// One for each probe, in the order of the problem file.
    pub probes: Vec<Probe>,
    /// The least and greatest value of each field.
    pub extremes: Fields<Extreme>,
    /// The error of the mesh in the energy norm, relative to the solution's. That of the compliance
    /// is about its square. None if `mesh.estimate` is off, or with the warning `no-estimate`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub estimated_error: Option<f64>,
    /// The true errors, for the case that `[exact]` solves. Each is relative to the same norm of
    /// the exact field, or absolute where that is zero.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub exact_error: Option<Norms<f64>>,
}

/// What one support carries.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Reaction {
    /// The name of the support.
    pub name: String,
    /// Positive upwards.
    pub force: f64,
    /// The middle of the support.
    pub at: [f64; 2],
    /// About `at`: Σ F (x − x₀) + cx and Σ F (y − y₀) + cy over its forces F and couples c.
    pub moment: [f64; 2],
    /// Each wall, pin or column by itself, if the support has several.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub parts: Vec<Reaction>,
}

/// The check of equilibrium. Moments are defined as in [`Reaction`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Balance {
    /// The plate's centroid, which the moments are about.
    pub about: [f64; 2],
    /// Of all loads.
    pub load_moment: [f64; 2],
    /// Of all reactions.
    pub reaction_moment: [f64; 2],
    /// What is left of the force and of both moments, relative to the forces at work.
    pub residual: f64,
}

/// The fields at a point.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Probe {
    /// The point's x and y.
    pub at: [f64; 2],
    /// The values; where one jumps, the mean over the elements that meet at the point.
    #[serde(flatten)]
    pub fields: Fields<f64>,
}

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
    /// Present if the least value does not converge.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub min_singular: Option<Singular>,
    /// Present if the greatest value does not converge.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_singular: Option<Singular>,
}

impl Extreme {
    /// The values to design with: each that does not converge gives way to its [`Singular::away`],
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
    /// Of the disc round it: the thickness there, or a hundredth of the plate's diagonal if that is more.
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
