//! The picture of a plate: its patches, its numbered edges, its size, and what is placed on it.

mod labels;
mod places;

use std::path::Path;

use glam::{DVec2, dvec2};

use super::drawing::{Anchor, Colour, DIGIT_HEIGHT, Drawing, FORMATS, Paint, Text, View, width};
use super::target;
use super::text::figures::{counted, figure};
use crate::domain::{Boundary, Domain};
use crate::error::{Result, Warning};
use crate::model::{Listing, Plan, read_plan};
use labels::Label;
use places::Marks;

/// The most pixels that the plate takes, so that the picture fits a screen.
const ROOM: DVec2 = dvec2(1000.0, 760.0);

/// The band round the plate that is kept for labels.
const MARGIN: f64 = 64.0;

/// The font of the captions, and the distance between their baselines.
const FONT: f64 = 14.0;
const LINE: f64 = 22.0;

/// The plate's upper left corner, below two lines of caption.
const ORIGIN: DVec2 = dvec2(MARGIN, MARGIN + 2.0 * LINE);

const INK: Colour = Colour(0x222222);
const FILL: Colour = Colour(0xeef2f6);
const THIN: Paint = Paint::Stroke(Colour(0x8592a0), 0.7);

/// Edges take these in turn. They are dark enough for text, and apart for the colour-blind.
const EDGES: [Colour; 3] = [Colour(0x0064a0), Colour(0xc04e00), Colour(0x00785a)];

/// The dot at the end of an edge, unless the edge is too short to be seen between two.
const DOT: f64 = 5.0;

/// Draws a geometry file, or a problem file, into an `.svg` or `.png` file.
///
/// The picture has the patches, the edges with their numbers, and the overall size. That of a problem
/// also has its supports, loads and zones.
/// Returns what was noticed while reading and drawing.
pub fn draw(input: impl AsRef<Path>, output: impl AsRef<Path>) -> Result<Vec<Warning>> {
    let (input, output) = (input.as_ref(), output.as_ref());
    let encode = target::format(output, FORMATS)?;
    let mut plan = read_plan(input)?;
    let domain = plan.smoothed_domain()?;
    let listing = Listing::read(input, &plan)?;
    let Plan { boundary, unit, file, mut warnings, .. } = plan;
    let unit = unit.map(|unit| unit.name);
    let title = input.file_name().unwrap_or_default().to_string_lossy();
    let (drawing, remark) = picture(&boundary, &domain, &listing, &title, unit.as_deref());
    target::write([input].into_iter().chain(file.as_deref()), output, &encode(&drawing)?)?;
    warnings.extend(listing.warnings);
    warnings.extend(remark.map(|remark| Warning::new("unlabelled-edges", remark)));
    Ok(warnings)
}

/// Returns the drawing, and its remark if some edges have no label.
fn picture(
    boundary: &Boundary,
    domain: &Domain,
    listing: &Listing,
    title: &str,
    unit: Option<&str>,
) -> (Drawing, Option<String>) {
    let view = View::new(boundary.bounds, ORIGIN, ROOM);
    let polyline = |&stretch: &usize| view.polyline(boundary.curve(stretch));
    let edges = boundary.edges().iter().map(|edge| edge.sides.iter().flat_map(polyline).collect());
    let edges: Vec<Vec<_>> = edges.collect();
    let far = ORIGIN + view.extent + MARGIN;
    let labels = labels::place(&edges, far);
    let (placed, all) = (labels.iter().flatten().count(), labels.len());
    let remark =
        (placed < all).then(|| format!("the picture has room to number {placed} of {all} edges"));

    let [low, high] = boundary.bounds;
    let suffix = unit.map(|unit| format!(" {unit}")).unwrap_or_default();
    let lengths = (high - low).to_array().map(|length| figure(length) + &suffix);
    let marks = Marks::new(listing, boundary, &view);
    let mut captions =
        vec![(title.to_owned(), LINE, INK), (facts(boundary, domain, unit), 2.0 * LINE, INK)];
    let below = remark.clone().map(|remark| (remark, INK)).into_iter().chain(marks.legend());
    captions.extend(
        below.zip(2..).map(|((words, colour), k)| (words, far.y + LINE * f64::from(k), colour)),
    );
    let right = captions.iter().map(|(words, ..)| width(words, FONT) + LINE);
    let right = right.fold(far.x + FONT + width(&lengths[1], FONT), f64::max);
    let bottom = far.y + LINE * (captions.len() - 1) as f64;

    let mut drawing = Drawing::new(title, dvec2(right, bottom) + FONT);
    drawing.path(view.loops(domain), Paint::Fill(FILL));
    marks.draw_areas(&mut drawing, view.loops(domain));
    plate(&mut drawing, boundary, domain, &view, &edges);
    marks.draw_lines(&mut drawing, labels.iter().flatten().map(|label| label.centre).collect());
    for (k, label) in labels.iter().enumerate() {
        label.iter().for_each(|label| number(&mut drawing, k, label));
    }
    dimensions(&mut drawing, ORIGIN + view.extent, lengths);
    for (words, y, colour) in captions {
        drawing.text(Text { colour, ..caption(words, dvec2(LINE, y), Anchor::Start) });
    }
    (drawing, remark)
}

