//! The envelope over the cases, as text.

use std::fmt::{self, Formatter};

use splate::{Bounds, Envelope, ReactionBounds};

use super::columns::{self, row};
use super::figures::{among, point};
use super::summary::peak;

pub(super) fn write(f: &mut Formatter<'_>, envelope: &Envelope, size: f64) -> fmt::Result {
    // That of a single combination would repeat it.
    if envelope.cases.len() < 2 {
        return Ok(());
    }
    writeln!(f, "\nEnvelope of {}", envelope.cases.join(", "))?;
    reactions(f, &envelope.reactions)?;
    extremes(f, envelope, size)?;
    for probe in &envelope.probes {
        let mut rows = vec![heading(&format!("probe at {}", point(probe.at, size)))];
        let fields = probe.fields.iter().zip(envelope.extremes.iter());
        rows.extend(
            fields.map(|((name, bounds), (_, range))| line(name, bounds, peak(range.extreme))),
        );
        writeln!(f)?;
        columns::write(f, "<><><", &rows)?;
    }
    Ok(())
}

fn heading(title: &str) -> Vec<String> {
    row![title, "min", "case", "max", "case"]
}

fn line(name: &str, bounds: &Bounds, scale: f64) -> Vec<String> {
    row![name, among(bounds.min, scale), bounds.min_case, among(bounds.max, scale), bounds.max_case]
}

fn reactions(f: &mut Formatter<'_>, supports: &[ReactionBounds]) -> fmt::Result {
    let scale = supports.iter().map(|r| r.force.max.max(-r.force.min)).fold(0.0, f64::max);
    let mut rows = vec![heading("reactions")];
    for support in supports {
        rows.push(line(&support.name, &support.force, scale));
        rows.extend(
            support.parts.iter().map(|part| line(&format!("  {}", part.name), &part.force, scale)),
        );
    }
    columns::write(f, "<><><", &rows)
}

fn extremes(f: &mut Formatter<'_>, envelope: &Envelope, size: f64) -> fmt::Result {
    let mut rows = vec![row!["extremes", "min", "case", "at", "max", "case", "at"]];
    for (name, bounds) in envelope.extremes.iter() {
        let range = bounds.extreme;
        let [min, max] = [range.min, range.max].map(|value| among(value, peak(range)));
        let [min_at, max_at] = [range.min_at, range.max_at].map(|at| point(at, size));
        rows.push(row![name, min, bounds.min_case, min_at, max, bounds.max_case, max_at]);
    }
    writeln!(f)?;
    columns::write(f, "<><<><", &rows)
}
