//! Integrates the terms of an energy and the loads, and makes the operator of them.
//!
//! The strain energy is ½ θᵀ(K + N)θ + ½ γᵀMγ with γ = θ − Gw, plus terms in w. K and M come from the terms in θ and
//! in γ, and N holds Nitsche's terms. They are never added to one matrix, whose round-off would swamp the bending of a
//! thin plate.

mod quadrature;
mod forms;
mod band;
mod operator;
mod blocks;
mod direct;
mod loads;
mod inertia;
mod reactions;
mod residual;
mod error_energy;
mod system;

pub(crate) use error_energy::{Energies, SideMeans};
pub(crate) use forms::moduli::Law;
pub(crate) use forms::nitsche::Nitsche;
pub(crate) use inertia::Inertia;
pub(crate) use loads::settlement::settlement;
pub(crate) use loads::work::load_vectors;
pub(crate) use operator::{PlateOperator, Tuning};
pub(crate) use quadrature::patch_rule::Quadrature;
pub(crate) use reactions::{Meeting, Resultants};
pub(crate) use residual::{Cause, Residuals};
pub(crate) use system::{
    BATCH, Hierarchy, Loading, SolveError, System, direct_vertices, memory, retry_if_indefinite,
};
