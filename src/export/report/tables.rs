//! The results as tables. Each value has its error beside it, and only the digits that are known.

use quick_xml::escape::escape;

use crate::export::chart::Charts;
use crate::export::text::extremes::{ends, footnote, marks, peak, with_error};
use crate::export::text::figures::{norm, significant};
use crate::export::text::sheet::Sheet;
use crate::export::text::style::{Style, Unit};
use crate::export::verdict::frequency_error;
use crate::results::{
    Bounds, CaseSummary, Envelope, Extreme, Norm, Reaction, ReactionBounds, Singular, Summary,
};

/// Probes side by side, as many as fit on paper.
const PROBES_ACROSS: usize = 3;

const BESIDE_SINGULAR: &str =
    "† The probe lies beside a singular point, where this field has no finite limit.";

/// Returns a table that names its case. A heading that starts with `#` stands over values with their errors.
fn table(what: &str, case: &str, headings: &[&str], rows: &[String], note: &str) -> String {
    let headings = String::from_iter(headings.iter().map(|words| match words.strip_prefix('#') {
        Some(words) => format!("<th colspan=\"2\" class=\"pair\">{}</th>", escape(words)),
        None => format!("<th>{}</th>", escape(words)),
    }));
    let (rows, caption) = (
        String::from_iter(rows.iter().map(|row| format!("<tr>{row}</tr>\n"))),
        format!("{what}, {}", escape(case)),
    );
    let note = if note.is_empty() {
        String::new()
    } else {
        format!("<p class=\"note\">{}</p>", escape(note))
    };
    // The name is in the head, which a printer repeats on each page.
    format!(
        "<div class=\"table\" data-key=\"{what}\"><div class=\"scroll\"><table>\n\
         <thead><tr><th colspan=\"99\" class=\"caption\">{caption}</th></tr><tr>{headings}</tr></thead>\n{rows}</table></div>{note}</div>\n"
    )
}

fn text(words: &str) -> String {
    format!("<td>{}</td>", escape(words))
}

/// Returns the two cells of a value among others that reach `scale`.
fn pair(unit: Unit, value: f64, error: Option<f64>, scale: f64, sign: &str) -> String {
    let [value, error] = with_error(value, error, scale, unit);
    cells(&format!("{sign}{value}"), &error)
}

fn cells(value: &str, error: &str) -> String {
    format!("<td class=\"v\">{value}</td><td class=\"e\">{error}</td>")
}

/// Writes a share as a percentage.
pub(super) fn percent(share: f64) -> String {
    format!("{}%", significant(100.0 * share, 2))
}

/// Returns the note on the values that stand in for those with some marks, if there are any.
pub(super) fn star_note(marks: impl Iterator<Item = Singular>, style: &Style) -> String {
    let note = Sheet::of(|sheet| footnote(sheet, marks, style)).to_string();
    Vec::from_iter(note.split_whitespace()).join(" ")
}

pub(super) fn of_case(charts: &Charts, summary: &Summary, number: usize) -> String {
    let (case, style) = (&summary.cases[number], &charts.style);
    let ranges = Vec::from_iter(case.extremes.known().map(|(field, &range)| (field, range, None)));
    let probes = probes(charts, case, number);
    extremes(&case.name, &ranges, style) + &reactions(case, style) + &probes + &checks(case, style)
}

/// Tabulates each field's range, with the cases that give its ends if those differ.
fn extremes(
    name: &str,
    ranges: &[(usize, Extreme, Option<[&String; 2]>)],
    style: &Style,
) -> String {
    let rows = Vec::from_iter(ranges.iter().map(|&(field, range, cases)| {
        let ends =
            ends(field, range, style).into_iter().enumerate().map(|(k, [value, error, at])| {
                cells(&value, &error)
                    + &cases.map_or(String::new(), |cases| text(cases[k]))
                    + &text(&at)
            });
        text(&style.label(field)) + &String::from_iter(ends)
    }));
    let (at, has_cases) = (style.length.label("at"), ranges.iter().any(|range| range.2.is_some()));
    let mut headings = vec!["field", "#min", "case", &at, "#max", "case", &at];
    headings.retain(|&words| has_cases || words != "case");
    let note = star_note(marks(ranges.iter().map(|range| range.1)), style);
    table("Extremes", name, &headings, &rows, &note)
}

/// Returns the cell that names a support, or one of its parts.
fn support(name: &str, is_part: bool) -> String {
    if is_part { format!("<td class=\"sub\">{}</td>", escape(name)) } else { text(name) }
}

fn reactions(case: &CaseSummary, style: &Style) -> String {
    let largest =
        |own: &Reaction| own.force.abs().max(own.moment[0].hypot(own.moment[1]) / style.size);
    let scale = case.reactions.iter().map(largest).fold(case.total_load.abs(), f64::max);
    let cells = |force: f64,
                 error: Option<f64>,
                 at: [f64; 2],
                 moment: [f64; 2],
                 errors: Option<[f64; 2]>| {
        let [x, y] = [0, 1].map(|d| {
            pair(style.moment, moment[d], errors.map(|own| own[d]), scale * style.size, "")
        });
        pair(style.force, force, error, scale, "") + &text(&style.point(at)) + &x + &y
    };
    let row = |own: &Reaction, is_part| {
        support(&own.name, is_part)
            + &cells(own.force, own.force_error, own.at, own.moment, own.moment_error)
    };
    let mut rows = Vec::new();
    for own in &case.reactions {
        rows.push(row(own, false));
        rows.extend(own.parts.iter().map(|part| row(part, true)));
    }
    let balance = &case.balance;
    rows.push(
        text("all supports")
            + &cells(case.total_reaction, None, balance.about, balance.reaction_moment, None),
    );
    rows.push(
        text("all loads") + &cells(case.total_load, None, balance.about, balance.load_moment, None),
    );
    let [x, y] = ["#moment x", "#moment y"].map(|name| style.moment.label(name));
    table(
        "Reactions",
        &case.name,
        &["support", &style.force.label("#force"), &style.length.label("at"), &x, &y],
        &rows,
        "",
    )
}

