//! Values as the user wrote them, for the report.

use super::entry::Entry;
use super::tree::{Data, Node};
use crate::spec::wording::shortened;

/// Letters of one value; an outline may have megabytes.
const LONGEST: usize = 400;

impl Entry<'_> {
    /// Returns each section of the root, numbered if it repeats, with its keys and values.
    pub(crate) fn echo(&self) -> Vec<(String, String)> {
        let sections = self.entries();
        let row = |item: Entry<'_>| {
            let text = item.written();
            let bare = text
                .strip_prefix("{ ")
                .map_or(&*text, |rest| rest.strip_suffix(" }").unwrap_or(rest));
            (item.key.replace('.', " "), bare.into())
        };
        sections.iter().flat_map(|(_, section)| section.each()).map(row).collect()
    }

    /// Returns the value much as TOML has it, shortened.
    pub(crate) fn written(&self) -> String {
        shortened(&written(self.node), LONGEST)
    }
}

fn written(value: &Node) -> String {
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
