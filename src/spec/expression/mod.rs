//! Arithmetic in x and y: parsed once, then run over batches of points.

mod taylor;
mod interval;
mod instruction;
mod functions;
mod program;
mod survey;
mod grammar;
#[cfg(test)]
mod tests;

pub(crate) use grammar::{parse, with_unit};
pub(crate) use interval::Roughness;
pub(crate) use program::Program;
pub(crate) use survey::{Feature, Settled};
pub(crate) use taylor::Taylor;
