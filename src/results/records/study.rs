//! A refinement table, and the rates read from it: what `study.json` holds.

use serde::{Deserialize, Serialize};

use super::norms::Norms;
use super::units::Units;
use crate::error::Warning;
use crate::model::Theory;

/// A relative error or change below this is round-off, and has no order.
const ROUND_OFF: f64 = 1e-13;

/// Two orders are steady if they differ by no more than this share of the later one.
const STEADY: f64 = 0.1;

/// Below this order the correction is several times the last change, and not to be trusted.
const LEAST_ORDER: f64 = 0.25;

/// One load case on a sequence of meshes, each with half the element size of the one before.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Study {
    /// The version of this layout: [`Study::FORMAT`]. New keys do not change it.
    pub format: u32,
    /// The units, unless the problem has plain numbers. The result is then in the units of those.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub units: Option<Units>,
    /// The plate theory used.
    pub model: Theory,
    /// The degree of the deflection.
    pub degree: usize,
    /// The name of the load case.
    pub case: String,
    /// What the errors of the rows are measured against.
    pub reference: Reference,
    /// The x and y of each probe.
    pub probes: Vec<[f64; 2]>,
    /// A row for each mesh, the coarsest first.
    pub rows: Vec<StudyRow>,
    /// Richardson's estimate of the compliance's limit, if its last two orders agree.
    pub extrapolated_compliance: Option<f64>,
    /// What to know before using the numbers.
    pub warnings: Vec<Warning>,
}

/// What the errors of a [`Study`] are measured against.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Reference {
    /// The solution under `[exact]`.
    Exact,
    /// The solution on the next finer mesh.
    Finer,
}

/// The result on one mesh of a [`Study`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StudyRow {
    /// The number of elements.
    pub elements: usize,
    /// The number of unknowns that no support holds.
    pub unknowns: usize,
    /// The iterations that the solver took.
    pub iterations: usize,
    /// The work of the loads.
    pub compliance: f64,
    /// The order in h of the compliance, from this row and the two before.
    pub compliance_order: Option<f64>,
    /// The deflection at each probe.
    pub deflections: Vec<f64>,
    /// The relative distance from the reference. Against [`Reference::Finer`] the last row has none.
    pub error: Option<Norms<f64>>,
    /// The order in h of each error, from this row and the one before; none at round-off.
    pub order: Norms<Option<f64>>,
}

impl Study {
    /// The layout that this version writes.
    pub const FORMAT: u32 = 1;

    /// Returns the text of `study.json`. Every number reads back to the last bit.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("a study has only strings for keys") + "\n"
    }

    /// Fills in the orders and the extrapolation from the errors and compliances.
    pub(crate) fn with_rates(mut self) -> Self {
        let rows = &mut self.rows;
        for k in 1..rows.len() {
            if let (Some(coarse), Some(fine)) = (rows[k - 1].error, rows[k].error) {
                rows[k].order = Norms::from_fn(|norm| order(coarse[norm], fine[norm]));
            }
        }
        for k in 2..rows.len() {
            let [a, b, c] = [k - 2, k - 1, k].map(|k| rows[k].compliance);
            let scale = c.abs().copysign(b - a);
            rows[k].compliance_order = order((b - a) / scale, (c - b) / scale);
        }
        self.extrapolated_compliance = extrapolate(rows);
        self
    }
}

/// Returns the k of an error c hᵏ, from its relative sizes at h and h/2.
fn order(coarse: f64, fine: f64) -> Option<f64> {
    let order = (coarse / fine).log2();
    (coarse > ROUND_OFF && fine > ROUND_OFF && order.is_finite()).then_some(order)
}

/// Returns C = C(h) + (C(h) − C(2h)) / (2ᵏ − 1).
fn extrapolate(rows: &[StudyRow]) -> Option<f64> {
    let [coarse, fine] = rows.last_chunk()?;
    let (before, order) = (coarse.compliance_order?, fine.compliance_order?);
    let steady = order >= LEAST_ORDER && (order - before).abs() <= STEADY * order;
    steady.then(|| fine.compliance + (fine.compliance - coarse.compliance) / (order.exp2() - 1.0))
}
