//! The summary on one screen: what was solved, the governing values, and the warnings.

use super::figures::NEGLIGIBLE;
use super::lines::{WIDTH, abridged, clipped, listed, width};
use super::sheet::Sheet;
use super::style::Style;
use super::{governing, singular, summary, warnings};
use crate::export::verdict::{self, Governing};
use crate::results::{CaseSummary, Summary};

/// A name of the user's gets between these numbers of columns, as many as the table leaves.
const NAME_COLUMNS: [usize; 2] = [5, 40];

/// The singular points get at most so many lines below their title.
const SINGULAR_LINES: usize = 2;

impl Summary {
    /// Returns what `splate solve` prints on a terminal: what was solved, the governing values with their
    /// errors, the singular points and the warnings. Displaying the summary gives every table instead.
    ///
    /// The text is at most 80 columns wide. It keeps within a number of `lines`, if that is 34 or more,
    /// by cutting the warnings short.
    pub fn screen(&self, lines: usize) -> String {
        let style = &Style::new(self);
        let mut values = verdict::governing(self, style);
        let whole = warnings::whole(&self.warnings);
        let screen = |values: &[Governing<'_>], warnings: &[String], last: &str| {
            let paragraphs = [
                &results(self, values, style)[..],
                &singular::lines(&self.singular_points, style, SINGULAR_LINES),
                warnings,
                &[last.into()],
            ];
            let filled = paragraphs.iter().filter(|own| !own.is_empty());
            let each = filled.map(|own| own.iter().map(|line| clipped(line, WIDTH) + "\n"));
            Vec::from_iter(each.map(String::from_iter)).join("\n")
        };
        let height = |text: &str| text.lines().count();

        let last = "Add --full for every table.";
        let mut text = screen(&values, &whole, last);
        if height(&text) > lines && !whole.is_empty() {
            let room = lines.saturating_sub(height(&text) - whole.len());
            let last = "Warnings are cut short. Add --full for all of them, and for every table.";
            return screen(&values, &warnings::shortened(&self.warnings, room), last);
        }
        // A group is shown whole or not at all, lest a part of it be taken for the worst.
        let (probes, reactions) =
            (verdict::at_probes(self, style), verdict::other_reactions(self, style));
        let statics = values.iter().take_while(|own| own.case.is_some()).count();
        for (group, place) in [(probes, values.len()), (reactions, statics)] {
            if group.len() < lines {
                let more = [&values[..place], &group, &values[place..]].concat();
                let longer = screen(&more, &whole, last);
                if height(&longer) <= lines {
                    (values, text) = (more, longer);
                }
            }
        }
        text
    }
}

/// Returns the lines on what was solved, and the table of some values.
fn results(summary: &Summary, values: &[Governing<'_>], style: &Style<'_>) -> Vec<String> {
    let lines = |sheet: Sheet| Vec::from_iter(sheet.to_string().lines().map(String::from));
    let mut all = lines(Sheet::of(|f| summary::head(f, summary, style)));
    let is_estimated = |case: &CaseSummary| case.estimated_error.is_some();
    if summary.mode_errors.is_empty() && !summary.cases.iter().any(is_estimated) {
        all.push("  errors are not estimated, so any digit may be wrong".into());
    }
    let load = |case: &CaseSummary| {
        let force = style.force.figure(total_load(case));
        format!("{force} in {}", abridged(&case.name, NAME_COLUMNS[1]))
    };
    let opening = format!("  {}: ", style.force.label("total load"));
    all.extend(match &summary.cases[..] {
        [] => None,
        [only] => Some(format!("  total load {}", style.force.amount(total_load(only)))),
        cases => Some(listed(&opening, &Vec::from_iter(cases.iter().map(load)), WIDTH)),
    });
    if !values.is_empty() {
        let table =
            |columns| lines(Sheet::of(|f| governing::write(f, summary, values, style, columns)));
        let [least, most] = NAME_COLUMNS;
        // The title is not of the table.
        let fits = |lines: &Vec<String>| lines.iter().skip(2).all(|line| width(line) <= WIDTH);
        all.extend((least..=most).rev().map(table).find(fits).unwrap_or_else(|| table(least)));
    }
    all
}

/// Returns the sum of a case's loads, without the round-off that they leave if they cancel.
fn total_load(case: &CaseSummary) -> f64 {
    let [least, greatest] = [case.extremes.w.min, case.extremes.w.max];
    // The loads do their work over this distance at most, so their sizes add up to at least this force.
    let force = case.compliance / greatest.max(-least);
    if case.total_load.abs() < NEGLIGIBLE * force { 0.0 } else { case.total_load }
}
