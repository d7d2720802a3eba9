//! Results for people to read, in their own units: on a terminal, and in the report.

pub(super) mod figures;
mod lines;
pub(super) mod sheet;
pub(super) mod style;
pub(super) mod extremes;
mod reactions;
mod envelope;
mod singular;
mod governing;
pub(super) mod summary;
mod warnings;
mod screen;
mod inspection;
mod study;
