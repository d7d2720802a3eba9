//! The error of a solution, in the energy norm.
//!
//! The error e solves a(e, v) = f(v) − a(u, v) for all v. That is solved on a richer mesh, which
//! has knots in every edge layer and towards every singular corner whether or not the solution's
//! has. What that mesh misses in turn is added: see [`super::indicators`].

use super::by_profiles::by_profiles;
use super::by_richer_mesh::by_richer_mesh;
use super::errors::{Estimate, escapes_profiles};
use super::solutions::Solutions;
use crate::error::Result;
use crate::model::Model;
use crate::space::Gradings;

/// Profiles run along one chain, and so miss much of the error at a singular corner without rings. The richer mesh is
/// solved if such corners hold over this share of it, or if there are any on a mesh so small that this costs little.
const MOST_AT_CORNERS: f64 = 0.25;
const FEW_VERTICES: usize = 2000;

/// Estimates the error of each solution, unless memory is too small. Those with an error below `enough` ask for no refinement.
///
/// `model` may be in Reissner–Mindlin for solutions in Kirchhoff–Love, which gives the error of the theory along with
/// that of the mesh.
pub(crate) fn estimate(
    model: &Model,
    solutions: Solutions,
    enough: f64,
) -> Result<Option<Estimate>> {
    let gradings = Gradings::new(model, solutions.mesh.degree());
    let is_small = solutions.mesh.vertices(&model.domain) <= FEW_VERTICES;
    let cheap = match is_small && model.singularities.iter().any(escapes_profiles) {
        true => None,
        false => by_profiles(model, solutions, &gradings, enough)?,
    };
    Ok(match cheap {
        Some(cheap) if cheap.at_bare_corners <= MOST_AT_CORNERS * cheap.worst().powi(2) => {
            Some(cheap)
        }
        cheap => by_richer_mesh(model, solutions, &gradings, enough)?.or(cheap),
    })
}
