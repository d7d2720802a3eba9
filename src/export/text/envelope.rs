//! The envelope over the cases, as text.

use std::fmt::{self, Write};

use super::extremes::{ends, footnote, marks, peak, with_error};
use super::sheet::{Sheet, row};
use super::style::{Style, Unit};
use crate::results::{Bounds, Envelope, ReactionBounds};

/// The alignment of a row of [`line`].
const BOUNDS: &str = "<><<><";

pub(super) fn write(f: &mut Sheet, envelope: &Envelope, style: &Style<'_>) -> fmt::Result {
    // That of a single combination would repeat it.
    if envelope.cases.len() < 2 {
        return Ok(());
    }
    writeln!(f, "\nEnvelope of {}", envelope.cases.join(", "))?;
    reactions(f, &envelope.reactions, style.force)?;
    extremes(f, envelope, style)?;
    for probe in &envelope.probes {
        let mut rows = vec![heading(&format!("probe at {}", style.point(probe.at)))];
        let fields = probe
            .fields
            .known()
            .filter_map(|(field, bounds)| Some((field, bounds, envelope.extremes.get(field)?)));
        rows.extend(fields.map(|(field, bounds, range)| {
            line(&style.label(field), bounds, peak(range.extreme), style.field(field))
        }));
        writeln!(f)?;
        f.table(BOUNDS, rows)?;
    }
    Ok(())
}

fn heading(title: &str) -> Vec<String> {
    row![title, "min", "", "case", "max", "", "case"]
}

fn line(name: &str, bounds: &Bounds, scale: f64, unit: Unit<'_>) -> Vec<String> {
    let [min, min_error] = with_error(bounds.min, bounds.min_error, scale, unit);
    let [max, max_error] = with_error(bounds.max, bounds.max_error, scale, unit);
    row![name, min, min_error, bounds.min_case, max, max_error, bounds.max_case]
}

fn reactions(f: &mut Sheet, supports: &[ReactionBounds], unit: Unit<'_>) -> fmt::Result {
    let scale = supports.iter().map(|r| r.force.max.max(-r.force.min)).fold(0.0, f64::max);
    let mut rows = vec![heading(&unit.label("reactions"))];
    for support in supports {
        rows.push(line(&support.name, &support.force, scale, unit));
        rows.extend(
            support
                .parts
                .iter()
                .map(|part| line(&format!("  {}", part.name), &part.force, scale, unit)),
        );
    }
    f.table(BOUNDS, rows)
}

fn extremes(f: &mut Sheet, envelope: &Envelope, style: &Style<'_>) -> fmt::Result {
    let at = style.length.label("at");
    let mut rows = vec![row!["extremes", "min", "", "case", at, "max", "", "case", at]];
    for (field, bounds) in envelope.extremes.known() {
        let [[min, min_error, min_at], [max, max_error, max_at]] =
            ends(field, bounds.extreme, style);
        let min_case = bounds.min_away_case.as_ref().unwrap_or(&bounds.min_case);
        let max_case = bounds.max_away_case.as_ref().unwrap_or(&bounds.max_case);
        let label = style.label(field);
        rows.push(row![label, min, min_error, min_case, min_at, max, max_error, max_case, max_at]);
    }
    writeln!(f)?;
    f.table("<><<<><", rows)?;
    footnote(f, marks(envelope.extremes.iter().map(|(_, bounds)| bounds.extreme)), style)
}
