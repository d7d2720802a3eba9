//! The tree itself.

/// Where a value came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    /// The file as a whole.
    File,
    /// Counted from 1.
    Line(usize),
    Override,
}

#[derive(Clone, Debug)]
pub(super) struct Value {
    pub(super) origin: Origin,
    pub(super) data: Data,
}

#[derive(Clone, Debug)]
pub(super) enum Data {
    Number(f64),
    Text(String),
    Flag(bool),
    List(Vec<Value>),
    /// In the order written, with the keys as written.
    Table(Vec<(String, Value)>),
    /// A kind of value that no key takes, by its description.
    Other(&'static str),
}
