//! Serde's view of a document: keys in any letter case, and errors with their line and a suggestion.

use std::fmt;

use serde::de::value::StrDeserializer;
use serde::de::{self, DeserializeSeed, Expected, Unexpected, Visitor};
use serde::forward_to_deserialize_any;

use super::document::{Data, Entry, Node};
use super::schema::section_with_key;
use super::tables::{EDGE_CHOICES, EDGE_HELP, FIT_CHOICES, FIT_HELP, LIST, Value};
use super::wording::{quoted, suggestion};
use crate::error::Error;

/// Reads the whole of a document, or one of its tables.
pub(crate) fn deserialize<T: de::DeserializeOwned>(root: &Entry<'_>) -> Result<T, Error> {
    let reader = Reader { entry: root.clone(), sections: &[] };
    T::deserialize(&reader).map_err(|fault| reader.error(fault))
}

/// What a type found wrong. The nearest enclosing entry turns it into an [`Error`].
#[derive(Debug)]
enum Fault {
    Placed(Box<Error>),
    MustBe(String),
    UnknownWord(String, &'static [&'static str]),
    UnknownKey(&'static [&'static str]),
    Missing(&'static str),
    Other(String),
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Placed(Box::new(error))
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self:?}")
    }
}

impl std::error::Error for Fault {}

impl de::Error for Fault {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self::Other(message.to_string())
    }

    fn invalid_type(_: Unexpected<'_>, wanted: &dyn Expected) -> Self {
        Self::MustBe(wanted.to_string())
    }

    fn unknown_variant(word: &str, words: &'static [&'static str]) -> Self {
        Self::UnknownWord(word.into(), words)
    }

    fn unknown_field(_: &str, keys: &'static [&'static str]) -> Self {
        Self::UnknownKey(keys)
    }

    fn missing_field(key: &'static str) -> Self {
        Self::Missing(key)
    }
}

#[derive(Clone)]
struct Reader<'a> {
    entry: Entry<'a>,
    /// The keys of the root, in their order.
    sections: &'static [&'static str],
}

impl<'a> Reader<'a> {
    fn error(&self, fault: Fault) -> Error {
        let entry = &self.entry;
        match fault {
            Fault::Placed(error) => *error,
            Fault::MustBe(_)
                if matches!(entry.node.data, Data::List(_)) && !entry.key.contains('.') =>
            {
                entry
                    .must_be("one table")
                    .help(format!("write [{}] once, in single brackets", entry.key))
            }
            Fault::MustBe(wanted) => match &*wanted {
                EDGE_CHOICES => entry.must_be(&wanted).help(EDGE_HELP),
                FIT_CHOICES => entry.must_be(Value::WANTED).help(FIT_HELP),
                _ => entry.must_be(&wanted),
            },
            Fault::UnknownWord(word, words) => entry
                .error(format!("`{}` cannot be {}", entry.name(), quoted(&word)))
                .help(suggestion(&word, words, "the choices")),
            Fault::Missing(key) => entry.missing(key),
            Fault::UnknownKey(_) => entry.error("unknown key"),
            Fault::Other(message) => entry.error(message),
        }
    }

    fn unknown_key(&self, (name, node): &'a (String, Node), keys: &[&str]) -> Error {
        let lower = name.to_ascii_lowercase();
        let own = self.entry.key.split('.').next();
        let others =
            Vec::from_iter(self.sections.iter().copied().filter(|&name| Some(name) != own));
        let (noun, help) = match section_with_key(&others, &lower) {
            Some(section) => ("key", format!("`{lower}` belongs under [{section}]")),
            None if self.entry.key.is_empty() => {
                ("section", suggestion(name, keys, "the sections"))
            }
            None => ("key", suggestion(name, keys, "the keys here")),
        };
        let name = quoted(name);
        let entry = self.entry.child(name.trim_matches('`'), node);
        entry.error(format!("unknown {noun} {name}")).help(help)
    }

    fn items(&self) -> Items<'a> {
        let is_lone = !matches!(self.entry.node.data, Data::List(_));
        Items { entries: self.entry.each().into_iter(), sections: self.sections, is_lone }
    }

    fn keys(&self, ignores_case: bool) -> Keys<'a> {
        Keys { table: self.clone(), next: 0, value: self.clone(), ignores_case }
    }
}

