//! JSON text to a tree of values.

use std::fmt;

use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::tree::{Data, Node, Origin};
use crate::error::{Error, Result};
use crate::spec::wording::{DECIMAL_COMMA, has_decimal_comma};

pub(super) fn document(text: &str) -> Result<Node> {
    let invalid = |cause: serde_json::Error| {
        let line = text.lines().nth(cause.line().saturating_sub(1)).unwrap_or_default();
        let error = Error::input(format!("invalid JSON: {cause}"));
        if has_decimal_comma(line) && !line.contains('[') {
            error.help(DECIMAL_COMMA)
        } else {
            error
        }
    };
    // This also limits the depth, and so the recursion.
    serde_json::from_str::<serde_json::Value>(text).map_err(invalid)?;
    let ends: Vec<_> = text.match_indices('\n').map(|(at, _)| text.as_ptr().addr() + at).collect();
    let origin =
        |part: &str| Origin::Line(ends.partition_point(|&end| end < part.as_ptr().addr()) + 1);
    let mut data = convert(text.trim(), &origin).map_err(invalid)?;
    // Editors find the schema by this key.
    if let Data::Table(entries) = &mut data {
        entries.retain(|(key, _)| key != "$schema");
    }
    Ok(Node { origin: Origin::File, data })
}

fn convert(text: &str, origin: &dyn Fn(&str) -> Origin) -> serde_json::Result<Data> {
    let child =
        |raw: &RawValue| Ok(Node { origin: origin(raw.get()), data: convert(raw.get(), origin)? });
    Ok(match text.bytes().next() {
        Some(b'{') => {
            let entries =
                serde_json::Deserializer::from_str(text).deserialize_map(Entries)?.into_iter();
            Data::Table(
                entries
                    .map(|(key, raw)| Ok((key, child(raw)?)))
                    .collect::<serde_json::Result<_>>()?,
            )
        }
        Some(b'[') => {
            let items = serde_json::from_str::<Vec<&RawValue>>(text)?.into_iter();
            Data::List(items.map(child).collect::<serde_json::Result<_>>()?)
        }
        Some(b'"') => Data::Text(serde_json::from_str(text)?),
        Some(b't' | b'f') => Data::Flag(text == "true"),
        Some(b'n') => Data::Other("null"),
        _ => Data::Number(serde_json::from_str(text)?),
    })
}

/// Keeps the order of an object, and a key that stands twice, which a map would drop in silence.
struct Entries;

impl<'a> Visitor<'a> for Entries {
    type Value = Vec<(String, &'a RawValue)>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(self, mut map: M) -> std::result::Result<Self::Value, M::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect()
    }
}
