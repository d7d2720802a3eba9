//! What a drawing holds that is skipped or may be misread, gathered into few warnings.

use std::collections::BTreeMap;

use crate::error::Warning;
use crate::import::text::quote;

/// How many kinds, layers or blocks a warning names.
const NAMED: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Topic {
    Unread,
    External,
    HiddenLayer,
    Invisible,
    Clipped,
    InvertedClip,
    Sliver,
    Unplotted,
    Dashed,
    DashedEdge,
    HatchEdge,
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
            Self::Clipped => {
                ("clipped-block", "these blocks are clipped, and only what they show is read")
            }
            Self::InvertedClip => (
                "clipped-block",
                "these blocks have an inverted clip, which is ignored; explode and trim any that bound the plate",
            ),
            Self::Sliver => (
                "tiny-arc",
                "these arcs have nearly equal angles, and are not read as whole circles; redraw any that are holes, on",
            ),
            Self::Unplotted => (
                "hidden-entity",
                "these layers do not plot, and are left out of the outline unless geometry.layers names them",
            ),
            Self::Dashed => (
                "dashed-curve",
                "dashed curves are taken for centre lines or hidden edges and are left out of the outline; draw any that bound the plate solid",
            ),
            Self::DashedEdge => (
                "dashed-curve",
                "these dashed or unplotted curves count as edges, because the others make no outline without them",
            ),
            Self::HatchEdge => (
                "hatch-boundary",
                "the boundaries of hatches count as edges, because the curves make no outline without them",
            ),
            Self::Wide => {
                ("wide-polyline", "polylines with a width count as their centre lines, on")
            }
        }
    }
}

/// The first entity and the number of all, for each topic and name.
#[derive(Default)]
pub(crate) struct Notes(BTreeMap<Topic, BTreeMap<String, (String, usize)>>);

impl Notes {
    /// Counts an entity at `place`, under the `name` of its kind, layer or block, which may be empty.
    pub(crate) fn add(&mut self, topic: Topic, name: &str, place: &str) {
        let names = self.0.entry(topic).or_default();
        names.entry(name.into()).or_insert_with(|| (place.into(), 0)).1 += 1;
    }

    pub(crate) fn warnings(&self) -> impl Iterator<Item = Warning> {
        self.0.iter().map(|(topic, names)| {
            let item = |(name, (first, count)): (&String, &(String, usize))| {
                let places = match count {
                    1 => first.clone(),
                    _ => format!("{first} and {} more", count - 1),
                };
                if name.is_empty() { places } else { format!("{} ({places})", quote(name)) }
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
