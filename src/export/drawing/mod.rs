//! A drawing as paths and text, apart from the format of its file.
//!
//! Lengths are in pixels, from the upper left corner, with y downwards.

mod items;
mod png;
mod svg;
mod view;

use crate::error::Result;

pub(super) use items::{Anchor, Colour, DIGIT_HEIGHT, Drawing, Paint, Text, printable, width};
pub(super) use view::View;

pub(super) type Encode = fn(&Drawing) -> Result<Vec<u8>>;

pub(super) const FORMATS: &[(&str, &str, Encode)] =
    &[("svg", "SVG", |drawing| Ok(drawing.svg().into())), ("png", "PNG", Drawing::png)];
