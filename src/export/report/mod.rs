//! The report: one page that needs nothing but a browser.
//!
//! Tables, outlines and scales are made here. The page's script only colours the sampled fields,
//! which take a tenth of the room of their contours.

mod figure;
mod inputs;

use std::fmt::Write;
use std::path::Path;

use quick_xml::escape::escape;

use super::chart::Charts;
use super::text::sheet::Sheet;
use super::text::{envelope, summary};
use crate::analysis::Solution;
use crate::parallel;
use crate::results::{FIELDS, FieldSet};

/// The page is at most this large.
const MOST_BYTES: usize = 4_800_000;

/// Plots share so many values, which take 2.7 bytes each; one has between these numbers of them.
const VALUES: usize = 1_000_000;
const POINTS: [usize; 2] = [2_500, 24_000];

/// What the switch shows of a case, or of the modes.
struct Part {
    name: String,
    tables: String,
}

pub(super) fn html(solution: &Solution) -> String {
    let found = solution.summary();
    let maps = (shown().iter().count() + 1) * found.cases.len() + found.frequencies.len();
    let charts = Charts::new(solution, (VALUES / maps).clamp(POINTS[0], POINTS[1]));
    let (mut page, parts) = (opening(solution, &charts), parts(solution, &charts));
    let script = format!("<script>\n{}</script>\n</body>\n</html>\n", include_str!("page.js"));
    page += r#"<nav aria-label="Cases">"#;
    for (k, Part { name, .. }) in parts.iter().enumerate() {
        _ = write!(page, r#"<button type="button" value="{k}">{}</button>"#, escape(name));
    }
    page += if parts.len() > 1 {
        "<button type=\"button\" value=\"all\">All</button></nav>\n"
    } else {
        "</nav>\n"
    };

    // Tables come before any plot, and both end where the room does.
    let mut room = MOST_BYTES.saturating_sub(page.len() + script.len() + 300 * parts.len());
    let mut fits = |bytes: usize| room.checked_sub(bytes).inspect(|&rest| room = rest).is_some();
    let tabled = parts.iter().take_while(|part| fits(part.tables.len())).count();
    let mut is_full = false;
    for (k, Part { name, tables }) in parts.iter().enumerate() {
        let tables = if k < tabled {
            tables
        } else {
            "<p>There is no room for these tables: see result.json.</p>\n"
        };
        _ = write!(
            page,
            "<section id=\"part-{k}\" class=\"part\">\n<h2>{}</h2>\n<div class=\"tables\">{tables}</div>\n<div class=\"plots\">\n",
            escape(name)
        );
        for plot in if is_full { Vec::new() } else { plots(solution, &charts, k) } {
            is_full = is_full || !fits(plot.len());
            page += if is_full { "" } else { &plot };
        }
        page += if is_full {
            "<p>There is no room for more plots: save them with --plot.</p>\n"
        } else {
            ""
        };
        page += "</div>\n</section>\n";
    }
    page + &script
}

/// Returns all that comes before the switch.
fn opening(solution: &Solution, charts: &Charts) -> String {
    let (problem, found) = (&solution.problem, solution.summary());
    let title =
        escape(&Path::new(&problem.source).file_name().unwrap_or_default().to_string_lossy())
            .into_owned();
    let head = Sheet::of(|sheet| {
        summary::head(sheet, found, &charts.style)?;
        let errors = found
            .cases
            .iter()
            .filter_map(|case| case.estimated_error)
            .chain(found.mode_errors.iter().copied());
        match errors.reduce(f64::max) {
            Some(worst) => {
                writeln!(sheet, "estimated error in the energy norm: {worst:.1e} at most")
            }
            None => writeln!(sheet, "the error is not estimated"),
        }
    });
    let warning = |warning: &crate::Warning| {
        format!("<li>{} <code>{}</code></li>\n", escape(&warning.message), warning.code)
    };
    let warnings = match found.warnings.iter().map(warning).collect::<String>() {
        none if none.is_empty() => "<p>None.</p>".into(),
        all => format!("<ul class=\"warnings\">\n{all}</ul>"),
    };
    format!(
        include_str!("opening.html"),
        title = title,
        style = include_str!("page.css"),
        version = env!("CARGO_PKG_VERSION"),
        head = head.html(),
        warnings = warnings,
        plan = figure::still(&charts.plan(), "Supports and loads"),
        inputs = inputs::sheet(problem, &charts.style).html(),
        shared = figure::shared(charts),
    )
}

/// Returns the cases, the modes and the envelope, in this order.
fn parts(solution: &Solution, charts: &Charts) -> Vec<Part> {
    let (found, style) = (solution.summary(), &charts.style);
    let part = |name: &str, sheet: Sheet| Part { name: name.into(), tables: sheet.html() };
    let cases = found.cases.iter().enumerate().map(|(k, case)| {
        let kind = if k < solution.problem.model.cases.len() { "Case" } else { "Combination" };
        part(
            &format!("{kind} {}", case.name),
            Sheet::of(|sheet| summary::tables(sheet, case, style)),
        )
    });
    let modes = (!found.frequencies.is_empty())
        .then(|| part("Modes", Sheet::of(|sheet| summary::frequencies(sheet, found))));
    let envelopes = found.envelope.iter().filter(|envelope| envelope.cases.len() > 1);
    cases
        .chain(modes)
        .chain(envelopes.map(|bounds| {
            part("Envelope", Sheet::of(|sheet| envelope::write(sheet, bounds, style)))
        }))
        .collect()
}

fn plots(solution: &Solution, charts: &Charts, part: usize) -> Vec<String> {
    let found = solution.summary();
    if part < found.cases.len() {
        let mut maps = charts.maps(part, shown());
        maps.extend(charts.error(part));
        let lines = 0..solution.problem.model.section_lines.len();
        let mut plots = parallel::map(&maps, |map| figure::map(charts, map));
        plots.extend(parallel::map(lines, |line| {
            figure::still(&charts.section(line, part), "Section")
        }));
        plots
    } else {
        let modes = if part == found.cases.len() { found.frequencies.len() } else { 0 };
        parallel::map(0..modes, |mode| figure::map(charts, &charts.mode(mode)))
    }
}

/// Returns the fields that are plotted for each case, beside its error.
fn shown() -> FieldSet {
    FieldSet::such_that(&|field| FIELDS[field].in_report)
}