impl<'de> de::Deserializer<'de> for &Reader<'_> {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match &self.entry.node.data {
            Data::Number(number) => visitor.visit_f64(*number),
            Data::Text(text) => visitor.visit_str(text),
            Data::Flag(flag) => visitor.visit_bool(*flag),
            Data::List(_) => visitor.visit_seq(self.items()),
            Data::Table(_) => visitor.visit_map(self.keys(true)),
            Data::Other(kind) => Err(de::Error::invalid_type(Unexpected::Other(kind), &visitor)),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_some(self)
    }

    /// Reads a `List`. A lone value stays with this reader, which knows the keys that a table takes.
    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        name: &str,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        debug_assert_eq!(name, LIST);
        visitor.visit_seq(self.items())
    }

    /// Reads a table whose keys are the user's own.
    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self.entry.node.data {
            Data::Table(_) => visitor.visit_map(self.keys(false)),
            _ => Err(de::Error::invalid_type(Unexpected::Unit, &visitor)),
        }
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        let Data::Table(_) = self.entry.node.data else { return Err(no_table(fields)) };
        let mut keys = self.keys(true);
        if self.entry.key.is_empty() {
            keys.table.sections = fields;
        }
        visitor.visit_map(keys)
    }

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf unit unit_struct
        seq tuple tuple_struct enum identifier ignored_any
    }
}

fn no_table(keys: &[&str]) -> Fault {
    Fault::MustBe(format!("a table with keys among {}", keys.join(", ")))
}

/// The entries of a list that are yet to be read.
struct Items<'a> {
    entries: std::vec::IntoIter<Entry<'a>>,
    /// Whether the list was written as its only entry.
    is_lone: bool,
    sections: &'static [&'static str],
}

impl Items<'_> {
    fn refused(&self, reader: &Reader<'_>, fault: Fault) -> Fault {
        match fault {
            Fault::MustBe(wanted) if self.is_lone && wanted == Value::WANTED => {
                reader.entry.must_be("a list of numbers").into()
            }
            _ => reader.error(fault).into(),
        }
    }
}

impl<'de> de::SeqAccess<'de> for Items<'_> {
    type Error = Fault;

    fn next_element_seed<T: DeserializeSeed<'de>>(
        &mut self,
        seed: T,
    ) -> Result<Option<T::Value>, Fault> {
        let Some(entry) = self.entries.next() else { return Ok(None) };
        let reader = Reader { entry, sections: self.sections };
        seed.deserialize(&reader).map(Some).map_err(|fault| self.refused(&reader, fault))
    }
}

/// A table that is read key by key.
struct Keys<'a> {
    table: Reader<'a>,
    next: usize,
    /// The value under the last key.
    value: Reader<'a>,
    ignores_case: bool,
}

impl Keys<'_> {
    /// Moves on to the next key, and returns it.
    fn advance(&mut self) -> Result<Option<String>, Fault> {
        let (before, rest) = self.table.entry.table().split_at(self.next);
        let Some((name, node)) = rest.first() else { return Ok(None) };
        let key = if self.ignores_case { name.to_ascii_lowercase() } else { name.clone() };
        self.value = Reader { entry: self.table.entry.child(&key, node), ..self.table };
        self.next += 1;
        if self.ignores_case && before.iter().any(|(other, _)| other.eq_ignore_ascii_case(name)) {
            let message = format!("`{key}` is given twice, if perhaps in different letter case");
            return Err(self.value.entry.error(message).into());
        }
        Ok(Some(key))
    }

    fn refused(&self, fault: Fault) -> Fault {
        let Fault::UnknownKey(keys) = fault else { return fault };
        self.table.unknown_key(&self.table.entry.table()[self.next - 1], keys).into()
    }
}

impl<'de> de::MapAccess<'de> for Keys<'_> {
    type Error = Fault;

    fn next_key_seed<K: DeserializeSeed<'de>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, Fault> {
        let Some(key) = self.advance()? else { return Ok(None) };
        seed.deserialize(StrDeserializer::new(&key)).map(Some).map_err(|fault| self.refused(fault))
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, Fault> {
        seed.deserialize(&self.value).map_err(|fault| self.value.error(fault).into())
    }
}
