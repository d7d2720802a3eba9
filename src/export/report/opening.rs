//! The first screen of the report: what was solved, the values that govern, and the warnings.

use std::path::Path;

use quick_xml::escape::escape;

use super::date;
use super::tables::{percent, star_note};
use crate::analysis::Solution;
use crate::export::text::figures::counted;
use crate::export::text::style::Style;
use crate::export::verdict::Governing;
use crate::results::{Field, Summary};

pub(super) fn html(solution: &Solution, style: &Style, governing: &[Governing]) -> String {
    let (source, found) = (Path::new(&solution.problem.source), solution.summary());
    let warning = |warning: &crate::Warning| {
        format!("<li>{} <code>{}</code></li>\n", escape(&warning.message), warning.code)
    };
    let warnings = match found.warnings.iter().map(warning).collect::<String>() {
        none if none.is_empty() => "<p>None.</p>".into(),
        all => format!("<ul class=\"warnings\">\n{all}</ul>"),
    };
    let date = match date::today() {
        Ok(day) => format!("on <time>{day}</time> (UTC)"),
        Err(cause) => format!("on an unknown day ({cause})"),
    };
    format!(
        include_str!("opening.html"),
        title = escape(&source.file_name().unwrap_or_default().to_string_lossy()),
        style = include_str!("page.css"),
        subject = escape(&subject(solution, style)),
        version = env!("CARGO_PKG_VERSION"),
        date = date,
        rows = String::from_iter(governing.iter().map(|own| row(own, found, style))),
        note = escape(&star_note(governing.iter().filter_map(|own| own.mark), style)),
        status = if found.meets_tolerance() { "met" } else { "unmet" },
        accuracy = accuracy(found),
        warnings = warnings,
    )
}

/// Says what was solved.
fn subject(solution: &Solution, style: &Style) -> String {
    let (model, found) = (&solution.problem.model, solution.summary());
    let [x0, y0, x1, y1] = found.bounds;
    let mut facts = vec![format!(
        "{} plate of {} × {}",
        found.model,
        style.length.figure(x1 - x0),
        style.length.amount(y1 - y0)
    )];
    let counts = [
        (model.cases.len(), "load case", "load cases"),
        (model.combinations.len(), "combination", "combinations"),
        (found.frequencies.len(), "mode", "modes"),
    ];
    facts.extend(
        counts
            .into_iter()
            .filter(|own| own.0 > 0)
            .map(|(count, one, many)| counted(count, one, many)),
    );
    facts.join(", ")
}

/// Says what accuracy was asked for, and what was reached.
fn accuracy(found: &Summary) -> String {
    let errors = found.cases.iter().filter_map(|case| case.estimated_error);
    let Some(worst) = errors.chain(found.mode_errors.iter().copied()).reduce(f64::max) else {
        return "The errors are not estimated, so any digit may be wrong.".into();
    };
    let asked = [(found.value_tolerance, "the values"), (found.tolerance, "the energy norm")];
    let asked = Vec::from_iter(
        asked.into_iter().filter_map(|(share, of)| Some(format!("{} in {of}", percent(share?)))),
    );
    let verdict = if found.meets_tolerance() { "met" } else { "<strong>not met</strong>" };
    let aim = match &asked[..] {
        [] => "The mesh was given.".into(),
        _ => format!("The tolerance of {} is {verdict}.", asked.join(" and ")),
    };
    format!("{aim} The estimated error in the energy norm is {} at most.", percent(worst))
}

/// Returns the row of a governing value, which links to its plot or its table.
fn row(own: &Governing, found: &Summary, style: &Style) -> String {
    let key = match (own.case, Field::index(&own.of)) {
        (None, _) => own.of.replace(' ', "-"),
        (Some(_), Some(_)) => own.of.clone(),
        (Some(_), None) => "Reactions".into(),
    };
    let part = found
        .cases
        .iter()
        .position(|case| Some(&*case.name) == own.case)
        .unwrap_or(found.cases.len());
    let (value, error) = match own.is_unbounded() {
        true => ("unbounded".into(), String::new()),
        false => (
            format!(
                "{}{} {}",
                if own.is_starred() { "* " } else { "" },
                own.rounded().value,
                own.unit.symbol()
            ),
            own.percentage().map_or(String::new(), |share| {
                if share.starts_with('<') { share } else { format!("± {share}") }
            }),
        ),
    };
    let place = own.at.map_or(String::new(), |at| {
        format!("at {} {}", style.rough_point(at), style.length.symbol())
    });
    let [of, error, case] = [&own.of, &error, own.case.unwrap_or_default()].map(escape);
    format!(
        "<tr><th><a href=\"#part-{part}\" data-shows=\"{key}\">{}</a> <small>{of}</small></th>\
         <td class=\"v\">{value}</td><td class=\"e\">{error}</td><td>{place}</td><td>{case}</td></tr>\n",
        own.title
    )
}
