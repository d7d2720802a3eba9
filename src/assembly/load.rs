//! The work of the loads, ∫ q w.

use glam::DVec2;
use pulp::Simd;
use rayon::prelude::*;

use super::frame::Grid;
use super::rule::{Strip, strips};
use crate::error::Result;
use crate::problem::{Load, LoadCase, Problem};
use crate::simd::{LANES, Readable, Wide, add_scaled};
use crate::space::{Space, Unknowns, pieces};
use crate::spline::Samples;

/// Further Gauss points on a coarse element: they are cheap here, and the total load is reported.
const SURPLUS: usize = 6;

/// ∫ q B for the spline of every vertex, fixed ones included.
pub(crate) fn pressure_load(
    problem: &Problem,
    case: &LoadCase,
    unknowns: &Unknowns,
) -> Result<Vec<f64>> {
    let (space, mut load) = (unknowns.space(), vec![0.0; unknowns.len()]);
    let strips = strips(space);
    let parts = pieces(
        &mut load,
        strips.iter().map(|strip| strip.rows.len() * space.nets()[strip.patch].n[0]),
    );
    let outcomes: Vec<_> = strips
        .par_iter()
        .zip(parts)
        .map(|(strip, rows)| integrate(problem, case, space, strip, rows))
        .collect();
    outcomes.into_iter().collect::<Result<()>>()?;
    for copy in (0..space.vertex_count()).filter(|&vertex| space.owner(vertex) != vertex) {
        load[space.owner(copy)] += std::mem::take(&mut load[copy]);
    }
    Ok(load)
}

#[pulp::with_simd(integrate = pulp::Arch::new())]
#[inline(always)]
fn integrate_with<S: Simd>(
    simd: S,
    problem: &Problem,
    case: &LoadCase,
    space: &Space,
    strip: &Strip,
    rows: &mut [f64],
) -> Result<()> {
    let net = &space.nets()[strip.patch];
    let grid = Grid::new(&problem.domain.patches()[strip.patch], &net.knots, &strip.rows, SURPLUS);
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
        for Load::Pressure(formula) in &case.loads {
            formula.fill(&at, &mut pressure)?;
            for k in 0..count {
                let force = areas[k] * Wide(f64::lanes(&pressure, k * LANES));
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
