//! A drawing as SVG.

use std::fmt::{self, Display, Formatter};

use glam::DVec2;
use quick_xml::escape::escape;

use super::items::{Anchor, Colour, Drawing, Item, Paint, Text};

impl Drawing {
    pub(in crate::export) fn svg(&self) -> String {
        let (title, [width, height]) = (escape(&self.title), self.size.to_array());
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="DejaVu Sans Mono, Menlo, monospace" fill-rule="evenodd" stroke-linecap="round" stroke-linejoin="round">
<title>{title}</title>
<rect width="{width}" height="{height}" fill="white"/>
{}</svg>
"#,
            self.elements()
        )
    }

    /// Returns the items alone, without their paper.
    pub(in crate::export) fn elements(&self) -> impl Display {
        Elements(&self.items)
    }
}

struct Elements<'a>(&'a [Item]);

impl Display for Elements<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|item| match item {
            Item::Path(lines, paint) => path(f, lines, *paint),
            Item::Text(item) => text(f, item),
        })
    }
}

impl Display for Colour {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "#{:06x}", self.0)
    }
}

fn path(f: &mut Formatter<'_>, lines: &[Vec<DVec2>], paint: Paint) -> fmt::Result {
    f.write_str(r#"<path d=""#)?;
    for (k, DVec2 { x, y }) in lines.iter().flat_map(|line| line.iter().enumerate()) {
        write!(f, "{}{x:.2} {y:.2}", if k == 0 { 'M' } else { 'L' })?;
    }
    match paint {
        Paint::Stroke(colour, width) => {
            writeln!(f, r#"" fill="none" stroke="{colour}" stroke-width="{width}"/>"#)
        }
        Paint::Fill(colour) => writeln!(f, r#"" fill="{colour}"/>"#),
    }
}

fn text(f: &mut Formatter<'_>, Text { words, at, anchor, size, colour }: &Text) -> fmt::Result {
    let anchor = match anchor {
        Anchor::Start => "start",
        Anchor::Middle => "middle",
    };
    let (DVec2 { x, y }, words) = (at, escape(words));
    writeln!(
        f,
        r#"<text x="{x:.1}" y="{y:.1}" font-size="{size}" text-anchor="{anchor}" fill="{colour}">{words}</text>"#
    )
}
