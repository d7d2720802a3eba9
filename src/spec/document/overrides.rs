//! Changes to a problem that are not in its file.

use std::mem;
use std::str::FromStr;

use super::toml;
use super::tree::{Data, Node, Origin};
use crate::error::{Error, Result};
use crate::spec::wording::quoted;

/// No key of a problem is so deep. The limit bounds the recursion.
const MAX_DEPTH: usize = 8;

/// Keys of a section of which only one may stand: setting one removes the others.
const RIVALS: [(&str, &[&str]); 1] = [("mesh", &["subdivide", "size", "tolerance"])];

/// A value that replaces the one in a problem file, or adds to the file.
///
/// It is parsed from `KEY=VALUE`. The key is dotted, and counts the entries of a list from 1. The
/// value is written as in TOML, but text needs no quotes.
///
/// ```
/// let thicker: splate::Override = "plate.thickness=0.02".parse()?;
/// let sloping: splate::Override = "load.1.pressure=1000*x".parse()?;
/// # Ok::<(), splate::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Override {
    keys: Vec<String>,
    data: Data,
}

impl FromStr for Override {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let malformed = |cause| {
            Error::input(format!("the override {} {cause}", quoted(text)))
                .help("write KEY=VALUE, as in plate.thickness=0.02 or load.1.pressure=500")
        };
        let (key, value) = text.split_once('=').ok_or_else(|| malformed("has no `=`"))?;
        let keys: Vec<_> = key.split('.').map(|key| key.trim().to_ascii_lowercase()).collect();
        if keys.len() > MAX_DEPTH || keys.iter().any(String::is_empty) {
            return Err(malformed("has no valid key"));
        }
        let data = match (value.trim(), toml::value(value.trim())) {
            ("", _) => return Err(malformed("has no value")),
            (value, Err(error)) if value.starts_with(['[', '{', '"', '\'']) => {
                return Err(error.within(format!("the override {}", quoted(text))));
            }
            (value, Err(_) | Ok(Data::Other(_))) => Data::Text(value.into()),
            (_, Ok(data)) => data,
        };
        Ok(Self { keys, data })
    }
}

impl Override {
    pub(crate) fn apply(&self, root: &mut Node) -> Result<()> {
        self.set(root, 0).map_err(|error| error.within(format!("override {}", self.keys.join("."))))
    }

    /// Walks down from `target`, which the first `depth` keys lead to.
    fn set(&self, target: &mut Node, depth: usize) -> Result<()> {
        let Some(key) = self.keys.get(depth) else {
            *target = Node { origin: Origin::Override, data: self.data.clone() };
            return Ok(());
        };
        let path = self.keys[..depth].join(".");
        let blank = || Node { origin: Origin::Override, data: Data::Table(Vec::new()) };
        let number = key.parse::<usize>().ok();
        if let (Some(_), Data::Table(entries), 1..) = (number, &target.data, depth) {
            // A lone [load] is the list of one load.
            let items =
                if entries.is_empty() { vec![] } else { vec![mem::replace(target, blank())] };
            target.data = Data::List(items);
        }
        match (&mut target.data, number) {
            (Data::Table(entries), _) => {
                entries.retain(|(name, _)| !are_rivals(&path, key, &name.to_ascii_lowercase()));
                let found = entries.iter().position(|(name, _)| name.eq_ignore_ascii_case(key));
                let index = found.unwrap_or_else(|| {
                    entries.push((key.clone(), blank()));
                    entries.len() - 1
                });
                self.set(&mut entries[index].1, depth + 1)
            }
            (Data::List(items), Some(number)) if (1..=items.len() + 1).contains(&number) => {
                items.resize_with(items.len().max(number), blank);
                self.set(&mut items[number - 1], depth + 1)
            }
            (Data::List(items), Some(number)) => Err(Error::input(format!(
                "{path} has no entry {number}"
            ))
            .help(format!("entries are counted from 1, and {path}.{} adds one", items.len() + 1))),
            (Data::List(items), None) => match &mut items[..] {
                [only] => self.set(only, depth),
                _ => Err(Error::input(format!("{path} has {} entries", items.len()))
                    .help(format!("choose one by its number, as in {path}.1.{key}"))),
            },
            _ => Err(Error::input(format!("{path} is a single value, and has no part `{key}`"))
                .help(format!("set {path} as a whole"))),
        }
    }
}

fn are_rivals(section: &str, one: &str, other: &str) -> bool {
    let holds_both = |keys: &[&str]| keys.contains(&one) && keys.contains(&other);
    one != other && RIVALS.iter().any(|&(name, keys)| name == section && holds_both(keys))
}
