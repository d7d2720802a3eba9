//! Text that is cut and wrapped to the lines of a terminal.

/// The columns of a terminal.
pub(super) const WIDTH: usize = 80;

/// What the further lines of a wrapped text begin with.
const INDENT: &str = "  ";

/// Returns the columns that a text takes at most. East Asian letters and emoji take two.
pub(super) fn width(text: &str) -> usize {
    let is_wide = |letter| matches!(letter, '\u{1100}'..='\u{115f}' | '\u{2e80}'..);
    text.chars().map(|letter| 1 + usize::from(is_wide(letter))).sum()
}

/// Returns the longest beginning of a text that fits in some columns.
fn beginning(text: &str, columns: usize) -> &str {
    let ends = text.char_indices().map(|(k, letter)| k + letter.len_utf8());
    &text[..ends.take_while(|&end| width(&text[..end]) <= columns).last().unwrap_or(0)]
}

/// Returns a text in at most some columns, with an ellipsis for its end if need be.
pub(super) fn clipped(text: &str, columns: usize) -> String {
    match width(text) <= columns {
        true => text.into(),
        false => format!("{}…", beginning(text, columns.saturating_sub(1)).trim_end()),
    }
}

/// Returns a name in at most some columns. Its middle goes, because names often differ only in a last number.
pub(super) fn abridged(name: &str, columns: usize) -> String {
    if width(name) <= columns {
        return name.into();
    }
    let backwards: String = name.chars().rev().collect();
    let end: String = beginning(&backwards, (columns - 1) / 2).chars().rev().collect();
    clipped(name, columns - width(&end)) + &end
}

/// Returns an opening with as many items as fit in some columns, and the count of the others.
pub(super) fn listed(opening: &str, items: &[String], columns: usize) -> String {
    let line = |count: usize| match items.len() - count {
        0 => format!("{opening}{}", items.join(", ")),
        rest => format!("{opening}{} and {rest} more", items[..count].join(", ")),
    };
    let mut lines = (1..=items.len().min(columns)).rev().map(line);
    lines.find(|line| width(line) <= columns).unwrap_or_else(|| line(items.len().min(1)))
}

/// Breaks a text between its words into at most `most` lines. The `ending` stays even if the text is cut short.
pub(super) fn wrapped(text: &str, ending: &str, most: usize) -> Vec<String> {
    let text = text.replace(char::is_control, " ");
    let (mut lines, mut rest) = (Vec::new(), text.trim());
    loop {
        let indent = if lines.is_empty() { "" } else { INDENT };
        let room = WIDTH - indent.len();
        let last_room = room.saturating_sub(width(ending) + 1);
        if width(rest) <= last_room || lines.len() + 1 >= most {
            let last = format!("{} {ending}", clipped(rest, last_room));
            lines.push(format!("{indent}{}", last.trim()));
            return lines;
        }
        let fitting = beginning(rest, room);
        let is_whole = rest[fitting.len()..].chars().next().is_none_or(|next| next == ' ');
        let end = fitting.rfind(' ').filter(|_| !is_whole).unwrap_or(fitting.len());
        lines.push(format!("{indent}{}", &rest[..end]));
        rest = rest[end..].trim_start();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wrapping_loses_no_word_and_cutting_keeps_the_ending() {
        let text = ["word ".repeat(40), "板".repeat(90), " end".into()].concat();
        let (whole, cut) = (wrapped(&text, "[code]", usize::MAX), wrapped(&text, "[code]", 2));
        assert!(whole.iter().chain(&cut).all(|line| width(line) <= WIDTH));
        assert_eq!(whole.concat().replace(' ', ""), text.replace(' ', "") + "[code]");
        assert!(cut.len() == 2 && cut[1].ends_with("… [code]"), "{cut:?}");
    }

    #[test]
    fn a_short_name_keeps_its_number_and_a_short_list_its_count() {
        assert_eq!(abridged("edge column 12", 9), "edge…n 12");
        let items = ["a", "b", "c", "d", "e", "f", "g"].map(String::from);
        assert_eq!(listed("at ", &items, 18), "at a, b and 5 more");
    }
}
