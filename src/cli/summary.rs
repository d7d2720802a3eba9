//! A solution's summary as text.

use std::fmt::{self, Formatter};

use splate::{CaseSummary, Extreme, Norm, Summary};

use super::columns::{self, row};
use super::figures::{among, counted, figure, norm, point};
use super::{envelope, reactions};

/// Probes side by side, as many as fit in a terminal.
const PROBES_ACROSS: usize = 4;

pub(super) struct Text<'a>(pub(super) &'a Summary);

impl fmt::Display for Text<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Summary { model, area, degree, unknowns, method, levels, .. } = self.0;
        let patches = counted(self.0.patches, "patch", "patches");
        let elements = counted(self.0.elements, "element", "elements");
        writeln!(f, "{model} plate of area {}", figure(*area))?;
        writeln!(f, "  {patches}, {elements} of degree {degree}, {unknowns} unknowns")?;
        match levels {
            1 => writeln!(f, "  solver: {method}")?,
            _ => writeln!(f, "  solver: {method} on {levels} levels")?,
        }
        for case in &self.0.cases {
            let iterations = counted(case.iterations, "iteration", "iterations");
            writeln!(f, "\nCase {} ({iterations})", case.name)?;
            totals(f, case)?;
            reactions::write(f, case, area.sqrt())?;
            extremes(f, case, area.sqrt())?;
            probes(f, case, area.sqrt())?;
            errors(f, case)?;
        }
        self.0
            .envelope
            .iter()
            .try_for_each(|envelope| envelope::write(f, envelope, area.sqrt()))?;
        frequencies(f, self.0)
    }
}

fn frequencies(f: &mut Formatter<'_>, summary: &Summary) -> fmt::Result {
    if summary.frequencies.is_empty() {
        return Ok(());
    }
    let modes = summary.frequencies.iter().zip(1..);
    let rows: Vec<_> =
        modes.map(|(&cycles, k)| row![format!("mode {k}"), figure(cycles)]).collect();
    writeln!(f, "\nNatural frequencies (cycles per unit time)")?;
    columns::write(f, "<>", &rows)
}

pub(super) fn peak(range: Extreme) -> f64 {
    range.max.max(-range.min)
}

fn totals(f: &mut Formatter<'_>, case: &CaseSummary) -> fmt::Result {
    let rows = [
        row!["compliance", figure(case.compliance)],
        row!["total load", figure(case.total_load)],
        row!["total reaction", figure(case.total_reaction)],
        row!["out of balance", format!("{:.0e}", case.balance.residual)],
    ];
    columns::write(f, "<>", &rows)
}

fn errors(f: &mut Formatter<'_>, case: &CaseSummary) -> fmt::Result {
    let Some(error) = case.exact_error else { return Ok(()) };
    let mut rows = vec![row!["exact error", "relative"]];
    rows.extend(Norm::ALL.iter().map(|&which| row![which.name(), norm(error[which])]));
    writeln!(f)?;
    columns::write(f, "<>", &rows)
}

fn extremes(f: &mut Formatter<'_>, case: &CaseSummary, size: f64) -> fmt::Result {
    let mut rows = vec![row!["extremes", "min", "at", "max", "at"]];
    for (name, &range) in case.extremes.iter() {
        let [min, max] = [range.min, range.max].map(|value| among(value, peak(range)));
        rows.push(row![name, min, point(range.min_at, size), max, point(range.max_at, size)]);
    }
    writeln!(f)?;
    columns::write(f, "<><><", &rows)
}

fn probes(f: &mut Formatter<'_>, case: &CaseSummary, size: f64) -> fmt::Result {
    for group in case.probes.chunks(PROBES_ACROSS) {
        let mut rows = vec![row!["probe at"]];
        rows.extend(case.extremes.iter().map(|(name, _)| row![name]));
        for probe in group {
            rows[0].push(point(probe.at, size));
            // A stress may be known on part of the plate only, and comes last.
            let mut values = probe.fields.iter();
            for (row, (_, &range)) in rows[1..].iter_mut().zip(case.extremes.iter()) {
                row.push(values.next().map_or("-".into(), |(_, &value)| among(value, peak(range))));
            }
        }
        writeln!(f)?;
        columns::write(f, "<>", &rows)?;
    }
    Ok(())
}