fn plate(
    drawing: &mut Drawing,
    boundary: &Boundary,
    domain: &Domain,
    view: &View,
    edges: &[Vec<DVec2>],
) {
    drawing.path(domain.interfaces().iter().map(|i| view.side(domain, i.sides[0])), THIN);
    for (k, colour) in EDGES.into_iter().enumerate() {
        drawing
            .path(edges.iter().skip(k).step_by(EDGES.len()).cloned(), Paint::Stroke(colour, 1.8));
    }
    let ends = boundary.edges().iter().map(|edge| [edge.from, edge.to].map(|end| view.pixel(end)));
    let dots = ends.filter(|[from, to]| from.distance(*to) > 2.0 * DOT).flatten();
    drawing.path(dots.map(|at| vec![at, at + 0.01]), Paint::Stroke(INK, DOT));
}

/// Draws the label of edge `k`, counted from 0.
fn number(drawing: &mut Drawing, k: usize, &Label { centre, half, leader }: &Label) {
    let colour = EDGES[k % EDGES.len()];
    let corners = [half, half * dvec2(1.0, -1.0), -half, half * dvec2(-1.0, 1.0)];
    drawing.path([corners.map(|corner| centre + corner).into()], Paint::Fill(Colour::WHITE));
    drawing.path([leader.into()], Paint::Stroke(colour, 0.8));
    let at = centre + dvec2(0.0, 0.5 * DIGIT_HEIGHT * labels::FONT);
    let words = (k + 1).to_string();
    drawing.text(Text { words, at, anchor: Anchor::Middle, size: labels::FONT, colour });
}

/// Draws dimension lines below and beside the plate, whose box ends at the pixel `end`.
fn dimensions(drawing: &mut Drawing, end: DVec2, [across, up]: [String; 2]) {
    let (far, middle) = (end + MARGIN, ORIGIN.midpoint(end));
    let below = [dvec2(ORIGIN.x, far.y), dvec2(end.x, far.y)];
    let beside = [dvec2(far.x, ORIGIN.y), dvec2(far.x, end.y)];
    for (line, tick) in [(below, DOT * DVec2::Y), (beside, DOT * DVec2::X)] {
        let ticks = line.map(|at| vec![at - tick, at + tick]);
        drawing.path(ticks.into_iter().chain([line.into()]), Paint::Stroke(INK, 0.7));
    }
    drawing.text(caption(across, dvec2(middle.x, far.y + LINE), Anchor::Middle));
    let level = middle.y + 0.5 * DIGIT_HEIGHT * FONT;
    drawing.text(caption(up, dvec2(far.x + FONT, level), Anchor::Start));
}

fn caption(words: String, at: DVec2, anchor: Anchor) -> Text {
    Text { words, at, anchor, size: FONT, colour: INK }
}

fn facts(boundary: &Boundary, domain: &Domain, unit: Option<&str>) -> String {
    let counts = [
        (domain.patches().len(), "patch", "patches"),
        (boundary.edges().len(), "edge", "edges"),
        (boundary.holes, "hole", "holes"),
    ];
    let counts = counts.map(|(n, one, many)| counted(n, one, many));
    let unit = unit.map_or_else(|| ", no unit stated".into(), |unit| format!(" {unit}²"));
    format!("{}, area {}{unit}", counts.join(", "), figure(boundary.area))
}
