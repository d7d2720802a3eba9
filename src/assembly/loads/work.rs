//! The work of the loads, ∫ q w + ∫ c · θ.

use glam::DVec2;
use pulp::Simd;

use super::cut::add_cut_loads;
use crate::assembly::quadrature::patch_rule::{Quadrature, sheets};
use crate::assembly::quadrature::point::{self, SURPLUS};
use crate::assembly::quadrature::rule::Order;
use crate::assembly::quadrature::strip::{Strip, strips};
use crate::error::Result;
use crate::model::{Action, Load, LoadCase, Model, Site};
use crate::parallel::{self, pieces};
use crate::simd::{LANES, Readable, Wide, add_scaled};
use crate::space::{Forces, Space, Unknowns};

/// The pressures of one case on a strip, and the rows that take their work.
type Target<'a> = (&'a [&'a Load], &'a mut [f64]);

/// Returns for each case the work on the spline of every entry, fixed ones included.
pub(crate) fn load_vectors(
    model: &Model,
    cases: &[LoadCase],
    unknowns: &Unknowns,
) -> Result<Vec<Vec<f64>>> {
    let space = unknowns.space();
    let quadrature = Quadrature::with(model, space.clone(), None, Order::Surplus(SURPLUS));
    let works = work_of_pressures(&quadrature, cases, &strips(space))?;
    let work = |(case, on_w)| Ok(unknowns.work(&with_others(model, case, space, on_w)?));
    parallel::try_map(cases.iter().zip(works), work)
}

pub(in crate::assembly) fn work_of_loads(
    quadrature: &Quadrature,
    case: &LoadCase,
    strips: &[Strip],
) -> Result<Forces> {
    let mut works = work_of_pressures(quadrature, std::slice::from_ref(case), strips)?;
    with_others(quadrature.model, case, &quadrature.space, works.remove(0))
}

/// Returns the work of each case's pressures on the vertices. The cases share the map at each quadrature point.
fn work_of_pressures(
    quadrature: &Quadrature,
    cases: &[LoadCase],
    strips: &[Strip],
) -> Result<Vec<Vec<f64>>> {
    let space = &*quadrature.space;
    let mut works = parallel::map(cases, |_| vec![0.0; space.vertex_count()]);
    let pressures: Vec<_> = cases.iter().map(|case| pressures(case, space)).collect();
    let mut targets: Vec<Vec<Target>> = strips.iter().map(|_| Vec::new()).collect();
    for (on_w, by_patch) in works.iter_mut().zip(&pressures) {
        let lengths = strips.iter().map(|strip| strip.rows.len() * space.nets()[strip.patch].n[0]);
        let parts = pieces(on_w, lengths);
        for ((targets, strip), rows) in targets.iter_mut().zip(strips).zip(parts) {
            let loads = &by_patch[strip.patch][..];
            targets.extend((!loads.is_empty()).then_some((loads, rows)));
        }
    }
    let loaded = strips.iter().zip(targets).filter(|(_, targets)| !targets.is_empty());
    parallel::try_map(loaded, |(strip, mut targets)| integrate(quadrature, strip, &mut targets))?;
    Ok(works)
}

/// Returns the patches that a load presses on, if it is a pressure.
fn pressed(load: &Load) -> Option<&[usize]> {
    match (load.plain_site(), &load.action) {
        (Site::Area(patches), Action::Force(_) | Action::Gravity(_)) => Some(patches),
        _ => None,
    }
}

/// Returns the pressures of a case on each patch.
fn pressures<'a>(case: &'a LoadCase, space: &Space) -> Vec<Vec<&'a Load>> {
    let mut by_patch = vec![Vec::new(); space.nets().len()];
    for load in &case.loads {
        pressed(load).into_iter().flatten().for_each(|&patch| by_patch[patch].push(load));
    }
    by_patch
}

/// Adds all other loads to the work of the pressures.
fn with_others(
    model: &Model,
    case: &LoadCase,
    space: &Space,
    mut on_w: Vec<f64>,
) -> Result<Forces> {
    let [mut on_theta, on_gamma] = [(); 2].map(|()| vec![0.0; space.slots().len()]);
    let others = case.loads.iter().filter(|load| pressed(load).is_none());
    for load @ Load { action, scale, .. } in others {
        point::visit(&model.domain, space, load.plain_site(), &|at| load.breaks(at), &mut |at| {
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
    let mut forces = Forces { on_w, on_theta, on_gamma };
    add_cut_loads(model, case, space, &mut forces)?;
    Ok(forces)
}

#[pulp::with_simd(integrate = pulp::Arch::new())]
#[inline(always)]
fn integrate_with<S: Simd>(
    simd: S,
    quadrature: &Quadrature<'_>,
    strip: &Strip,
    targets: &mut [Target<'_>],
) -> Result<()> {
    let (model, rule) = (quadrature.model, quadrature.on(strip.patch));
    let (net, [u, v]) = (rule.net, [0, 1].map(|d| &rule.tables[d].factors[1 - d]));
    let gap = rule.tables[0].rule.within(&net.knots[0], &strip.gap);
    let wanted: Vec<_> = (0..gap.start).chain(gap.end..u.len()).collect();
    let count = wanted.len();
    let (mut at, mut pressure) = (vec![DVec2::ZERO; count * LANES], vec![0.0; count * LANES]);
    let (mut areas, mut columns) = (vec![Wide::ZERO; count], vec![Wide::ZERO; net.n[0]]);
    for lines in sheets(rule.tables[1].rule.touching(&net.knots[1], &strip.rows)) {
        let sheet = rule.sheet(simd, lines.clone());
        for (number, &k) in wanted.iter().enumerate() {
            let points = rule.points(simd, &sheet, k);
            areas[number] = points.area;
            (0..LANES).for_each(|lane| at[number * LANES + lane] = points.point(lane));
        }
        for (loads, rows) in &mut *targets {
            columns.fill(Wide::ZERO);
            for load in *loads {
                match &load.action {
                    Action::Force(formula) => formula.fill(&at, &mut pressure)?,
                    Action::Gravity(g) => pressure
                        .iter_mut()
                        .zip(&at)
                        .for_each(|(q, &point)| *q = g * model.section.mass(strip.patch, point)),
                    Action::Moment(_) | Action::Couple(_) => continue,
                }
                for (number, &k) in wanted.iter().enumerate() {
                    let force = Wide::from(load.scale)
                        * areas[number]
                        * Wide(f64::lanes(&pressure, number * LANES));
                    for (column, &value) in columns[u.first(k)..].iter_mut().zip(u.row(k, 0)) {
                        add_scaled(simd, &mut column.0, &force.0, value);
                    }
                }
            }
            for (lane, k) in lines.clone().enumerate() {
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
    }
    Ok(())
}
