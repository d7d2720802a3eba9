//! A drawing as PNG. The font is part of the program, so the picture is the same everywhere.

use tiny_skia::{FillRule, LineCap, LineJoin, PathBuilder, Pixmap, Stroke, Transform};
use ttf_parser::{Face, OutlineBuilder};

use super::items::{ADVANCE, Anchor, Colour, Drawing, Item, Paint, Text, width};
use crate::error::{Error, Result};

/// Pixels of the image to one of the drawing, for sharp thin lines in print and on dense screens.
const DENSITY: f32 = 2.0;

impl Drawing {
    pub(in crate::export) fn png(&self) -> Result<Vec<u8>> {
        let failed = |cause: String| Error::output(format!("the PNG cannot be made: {cause}"));
        let font = Face::parse(epaint_default_fonts::HACK_REGULAR, 0);
        let font = font.map_err(|cause| failed(cause.to_string()))?;
        let [across, down] = self.size.to_array().map(|length| (DENSITY * length as f32) as u32);
        let mut image =
            Pixmap::new(across, down).ok_or_else(|| failed("it is too large".into()))?;
        image.fill(tiny_skia::Color::WHITE);
        for item in &self.items {
            match item {
                Item::Path(lines, paint) => path(&mut image, lines, *paint),
                Item::Text(item) => text(&mut image, &font, item),
            }
        }
        image.encode_png().map_err(|cause| failed(cause.to_string()))
    }
}

fn brush(colour: Colour) -> tiny_skia::Paint<'static> {
    let [_, red, green, blue] = colour.0.to_be_bytes();
    let mut brush = tiny_skia::Paint::default();
    brush.set_color_rgba8(red, green, blue, u8::MAX);
    brush
}

fn path(image: &mut Pixmap, lines: &[Vec<glam::DVec2>], paint: Paint) {
    let mut path = PathBuilder::new();
    for (k, point) in lines.iter().flat_map(|line| line.iter().enumerate()) {
        let step = if k == 0 { PathBuilder::move_to } else { PathBuilder::line_to };
        step(&mut path, point.x as f32, point.y as f32);
    }
    let Some(path) = path.finish() else { return };
    let scale = Transform::from_scale(DENSITY, DENSITY);
    match paint {
        Paint::Fill(colour) => {
            image.fill_path(&path, &brush(colour), FillRule::EvenOdd, scale, None)
        }
        Paint::Stroke(colour, width) => {
            let (width, line_cap, line_join) = (width as f32, LineCap::Round, LineJoin::Round);
            let stroke = Stroke { width, line_cap, line_join, ..Stroke::default() };
            image.stroke_path(&path, &brush(colour), &stroke, scale, None);
        }
    }
}

fn text(image: &mut Pixmap, font: &Face<'_>, Text { words, at, anchor, size, colour }: &Text) {
    let start = match anchor {
        Anchor::Start => at.x,
        Anchor::Middle => at.x - 0.5 * width(words, *size),
    };
    let scale = *size as f32 / f32::from(font.units_per_em());
    for (k, letter) in words.chars().enumerate() {
        let mut glyph = Glyph(PathBuilder::new());
        // Glyph 0 is the font's sign for a letter that it lacks.
        font.outline_glyph(font.glyph_index(letter).unwrap_or_default(), &mut glyph);
        let Some(outline) = glyph.0.finish() else { continue };
        let x = start + ADVANCE * size * k as f64;
        let place = Transform::from_row(scale, 0.0, 0.0, -scale, x as f32, at.y as f32);
        let place = place.post_scale(DENSITY, DENSITY);
        image.fill_path(&outline, &brush(*colour), FillRule::Winding, place, None);
    }
}

struct Glyph(PathBuilder);

impl OutlineBuilder for Glyph {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.0.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.0.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.0.close();
    }
}
