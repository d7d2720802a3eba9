//! A value of the document with the way to it, from which messages get their file, line and key.

use glam::DVec2;

use super::place::Place;
use super::tree::{Data, Node, position};
use crate::error::{Error, Result};
use crate::spec::expression;
use crate::spec::units::{Conversion, Dimension, Unit, spelled_out};
use crate::spec::wording::{coordinates, figure, quoted, rounded};

/// Keys whose text is a name, even if it reads like `5 m`.
const LABELS: &[&str] = &["name", "case", "file", "layer", "layers", "unit"];

#[derive(Clone, Debug)]
pub(crate) struct Entry<'a> {
    pub(super) source: &'a str,
    pub(crate) node: &'a Node,
    /// The dotted path; empty for the whole file.
    pub(crate) key: String,
    /// How values are converted, unless the numbers are plain.
    pub(crate) conversion: Option<&'a Conversion>,
}

impl<'a> Entry<'a> {
    pub(crate) fn child(&self, key: &str, node: &'a Node) -> Self {
        let dot = if self.key.is_empty() { "" } else { "." };
        Self { node, key: format!("{}{dot}{key}", self.key), ..*self }
    }

    /// Returns the keys and nodes of a table. Any other value has none.
    pub(crate) fn table(&self) -> &'a [(String, Node)] {
        if let Data::Table(entries) = &self.node.data { entries } else { &[] }
    }

    pub(super) fn entries(&self) -> Vec<(&'a str, Self)> {
        self.table().iter().map(|(key, node)| (key.as_str(), self.child(key, node))).collect()
    }

    pub(crate) fn find(&self, key: &str) -> Option<Self> {
        position(self.table(), key).map(|k| self.child(key, &self.table()[k].1))
    }

    /// Returns the entries of a list. Any other value is a list of itself.
    pub(crate) fn each(&self) -> Vec<Self> {
        match &self.node.data {
            Data::List(items) => {
                items.iter().zip(1..).map(|(item, n)| self.child(&n.to_string(), item)).collect()
            }
            _ => vec![self.clone()],
        }
    }

    /// Returns the last key on the way that is a word, as the subject of a sentence.
    pub(crate) fn name(&self) -> &str {
        self.key.rsplit('.').find(|key| key.parse::<usize>().is_err()).unwrap_or_default()
    }

    pub(crate) fn place(&self) -> Place {
        Place { source: self.source.into(), origin: self.node.origin, key: self.key.clone() }
    }

    pub(crate) fn error(&self, message: impl Into<String>) -> Error {
        self.place().error(message)
    }

    /// Returns the error for a value that is not `wanted`.
    pub(crate) fn must_be(&self, wanted: &str) -> Error {
        let found = match &self.node.data {
            Data::Number(number) => figure(*number),
            Data::Text(text) => quoted(text),
            Data::Flag(flag) => flag.to_string(),
            Data::List(items) => format!("a list of {}", items.len()),
            Data::Table(_) => "a table".into(),
            Data::Other(kind) => (*kind).into(),
        };
        self.error(format!("`{}` must be {wanted}, but is {found}", self.name()))
    }

    /// Returns the error for a table that lacks `key`.
    pub(crate) fn missing(&self, key: &str) -> Error {
        match self.key.is_empty() {
            true => self.error(format!("the section [{key}] is missing")),
            false => self.error(format!("the key `{key}` is missing")),
        }
    }

    /// Returns which of `keys` a table has; they exclude one another.
    pub(crate) fn choice<'k>(&self, keys: &[&'k str]) -> Result<Option<(&'k str, Self)>> {
        let mut given = self.table().iter().filter_map(|(name, node)| {
            let key = *keys.iter().find(|key| key.eq_ignore_ascii_case(name))?;
            Some((key, self.child(key, node)))
        });
        match (given.next(), given.next()) {
            (Some((first, _)), Some((second, entry))) => Err(entry
                .error(format!("`{first}` and `{second}` exclude each other"))
                .help("remove one of them")),
            (first, _) => Ok(first),
        }
    }

    /// Refuses every key but `keys`, once `owner` has narrowed down what a table may hold.
    pub(crate) fn only(&self, keys: &[&str], owner: &str) -> Result<()> {
        let mut given = self.table().iter().map(|(name, node)| (name.to_ascii_lowercase(), node));
        match given.find(|(key, _)| !keys.contains(&key.as_str())) {
            Some((key, node)) => Err((self.child(&key, node))
                .error(format!("`{key}` does not go with {owner}"))
                .help(format!("the keys here are {}", keys.join(", ")))),
            None => Ok(()),
        }
    }

    /// Returns the geometry's unit in working units, by which a length is divided for a message.
    pub(crate) fn drawn_unit(&self) -> f64 {
        self.conversion.map_or(1.0, Conversion::plain_length)
    }

    /// Writes a point in working units as the user would, for messages.
    pub(crate) fn coordinates(&self, point: DVec2) -> String {
        coordinates((point / self.drawn_unit()).map(rounded))
    }

    /// Writes a computed point as the user would, without its round-off.
    pub(crate) fn rounded(&self, point: DVec2) -> String {
        self.coordinates(point.map(|x| format!("{x:.9e}").parse().unwrap_or(x)))
    }

    /// Returns the units of all values in this one, in the order written. Angles do not count.
    pub(crate) fn named_units(&self) -> Vec<Unit> {
        fn gather(node: &Node, units: &mut Vec<Unit>) {
            match &node.data {
                Data::Text(text) => units.extend(
                    expression::with_unit(&spelled_out(text))
                        .and_then(|(_, symbols)| Unit::parse(symbols).ok())
                        .filter(|unit| unit.dimension != Dimension::NUMBER),
                ),
                Data::List(items) => items.iter().for_each(|item| gather(item, units)),
                Data::Table(entries) => (entries.iter())
                    .filter(|(key, _)| !LABELS.iter().any(|label| label.eq_ignore_ascii_case(key)))
                    .for_each(|(_, node)| gather(node, units)),
                Data::Number(_) | Data::Flag(_) | Data::Other(_) => {}
            }
        }
        let mut units = Vec::new();
        gather(self.node, &mut units);
        units
    }

    /// Returns the layers that the places in the root name. It passes over mistakes, since a geometry
    /// may be inspected while the rest of its file is unfinished.
    pub(crate) fn layers_of_places(&self) -> Vec<String> {
        let within = |tables: &[Self], keys: &[&str]| -> Vec<Self> {
            let found =
                tables.iter().flat_map(|table| keys.iter().filter_map(|key| table.find(key)));
            found.flat_map(|entry| entry.each()).collect()
        };
        let tables = within(std::slice::from_ref(self), &["support", "load", "zone"]);
        let layers = within(&within(&tables, &["along", "at", "over"]), &["layer"]);
        let name = |layer: &Self| match &layer.node.data {
            Data::Text(text) => Some(text.trim().into()),
            Data::Number(number) => Some(figure(*number)),
            Data::Flag(flag) => Some(flag.to_string()),
            _ => None,
        };
        layers.iter().filter_map(name).collect()
    }
}
