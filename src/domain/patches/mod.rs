//! Patches joined into a plate.
//!
//! [`split`] cuts patches at their kinks, [`join`] finds their interfaces, [`chains`] merges their
//! knots, and [`edges`] numbers the boundary. [`domain`] puts these together. [`contact`] refuses
//! patches that touch elsewhere, and [`finer`] cuts a plate into more patches.

mod topology;
mod fault;
mod join;
mod chains;
mod split;
mod edges;
mod locate;
mod domain;
mod contact;
mod finer;

pub(crate) use contact::{SLIP_OF_PLATE, SLIP_OF_SIDE};
pub(crate) use domain::Domain;
pub(crate) use edges::{Start, number_edges};
pub(crate) use finer::{Lineage, Quad};
pub(crate) use topology::{Break, ChainLink, Edge, Interface, Location, PatchSide, Ring};
