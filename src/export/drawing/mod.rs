//! A drawing as paths and text, apart from the format of its file.
//!
//! Lengths are in pixels, from the upper left corner, with y downwards.

mod png;
mod svg;
mod view;

use glam::DVec2;

use crate::error::Result;

pub(super) use view::View;

pub(super) type Encode = fn(&Drawing) -> Result<Vec<u8>>;

pub(super) const FORMATS: &[(&str, &str, Encode)] =
    &[("svg", "SVG", |drawing| Ok(drawing.svg().into())), ("png", "PNG", Drawing::png)];

/// The width of a letter over the size of the font, which is monospaced.
const ADVANCE: f64 = 0.602;

/// The height of a digit over the size of the font.
pub(super) const DIGIT_HEIGHT: f64 = 0.73;

/// Red, green and blue as `0xrrggbb`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Colour(pub(super) u32);

impl Colour {
    pub(super) const WHITE: Self = Self(0xffffff);
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Paint {
    /// A line of this width, with round ends and joints.
    Stroke(Colour, f64),
    /// The inside, by the even-odd rule.
    Fill(Colour),
}

/// The place on a text's baseline that is given.
#[derive(Clone, Copy, Debug)]
pub(super) enum Anchor {
    Start,
    Middle,
}

#[derive(Clone, Debug)]
pub(super) struct Text {
    pub(super) words: String,
    pub(super) at: DVec2,
    pub(super) anchor: Anchor,
    pub(super) size: f64,
    pub(super) colour: Colour,
}

#[derive(Clone, Debug)]
enum Item {
    Path(Vec<Vec<DVec2>>, Paint),
    Text(Text),
}

/// Items on white paper; later ones cover earlier ones.
#[derive(Clone, Debug)]
pub(super) struct Drawing {
    title: String,
    size: DVec2,
    items: Vec<Item>,
}

impl Drawing {
    pub(super) fn new(title: &str, size: DVec2) -> Self {
        Self { title: printable(title), size: size.ceil(), items: Vec::new() }
    }

    pub(super) fn size(&self) -> DVec2 {
        self.size
    }

    /// Adds polylines that are painted as one.
    pub(super) fn path(&mut self, lines: impl IntoIterator<Item = Vec<DVec2>>, paint: Paint) {
        let lines: Vec<_> = lines.into_iter().collect();
        if !lines.is_empty() {
            self.items.push(Item::Path(lines, paint));
        }
    }

    pub(super) fn text(&mut self, text: Text) {
        self.items.push(Item::Text(Text { words: printable(&text.words), ..text }));
    }
}

/// The width of `words` in a font of that `size`.
pub(super) fn width(words: &str, size: f64) -> f64 {
    ADVANCE * size * words.chars().count() as f64
}

/// Replaces the characters that would break a line, or that XML forbids even when escaped.
pub(super) fn printable(words: &str) -> String {
    words.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), "?")
}
