//! Arithmetic in x and y: parsed once, then run over batches of points.

mod taylor;
mod program;
mod functions;
mod grammar;
#[cfg(test)]
mod tests;

pub(super) use grammar::{parse, with_unit};
pub(super) use program::Program;
pub(super) use taylor::Taylor;
