//! XML as people edit it: lenient about comments and letter case, with a line for every error.

use roxmltree::{Document, Node};

use super::numbers::whole;
use crate::error::{Error, Result};

/// The deepest nesting of elements. Geometry needs under ten, and the parser recurses.
const MAX_DEPTH: usize = 64;

/// The most tags in a file: some 50 000 patches.
const MAX_TAGS: usize = 1_000_000;

/// The text of an XML file, made fit for a strict parser.
pub(crate) struct Source {
    text: String,
    line_ends: Vec<usize>,
}

impl Source {
    /// Blanks comments and declarations, where real files break the standard's rules, and checks
    /// the limits. Every other byte keeps its place.
    pub(in crate::import) fn new(text: &str) -> Result<Self> {
        let line_ends = text.match_indices('\n').map(|(at, _)| at).collect();
        let mut source = Self { text: String::with_capacity(text.len()), line_ends };
        let (mut rest, mut depth, mut tags) = (text, 0_usize, 0);
        while let Some(start) = rest.find('<') {
            source.text.push_str(&rest[..start]);
            rest = &rest[start..];
            let through = |close: &str| rest.find(close).map(|at| at + close.len());
            let (length, blank) = match rest.as_bytes() {
                [_, b'!', b'-', b'-', ..] => (through("-->"), true),
                [_, b'?', ..] => (through("?>"), true),
                [_, b'!', b'[', ..] => (through("]]>"), false),
                _ => (tag_length(rest), false),
            };
            let here = |message: String| source.locate(source.text.len(), Error::input(message));
            let length =
                length.ok_or_else(|| here("the file is cut off in a tag or comment".into()))?;
            let (tag, after) = rest.split_at(length);
            match tag.as_bytes() {
                [_, b'/', ..] => depth = depth.saturating_sub(1),
                [_, b'!' | b'?', ..] | [.., b'/', _] => {}
                _ => depth += 1,
            }
            tags += 1;
            if depth > MAX_DEPTH {
                return Err(here(format!("elements nest deeper than the limit of {MAX_DEPTH}")));
            }
            if tags > MAX_TAGS {
                return Err(here(format!("the file has more tags than the limit of {MAX_TAGS}")));
            }
            if blank {
                source.text.extend(tag.bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
            } else {
                source.text.push_str(tag);
            }
            rest = after;
        }
        source.text.push_str(rest);
        Ok(source)
    }

    pub(in crate::import) fn parse(&self) -> Result<Document<'_>> {
        use roxmltree::Error::{UnclosedRootNode, UnexpectedEndOfStream};
        Document::parse(&self.text).map_err(|error| match error {
            UnclosedRootNode | UnexpectedEndOfStream => self.locate(
                self.text.trim_end().len(),
                Error::input("the file is cut off: it ends inside an element"),
            ),
            _ => Error::input(format!("the XML is not well formed: {error}"))
                .within(format!("line {}", error.pos().row)),
        })
    }

    pub(in crate::import) fn root<'a>(&'a self, document: &'a Document<'a>) -> Element<'a> {
        Element { source: self, node: document.root_element() }
    }

    fn line(&self, offset: usize) -> usize {
        self.line_ends.partition_point(|&end| end < offset) + 1
    }

    fn locate(&self, offset: usize, error: Error) -> Error {
        error.within(format!("line {}", self.line(offset)))
    }
}

/// Returns the length of the tag that starts `text`; quoted values may hold `>`.
fn tag_length(text: &str) -> Option<usize> {
    let mut quote = None;
    for (at, byte) in text.bytes().enumerate() {
        match (quote, byte) {
            (None, b'>') => return Some(at + 1),
            (None, b'"' | b'\'') => quote = Some(byte),
            (Some(open), _) if open == byte => quote = None,
            _ => {}
        }
    }
    None
}

/// An element that knows its line. Names match in any letter case.
#[derive(Clone, Copy)]
pub(crate) struct Element<'a> {
    source: &'a Source,
    node: Node<'a, 'a>,
}

impl<'a> Element<'a> {
    pub(crate) fn name(self) -> &'a str {
        self.node.tag_name().name()
    }

    pub(crate) fn is(self, name: &str) -> bool {
        self.name().eq_ignore_ascii_case(name)
    }

    pub(crate) fn children(self) -> impl Iterator<Item = Self> {
        self.node.children().filter(Node::is_element).map(move |node| Self { node, ..self })
    }

    pub(crate) fn all(self, name: &str) -> Vec<Self> {
        self.children().filter(|child| child.is(name)).collect()
    }

    /// Returns the children of this name, which must be `N`.
    pub(crate) fn exactly<const N: usize>(self, name: &str) -> Result<[Self; N]> {
        self.all(name).try_into().map_err(|found: Vec<_>| {
            self.error(format!("<{}> should hold {N} <{name}>, not {}", self.name(), found.len()))
        })
    }

    pub(crate) fn attribute(self, name: &str) -> Option<&'a str> {
        let found = self.node.attributes().find(|a| a.name().eq_ignore_ascii_case(name));
        found.map(|attribute| attribute.value().trim())
    }

    /// Returns an attribute that must be there, and be a whole number.
    pub(crate) fn whole(self, name: &str) -> Result<usize> {
        let missing = || self.error(format!("<{}> lacks the attribute {name}", self.name()));
        whole(self.attribute(name).ok_or_else(missing)?)
            .map_err(|error| self.locate(error.within(name)))
    }

    /// Returns the words of the element's text, each through `read`.
    pub(crate) fn values<T>(self, read: fn(&str) -> Result<T>) -> Result<Vec<T>> {
        if let Some(child) = self.children().next() {
            return Err(child.error(format!("<{}> stands among numbers", child.name())));
        }
        let Some(text) = self.node.first_child() else { return Ok(Vec::new()) };
        let lines = (self.source.line(text.range().start)..).zip(text.text().unwrap_or("").lines());
        lines
            .flat_map(|(number, line)| line.split_whitespace().map(move |word| (number, word)))
            .map(|(number, word)| {
                read(word).map_err(|error| error.within(format!("line {number}")))
            })
            .collect()
    }

    pub(crate) fn line(self) -> usize {
        self.source.line(self.node.range().start)
    }

    pub(crate) fn locate(self, error: Error) -> Error {
        self.source.locate(self.node.range().start, error)
    }

    pub(crate) fn error(self, message: impl Into<String>) -> Error {
        self.locate(Error::input(message))
    }
}
