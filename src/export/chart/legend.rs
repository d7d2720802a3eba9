//! A map as a whole picture: its contours, the outline, the colour bar and the marks.

use glam::{DVec2, dvec2};

use super::map::{Map, Mark};
use super::scale::written;
use super::{
    Charts, INK, LINE, ORIGIN, SINGULAR, WIDTH, contour, heading, label, rectangle, ring, triangle,
};
use crate::export::drawing::{Colour, Drawing, Paint};

/// The colour bar: its least height, its width, and its distance from the plate.
const BAR: [f64; 3] = [270.0, 16.0, 24.0];

/// An extreme lies in an open ring of this radius, so that its peak stays in view.
const RING: f64 = 9.0;

/// The least radius of the ring round a singular point.
const SMALLEST_DISC: f64 = 5.0;

impl Charts<'_> {
    /// Returns a sheet of the size of every map.
    pub(super) fn sheet(&self, title: &str) -> Drawing {
        Drawing::new(title, dvec2(WIDTH, ORIGIN.y + self.view.extent.y.max(BAR[0]) + 4.0 * LINE))
    }

    /// Returns the whole picture.
    pub(super) fn contours(&self, map: &Map) -> Drawing {
        let mut drawing = self.sheet(&map.title);
        // Each band covers those below it, so no seam shows between them.
        for (&level, &colour) in
            [f64::NEG_INFINITY].iter().chain(&map.scale.levels).zip(&map.scale.colours)
        {
            let loops = contour::above(&self.surface, &map.values, level).into_iter();
            drawing.path(
                loops
                    .map(|points| points.into_iter().map(|point| self.view.pixel(point)).collect()),
                Paint::Fill(colour),
            );
        }
        // The colours are trimmed to the exact outline.
        let loops = self.view.loops(&self.solution.problem.model.domain);
        let paper = rectangle(ORIGIN - 2.0, ORIGIN + self.view.extent + 2.0);
        drawing.path(loops.into_iter().chain([paper]), Paint::Fill(Colour::WHITE));
        drawing.append(&self.frame());
        self.legend(&mut drawing, map);
        drawing
    }

    /// Returns the outline and the supports, as they lie over a map.
    pub(in crate::export) fn frame(&self) -> Drawing {
        let mut drawing = self.sheet("");
        drawing.path(self.view.loops(&self.solution.problem.model.domain), Paint::Stroke(INK, 1.0));
        for support in &self.solution.problem.model.supports {
            if support.kind.holds().deflection {
                self.trace(&mut drawing, &support.site, INK, 1.6);
            }
        }
        drawing
    }

    /// Draws the title, the colour bar and the extremes.
    fn legend(&self, drawing: &mut Drawing, Map { title, scale, marks, discs, remark, .. }: &Map) {
        heading(drawing, title);
        let (height, left) =
            (self.view.extent.y.max(BAR[0]), ORIGIN.x + self.view.extent.x + BAR[2]);
        let first = usize::from(!scale.open[0]);
        let shown = first..scale.colours.len() - usize::from(!scale.open[1]);
        let y =
            |band: usize| ORIGIN.y + height * (1.0 - (band - first) as f64 / shown.len() as f64);
        for band in shown.clone() {
            drawing.path(
                [rectangle(dvec2(left, y(band)), dvec2(left + BAR[1], y(band + 1)))],
                Paint::Fill(scale.colours[band]),
            );
        }
        drawing.path(
            [rectangle(dvec2(left, ORIGIN.y), dvec2(left + BAR[1], y(first)))],
            Paint::Stroke(INK, 0.6),
        );
        for (k, &level) in scale.levels.iter().enumerate() {
            label(drawing, &written(level), dvec2(left + BAR[1] + 6.0, y(k + 1)), INK);
        }
        let mut at = dvec2(ORIGIN.x, y(first) + 1.2 * LINE);
        let dashes = Vec::from_iter(discs.iter().flat_map(|disc| {
            let centre = self.view.pixel(disc.centre);
            let radius = self.view.pixel(disc.centre + disc.radius * DVec2::X).distance(centre);
            Vec::from_iter(
                ring(centre, radius.max(SMALLEST_DISC))
                    .chunks_exact(4)
                    .map(|dash| dash[..3].into()),
            )
        }));
        drawing.path(dashes.clone(), Paint::Stroke(Colour::WHITE, 2.6));
        drawing.path(dashes, Paint::Stroke(SINGULAR, 1.2));
        for Mark { at: point, is_max, words } in marks {
            let (point, up) = (self.view.pixel(*point), if *is_max { 1.0 } else { -1.0 });
            let signs = [point - dvec2(0.0, up * (RING + 3.0)), at + dvec2(6.0, 0.0)]
                .map(|at| triangle(at, 5.0 * up));
            drawing.path(
                signs.iter().cloned().chain([ring(point, RING)]),
                Paint::Stroke(Colour::WHITE, 2.6),
            );
            drawing.path([ring(point, RING)], Paint::Stroke(INK, 1.2));
            drawing.path(signs, Paint::Fill(INK));
            label(drawing, words, at + dvec2(20.0, 0.0), INK);
            at.y += LINE;
        }
        label(drawing, remark, at, INK);
    }
}
