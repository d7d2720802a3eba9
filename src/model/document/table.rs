//! A table whose keys are all known.

use super::Item;
use super::value::Value;
use crate::error::{Error, Result};
use crate::model::wording::{quoted, suggestion};

/// Of one section; a layer of the drawing holds any number of places in one.
const MOST_REPEATS: usize = 10_000;

/// The keys are checked before any is read, so a misspelt one is reported as such, not as missing.
#[derive(Debug)]
pub(in crate::model) struct Table<'a> {
    item: Item<'a>,
    entries: Vec<(&'static str, Item<'a>)>,
}

impl<'a> Table<'a> {
    pub(super) fn new(
        item: Item<'a>,
        written: &'a [(String, Value)],
        keys: &[&'static str],
    ) -> Result<Self> {
        let mut table = Self { item, entries: Vec::new() };
        for (name, value) in written {
            let Some(&key) = keys.iter().find(|key| key.eq_ignore_ascii_case(name)) else {
                return Err(table.unknown(name, value, keys));
            };
            let entry = table.item.child(key, value);
            if table.get(key).is_some() {
                return Err(entry.error(format!(
                    "`{key}` is given twice, if perhaps in different letter case"
                )));
            }
            table.entries.push((key, entry));
        }
        Ok(table)
    }

    pub(in crate::model) fn item(&self) -> &Item<'a> {
        &self.item
    }

    fn is_root(&self) -> bool {
        self.item.key.is_empty()
    }

    fn unknown(&self, name: &str, value: &'a Value, keys: &[&str]) -> Error {
        let lower = name.to_ascii_lowercase();
        let own = self.item.key.split('.').next();
        let home = (self.item.document.sections.iter())
            .find(|&&(section, keys)| Some(section) != own && keys.contains(&&*lower));
        let (noun, help) = match home {
            Some((section, _)) => ("key", format!("`{lower}` belongs under [{section}]")),
            None if self.is_root() => ("section", suggestion(name, keys, "the sections")),
            None => ("key", suggestion(name, keys, "the keys here")),
        };
        let name = quoted(name);
        let entry = self.item.child(name.trim_matches('`'), value);
        entry.error(format!("unknown {noun} {name}")).help(help)
    }

    pub(in crate::model) fn error(&self, message: impl Into<String>) -> Error {
        self.item.error(message)
    }

    pub(in crate::model) fn get(&self, key: &str) -> Option<&Item<'a>> {
        self.entries.iter().find(|(name, _)| *name == key).map(|(_, item)| item)
    }

    pub(in crate::model) fn require(&self, key: &str) -> Result<&Item<'a>> {
        self.get(key).ok_or_else(|| match self.is_root() {
            true => self.error(format!("the section [{key}] is missing")),
            false => self.error(format!("the key `{key}` is missing")),
        })
    }

    /// The value under `key` as `read` reads it, if there is one.
    pub(in crate::model) fn optional<T>(
        &self,
        key: &str,
        read: impl FnOnce(&Item<'a>) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// A section that may be left out.
    pub(in crate::model) fn table_or_empty(
        &self,
        key: &str,
        keys: &[&'static str],
    ) -> Result<Self> {
        let empty = || Ok(Self { item: self.item.clone(), entries: Vec::new() });
        self.get(key).map_or_else(empty, |item| item.table(keys))
    }

    /// The tables of a section that may stand any number of times.
    pub(in crate::model) fn repeated(&self, key: &str, keys: &[&'static str]) -> Result<Vec<Self>> {
        let items: Vec<_> = self.get(key).iter().flat_map(|list| list.each()).collect();
        if let Some(item) = items.get(MOST_REPEATS) {
            return Err(
                item.error(format!("[[{key}]] stands more often than the limit of {MOST_REPEATS}"))
            );
        }
        items.iter().map(|item| item.table(keys)).collect()
    }

    /// Which of `keys` is given; they exclude one another.
    pub(in crate::model) fn choice(&self, keys: &[&str]) -> Result<Option<(&str, &Item<'a>)>> {
        let mut given = self.entries.iter().filter(|(key, _)| keys.contains(key));
        match (given.next(), given.next()) {
            (Some((first, _)), Some((second, item))) => Err(item
                .error(format!("`{first}` and `{second}` exclude each other"))
                .help("remove one of them")),
            (first, _) => Ok(first.map(|(key, item)| (*key, item))),
        }
    }

    /// Refuses every key but `keys`, once `owner` has narrowed down what the table may hold.
    pub(in crate::model) fn only(&self, keys: &[&str], owner: &str) -> Result<()> {
        match self.entries.iter().find(|(key, _)| !keys.contains(key)) {
            Some((key, item)) => Err(item
                .error(format!("`{key}` does not go with {owner}"))
                .help(format!("the keys here are {}", keys.join(", ")))),
            None => Ok(()),
        }
    }
}