/// Returns the sign on a probe's value that lies beside a singular point of one of some cases.
fn dagger(charts: &Charts, cases: &[usize], field: usize, at: [f64; 2]) -> &'static str {
    if charts.discs(cases, field).iter().any(|disc| disc.contains(at.into())) { "† " } else { "" }
}

fn dagger_note(rows: &[String]) -> &'static str {
    if rows.iter().any(|row| row.contains(">† ")) { BESIDE_SINGULAR } else { "" }
}

fn probes(charts: &Charts, case: &CaseSummary, number: usize) -> String {
    let style = &charts.style;
    let tables = case.probes.chunks(PROBES_ACROSS).enumerate().map(|(chunk, probes)| {
        let rows = Vec::from_iter(case.extremes.known().map(|(field, &range)| {
            let cells = probes.iter().map(|probe| match probe.fields.get(field) {
                Some(&value) => {
                    let error = probe.errors.as_ref().and_then(|errors| errors.get(field)).copied();
                    pair(
                        style.field(field),
                        value,
                        error,
                        peak(range),
                        dagger(charts, &[number], field, probe.at),
                    )
                }
                // A stress may be known on part of the plate only.
                None => cells("–", ""),
            });
            text(&style.label(field)) + &String::from_iter(cells)
        }));
        let places = (chunk * PROBES_ACROSS + 1..).zip(probes);
        let places = Vec::from_iter(
            places.map(|(k, probe)| format!("#probe {k} at {}", style.point(probe.at))),
        );
        let headings =
            Vec::from_iter(["field"].into_iter().chain(places.iter().map(String::as_str)));
        table("Probes", &case.name, &headings, &rows, dagger_note(&rows))
    });
    tables.collect()
}

fn checks(case: &CaseSummary, style: &Style) -> String {
    // The work of the loads is out by the square of the error in the energy norm.
    let error = case.estimated_error.map(|error| error * error * case.compliance.abs());
    let fact = |name: &str, value: String| text(name) + &cells(&value, "");
    let mut rows = vec![
        text(&style.moment.label("compliance"))
            + &pair(style.moment, case.compliance, error, 0.0, ""),
        fact("out of balance", format!("{:.0e}", case.balance.residual)),
    ];
    rows.extend(
        case.estimated_error
            .map(|error| fact("estimated error in the energy norm", percent(error))),
    );
    for error in case.exact_error.iter() {
        rows.extend(
            Norm::ALL
                .iter()
                .map(|&which| fact(&format!("exact error, {}", which.name()), norm(error[which]))),
        );
    }
    table("Checks", &case.name, &["quantity", "#value"], &rows, "")
}

/// Tabulates the envelope of the cases with these numbers.
pub(super) fn of_envelope(charts: &Charts, envelope: &Envelope, cases: &[usize]) -> String {
    let (style, name) = (&charts.style, "envelope");
    let ranges = Vec::from_iter(envelope.extremes.known().map(|(field, own)| {
        let cases = [(&own.min_away_case, &own.min_case), (&own.max_away_case, &own.max_case)];
        (field, own.extreme, Some(cases.map(|(away, plain)| away.as_ref().unwrap_or(plain))))
    }));
    let cells = |own: &Bounds, unit: Unit, scale: f64, sign: &str| {
        let ends =
            [(own.min, own.min_error, &own.min_case), (own.max, own.max_error, &own.max_case)];
        ends.map(|(value, error, case)| pair(unit, value, error, scale, sign) + &text(case))
            .concat()
    };
    let headings = |first| [first, "#min", "case", "#max", "case"];
    let scale =
        envelope.reactions.iter().map(|own| own.force.max.max(-own.force.min)).fold(0.0, f64::max);
    let row = |own: &ReactionBounds, is_part| {
        support(&own.name, is_part) + &cells(&own.force, style.force, scale, "")
    };
    let rows = envelope.reactions.iter().flat_map(|own| {
        [row(own, false)].into_iter().chain(own.parts.iter().map(|part| row(part, true)))
    });
    let force = style.force.label("force");
    let mut all = extremes(name, &ranges, style)
        + &table("Reactions", name, &headings(&force), &Vec::from_iter(rows), "");
    for (k, probe) in (1..).zip(&envelope.probes) {
        let rows = Vec::from_iter(ranges.iter().filter_map(|&(field, range, _)| {
            let (own, sign) = (probe.fields.get(field)?, dagger(charts, cases, field, probe.at));
            Some(text(&style.label(field)) + &cells(own, style.field(field), peak(range), sign))
        }));
        let place = format!("probe {k} at {}", style.point(probe.at));
        all += &table(
            "Probes",
            name,
            &[&place, "#min", "case", "#max", "case"],
            &rows,
            dagger_note(&rows),
        );
    }
    all
}

pub(super) fn of_modes(summary: &Summary, style: &Style) -> String {
    let rows = Vec::from_iter(summary.frequencies.iter().enumerate().map(|(k, &cycles)| {
        let error = frequency_error(summary, k);
        text(&(k + 1).to_string()) + &pair(style.frequency, cycles, error, 0.0, "")
    }));
    let unit = if summary.units.is_some() { "#Hz" } else { "#cycles per unit time" };
    table("Natural frequencies", "modes", &["mode", unit], &rows, "")
}
