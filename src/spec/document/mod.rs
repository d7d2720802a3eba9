//! A problem as a tree of values that know where they were written, whatever the syntax was.

mod tree;
mod toml;
mod json;
mod overrides;
mod place;
mod entry;
mod echo;
mod text;

pub use overrides::Override;

pub(crate) use entry::Entry;
pub(crate) use place::Place;
pub(crate) use text::Document;
pub(super) use tree::{Data, Node, Origin};
