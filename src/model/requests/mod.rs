//! The results that a problem asks for, beyond those that every solution has.

pub(super) mod modes;
pub(super) mod probe;
pub(super) mod section_line;
pub(super) mod exact;

pub(crate) use exact::Exact;
pub(crate) use section_line::{SectionLine, Station};
