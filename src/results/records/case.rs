//! The numbers that one load case is reported by.

use serde::{Deserialize, Serialize};

use super::extreme::Extreme;
use super::norms::Norms;
use crate::results::fields::Fields;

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
    /// An entry for each support, in the order of the problem file.
    pub reactions: Vec<Reaction>,
    /// An entry for each probe, in the order of the problem file.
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
    /// The force, positive upwards.
    pub force: f64,
    /// The middle of the support.
    pub at: [f64; 2],
    /// The moment about `at`: Σ F (x − x₀) + cx and Σ F (y − y₀) + cy over its forces F and couples c.
    pub moment: [f64; 2],
    /// The estimated error of the force, if errors are estimated.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub force_error: Option<f64>,
    /// The estimated error of each moment.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub moment_error: Option<[f64; 2]>,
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
    /// The moment of all loads.
    pub load_moment: [f64; 2],
    /// The moment of all reactions.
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
    /// The estimated error of each value, if errors are estimated.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub errors: Option<Fields<f64>>,
}
