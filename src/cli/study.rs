//! `splate study`.

use std::fmt::{self, Formatter};

use serde::Serialize;
use splate::{Norm, Reference, Study};

use super::columns::{self, row};
use super::failure::Failure;
use super::figures::{figure, norm};
use super::job::{self, Job};

#[derive(Debug, clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    job: Job,
    /// The number of meshes [default: 5, or fewer to stay below a million unknowns]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    steps: Option<u16>,
}

pub(super) fn run(Arguments { job, steps }: &Arguments) -> Result<(), Failure> {
    let problem = job.begin()?;
    let study = splate::study(&problem, steps.map(usize::from))?;
    job::warn(&problem, &study.warnings);
    job.end(Report(&study), job.write(|folder| study.write(folder)))
}

#[derive(Serialize)]
struct Report<'a>(&'a Study);

impl fmt::Display for Report<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Study { model, degree, case, .. } = self.0;
        let units = if self.0.units.is_some() { ", in metres and joules" } else { "" };
        writeln!(f, "{model} plate, degree {degree}, case {case}{units}\n")?;
        values(f, self.0)?;
        errors(f, self.0)
    }
}

fn values(f: &mut Formatter<'_>, study: &Study) -> fmt::Result {
    let mut rows = vec![row!["elements", "unknowns", "iterations", "compliance", "order"]];
    rows[0].extend(study.probes.iter().map(|&[x, y]| format!("w({}, {})", figure(x), figure(y))));
    for mesh in &study.rows {
        let (compliance, rate) = (long(mesh.compliance), order(mesh.compliance_order));
        let mut cells = row![mesh.elements, mesh.unknowns, mesh.iterations, compliance, rate];
        cells.extend(mesh.deflections.iter().copied().map(long));
        rows.push(cells);
    }
    rows.extend(study.extrapolated_compliance.map(|c| row!["", "", "extrapolated", long(c)]));
    columns::write(f, ">", &rows)
}

fn errors(f: &mut Formatter<'_>, study: &Study) -> fmt::Result {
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
    columns::write(f, ">", &rows)
}

/// Ten digits in a fixed place, to watch them settle down a column.
fn long(value: f64) -> String {
    format!("{value:.9e}")
}

fn order(value: Option<f64>) -> String {
    value.map_or_else(|| "-".into(), |order| format!("{order:.2}"))
}
