//! The integrals: bending, shear, interfaces and loads, and the operator that they make.
//!
//! The energy is ½ θᵀ(K + N)θ + ½ γᵀMγ with γ = θ − Gw. K and M are [`band`]s, filled by sum
//! factorisation; N holds the Nitsche terms of the [`seams`]. They are never added to one matrix,
//! whose round-off would swamp the bending of a thin plate.

mod band;
mod element;
mod law;
mod nitsche;
mod quadrature;
mod stresses;
mod survey;
mod tables;
mod bisection;
mod block;
mod dissection;
mod forms;
mod frame;
mod inertia;
mod likeness;
mod cut_load;
mod load;
mod mass;
mod operator;
mod product;
mod reactions;
mod residual;
mod rule;
mod seams;
mod settlement;
mod springs;
mod station;
mod submatrix;
mod tensor;

pub(crate) use inertia::Inertia;
pub(crate) use law::Law;
pub(crate) use load::load_vectors;
pub(crate) use nitsche::Nitsche;
pub(crate) use operator::{PlateOperator, Tuning};
pub(crate) use quadrature::Quadrature;
pub(crate) use reactions::Resultants;
pub(crate) use residual::{Cause, Residuals};
pub(crate) use settlement::settlement;
pub(crate) use survey::{Energies, SideMeans};
