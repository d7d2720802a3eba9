//! What all tables and all keywords have in common.

use std::fmt;

use serde::de::{Deserialize, Deserializer, Error, Unexpected, Visitor};

/// Declares a table: a serde struct in which every key is an `Option`, with a method that sets it.
///
/// A key that must be given is missed when the model is checked, so a program can fill it in before.
macro_rules! table {
    ($(#[$meta:meta])* pub struct $name:ident {
        $($(#[$key_meta:meta])* pub $key:ident: Option<$type:ty>,)*
    }) => {
        #[derive(Clone, Debug, Default, PartialEq)]
        #[derive(serde::Deserialize, serde::Serialize, schemars::JsonSchema)]
        #[serde(deny_unknown_fields)]
        #[non_exhaustive]
        $(#[$meta])*
        pub struct $name {
            $($(#[$key_meta])*
            #[serde(skip_serializing_if = "Option::is_none")]
            pub $key: Option<$type>,)*
        }

        impl $name {
            $(#[doc = concat!("Returns the table with `", stringify!($key), "` set.")]
            #[must_use]
            pub fn $key(mut self, value: impl Into<$type>) -> Self {
                self.$key = Some(value.into());
                self
            })*
        }
    };
}

/// Declares a choice of words, which are read in any letter case.
macro_rules! keywords {
    ($(#[$meta:meta])* pub enum $name:ident {
        $($(#[$word_meta:meta])* $variant:ident = $word:literal,)*
    }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, schemars::JsonSchema)]
        #[schemars(inline)]
        #[non_exhaustive]
        $(#[$meta])*
        pub enum $name {
            $($(#[$word_meta])* #[schemars(rename = $word)] $variant,)*
        }

        impl $name {
            /// Returns the word as the problem file has it.
            pub fn name(self) -> &'static str {
                [$($word),*][self as usize]
            }
        }

        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.serialize_str(self.name())
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let index = deserializer.deserialize_str(Keyword(&[$($word),*]))?;
                Ok([$(Self::$variant),*][index])
            }
        }
    };
}

pub(super) use {keywords, table};

/// Finds the index of a word.
pub(super) struct Keyword(pub(super) &'static [&'static str]);

impl Visitor<'_> for Keyword {
    type Value = usize;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "one of {}", self.0.join(", "))
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<usize, E> {
        let found = self.0.iter().position(|word| word.eq_ignore_ascii_case(text.trim()));
        found.ok_or_else(|| E::unknown_variant(text, self.0))
    }
}

/// Returns the error for a value that is not `wanted`.
pub(super) fn must_be<E: Error>(wanted: &str) -> E {
    E::invalid_type(Unexpected::Other("another value"), &wanted)
}

/// Reads the value of a key, and says in the user's words what is `wanted` if that fails.
pub(super) fn described<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    deserializer: D,
    wanted: &str,
) -> Result<Option<T>, D::Error> {
    T::deserialize(deserializer).map(Some).map_err(|_| must_be(wanted))
}
