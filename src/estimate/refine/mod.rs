//! From the indicators to the next mesh: marking what to refine, and refining it within a budget.

mod apply;
mod budget;
mod local;
mod marking;
mod next_mesh;

pub(crate) use budget::{Budget, Obstacle};
pub(crate) use local::Demand;
pub(super) use marking::LAYER_LEAVES;
pub(crate) use next_mesh::{Refined, refine, refine_for_values};
