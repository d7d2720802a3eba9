//! A whole document: how it is parsed, and how it follows changes that a program makes.

use std::mem;

use super::entry::Entry;
use super::tree::{Data, Node, Origin, position};
use super::{json, toml};
use crate::error::Result;

#[derive(Clone, Debug)]
pub(crate) struct Document {
    /// The file's name, for messages.
    pub(crate) source: String,
    pub(crate) root: Node,
}

impl Document {
    /// Parses TOML, or JSON if the text begins with a brace, as TOML never does.
    pub(crate) fn parse(text: &str, source: &str) -> Result<Self> {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        let read = if text.trim_start().starts_with('{') { json::document } else { toml::document };
        Ok(Self { source: source.into(), root: read(text).map_err(|error| error.within(source))? })
    }

    pub(crate) fn entry(&self) -> Entry<'_> {
        Entry { source: &self.source, node: &self.root, key: String::new(), conversion: None }
    }

    /// Gives each value the line that it has in `written`, unless it has changed since.
    pub(crate) fn locate(&mut self, written: Option<&Self>) {
        locate(&mut self.root, written.map(|written| &written.root));
        self.root.origin = Origin::File;
        // An empty section is not serialised, but messages tell it from one that is missing.
        if let (Data::Table(sections), Some(Data::Table(before))) =
            (&mut self.root.data, written.map(|written| &written.root.data))
        {
            for (k, (name, node)) in before.iter().enumerate() {
                let is_empty = matches!(&node.data, Data::Table(entries) if entries.is_empty());
                if is_empty && position(sections, name).is_none() {
                    sections.insert(k.min(sections.len()), (name.clone(), node.clone()));
                }
            }
        }
    }
}

/// Takes over the origins, the order of keys and the short forms of `written`. Returns whether the
/// two hold the same.
fn locate(node: &mut Node, written: Option<&Node>) -> bool {
    let is_same = match (&mut node.data, written.map(|written| &written.data)) {
        (Data::List(items), Some(before)) if is_lone(items, before) => {
            *node = items.remove(0);
            return locate(node, written);
        }
        (Data::List(items), before) => {
            let before = if let Some(Data::List(before)) = before { Some(before) } else { None };
            let mut is_same = before.is_some_and(|before| before.len() == items.len());
            for (k, item) in items.iter_mut().enumerate() {
                is_same &= locate(item, before.and_then(|before| before.get(k)));
            }
            is_same
        }
        // A material may be just its name.
        (Data::Table(entries), Some(Data::Text(_)))
            if entries.len() == 1 && entries[0].0 == "name" =>
        {
            *node = entries.remove(0).1;
            return locate(node, written);
        }
        (Data::Table(entries), before) => {
            let before = if let Some(Data::Table(before)) = before { Some(before) } else { None };
            let (mut is_same, mut rest) = (before.is_some(), mem::take(entries));
            for (key, before) in before.into_iter().flatten() {
                entries.extend(position(&rest, key).map(|k| rest.remove(k)).map(|mut entry| {
                    is_same &= locate(&mut entry.1, Some(before));
                    entry
                }));
            }
            is_same &= rest.is_empty();
            for (_, node) in &mut rest {
                locate(node, None);
            }
            entries.append(&mut rest);
            is_same
        }
        (Data::Number(number), Some(Data::Number(before))) => number == before,
        (Data::Flag(flag), Some(Data::Flag(before))) => flag == before,
        (Data::Text(text), Some(Data::Text(before))) => {
            text.eq_ignore_ascii_case(before.trim()) || text == before
        }
        (Data::Text(text), Some(Data::Flag(before))) => text.parse() == Ok(*before),
        // Names, and numbers that are not finite, are serialised as text.
        (Data::Text(text), Some(&Data::Number(before))) => {
            let is_same =
                text.parse().is_ok_and(|n: f64| n == before || n.is_nan() && before.is_nan());
            if is_same {
                node.data = Data::Number(before);
            }
            is_same
        }
        _ => false,
    };
    node.origin = written.filter(|_| is_same).map_or(Origin::Code, |written| written.origin);
    is_same
}

/// Returns whether `written` is the only one of `items`, without brackets round it.
fn is_lone(items: &[Node], written: &Data) -> bool {
    match (items, written) {
        ([Node { data: Data::List(inner), .. }], Data::List(written)) => {
            inner.len() == written.len() && written.len() != 1
        }
        ([_], written) => !matches!(written, Data::List(_)),
        _ => false,
    }
}
