//! The numbers that a solution is reported by: what `result.json` holds.

use serde::{Deserialize, Serialize};

use super::case::CaseSummary;
use super::envelope::Envelope;
use super::extreme::SingularPoint;
use super::units::Units;
use crate::error::Warning;
use crate::model::Theory;

/// The result of a problem, without the fields between its probes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// The version of this layout: [`Summary::FORMAT`]. New keys do not change it.
    pub format: u32,
    /// The units, unless the problem has plain numbers. The result is then in the units of those.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub units: Option<Units>,
    /// The plate theory used.
    pub model: Theory,
    /// The grounds for that theory, if `model = "auto"` chose it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub model_choice: Option<ModelChoice>,
    /// The relative error in the energy norm that was asked for; none if the mesh was given.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tolerance: Option<f64>,
    /// The relative error of deflections, peaks, probes and reactions that was asked for, if one was.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub value_tolerance: Option<f64>,
    /// The number of meshes that the problem was solved on. All other results are from the last.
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
    /// The error of each mode, as in [`CaseSummary::estimated_error`]. That of its frequency is
    /// about half the square of this.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub mode_errors: Vec<f64>,
    /// The names of the CSV files of the section lines. A later run into the same folder removes them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub section_files: Vec<String>,
    /// The points at which some fields have no finite limit.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub singular_points: Vec<SingularPoint>,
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

    /// Tells whether every estimated error is within the tolerance, if one was asked for. If not, the
    /// warning `tolerance-not-met` says why.
    pub fn meets_tolerance(&self) -> bool {
        self.warnings.iter().all(|warning| warning.code != "tolerance-not-met")
    }

    /// Returns the text of `result.json`. Every number reads back to the last bit.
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
