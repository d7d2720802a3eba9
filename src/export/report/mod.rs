//! The report: one page that needs nothing but a browser.
//!
//! Tables, outlines and scales are made here. The page's script holds the fields as series, from
//! which it paints the maps at any zoom and reads the value at any point.

mod date;
mod series;
mod cells;
mod figure;
mod tables;
mod opening;
mod inputs;

use std::fmt::Write;

use quick_xml::escape::escape;
use serde_json::{Value, json};

use self::cells::Cells;
use self::figure::Figures;
use super::chart::{Charts, Map};
use super::text::sheet::Sheet;
use super::text::summary;
use super::verdict;
use crate::analysis::Solution;
use crate::parallel;
use crate::results::{FIELDS, FieldSet};

/// The page is at most this large.
const MOST_BYTES: usize = 4_900_000;

/// The fields take between these numbers of bytes, before Base64 adds a third. Each case leaves them so many fewer.
const FIELD_BYTES: [usize; 2] = [1_200_000, 2_800_000];
const CASE_BYTES: usize = 45_000;

/// The most that the lines of the plans take.
const LINE_BYTES: usize = 600_000;

/// So many samples settle the colour scales.
const POINTS: usize = 4_000;

/// The page has no room for the plots of more cases.
const MOST_PLOTTED: usize = 300;

/// The modules of the script, each after those that it imports.
const SCRIPTS: [&str; 6] = [
    include_str!("script/cells.js"),
    include_str!("script/fields.js"),
    include_str!("script/view.js"),
    include_str!("script/paint.js"),
    include_str!("script/plot.js"),
    include_str!("script/page.js"),
];

/// What the switch shows at a time.
enum Part {
    Case(usize),
    Modes,
    /// The envelope of the cases with these numbers.
    Envelope(Vec<usize>),
}

struct Report<'a> {
    solution: &'a Solution,
    charts: &'a Charts<'a>,
    figures: Figures<'a>,
    /// The number of load cases and modes whose fields the page holds.
    layers: usize,
    /// The number of cases that may have plots.
    plotted: usize,
}

pub(super) fn html(solution: &Solution) -> String {
    let (found, model) = (solution.summary(), &solution.problem.model);
    let charts = &Charts::new(solution, POINTS);
    let room = FIELD_BYTES[1].saturating_sub(CASE_BYTES * found.cases.len()).max(FIELD_BYTES[0]);
    let (cells, governing) =
        (Cells::new(solution, charts, room), verdict::governing(found, &charts.style));
    let figures = Figures::new(charts, model.cases.len().min(MOST_PLOTTED));
    let layers = cells.layers();
    let plotted = if layers < model.cases.len() { layers } else { found.cases.len() };
    let plotted = plotted.min(cells.most_cases()).min(MOST_PLOTTED);
    let mut report = Report { solution, charts, figures, layers, plotted };
    let parts = report.parts();
    let first = governing
        .first()
        .and_then(|own| found.cases.iter().position(|case| Some(&*case.name) == own.case))
        .unwrap_or(0);

    let mut page =
        opening::html(solution, &charts.style, &governing) + &report.figures.lines(LINE_BYTES);
    page += r#"<nav aria-label="Cases">"#;
    for (k, part) in parts.iter().enumerate() {
        _ = write!(
            page,
            r#"<button type="button" value="{k}">{}</button>"#,
            escape(&report.name(part))
        );
    }
    if parts.len() > 1 {
        page += r#"<button type="button" value="all">All</button>"#;
    }
    page += "</nav>\n<p class=\"note hint\">Point at a plot or tap it to read its value, or use the arrow keys. \
        To zoom, pinch, double-click or use + and −; then drag to move.</p>\n";
    let closing = report.closing(&cells, first);

    // Tables come before any plot, and the governing case before any other. Both end where the room does.
    let mut room = MOST_BYTES.saturating_sub(page.len() + closing.len() + 400 * parts.len());
    let mut fits = |bytes: usize| room.checked_sub(bytes).inspect(|&rest| room = rest).is_some();
    let mut order = Vec::from_iter(0..parts.len());
    order.sort_by_key(|&k| (k != first, matches!(parts[k], Part::Case(_))));
    let mut contents = vec![[String::new(), String::new()]; parts.len()];
    for &k in &order {
        let tables = report.tables(&parts[k]);
        contents[k][1] = match fits(tables.len()) {
            true => tables,
            false => "<p>There is no room for these tables: see result.json.</p>\n".into(),
        };
    }
    let (maps, mut is_full) = (report.maps(), false);
    for &k in &order {
        let plots = if is_full { None } else { report.plots(&parts[k], &maps) };
        is_full = is_full || plots.as_ref().is_some_and(|plots| !fits(plots.len()));
        contents[k][0] = plots.filter(|_| !is_full).unwrap_or_else(|| NO_ROOM.into());
    }
    for (k, (part, [plots, tables])) in parts.iter().zip(contents).enumerate() {
        _ = write!(
            page,
            "<section id=\"part-{k}\">\n<h2>{}</h2>\n<div class=\"plots\">\n{plots}</div>\n<div class=\"tables\">\n{tables}</div>\n</section>\n",
            escape(&report.name(part))
        );
    }
    page + &closing
}

const NO_ROOM: &str = "<p>There is no room for more plots: save them with --plot.</p>\n";

