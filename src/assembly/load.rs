//! The work of the loads, ∫ q w + ∫ c · θ.

use glam::DVec2;
use pulp::Simd;
use rayon::prelude::*;

use super::frame::Grid;
use super::rule::{Strip, strips};
use super::station::{self, SURPLUS};
use crate::error::Result;
use crate::problem::{Action, Load, LoadCase, Problem, Site};
use crate::simd::{LANES, Readable, Wide, add_scaled};
use crate::space::{Forces, Space, Unknowns, pieces};
use crate::spline::Samples;

/// The work on the spline of every entry, fixed ones included.
pub(crate) fn load_vector(
    problem: &Problem,
    case: &LoadCase,
    unknowns: &Unknowns,
) -> Result<Vec<f64>> {
    let space = unknowns.space();
    Ok(unknowns.work(&work_of_loads(problem, case, space, &strips(space))?))
}

pub(super) fn work_of_loads(
    problem: &Problem,
    case: &LoadCase,
    space: &Space,
    strips: &[Strip],
) -> Result<Forces> {
    let Forces { mut on_w, mut on_theta, on_gamma } = Forces::zero(space);
    let is_pressure = |load: &&Load| {
        matches!((&load.site, &load.action), (Site::Area(_), Action::Force(_) | Action::Gravity(_)))
    };
    let (pressures, others): (Vec<_>, Vec<_>) = case.loads.iter().partition(is_pressure);

    let mut by_patch = vec![Vec::new(); space.nets().len()];
    for load in pressures {
        if let Site::Area(patches) = &load.site {
            patches.iter().for_each(|&patch| by_patch[patch].push(load));
        }
    }
    let parts = pieces(
        &mut on_w,
        strips.iter().map(|strip| strip.rows.len() * space.nets()[strip.patch].n[0]),
    );
    let loaded =
        strips.par_iter().zip(parts).filter(|(strip, _)| !by_patch[strip.patch].is_empty());
    let outcomes: Vec<_> = loaded
        .map(|(strip, rows)| integrate(problem, &by_patch[strip.patch], space, strip, rows))
        .collect();
    outcomes.into_iter().collect::<Result<()>>()?;

    for Load { site, action, scale, .. } in others {
        station::visit(&problem.domain, space, site, |at| {
            let (force, couple) = match action {
                Action::Force(force) => (force.at(at.point)?, DVec2::ZERO),
                Action::Moment(moment) => (0.0, -moment.at(at.point)? * at.normal),
                Action::Couple([x, y]) => (0.0, DVec2::new(x.at(at.point)?, y.at(at.point)?)),
                // Only an area has weight.
                Action::Gravity(_) => (0.0, DVec2::ZERO),
            };
            at.vertices()
                .for_each(|(vertex, value)| on_w[vertex] += scale * at.weight * force * value);
            at.edges()
                .for_each(|(slot, turn)| on_theta[slot] += scale * at.weight * couple.dot(turn));
            Ok(())
        })?;
    }
    Ok(Forces { on_w, on_theta, on_gamma })
}

#[pulp::with_simd(integrate = pulp::Arch::new())]
#[inline(always)]
fn integrate_with<S: Simd>(
    simd: S,
    problem: &Problem,
    loads: &[&Load],
    space: &Space,
    strip: &Strip,
    rows: &mut [f64],
) -> Result<()> {
    let net = &space.nets()[strip.patch];
    let grid = Grid::new(&problem.domain.patches()[strip.patch], &net.knots, strip, SURPLUS);
    let [u, v] = [0, 1].map(|d| Samples::basis(&net.knots[d], &grid.rules[d].samples, 1));
    let count = grid.rules[0].samples.len();
    let (mut at, mut pressure) = (vec![DVec2::ZERO; count * LANES], vec![0.0; count * LANES]);
    let (mut areas, mut columns) = (vec![Wide::ZERO; count], vec![Wide::ZERO; net.n[0]]);
    for (sheet, lines) in grid.sheets() {
        for k in 0..count {
            let points = grid.points(simd, &sheet, k);
            areas[k] = points.area;
            (0..LANES).for_each(|lane| at[k * LANES + lane] = points.point(lane));
        }
        columns.fill(Wide::ZERO);
        for load in loads {
            match &load.action {
                Action::Force(formula) => formula.fill(&at, &mut pressure)?,
                Action::Gravity(g) => pressure
                    .iter_mut()
                    .zip(&at)
                    .for_each(|(q, &point)| *q = g * problem.section.mass(strip.patch, point)),
                Action::Moment(_) | Action::Couple(_) => continue,
            }
            for k in 0..count {
                let force =
                    Wide::from(load.scale) * areas[k] * Wide(f64::lanes(&pressure, k * LANES));
                for (column, &value) in columns[u.first(k)..].iter_mut().zip(u.row(k, 0)) {
                    add_scaled(simd, &mut column.0, &force.0, value);
                }
            }
        }
        for (lane, k) in lines.enumerate() {
            for (j, &value) in
                (v.first(k)..).zip(v.row(k, 0)).filter(|(j, _)| strip.rows.contains(j))
            {
                let row = &mut rows[(j - strip.rows.start) * net.n[0]..];
                row.iter_mut()
                    .zip(&columns)
                    .for_each(|(sum, column)| *sum += value * column.0[lane]);
            }
        }
    }
    Ok(())
}
