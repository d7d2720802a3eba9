//! One field over the plate, with its colour scale and its extremes.

use glam::{DVec2, dvec2};

use super::scale::{Scale, written};
use super::{Charts, INK, LINE, ORIGIN, WIDTH, contour, heading, label, rectangle, triangle};
use crate::export::drawing::{Colour, Drawing, Paint};
use crate::export::text::figures::{figure, significant};
use crate::results::{Extreme, FIELDS, Field, FieldSet, Plate, Singular};

/// Towards a singular peak, the scale leaves out this share of the plate at most.
const LEFT_OUT: f64 = 0.005;

/// The colour bar: its least height, its width, and its distance from the plate.
const BAR: [f64; 3] = [270.0, 16.0, 24.0];

pub(in crate::export) struct Map {
    /// The name that `--plot` knows it by.
    pub(in crate::export) name: &'static str,
    pub(in crate::export) title: String,
    pub(in crate::export) unit: String,
    /// The values at the points of the surface, in that unit; NaN where it is not known.
    pub(in crate::export) values: Vec<f64>,
    pub(in crate::export) scale: Scale,
    /// The least and the greatest value: where each is, and its words.
    marks: Vec<(DVec2, String)>,
    remark: String,
}

impl Charts<'_> {
    /// Returns the maps of those `wanted` fields that a case has.
    pub(in crate::export) fn maps(&self, case: usize, wanted: FieldSet) -> Vec<Map> {
        let (fields, summary) =
            (self.surface.fields(self.case(case)), &self.solution.summary().cases[case]);
        let map = |(k, range): (usize, &Extreme)| {
            let (Field { name, title, .. }, unit) = (FIELDS[k], self.style.field(k));
            let values: Vec<_> = fields.iter().map(|all| unit.of(all[k])).collect();
            let (away, marks) = (range.away(), [range.min_singular, range.max_singular]);
            let (mut ends, open) =
                ([away.min, away.max].map(|end| unit.of(end)), marks.map(|mark| mark.is_some()));
            if open != [false; 2] {
                let [low, high] = self.most_of(&values);
                ends = [
                    if open[0] { ends[0].max(low) } else { ends[0] },
                    if open[1] { ends[1].min(high) } else { ends[1] },
                ];
            }
            let mark = |(word, value, at, singular): (&str, f64, [f64; 2], Option<Singular>)| {
                let (star, value) = (
                    if singular.is_some() { "*" } else { "" },
                    unit.among(value, away.max.max(-away.min)),
                );
                (at.into(), format!("{word}{star} {value} at {}", self.style.point(at)))
            };
            let remark = marks.into_iter().flatten().next().map(|mark| match mark.away {
                Some(_) => format!(
                    "* at least {} from the singular points, where it has no finite limit",
                    self.style.length.amount(mark.radius)
                ),
                None => "* beside a singular point, where it has no finite limit".into(),
            });
            Map {
                name,
                title: format!("{title} {}, {}", unit.label(name), summary.name),
                unit: unit.symbol(),
                values,
                scale: Scale::new(ends, open),
                marks: [
                    ("min", away.min, away.min_at, marks[0]),
                    ("max", away.max, away.max_at, marks[1]),
                ]
                .map(mark)
                .into(),
                remark: remark.unwrap_or_default(),
            }
        };
        let known = summary.extremes.known();
        known.filter(|&(field, _)| wanted.contains(field)).map(map).collect()
    }

    /// Returns the map of a case's error, if that is estimated.
    pub(in crate::export) fn error(&self, case: usize) -> Option<Map> {
        let (errors, summary) =
            (self.solution.error_maps.get(case)?, &self.solution.summary().cases[case]);
        let values: Vec<_> =
            self.surface.errors(errors).into_iter().map(|error| 100.0 * error).collect();
        let whole = significant(100.0 * summary.estimated_error.unwrap_or_default(), 2);
        Some(Map {
            name: "error",
            title: format!("Estimated error (%), {}", summary.name),
            unit: "%".into(),
            scale: Scale::new([0.0, self.most_of(&values)[1]], [false, true]),
            values,
            marks: Vec::new(),
            remark: format!("in the energy norm; its root mean square over the plate is {whole}%"),
        })
    }

    /// Returns the map of a mode, counted from 0.
    pub(in crate::export) fn mode(&self, mode: usize) -> Map {
        let plate =
            Plate { model: &self.solution.problem.model, deformation: &self.solution.shapes[mode] };
        let (summary, values) = (
            self.solution.summary(),
            Vec::from_iter(self.surface.readings(plate).iter().map(|at| at.w)),
        );
        let range = values.iter().fold([0.0_f64; 2], |[low, high], &w| [low.min(w), high.max(w)]);
        let unit = if summary.units.is_some() { "Hz" } else { "cycles per unit time" };
        Map {
            name: "mode",
            title: format!("Mode {}, {} {unit}", mode + 1, figure(summary.frequencies[mode])),
            unit: String::new(),
            values,
            scale: Scale::new(range, [false; 2]),
            marks: Vec::new(),
            remark: "the deflection, scaled to a largest value of 1".into(),
        }
    }

    /// Returns the range of the values on all but a little of the plate.
    fn most_of(&self, values: &[f64]) -> [f64; 2] {
        let mut sorted: Vec<_> =
            values.iter().zip(&self.areas).filter(|(value, _)| value.is_finite()).collect();
        sorted.sort_unstable_by(|a, b| a.0.total_cmp(b.0));
        let left_out = LEFT_OUT * self.areas.iter().sum::<f64>();
        let past = |all: &mut dyn Iterator<Item = &(&f64, &f64)>| {
            let mut passed = 0.0;
            let mut beyond = all.skip_while(|(_, area)| {
                passed += **area;
                passed <= left_out
            });
            beyond.next().map_or(0.0, |(value, _)| **value)
        };
        [past(&mut sorted.iter()), past(&mut sorted.iter().rev())]
    }

    /// Returns a sheet of the size of every map.
    pub(in crate::export) fn sheet(&self, title: &str) -> Drawing {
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
        self.frame(&mut drawing);
        self.legend(&mut drawing, map);
        drawing
    }

    /// Trims the colours to the exact outline, and draws that and the supports.
    pub(in crate::export) fn frame(&self, drawing: &mut Drawing) {
        let loops = self.view.loops(&self.solution.problem.model.domain);
        let paper = rectangle(ORIGIN - 2.0, ORIGIN + self.view.extent + 2.0);
        drawing.path(loops.iter().cloned().chain([paper]), Paint::Fill(Colour::WHITE));
        drawing.path(loops, Paint::Stroke(INK, 1.0));
        for support in &self.solution.problem.model.supports {
            if support.kind.holds().deflection {
                drawing.path(self.trace(&support.site), Paint::Stroke(INK, 2.2));
            }
        }
    }

    /// Draws the title, the colour bar and the extremes.
    pub(in crate::export) fn legend(
        &self,
        drawing: &mut Drawing,
        Map { title, scale, marks, remark, .. }: &Map,
    ) {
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
        for ((point, words), size) in marks.iter().zip([-6.0, 6.0]) {
            let signs =
                [triangle(self.view.pixel(*point), size), triangle(at + dvec2(6.0, 0.0), size)];
            drawing.path(signs.clone(), Paint::Fill(Colour::WHITE));
            drawing.path(signs, Paint::Stroke(INK, 1.4));
            label(drawing, words, at + dvec2(20.0, 0.0), INK);
            at.y += LINE;
        }
        label(drawing, remark, at, INK);
    }
}
