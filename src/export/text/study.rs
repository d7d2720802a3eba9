//! A refinement study as text.

use super::figures::{figure, norm};
use super::sheet::{Sheet, row};
use crate::results::{Norm, Reference, Study};
use std::fmt::{self, Write};

/// Writes the text that `splate study` prints.
impl fmt::Display for Study {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { model, degree, case, .. } = self;
        let units = if self.units.is_some() { ", in metres and joules" } else { "" };
        writeln!(f, "{model} plate, degree {degree}, case {case}{units}\n")?;
        Sheet::of(|sheet| values(sheet, self).and_then(|()| errors(sheet, self))).fmt(f)
    }
}

fn values(f: &mut Sheet, study: &Study) -> fmt::Result {
    let mut rows = vec![row!["elements", "unknowns", "iterations", "compliance", "order"]];
    rows[0].extend(study.probes.iter().map(|&[x, y]| format!("w({}, {})", figure(x), figure(y))));
    for mesh in &study.rows {
        let (compliance, rate) = (long(mesh.compliance), order(mesh.compliance_order));
        let mut cells = row![mesh.elements, mesh.unknowns, mesh.iterations, compliance, rate];
        cells.extend(mesh.deflections.iter().copied().map(long));
        rows.push(cells);
    }
    rows.extend(study.extrapolated_compliance.map(|c| row!["", "", "extrapolated", long(c)]));
    f.table(">", rows)
}

fn errors(f: &mut Sheet, study: &Study) -> fmt::Result {
    let mut rows = vec![row!["unknowns"]];
    rows[0].extend(Norm::ALL.iter().flat_map(|norm| row![norm.name(), "order"]));
    for mesh in &study.rows {
        let Some(error) = mesh.error else { continue };
        let cells = Norm::ALL.iter().flat_map(|&n| [norm(error[n]), order(mesh.order[n])]);
        rows.push(row![mesh.unknowns].into_iter().chain(cells).collect());
    }
    match study.reference {
        Reference::Exact => writeln!(f, "\nRelative errors, and their orders in h")?,
        _ if rows.len() == 1 => return Ok(()),
        _ => writeln!(f, "\nRelative differences to the next mesh, and their orders in h")?,
    }
    f.table(">", rows)
}

/// Writes ten digits in a fixed place, to watch them settle down a column.
fn long(value: f64) -> String {
    format!("{value:.9e}")
}

fn order(value: Option<f64>) -> String {
    value.map_or_else(|| "-".into(), |order| format!("{order:.2}"))
}
