//! Values as the user wrote them, for the report.

use super::value::{Data, Value};
use super::{Document, Item};
use crate::model::wording::shortened;

/// Letters of one value; an outline may have megabytes.
const LONGEST: usize = 400;

impl Document {
    /// Each section, numbered if it repeats, with its keys and values.
    pub(in crate::model) fn echo(&self) -> Vec<(String, String)> {
        let sections = Item::root(self).entries().into_iter().flatten();
        let row = |item: Item| {
            let text = item.written();
            let bare = text
                .strip_prefix("{ ")
                .map_or(&*text, |rest| rest.strip_suffix(" }").unwrap_or(rest));
            (item.key.replace('.', " "), bare.into())
        };
        sections.flat_map(|(_, section)| section.each()).map(row).collect()
    }
}

impl Item<'_> {
    pub(in crate::model) fn written(&self) -> String {
        shortened(&written(self.value), LONGEST)
    }
}

fn written(value: &Value) -> String {
    let joined =
        |parts: &mut dyn Iterator<Item = String>| Vec::from_iter(parts.take(LONGEST)).join(", ");
    match &value.data {
        Data::Number(number) if *number == 0.0 || (1e-4..1e7).contains(&number.abs()) => {
            number.to_string()
        }
        Data::Number(number) => format!("{number:e}"),
        Data::Text(text) => text.clone(),
        Data::Flag(flag) => flag.to_string(),
        Data::List(items) => format!("[{}]", joined(&mut items.iter().map(written))),
        Data::Table(entries) => {
            format!(
                "{{ {} }}",
                joined(
                    &mut entries.iter().map(|(key, value)| format!("{key} = {}", written(value)))
                )
            )
        }
        Data::Other(kind) => (*kind).into(),
    }
}
