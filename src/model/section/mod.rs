//! What the plate is made of.

mod material;
mod cross_section;
pub(super) mod jumps;

pub(crate) use cross_section::Section;
pub(crate) use material::Stiffness;
