//! The work of a load on the elements that its region or line cuts.

use glam::DVec2;
use pulp::Simd;

use crate::domain::{Band, Part};
use crate::error::Result;
use crate::model::{Action, Load, LoadCase, Model};
use crate::parallel;
use crate::simd::{LANES, Readable, Wide, add_product, total};
use crate::space::{Forces, Net, Space};
use crate::spline::Sample;

/// Terms to add, each to a vertex; or to a slot, if the load is a couple.
type Terms = Vec<(usize, f64)>;

/// Adds the work on the patches that the loads of a case cover in part.
pub(in crate::assembly) fn add_cut_loads(
    model: &Model,
    case: &LoadCase,
    space: &Space,
    forces: &mut Forces,
) -> Result<()> {
    let parts: Vec<_> = case
        .loads
        .iter()
        .flat_map(|load| load.parts().iter().map(move |part| (load, part)))
        .collect();
    let works = parallel::map(&parts, |(load, part)| work(model, space, load, part));
    for ((load, _), terms) in parts.iter().zip(works) {
        let sums = match load.action {
            Action::Couple(_) => &mut forces.on_theta,
            _ => &mut forces.on_w,
        };
        terms?.into_iter().for_each(|(k, term)| sums[k] += load.scale * term);
    }
    Ok(())
}

fn work(model: &Model, space: &Space, load: &Load, part: &Part) -> Result<Terms> {
    let (patch, net) = (&model.domain.patches()[part.patch], &space.nets()[part.patch]);
    let (mut terms, mut at, mut values) = (Terms::new(), Vec::new(), Vec::new());
    let mut scratch = Vec::new();
    part.visit(patch, &net.knots, |band| {
        at.clear();
        at.extend(band.points.iter().flat_map(|points| (0..LANES).map(|lane| points.point(lane))));
        values.resize(at.len(), 0.0);
        match &load.action {
            Action::Force(formula) => formula.fill(&at, &mut values)?,
            Action::Gravity(g) => {
                let weight = |&point| g * model.section.mass(part.patch, point);
                values.iter_mut().zip(&at).for_each(|(value, point)| *value = weight(point));
            }
            Action::Couple([x, y]) => {
                for (k, &point) in at.iter().enumerate() {
                    let (points, lane) = (&band.points[k / LANES], k % LANES);
                    let u = Sample { t: points.u.0[lane], inside: points.inside };
                    let uv = [u, Sample { t: band.v.0[lane], inside: band.inside }];
                    let couple = DVec2::new(x.at(point)?, y.at(point)?) * points.weight.0[lane];
                    let turned = patch.jet::<2>(uv).jacobian().inverse_or_zero() * couple;
                    add_couple(net, uv, turned, &mut terms);
                }
                merge(&mut terms);
                return Ok(());
            }
            // A moment acts on the boundary, which the patches follow.
            Action::Moment(_) => return Ok(()),
        }
        add_forces(net, band, &values, &mut scratch, &mut terms);
        Ok(())
    })?;
    Ok(terms)
}

/// Adds the work of a couple at one point, given by its components on the parameters.
fn add_couple(net: &Net, uv: [Sample; 2], couple: DVec2, terms: &mut Terms) {
    let [u, v] = [0, 1].map(|d| net.factors(d, &uv[d..=d], 1));
    for c in 0..2 {
        for (j, y) in (v[c].first(0)..).zip(v[c].row(0, 0)) {
            let row = (u[c].first(0)..).zip(u[c].row(0, 0));
            terms.extend(row.map(|(i, x)| (net.slot(c, [i, j]), couple[c] * x * y)));
        }
    }
}

/// Sums the terms of each slot, so that they take no more room than the patch.
fn merge(terms: &mut Terms) {
    terms.sort_by_key(|term| term.0);
    terms.dedup_by(|later, earlier| {
        earlier.1 += if later.0 == earlier.0 { later.1 } else { 0.0 };
        later.0 == earlier.0
    });
}

/// Sums along the lines of a band, and then across them.
#[pulp::with_simd(add_forces = pulp::Arch::new())]
#[inline(always)]
fn add_forces_with<S: Simd>(
    simd: S,
    net: &Net,
    band: &Band,
    intensities: &[f64],
    scratch: &mut Vec<Wide>,
    terms: &mut Terms,
) {
    let (Some(start), Some(end)) = (band.points.first(), band.points.last()) else { return };
    let [u, v] = &net.knots;
    let (first, width) = (u.first_at(start.inside), u.degree().max(v.degree()) + 1);
    scratch.clear();
    scratch.resize(2 * width + u.first_at(end.inside) + u.degree() + 1 - first, Wide::ZERO);
    let (basis, columns) = scratch.split_at_mut(2 * width);
    let (values, slopes) = basis.split_at_mut(width);
    for (k, points) in band.points.iter().enumerate() {
        let force = points.weight * Wide(f64::lanes(intensities, k * LANES));
        let own = u.first_at(points.inside);
        u.basis_and_slopes(own, points.u, [values, slopes]);
        for (column, value) in columns[own - first..].iter_mut().zip(&values[..=u.degree()]) {
            add_product(simd, &mut column.0, &force.0, &value.0);
        }
    }
    let row = v.first_at(band.inside);
    v.basis_and_slopes(row, band.v, [values, slopes]);
    for j in 0..=v.degree() {
        for (i, &column) in (first..).zip(&*columns) {
            terms.push((net.vertex([i, row + j]), total(simd, &(column * values[j]).0)));
        }
    }
}
