//! A problem file as a tree of values that know their place, whatever the syntax was.

mod value;
mod toml;
mod json;
mod echo;
mod overrides;
mod place;
mod item;
mod table;
mod quantity;

use std::cell::RefCell;

pub use overrides::Override;

pub(super) use item::Item;
pub(super) use place::Place;
pub(super) use quantity::STATE_THE_UNIT;
pub(super) use table::Table;

use super::units::Conversion;
use crate::error::Result;
use value::{Data, Origin, Value};

/// The sections of a file, each with the keys that it may hold.
pub(super) type Sections = &'static [(&'static str, &'static [&'static str])];

#[derive(Debug)]
pub(super) struct Document {
    /// The file's name, for messages.
    source: String,
    sections: Sections,
    root: Value,
    /// None for plain numbers. It is set on reading the geometry, whose file may hold the unit.
    conversion: RefCell<Option<Conversion>>,
}

impl Document {
    /// TOML, or JSON if it begins with a brace, as TOML never does.
    pub(super) fn parse(text: &str, source: String, sections: Sections) -> Result<Self> {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        let read = if text.trim_start().starts_with('{') { json::document } else { toml::document };
        let root = read(text).map_err(|error| error.within(&source))?;
        Ok(Self { source, sections, root, conversion: RefCell::default() })
    }

    /// One that only names a geometry file, for overrides to fill.
    pub(super) fn of_geometry(source: String, sections: Sections) -> Self {
        let value = |data| Value { origin: Origin::File, data };
        let table = |key: &str, entry| value(Data::Table(vec![(key.into(), entry)]));
        let root = table("geometry", table("file", value(Data::Text(source.clone()))));
        Self { source, sections, root, conversion: RefCell::default() }
    }

    pub(super) fn apply(&mut self, overrides: &[Override]) -> Result<()> {
        overrides
            .iter()
            .try_for_each(|change| change.apply(&mut self.root))
            .map_err(|error| error.within(&self.source))
    }

    pub(super) fn source(&self) -> &str {
        &self.source
    }

    /// Whether it is a problem at all, and not some other TOML or JSON.
    pub(super) fn has_geometry(&self) -> bool {
        Item::root(self).peek("geometry").is_some()
    }

    /// The table of sections.
    pub(super) fn root(&self) -> Result<Table<'_>> {
        let names: Vec<_> = self.sections.iter().map(|&(name, _)| name).collect();
        Item::root(self).table(&names)
    }
}
