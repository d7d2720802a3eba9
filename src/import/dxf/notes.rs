//! What a drawing holds that is skipped or may be misread, gathered into few warnings.

use std::collections::BTreeMap;

use super::groups::Record;
use crate::error::Warning;
use crate::import::text::quote;

/// How many kinds, layers or blocks a warning names.
const NAMED: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Topic {
    Unread,
    External,
    HiddenLayer,
    Invisible,
    Dashed,
    Wide,
}

impl Topic {
    fn code_and_text(self) -> (&'static str, &'static str) {
        match self {
            Self::Unread => (
                "skipped-entity",
                "these entities cannot be read and are skipped; redraw or explode any that bound the plate",
            ),
            Self::External => (
                "skipped-entity",
                "these blocks are in other files and are skipped; bind any that bound the plate",
            ),
            Self::HiddenLayer => {
                ("hidden-entity", "these layers are frozen or off, and are skipped")
            }
            Self::Invisible => ("hidden-entity", "these entities are invisible, and are skipped"),
            Self::Dashed => (
                "dashed-curve",
                "dashed curves count like any other; if they are no edges, choose geometry.layers to leave out",
            ),
            Self::Wide => {
                ("wide-polyline", "polylines with a width count as their centre lines, on")
            }
        }
    }
}

/// The first entity and the number of all, for each topic and name.
#[derive(Default)]
pub(super) struct Notes(BTreeMap<Topic, BTreeMap<String, (String, usize)>>);

impl Notes {
    pub(super) fn add(&mut self, topic: Topic, name: &str, record: &Record) {
        let names = self.0.entry(topic).or_default();
        names.entry(name.into()).or_insert_with(|| (record.place(), 0)).1 += 1;
    }

    pub(super) fn warnings(&self) -> impl Iterator<Item = Warning> {
        self.0.iter().map(|(topic, names)| {
            let item = |(name, (first, count)): (&String, &(String, usize))| match count {
                1 => format!("{} ({first})", quote(name)),
                _ => format!("{} ({first} and {} more)", quote(name), count - 1),
            };
            let mut items: Vec<_> = names.iter().take(NAMED).map(item).collect();
            if names.len() > NAMED {
                items.push(format!("{} others", names.len() - NAMED));
            }
            let (code, text) = topic.code_and_text();
            Warning::new(code, format!("{text}: {}", items.join(", ")))
        })
    }
}
