//! What the readers of text share: encodings, numbers, words and XML.

mod decode;
mod numbers;
mod words;
mod xml;

pub(crate) use decode::{decode, read_bytes, read_stream, read_text};
pub(crate) use numbers::{quote, real, whole};
pub(crate) use words::{Weights, Words, point};
pub(crate) use xml::{Element, Source};
