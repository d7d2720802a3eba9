//! The supports, loads and zones in the picture of a plate.

use glam::{DVec2, dvec2};

use crate::domain::{Boundary, Figure};
use crate::export::drawing::{Anchor, Colour, DIGIT_HEIGHT, Drawing, Paint, Text, View, width};
use crate::model::{Listed, Listing, shortened};

/// The lines of the legend, and the letters in one; the text of `inspect` lists all.
const MOST_ENTRIES: usize = 24;
const MOST_LETTERS: usize = 100;

const FONT: f64 = 12.0;

/// A place that leaves the plate's box is cut off this many pixels beyond it.
const OVERHANG: f64 = 24.0;

/// How one kind of table is drawn. The sizes differ, so that one mark does not hide another.
#[derive(Clone, Copy)]
struct Pen {
    letter: char,
    ink: Colour,
    tint: Colour,
    /// The widths of the band along an edge, of a line, and of the dot at a point.
    band: f64,
    line: f64,
    dot: f64,
    fills: bool,
}

const ZONE: Pen = Pen {
    letter: 'Z',
    ink: Colour(0x5f6420),
    tint: Colour(0xe4e6c3),
    band: 0.0,
    line: 1.0,
    dot: 0.0,
    fills: true,
};
const SUPPORT: Pen = Pen {
    letter: 'S',
    ink: Colour(0x5b2a86),
    tint: Colour(0xc3a6e0),
    band: 6.0,
    line: 3.5,
    dot: 12.0,
    fills: true,
};
const LOAD: Pen = Pen {
    letter: 'L',
    ink: Colour(0xc2185b),
    tint: Colour(0xf6b8cf),
    band: 10.0,
    line: 1.6,
    dot: 7.0,
    fills: false,
};

/// One table, in pixels.
struct Mark {
    pen: Pen,
    tag: String,
    words: String,
    edges: Vec<Vec<DVec2>>,
    lines: Vec<Vec<DVec2>>,
    regions: Vec<Vec<DVec2>>,
    points: Vec<DVec2>,
}

/// The marks of the zones, the supports and the loads, from the bottom layer up.
pub(super) struct Marks(Vec<Mark>);

impl Marks {
    pub(super) fn new(listing: &Listing, boundary: &Boundary, view: &View) -> Self {
        let kinds = [(ZONE, &listing.zones), (SUPPORT, &listing.supports), (LOAD, &listing.loads)];
        let each = kinds.into_iter().flat_map(|(pen, tables)| {
            (1..)
                .zip(tables)
                .map(move |(number, table)| Mark::new(pen, number, table, boundary, view))
        });
        Self(each.collect())
    }

    /// Returns the lines of the legend, each with its colour.
    pub(super) fn legend(&self) -> Vec<(String, Colour)> {
        let entry = |mark: &Mark| (format!("{} {}", mark.tag, mark.words), mark.pen.ink);
        let mut lines: Vec<_> = self.0.iter().take(MOST_ENTRIES).map(entry).collect();
        if let Some(next) = self.0.get(MOST_ENTRIES) {
            lines.push((format!("and {} more", self.0.len() - MOST_ENTRIES), next.pen.ink));
        }
        lines
    }

    /// Draws what lies under the lines of the patches: the regions, cut to the plate's `loops`, and a
    /// band beside each edge.
    pub(super) fn draw_areas(&self, drawing: &mut Drawing, mut loops: Vec<Vec<DVec2>>) {
        let filled = self.0.iter().filter(|mark| mark.pen.fills && !mark.regions.is_empty());
        for Mark { pen, regions, .. } in filled.clone() {
            regions.iter().for_each(|rim| drawing.path([rim.clone()], Paint::Fill(pen.tint)));
        }
        if filled.count() > 0 {
            let size = drawing.size();
            loops.push(vec![DVec2::ZERO, size.with_y(0.0), size, size.with_x(0.0)]);
            drawing.path(loops, Paint::Fill(Colour::WHITE));
        }
        for Mark { pen, edges, .. } in self.0.iter().rev() {
            let bands = edges.iter().map(|edge| beside(edge, 0.5 * pen.band));
            drawing.path(bands, Paint::Stroke(pen.tint, pen.band));
        }
    }

