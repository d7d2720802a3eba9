//! The problem as it was written, and the cross-sections that follow from it.

use std::fmt::Write;

use crate::export::text::figures::figure;
use crate::export::text::sheet::{Sheet, row};
use crate::export::text::style::Style;
use crate::model::Problem;
use crate::results::Quantity;

/// Rows of a table: more than anyone reads.
const MOST_ROWS: usize = 300;

pub(super) fn sheet(problem: &Problem, style: &Style) -> Sheet {
    Sheet::of(|sheet| {
        let inputs =
            problem.inputs.iter().take(MOST_ROWS).map(|(section, keys)| row![section, keys]);
        sheet.table("<", [row!["input", "as written"]].into_iter().chain(inputs).collect())?;
        if problem.inputs.len() > MOST_ROWS {
            writeln!(sheet, "and {} more", problem.inputs.len() - MOST_ROWS)?;
        }
        match &problem.model.units {
            Some(units) => writeln!(sheet, "Plain lengths are in {}.", units.length.name)?,
            None => {
                writeln!(sheet, "The numbers have no units, and stand in one consistent system.")?
            }
        }
        sheet.table(">", sections(problem, style))
    })
}

/// Returns a row for each cross-section, since a solid or a named material leaves these numbers unstated.
fn sections(problem: &Problem, style: &Style) -> Vec<Vec<String>> {
    let (section, stress) = (&problem.model.section, style.unit(Quantity::Stress));
    let density = if problem.model.units.is_some() { "density (kg/m³)" } else { "density" };
    let mut rows = vec![row![
        style.length.label("thickness"),
        stress.label("E"),
        "ν",
        density,
        style.moment.label("Dxx")
    ]];
    for (k, patch) in problem.model.domain.patches().iter().enumerate() {
        let point = patch.point([0.5; 2]);
        let (t, stiffness, mass) =
            (section.thickness(k, point), section.stiffness(k, point), section.mass(k, point));
        let (d, poisson) =
            (stiffness.bending.x_axis.x, stiffness.bending.x_axis.y / stiffness.bending.x_axis.x);
        let (is_uniform, is_plain) =
            (section.uniform_on(k).is_some(), section.has_stress(k) && stiffness.is_isotropic());
        let cell = |is_known: bool, text: String| if is_known { text } else { "-".into() };
        let row = vec![
            if is_uniform { style.length.figure(t) } else { "varies".into() },
            cell(is_plain, stress.figure(12.0 * d * (1.0 - poisson * poisson) / t.powi(3))),
            cell(is_plain, figure(poisson)),
            cell(mass > 0.0, figure(mass / t)),
            cell(is_uniform, style.moment.figure(d)),
        ];
        if rows.len() < MOST_ROWS && !rows.contains(&row) {
            rows.push(row);
        }
    }
    rows
}
