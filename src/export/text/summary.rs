//! A solution's summary as text.

use std::fmt::{self, Write};

use super::extremes::{ends, footnote, marks, peak, with_error};
use super::figures::{counted, norm};
use super::sheet::{Sheet, row};
use super::style::{PLAIN, Style, heaviness};
use super::{envelope, governing, reactions, singular};
use crate::export::verdict;
use crate::results::{CaseSummary, Norm, Summary};

/// Probes side by side, as many as fit in a terminal.
const PROBES_ACROSS: usize = 3;
const PROBE_COLUMNS: &str = "<><><><";

/// Writes the text that `splate solve --full` prints.
impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Sheet::of(|sheet| write(sheet, self)).fmt(f)
    }
}

fn write(f: &mut Sheet, summary: &Summary) -> fmt::Result {
    let style = &Style::new(summary);
    head(f, summary, style)?;
    for case in &summary.cases {
        match case.iterations {
            0 => writeln!(f, "\nCase {}", case.name)?,
            n => writeln!(f, "\nCase {} ({})", case.name, counted(n, "iteration", "iterations"))?,
        }
        tables(f, case, style)?;
    }
    summary.envelope.iter().try_for_each(|envelope| envelope::write(f, envelope, style))?;
    frequencies(f, summary)?;
    singular::table(f, &summary.singular_points, style)?;
    match &verdict::governing(summary, style)[..] {
        [] => Ok(()),
        values => governing::write(f, summary, values, style, usize::MAX),
    }
}

/// Describes the plate, the mesh and the solver.
pub(in crate::export) fn head(f: &mut Sheet, summary: &Summary, style: &Style<'_>) -> fmt::Result {
    let Summary { model, area, degree, unknowns, method, levels, .. } = summary;
    let patches = counted(summary.patches, "patch", "patches");
    let elements = counted(summary.elements, "element", "elements");
    let [x0, y0, x1, y1] = summary.bounds;
    writeln!(f, "{model} plate of area {}", style.area(*area))?;
    write!(f, "  size {} × {}", style.length.figure(x1 - x0), style.length.amount(y1 - y0))?;
    match summary.mass {
        Some(mass) => writeln!(f, ", {}", heaviness(mass, summary.units.as_ref()))?,
        None => writeln!(f)?,
    }
    writeln!(f, "  {patches}, {elements} of degree {degree}, {unknowns} unknowns")?;
    match levels {
        1 => writeln!(f, "  solver: {method}")?,
        _ => writeln!(f, "  solver: {method} on {levels} levels")?,
    }
    accuracy(f, summary)
}

fn tables(f: &mut Sheet, case: &CaseSummary, style: &Style<'_>) -> fmt::Result {
    totals(f, case, style)?;
    reactions::write(f, case, style)?;
    extremes(f, case, style)?;
    probes(f, case, style)?;
    errors(f, case)
}

/// Says how the model and the mesh came about, unless both were given.
fn accuracy(f: &mut Sheet, summary: &Summary) -> fmt::Result {
    match summary.model_choice.map(|choice| choice.difference) {
        Some(Some(difference)) => {
            writeln!(f, "  model: chosen by auto, as the two differ by {difference:.1e}")?
        }
        Some(None) => writeln!(f, "  model: chosen by auto, as the two are not known to agree")?,
        None => {}
    }
    let (asked, too) = match (summary.tolerance, summary.value_tolerance) {
        (Some(energy), None) => (format!("tolerance {energy:e}"), String::new()),
        (Some(energy), Some(values)) => {
            (format!("tolerance {energy:e}"), format!(", with a value tolerance of {values:e}"))
        }
        (None, Some(values)) => (format!("value tolerance {values:e}"), String::new()),
        (None, None) => return Ok(()),
    };
    let verdict = if summary.meets_tolerance() { "met" } else { "NOT met" };
    writeln!(f, "  {asked}: {verdict} after {}{too}", counted(summary.solves, "solve", "solves"))
}

fn frequencies(f: &mut Sheet, summary: &Summary) -> fmt::Result {
    if summary.frequencies.is_empty() {
        return Ok(());
    }
    let mode = |(k, &cycles): (usize, &f64)| {
        let [cycles, error] = with_error(cycles, verdict::frequency_error(summary, k), 0.0, PLAIN);
        row![format!("mode {}", k + 1), cycles, error]
    };
    let rows = summary.frequencies.iter().enumerate().map(mode).collect();
    let unit = if summary.units.is_some() { "Hz" } else { "cycles per unit time" };
    writeln!(f, "\nNatural frequencies ({unit})")?;
    f.facts("<><", rows)
}

fn totals(f: &mut Sheet, case: &CaseSummary, style: &Style<'_>) -> fmt::Result {
    let mut rows = vec![
        row![style.moment.label("compliance"), style.moment.figure(case.compliance)],
        row![style.force.label("total load"), style.force.figure(case.total_load)],
        row![style.force.label("total reaction"), style.force.figure(case.total_reaction)],
        row!["out of balance", format!("{:.0e}", case.balance.residual)],
    ];
    rows.extend(case.estimated_error.map(|error| row!["estimated error", format!("{error:.1e}")]));
    f.facts("<>", rows)
}

fn errors(f: &mut Sheet, case: &CaseSummary) -> fmt::Result {
    let Some(error) = case.exact_error else { return Ok(()) };
    let mut rows = vec![row!["exact error", "relative"]];
    rows.extend(Norm::ALL.iter().map(|&which| row![which.name(), norm(error[which])]));
    writeln!(f)?;
    f.table("<>", rows)
}

fn extremes(f: &mut Sheet, case: &CaseSummary, style: &Style<'_>) -> fmt::Result {
    let at = style.length.label("at");
    let mut rows = vec![row!["extremes", "min", "", at, "max", "", at]];
    for (field, &range) in case.extremes.known() {
        let [min, max] = ends(field, range, style);
        rows.push([&[style.label(field)][..], &min, &max].concat());
    }
    writeln!(f)?;
    f.table("<><<><", rows)?;
    footnote(f, marks(case.extremes.iter().map(|(_, &range)| range)), style)
}

fn probes(f: &mut Sheet, case: &CaseSummary, style: &Style<'_>) -> fmt::Result {
    for group in case.probes.chunks(PROBES_ACROSS) {
        let mut rows = vec![row![style.length.label("probe at")]];
        rows.extend(case.extremes.known().map(|(field, _)| row![style.label(field)]));
        for probe in group {
            rows[0].extend([style.point(probe.at), String::new()]);
            for (row, (field, &range)) in rows[1..].iter_mut().zip(case.extremes.known()) {
                // A stress may be known on part of the plate only.
                let error = probe.errors.as_ref().and_then(|errors| errors.get(field)).copied();
                row.extend(match probe.fields.get(field) {
                    Some(&value) => with_error(value, error, peak(range), style.field(field)),
                    None => ["-".into(), String::new()],
                });
            }
        }
        writeln!(f)?;
        f.table(PROBE_COLUMNS, rows)?;
    }
    Ok(())
}
