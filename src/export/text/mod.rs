//! Results for people to read, in their own units: on a terminal, and in the report.

pub(super) mod figures;
pub(super) mod sheet;
pub(super) mod style;
pub(super) mod extremes;
mod reactions;
pub(super) mod envelope;
pub(super) mod summary;
mod inspection;
mod study;
