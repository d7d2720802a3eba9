//! The envelope over the cases, as text.

use std::fmt::{self, Formatter};

use splate::{Bounds, Envelope, ReactionBounds};

use super::columns::{self, row};
use super::style::{Style, Unit};
use super::summary::{ends, footnote, peak};

pub(super) fn write(f: &mut Formatter<'_>, envelope: &Envelope, style: &Style<'_>) -> fmt::Result {
    // That of a single combination would repeat it.
    if envelope.cases.len() < 2 {
        return Ok(());
    }
    writeln!(f, "\nEnvelope of {}", envelope.cases.join(", "))?;
    reactions(f, &envelope.reactions, style.force)?;
    extremes(f, envelope, style)?;
    for probe in &envelope.probes {
        let mut rows = vec![heading(&format!("probe at {}", style.point(probe.at)))];
        let fields = probe.fields.iter().zip(envelope.extremes.iter());
        rows.extend(fields.map(|((name, bounds), (_, range))| {
            let unit = style.field(name);
            line(&unit.label(name), bounds, peak(range.extreme), unit)
        }));
        writeln!(f)?;
        columns::write(f, "<><><", &rows)?;
    }
    Ok(())
}

fn heading(title: &str) -> Vec<String> {
    row![title, "min", "case", "max", "case"]
}

fn line(name: &str, bounds: &Bounds, scale: f64, unit: Unit<'_>) -> Vec<String> {
    let [min, max] = [bounds.min, bounds.max].map(|value| unit.among(value, scale));
    row![name, min, bounds.min_case, max, bounds.max_case]
}

fn reactions(f: &mut Formatter<'_>, supports: &[ReactionBounds], unit: Unit<'_>) -> fmt::Result {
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
    columns::write(f, "<><><", &rows)
}

fn extremes(f: &mut Formatter<'_>, envelope: &Envelope, style: &Style<'_>) -> fmt::Result {
    let at = style.length.label("at");
    let mut rows = vec![row!["extremes", "min", "case", at, "max", "case", at]];
    for (name, bounds) in envelope.extremes.iter() {
        let [[min, min_at], [max, max_at]] = ends(name, bounds.extreme, style);
        let min_case = bounds.min_away_case.as_ref().unwrap_or(&bounds.min_case);
        let max_case = bounds.max_away_case.as_ref().unwrap_or(&bounds.max_case);
        rows.push(row![
            style.field(name).label(name),
            min,
            min_case,
            min_at,
            max,
            max_case,
            max_at
        ]);
    }
    writeln!(f)?;
    columns::write(f, "<><<><", &rows)?;
    footnote(f, envelope.extremes.iter().map(|(_, bounds)| bounds.extreme), style)
}
