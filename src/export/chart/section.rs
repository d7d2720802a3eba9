//! Diagrams along a section line.

use glam::dvec2;

use super::scale::{levels, written};
use super::{Charts, FONT, INK, LINE, ORIGIN, SINGULAR, WIDTH, heading, label, rectangle};
use crate::export::drawing::{Colour, Drawing, Paint, width};
use crate::export::text::extremes::peak;
use crate::results::{Field, profile};

/// The curves of each panel: the field, and what it is.
const PANELS: [&[(&str, &str)]; 3] = [
    &[("w", "deflection")],
    &[("mss", "spanning along"), ("mnn", "across")],
    &[("qs", "spanning along"), ("qn", "across")],
];

/// The field whose singular points each panel shows.
const UNBOUNDED: [&str; 3] = ["w", "m1", "qx"];
const SHADE: Colour = Colour(0xf8dcf2);

const COLOURS: [Colour; 2] = [Colour(0x0064a0), Colour(0xc04e00)];
const GRID: Paint = Paint::Stroke(Colour(0xd5dae0), 0.7);

/// The margins to the left and right of a panel, its height, and the distance from one to the next.
const MARGINS: [f64; 2] = [76.0, 24.0];
const HEIGHT: f64 = 120.0;
const PITCH: f64 = HEIGHT + 2.0 * LINE;

/// More stations than pixels are thinned.
const MOST_STATIONS: usize = 600;

impl Charts<'_> {
    /// Draws a section line in a case, both counted from 0.
    pub(super) fn section(&self, number: usize, case: usize) -> Drawing {
        let mut drawing = self.diagrams(number, case, WIDTH, ORIGIN.y);
        heading(&mut drawing, &self.section_title(number, case));
        drawing
    }

    pub(in crate::export) fn section_title(&self, number: usize, case: usize) -> String {
        let name = self.solution.problem.model.section_lines[number].name.as_ref();
        let name = name.map_or(String::new(), |name| format!(" ({name})"));
        format!("Section {}{name}, {}", number + 1, self.solution.summary().cases[case].name)
    }

    /// Draws the panels from `start` down, on paper of some width. Positive values point down, as the plate sags.
    pub(in crate::export) fn diagrams(
        &self,
        number: usize,
        case: usize,
        paper: f64,
        start: f64,
    ) -> Drawing {
        let sides = [MARGINS[0], paper - MARGINS[1]];
        let (mut line, summary) = (
            self.solution.problem.model.section_lines[number].clone(),
            &self.solution.summary().cases[case],
        );
        line.stations = line
            .stations
            .iter()
            .copied()
            .step_by(line.stations.len().div_ceil(MOST_STATIONS))
            .collect();
        let size = dvec2(paper, start + 3.0 * PITCH + 2.5 * LINE);
        let (mut drawing, mut is_shaded) =
            (Drawing::new(&self.section_title(number, case), size), false);
        let values = profile::sample(self.case(case), &line);
        let distances: Vec<_> =
            line.stations.iter().map(|at| self.style.length.of(at.distance)).collect();
        let along = levels([0.0, distances[distances.len() - 1]], (paper / 80.0).floor());
        let x = |distance: f64| sides[0] + (sides[1] - sides[0]) * share(&along, distance);
        // A line through a singular point leaves the panel there.
        let all = &summary.extremes;
        let limits =
            [peak(all.w), peak(all.m1).max(peak(all.m2)), peak(all.qx).hypot(peak(all.qy))];
        for (k, (curves, limit)) in PANELS.into_iter().zip(limits).enumerate() {
            let columns = Vec::from_iter(curves.iter().filter_map(|curve| {
                profile::columns().enumerate().find(|(_, (name, _))| *name == curve.0)
            }));
            let (top, unit) = (start + LINE + PITCH * k as f64, self.style.unit(columns[0].1.1));
            let ordinates: Vec<Vec<_>> = (columns.iter())
                .map(|&(c, _)| {
                    values.iter().map(|all| unit.of(all[c].max(-limit).min(limit))).collect()
                })
                .collect();
            let across = levels(
                ordinates
                    .iter()
                    .flatten()
                    .fold([0.0_f64; 2], |[low, high], &v| [low.min(v), high.max(v)]),
                5.0,
            );
            let y = |value: f64| top + HEIGHT * share(&across, value);
            let discs =
                Field::index(UNBOUNDED[k]).map_or(Vec::new(), |field| self.discs(&[case], field));
            let is_near = |s: usize| discs.iter().any(|disc| disc.contains(line.stations[s].point));
            let near = Vec::from_iter((0..distances.len()).filter(|&s| is_near(s)));
            is_shaded |= !near.is_empty();
            let bands = near.chunk_by(|a, b| a + 1 == *b).map(|run| {
                let [from, to] = [run[0], run[run.len() - 1]].map(|s| x(distances[s]));
                rectangle(dvec2(from - 1.0, top), dvec2(to + 1.0, top + HEIGHT))
            });
            drawing.path(bands, Paint::Fill(SHADE));
            let mut left = sides[0];
            drawing.path(
                along.iter().map(|&at| vec![dvec2(x(at), top), dvec2(x(at), top + HEIGHT)]),
                GRID,
            );
            for &level in &across {
                drawing.path(
                    [sides.map(|x| dvec2(x, y(level))).into()],
                    if level == 0.0 { Paint::Stroke(INK, 0.7) } else { GRID },
                );
                let words = written(level);
                label(
                    &mut drawing,
                    &words,
                    dvec2(sides[0] - 6.0 - width(&words, FONT), y(level)),
                    INK,
                );
            }
            drawing.path(
                [rectangle(dvec2(sides[0], top), dvec2(sides[1], top + HEIGHT))],
                Paint::Stroke(INK, 0.7),
            );
            for (c, ((name, meaning), ordinates)) in curves.iter().zip(&ordinates).enumerate() {
                let points: Vec<_> = (0..distances.len())
                    .map(|s| (line.stations[s].stretch, dvec2(x(distances[s]), y(ordinates[s]))))
                    .collect();
                let stretches = points
                    .chunk_by(|a, b| a.0 == b.0)
                    .map(|run| run.iter().map(|point| point.1).collect());
                drawing.path(stretches, Paint::Stroke(COLOURS[c], 1.6));
                let words = format!(
                    "{}: {meaning}",
                    if c == 0 { unit.label(name) } else { (*name).into() }
                );
                label(&mut drawing, &words, dvec2(left, top - 0.6 * LINE), COLOURS[c]);
                left += width(&words, FONT) + FONT;
            }
        }
        let below = start + 3.0 * PITCH - 0.3 * LINE;
        for &at in &along {
            label(
                &mut drawing,
                &written(at),
                dvec2(x(at) - 0.5 * width(&written(at), FONT), below),
                INK,
            );
        }
        label(
            &mut drawing,
            &self.style.length.label("distance along the line"),
            dvec2(sides[0], below + LINE),
            INK,
        );
        if is_shaded {
            let at = dvec2(sides[0], below + 2.0 * LINE);
            label(&mut drawing, "shaded: does not converge (singular point)", at, SINGULAR);
        }
        drawing
    }
}

/// Returns how far a value is from the first level to the last.
fn share(levels: &[f64], value: f64) -> f64 {
    (value - levels[0]) / (levels[levels.len() - 1] - levels[0])
}