impl Report<'_> {
    /// Returns the cases, the modes and the envelope, in this order.
    fn parts(&self) -> Vec<Part> {
        let found = self.solution.summary();
        let mut parts = Vec::from_iter((0..found.cases.len()).map(Part::Case));
        parts.extend((!found.frequencies.is_empty()).then_some(Part::Modes));
        // The envelope of a single combination would repeat it.
        for envelope in found.envelope.iter().filter(|envelope| envelope.cases.len() > 1) {
            let cases =
                (0..found.cases.len()).filter(|&k| envelope.cases.contains(&found.cases[k].name));
            parts.push(Part::Envelope(cases.collect()));
        }
        parts
    }

    fn name(&self, part: &Part) -> String {
        match *part {
            Part::Case(k) => {
                let kind = if k < self.solution.problem.model.cases.len() {
                    "Case"
                } else {
                    "Combination"
                };
                format!("{kind} {}", self.solution.summary().cases[k].name)
            }
            Part::Modes => "Modes".into(),
            Part::Envelope(_) => "Envelope".into(),
        }
    }

    fn tables(&self, part: &Part) -> String {
        let found = self.solution.summary();
        match part {
            Part::Case(k) => tables::of_case(self.charts, found, *k),
            Part::Modes => tables::of_modes(found, &self.charts.style),
            Part::Envelope(cases) => found
                .envelope
                .iter()
                .map(|own| tables::of_envelope(self.charts, own, cases))
                .collect(),
        }
    }

    /// Returns the maps of the fields in each case that may have plots.
    fn maps(&self) -> Vec<Vec<Map>> {
        let shown = FieldSet::such_that(&|field| FIELDS[field].in_report);
        parallel::map(0..self.plotted, |case| self.charts.maps(case, shown))
    }

    /// Returns the figures of a part, unless the page lacks its fields.
    fn plots(&mut self, part: &Part, maps: &[Vec<Map>]) -> Option<String> {
        let (charts, model, figures) =
            (self.charts, &self.solution.problem.model, &mut self.figures);
        let mut plots = figures
            .plan(if let Part::Case(case) = *part { Some(case) } else { None })
            .unwrap_or_default();
        match part {
            &Part::Case(case) => {
                for map in maps.get(case)?.iter().chain(&charts.error(case)) {
                    plots += &figures.map(map.name, map, json!({ "cases": [case] }));
                }
                let lines = 0..model.section_lines.len();
                plots.extend(parallel::map(lines, |line| figures.section(line, case)));
            }
            Part::Modes => {
                let held = self.layers.saturating_sub(model.cases.len());
                for (k, map) in parallel::map(0..held, |mode| charts.mode(mode)).iter().enumerate()
                {
                    plots += &figures.map(
                        &format!("mode-{}", k + 1),
                        map,
                        json!({ "layer": model.cases.len() + k }),
                    );
                }
                plots += if held < self.solution.shapes.len() { NO_ROOM } else { "" };
            }
            Part::Envelope(cases) => {
                let each = cases.iter().map(|&case| maps.get(case)).collect::<Option<Vec<_>>>()?;
                for (k, Map { name, .. }) in each[0].iter().enumerate() {
                    let twins = Vec::from_iter(each.iter().map(|maps| &maps[k]));
                    // Nobody designs for the least of a greater moment, or of a stress without a sign.
                    let ends: &[bool] = match *name {
                        "m1" | "von_mises" => &[true],
                        "m2" => &[false],
                        _ => &[true, false],
                    };
                    for &is_max in ends {
                        let key = if is_max == ends[0] {
                            (*name).into()
                        } else {
                            format!("{name}-least")
                        };
                        let source = json!({ "cases": cases, "sign": if is_max { 1 } else { -1 } });
                        plots +=
                            &figures.map(&key, &charts.envelope(cases, &twins, is_max)?, source);
                    }
                }
            }
        }
        Some(plots)
    }

    /// Returns all that follows the parts: the inputs, the script and its data. The page opens on part `first`.
    fn closing(&self, cells: &Cells, first: usize) -> String {
        let (problem, found, Charts { style, view, .. }) =
            (&self.solution.problem, self.solution.summary(), self.charts);
        let shown = |at: [f64; 2]| at.map(|x| style.length.of(x));
        let [low, high] = problem.model.domain.bounds();
        let cases = found.cases.iter().take(self.plotted).enumerate().map(|(k, case)| {
            let terms = self.charts.factors(k).into_iter().enumerate().filter(|term| term.1 != 0.0);
            json!({ "name": case.name, "terms": Vec::from_iter(terms) })
        });
        let data = json!({
            "first": first, "cases": Value::from_iter(cases), "cells": cells.json(self.plotted),
            "low": shown(low.into()), "high": shown(high.into()), "unit": style.length.symbol(),
            "corner": view.pixel(low.with_y(high.y)).to_array(), "extent": view.extent.to_array(),
            "tags": self.figures.tags(),
            "probes": Vec::from_iter(problem.model.probes.iter().map(|&at| shown(at.into()))),
        });
        // A file cannot import from itself, so the modules become one script.
        let lines = SCRIPTS.iter().flat_map(|module| module.split_inclusive('\n'));
        let lines = lines.filter(|line| !line.starts_with("import "));
        format!(
            "<div class=\"inputs\">\n<h2>Problem</h2>\n{}<div class=\"scroll\">{}</div></div>\n\
             <script type=\"application/json\" id=\"data\">{}</script>\n\
             <script>\n(() => {{\n\"use strict\";\n{}}})();\n</script>\n</body>\n</html>\n",
            Sheet::of(|sheet| summary::head(sheet, found, style)).html(),
            inputs::sheet(problem, style).html(),
            data.to_string().replace('<', "\\u003c"),
            String::from_iter(lines.map(|line| line.strip_prefix("export ").unwrap_or(line))),
        )
    }
}
