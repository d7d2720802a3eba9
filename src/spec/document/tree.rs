//! The tree of values that TOML, JSON and overrides all become.

/// Tells where a value came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    /// The file as a whole.
    File,
    /// Counted from 1.
    Line(usize),
    Override,
    /// A program set it in a `Spec`.
    Code,
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub(crate) origin: Origin,
    pub(crate) data: Data,
}

#[derive(Clone, Debug)]
pub(crate) enum Data {
    Number(f64),
    Text(String),
    Flag(bool),
    List(Vec<Node>),
    /// The entries keep the order and the letter case that they were written in.
    Table(Vec<(String, Node)>),
    /// A kind of value that no key takes, by its description.
    Other(&'static str),
}

/// Finds a key, in other letter case if need be.
pub(super) fn position(entries: &[(String, Node)], key: &str) -> Option<usize> {
    let exact = entries.iter().position(|(name, _)| name == key);
    exact.or_else(|| entries.iter().position(|(name, _)| name.eq_ignore_ascii_case(key)))
}
