//! Pictures as parts of the page, and the numbers that its script reads.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use glam::DVec2;
use quick_xml::escape::escape;
use serde_json::json;

use crate::export::chart::{Charts, Map};
use crate::export::drawing::Drawing;

/// Points are given in these parts of a pixel.
const SUBPIXELS: f64 = 64.0;

/// A value is stored as the inverse sinh of its place on the scale, up to this: four digits of the
/// scale, and peaks of a thousand times its range.
const REACH: f64 = 8.0;

/// The code of a value that is not known.
const UNKNOWN: u16 = u16::MAX;

pub(super) fn still(drawing: &Drawing, title: &str) -> String {
    format!("<figure>{}</figure>\n", svg(drawing, title, ""))
}

fn svg(drawing: &Drawing, title: &str, below: &str) -> String {
    let (DVec2 { x, y }, title) = (drawing.size(), escape(title));
    format!(
        r#"<svg viewBox="0 0 {x} {y}" role="img" aria-label="{title}">{below}{}</svg>"#,
        drawing.elements()
    )
}

fn packed(codes: impl Iterator<Item = u16>) -> String {
    STANDARD.encode(codes.flat_map(u16::to_le_bytes).collect::<Vec<_>>())
}

/// Returns the outline and the sampled points, which all maps share.
pub(super) fn shared(charts: &Charts) -> String {
    let (mut frame, Charts { view, surface, style, .. }) = (charts.sheet(""), charts);
    charts.frame(&mut frame);
    let pixels = surface.points.iter().flat_map(|&point| view.pixel(point).to_array());
    let [corner, far] = [DVec2::ZERO, frame.size()]
        .map(|pixel| view.point(pixel).to_array().map(|x| style.length.of(x)));
    let mesh = json!({
        "size": frame.size().to_array(), "corner": corner, "far": far,
        "subpixels": SUBPIXELS, "reach": REACH, "unknown": UNKNOWN,
        "grids": Vec::from_iter(surface.lattice.iter().map(|[u, v]| [u.len(), v.len()])),
        "points": packed(pixels.map(|x| (SUBPIXELS * x).round() as u16)),
    });
    format!(
        "<svg class=\"shared\" aria-hidden=\"true\"><defs><g id=\"frame\">{}</g></defs></svg>\n\
         <script type=\"application/json\" id=\"mesh\">{mesh}</script>",
        frame.elements()
    )
}

pub(super) fn map(charts: &Charts, map: &Map) -> String {
    let (mut legend, levels) = (charts.sheet(""), &map.scale.levels);
    charts.legend(&mut legend, map);
    let (middle, half) = (
        levels[0].midpoint(levels[levels.len() - 1]),
        0.5 * (levels[levels.len() - 1] - levels[0]),
    );
    let code = |value: &f64| match ((value - middle) / half).asinh() / REACH {
        place if place.is_nan() => UNKNOWN,
        place => (0.5 * (place.clamp(-1.0, 1.0) + 1.0) * f64::from(UNKNOWN - 1)).round() as u16,
    };
    let colours = Vec::from_iter(map.scale.colours.iter().map(|colour| colour.0));
    let scale = json!({ "middle": middle, "half": half, "colours": colours, "unit": map.unit });
    format!(
        "<figure class=\"map\" data-field=\"{}\" data-scale=\"{}\" data-values=\"{}\"><canvas></canvas>{}</figure>\n",
        map.name,
        escape(&scale.to_string()),
        packed(map.values.iter().map(code)),
        svg(&legend, &map.title, r##"<use href="#frame"/>"##)
    )
}
