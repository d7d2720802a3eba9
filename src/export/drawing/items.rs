//! The paths and texts that a drawing is made of.

use glam::DVec2;

/// The width of a letter over the size of the font, which is monospaced.
pub(super) const ADVANCE: f64 = 0.602;

/// The height of a digit over the size of the font.
pub(in crate::export) const DIGIT_HEIGHT: f64 = 0.73;

/// Red, green and blue as `0xrrggbb`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::export) struct Colour(pub(in crate::export) u32);

impl Colour {
    pub(in crate::export) const WHITE: Self = Self(0xffffff);
}

#[derive(Clone, Copy, Debug)]
pub(in crate::export) enum Paint {
    /// A line of this width, with round ends and joints.
    Stroke(Colour, f64),
    /// The inside, by the even-odd rule.
    Fill(Colour),
}

/// The place on a text's baseline that is given.
#[derive(Clone, Copy, Debug)]
pub(in crate::export) enum Anchor {
    Start,
    Middle,
}

#[derive(Clone, Debug)]
pub(in crate::export) struct Text {
    pub(in crate::export) words: String,
    pub(in crate::export) at: DVec2,
    pub(in crate::export) anchor: Anchor,
    pub(in crate::export) size: f64,
    pub(in crate::export) colour: Colour,
}

#[derive(Clone, Debug)]
pub(super) enum Item {
    Path(Vec<Vec<DVec2>>, Paint),
    Text(Text),
}

/// Items on white paper; later ones cover earlier ones.
#[derive(Clone, Debug)]
pub(in crate::export) struct Drawing {
    pub(super) title: String,
    pub(super) size: DVec2,
    pub(super) items: Vec<Item>,
}

impl Drawing {
    pub(in crate::export) fn new(title: &str, size: DVec2) -> Self {
        Self { title: printable(title), size: size.ceil(), items: Vec::new() }
    }

    pub(in crate::export) fn size(&self) -> DVec2 {
        self.size
    }

    /// Adds polylines that are painted as one.
    pub(in crate::export) fn path(
        &mut self,
        lines: impl IntoIterator<Item = Vec<DVec2>>,
        paint: Paint,
    ) {
        let lines: Vec<_> = lines.into_iter().collect();
        if !lines.is_empty() {
            self.items.push(Item::Path(lines, paint));
        }
    }

    /// Lays the items of another drawing over these.
    pub(in crate::export) fn append(&mut self, other: &Self) {
        self.items.extend_from_slice(&other.items);
    }

    pub(in crate::export) fn text(&mut self, text: Text) {
        self.items.push(Item::Text(Text { words: printable(&text.words), ..text }));
    }
}

/// Returns the width of `words` in a font of that `size`.
pub(in crate::export) fn width(words: &str, size: f64) -> f64 {
    ADVANCE * size * words.chars().count() as f64
}

/// Replaces the characters that would break a line, or that XML forbids even when escaped.
pub(in crate::export) fn printable(words: &str) -> String {
    words.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), "?")
}