    /// Draws the lines, rims and points, and the tags that find room beside those `taken`.
    pub(super) fn draw_lines(&self, drawing: &mut Drawing, mut taken: Vec<DVec2>) {
        for Mark { pen, lines, regions, points, .. } in &self.0 {
            drawing.path(lines.iter().cloned(), Paint::Stroke(pen.ink, pen.line));
            drawing.path(regions.iter().cloned(), Paint::Stroke(pen.ink, pen.line.min(1.6)));
            drawing.path(
                points.iter().map(|&at| vec![at, at + 0.01]),
                Paint::Stroke(pen.ink, pen.dot),
            );
        }
        for mark in self.0.iter().take(4 * MOST_ENTRIES) {
            let half = 0.5 * dvec2(width(&mark.tag, FONT) + 4.0, FONT + 2.0);
            let is_free = |at: &DVec2| {
                taken.iter().all(|other| (other - at).abs().cmpge(dvec2(28.0, 16.0)).any())
            };
            let Some(centre) = mark.spots(half + 6.0).into_iter().find(is_free) else { continue };
            let corners = [half, half * dvec2(1.0, -1.0), -half, half * dvec2(-1.0, 1.0)];
            drawing
                .path([corners.map(|corner| centre + corner).into()], Paint::Fill(mark.pen.tint));
            let (words, at) = (mark.tag.clone(), centre + dvec2(0.0, 0.5 * DIGIT_HEIGHT * FONT));
            drawing.text(Text {
                words,
                at,
                anchor: Anchor::Middle,
                size: FONT,
                colour: mark.pen.ink,
            });
            taken.push(centre);
        }
    }
}

impl Mark {
    fn new(pen: Pen, number: usize, table: &Listed, boundary: &Boundary, view: &View) -> Self {
        let corners = boundary.bounds.map(|corner| view.pixel(corner));
        let (low, high) =
            (corners[0].min(corners[1]) - OVERHANG, corners[0].max(corners[1]) + OVERHANG);
        let edges = table.stretches.iter().map(|&k| view.polyline(boundary.curve(k))).collect();
        let (mut lines, mut regions, mut points) = (Vec::new(), Vec::new(), Vec::new());
        for figure in &table.figures {
            let curves = figure
                .strokes()
                .iter()
                .map(|stroke| confined(&view.polyline(&stroke.curve), [low, high]));
            match figure {
                Figure::Point(point) => points.push(view.pixel(*point)),
                Figure::Line(_) => lines.extend(curves),
                Figure::Region(_) => regions.push(curves.flatten().collect()),
            }
        }
        let name = table.name.as_ref().or(table.case.as_ref()).map(|name| format!("{name}: "));
        let remark = match (&table.fault, table.place) {
            (Some(_), _) => " (cannot be shown)",
            (_, None) => ", on the whole plate",
            _ => "",
        };
        let words = shortened(&(name.unwrap_or_default() + &table.values), MOST_LETTERS) + remark;
        Self { pen, tag: format!("{}{number}", pen.letter), words, edges, lines, regions, points }
    }

    /// Returns the centres that the tag may have, the best first.
    fn spots(&self, offset: DVec2) -> Vec<DVec2> {
        // The number of an edge stands at its middle, and other edges meet at its ends.
        let along = |curve: &[DVec2]| -> Vec<_> {
            curve.windows(2).skip(curve.len() / 4).map(|ends| ends[0].lerp(ends[1], 0.3)).collect()
        };
        let on_bands =
            self.edges.iter().flat_map(|edge| along(&beside(edge, self.pen.band + 10.0)));
        let on_curves = self.lines.iter().chain(&self.regions).flat_map(|curve| along(curve));
        let sides = [[1.0, -1.0], [1.0, 1.0], [-1.0, -1.0], [-1.0, 1.0]].map(DVec2::from);
        let near = self.points.iter().copied().chain(on_curves);
        on_bands.chain(near.flat_map(|at| sides.map(|side| at + side * offset))).collect()
    }
}

/// Returns the polyline of a stretch of the boundary, moved off the plate by some pixels.
fn beside(edge: &[DVec2], distance: f64) -> Vec<DVec2> {
    let moved = |k: usize| {
        let chord = edge[(k + 1).min(edge.len() - 1)] - edge[k.saturating_sub(1)];
        edge[k] + distance * chord.normalize_or_zero().perp()
    };
    (0..edge.len()).map(moved).collect()
}

/// Returns a polyline with its parts outside a box laid onto the sides of that box.
fn confined(line: &[DVec2], [low, high]: [DVec2; 2]) -> Vec<DVec2> {
    let mut points = Vec::from_iter(line.first().copied());
    for ends in line.windows(2) {
        let crossings =
            [low, high].map(|bound| ((bound - ends[0]) / (ends[1] - ends[0])).to_array());
        let mut cuts: Vec<_> =
            crossings.concat().into_iter().filter(|t| 0.0 < *t && *t < 1.0).collect();
        cuts.sort_by(f64::total_cmp);
        points.extend(cuts.into_iter().map(|t| ends[0].lerp(ends[1], t)).chain([ends[1]]));
    }
    points.into_iter().map(|point| point.clamp(low, high)).collect()
}
