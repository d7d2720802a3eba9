//! The mark of an insert: the attribute that names the column or the wall which it draws.

use std::sync::Arc;

use super::groups::Record;

/// The last words of the tags that hold a mark, the likeliest first.
const TAGS: [&str; 16] = [
    "MARK", "MARKE", "MARCA", "REPERE", "POS", "POSITION", "LABEL", "TAG", "REF", "NAME", "ID",
    "NUMBER", "NUMMER", "NUM", "NO", "NR",
];

/// What a tag may run together with such a word, as `COLNO` does.
const PREFIXES: [&str; 6] = ["COLUMN", "COL", "WALL", "PILE", "PIER", "POS"];

/// Returns the mark among the attributes of an insert, if one is filled in.
pub(super) fn of(attributes: &[Record]) -> Option<Arc<str>> {
    let marks = attributes.iter().filter_map(|attribute| {
        let text = attribute.name(1)?;
        // These codes switch underlining and overlining.
        let text =
            ["%%u", "%%U", "%%o", "%%O"].iter().fold(text, |text, code| text.replace(code, ""));
        let text = text.replace(char::is_control, " ");
        let rank = rank(&attribute.name(2)?).filter(|_| text.contains(char::is_alphanumeric))?;
        Some((rank, text))
    });
    marks.min_by_key(|(rank, _)| *rank).map(|(_, text)| text.trim().into())
}

/// Returns a key that is less for a likelier tag. `MARK` and `COL_NO` come before `TYPE_MARK`.
fn rank(tag: &str) -> Option<(bool, usize)> {
    let tag = tag.to_uppercase();
    let own = PREFIXES.iter().find_map(|prefix| tag.strip_prefix(prefix));
    let of = |tag: &str| {
        let mut words = tag.rsplit(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
        let last = words.next()?;
        Some((words.next().is_some(), TAGS.iter().position(|&word| word == last)?))
    };
    of(&tag).into_iter().chain(own.and_then(of)).min()
}
