//! Diagrams along a section line.

use glam::dvec2;

use super::scale::{levels, written};
use super::{Charts, INK, LINE, ORIGIN, WIDTH, label, rectangle, titled};
use crate::export::drawing::{Colour, Drawing, Paint, width};
use crate::export::text::extremes::peak;
use crate::results::profile;

/// The curves of each panel: the field, and what it is.
const PANELS: [&[(&str, &str)]; 3] = [
    &[("w", "deflection")],
    &[("mss", "spanning along"), ("mnn", "across")],
    &[("qs", "spanning along"), ("qn", "across")],
];

const COLOURS: [Colour; 2] = [Colour(0x0064a0), Colour(0xc04e00)];
const GRID: Paint = Paint::Stroke(Colour(0xd5dae0), 0.7);

/// The left and right of a panel, its height, and the distance from one to the next.
const SIDES: [f64; 2] = [96.0, WIDTH - 32.0];
const HEIGHT: f64 = 120.0;
const PITCH: f64 = HEIGHT + 2.0 * LINE;

/// More stations than pixels are thinned.
const MOST_STATIONS: usize = 600;

impl Charts<'_> {
    /// Draws a section line in a case, both counted from 0. Positive values point down, as the plate sags.
    pub(in crate::export) fn section(&self, number: usize, case: usize) -> Drawing {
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
        let name = line.name.as_ref().map_or(String::new(), |name| format!(" ({name})"));
        let mut drawing = titled(
            &format!("Section {}{name}, {}", number + 1, summary.name),
            ORIGIN.y + 3.0 * PITCH + 1.5 * LINE,
        );
        let values = profile::sample(self.case(case), &line);
        let distances: Vec<_> =
            line.stations.iter().map(|at| self.style.length.of(at.distance)).collect();
        let along = levels([0.0, distances[distances.len() - 1]], 8.0);
        let x = |distance: f64| SIDES[0] + (SIDES[1] - SIDES[0]) * share(&along, distance);
        // A line through a singular point leaves the panel there.
        let all = &summary.extremes;
        let limits =
            [peak(all.w), peak(all.m1).max(peak(all.m2)), peak(all.qx).hypot(peak(all.qy))];
        for (k, (curves, limit)) in PANELS.into_iter().zip(limits).enumerate() {
            let columns = Vec::from_iter(curves.iter().filter_map(|curve| {
                profile::columns().enumerate().find(|(_, (name, _))| *name == curve.0)
            }));
            let (top, unit) = (ORIGIN.y + LINE + PITCH * k as f64, self.style.unit(columns[0].1.1));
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
            drawing.path(
                along.iter().map(|&at| vec![dvec2(x(at), top), dvec2(x(at), top + HEIGHT)]),
                GRID,
            );
            for &level in &across {
                drawing.path(
                    [SIDES.map(|x| dvec2(x, y(level))).into()],
                    if level == 0.0 { Paint::Stroke(INK, 0.7) } else { GRID },
                );
                let words = written(level);
                label(
                    &mut drawing,
                    &words,
                    dvec2(SIDES[0] - 6.0 - width(&words, super::FONT), y(level)),
                    INK,
                );
            }
            drawing.path(
                [rectangle(dvec2(SIDES[0], top), dvec2(SIDES[1], top + HEIGHT))],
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
                label(
                    &mut drawing,
                    &format!("{}: {meaning}", unit.label(name)),
                    dvec2(SIDES[0] + 290.0 * c as f64, top - 0.6 * LINE),
                    COLOURS[c],
                );
            }
        }
        let below = ORIGIN.y + 3.0 * PITCH - 0.3 * LINE;
        for &at in &along {
            label(
                &mut drawing,
                &written(at),
                dvec2(x(at) - 0.5 * width(&written(at), super::FONT), below),
                INK,
            );
        }
        label(
            &mut drawing,
            &self.style.length.label("distance along the line"),
            dvec2(SIDES[0], below + LINE),
            INK,
        );
        drawing
    }
}

/// Returns how far a value is from the first level to the last.
fn share(levels: &[f64], value: f64) -> f64 {
    (value - levels[0]) / (levels[levels.len() - 1] - levels[0])
}
