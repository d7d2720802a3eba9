//! Vectors of unknowns with the values that supports prescribe.

use glam::DVec2;
use ndarray::Array1;

use super::constraints::corner_vertex;
use super::unknowns::{Carries, Unknowns};
use crate::domain::PatchSide;
use crate::error::{Error, Result};
use crate::model::{Model, Prescribed, Site, Theory};
use crate::spline::{Interpolation, Sample};

/// Prescribed deflections are one if they differ by less than this share of the largest.
const AGREEMENT: f64 = 1e-5;

/// Turns a vector that holds γ on every edge into one that holds what each edge carries.
fn add_slopes(unknowns: &Unknowns, x: &mut [f64]) {
    let space = unknowns.space();
    let [w, edges] = unknowns.layout().split(x);
    for (s, (edge, slot)) in edges.iter_mut().zip(space.slots()).enumerate() {
        if unknowns.carries(s) == Carries::Rotation && space.slot_owner(s) == s {
            *edge += w[slot.head as usize] - w[slot.tail as usize];
        }
    }
}

/// Returns a vector with the values that the supports prescribe in a load case, unless they prescribe none.
///
/// The shear strain is interpolated, not the rotation: else a thin plate would pay for the
/// difference between two interpolants with its whole shear stiffness.
pub(crate) fn lifting(model: &Model, case: &str, unknowns: &Unknowns) -> Result<Option<Vec<f64>>> {
    let space = unknowns.space();
    let (mut x, mut any) = (vec![0.0; unknowns.len()], false);
    // θ across clamped sides, by slot: it needs w on both ends of the edge first.
    let mut turns = Vec::new();
    for (number, support) in model.supports.iter().enumerate() {
        let Some(given) = support.prescribed.as_ref().filter(|given| given.case == case) else {
            continue;
        };
        any = true;
        let mut set = |entry: usize, value: f64| {
            if unknowns.constraints().bearer(entry).is_none_or(|bearer| bearer == number) {
                x[entry] = value;
            }
        };
        let deflection =
            |point| given.deflection.as_ref().map_or(Ok(0.0), |formula| formula.at(point));
        match &support.site {
            Site::Point(corners) => set(
                corner_vertex(space, corners[0]),
                deflection(support.site.measure(&model.domain).1)?,
            ),
            // Columns are no constraints on single coefficients: the operator moves them.
            Site::Area(_) => {}
            Site::Line(sides) => {
                for &at in sides {
                    let (net, side) = (&space.nets()[at.patch], at.side);
                    let [w, gamma, across] = traces(model, unknowns, at, given)?;
                    for (k, &value) in w.iter().enumerate() {
                        set(space.owner(net.side_vertex(side, k, 0)), value);
                        if support.kind.holds().whole_rotation() {
                            turns.push((number, at, k, across[k]));
                        }
                    }
                    if support.kind.holds().tangential && model.theory == Theory::ReissnerMindlin {
                        for (k, &value) in gamma.iter().enumerate() {
                            let slot = net.side_slot(side, side.along(), k, 0);
                            set(
                                unknowns.slot_entry(space.slot_owner(slot)),
                                f64::from(space.slots()[slot].sign) * value,
                            );
                        }
                    }
                }
            }
        }
    }
    if any {
        refuse_steps(model, case, unknowns, &x)?;
    }
    // The second row follows a clamp in both models, which keeps γ small there.
    for &(number, PatchSide { patch, side }, k, turn) in &turns {
        let [rim, inner] =
            [0, 1].map(|depth| space.owner(space.nets()[patch].side_vertex(side, k, depth)));
        if unknowns.constraints().bearer(inner) == Some(number)
            && !unknowns.constraints().is_on_rim(inner)
        {
            x[inner] = x[rim] + if side.is_high() { -turn } else { turn };
        }
    }
    if model.theory == Theory::ReissnerMindlin {
        add_slopes(unknowns, &mut x);
        // Every clamp, moved or not, fixes θ across it, whatever its neighbours do to w.
        let across =
            |at: PatchSide, k| space.nets()[at.patch].side_slot(at.side, at.side.across(), k, 0);
        let edge = |slot: usize| unknowns.slot_entry(space.slot_owner(slot));
        let is_across = |slot: usize| !unknowns.constraints().is_on_rim(edge(slot));
        for support in model.supports.iter().filter(|support| support.kind.holds().whole_rotation())
        {
            for at in support.sides(&model.domain) {
                let slots = (0..space.nets()[at.patch].n[at.side.along()]).map(|k| across(at, k));
                slots.filter(|&slot| is_across(slot)).for_each(|slot| x[edge(slot)] = 0.0);
            }
        }
        for (slot, turn) in turns
            .into_iter()
            .map(|(_, at, k, turn)| (across(at, k), turn))
            .filter(|&(slot, _)| is_across(slot))
        {
            x[edge(slot)] = f64::from(space.slots()[slot].sign) * turn;
        }
    }
    Ok(any.then_some(x))
}

/// Supports that meet must agree there: a step in w takes infinite force.
fn refuse_steps(model: &Model, case: &str, unknowns: &Unknowns, x: &[f64]) -> Result<()> {
    let scale =
        x[..unknowns.space().vertex_count()].iter().fold(0.0, |most: f64, w| most.max(w.abs()));
    for support in model.supports.iter().filter(|support| support.kind.holds().deflection) {
        let given = support
            .prescribed
            .iter()
            .filter(|given| given.case == case)
            .find_map(|given| given.deflection.as_ref());
        let ends = support.sides(&model.domain).into_iter().flat_map(PatchSide::corners);
        let pin = if let Site::Point(corners) = &support.site { Some(corners[0]) } else { None };
        for corner in ends.chain(pin) {
            let vertex = corner_vertex(unknowns.space(), corner);
            let wanted = given.map_or(Ok(0.0), |formula| {
                formula.at(model.domain.patches()[corner.patch].point(corner.uv))
            })?;
            if (wanted - x[vertex]).abs() > AGREEMENT * scale.max(wanted.abs()) {
                let other = unknowns
                    .constraints()
                    .bearer(vertex)
                    .map_or(&support.name, |bearer| &model.supports[bearer].name);
                let message = format!(
                    "in case {case:?}, `{}` and `{other}` demand different deflections where they meet",
                    support.name
                );
                return Err(Error::input(message).help(
                    "give both the same value there, for example with an expression in x and y",
                ));
            }
        }
    }
    Ok(())
}

/// Returns the coefficients along a side of w, of γ along it, and of θ across it.
fn traces(
    model: &Model,
    unknowns: &Unknowns,
    at: PatchSide,
    given: &Prescribed,
) -> Result<[Array1<f64>; 3]> {
    let (net, side) = (&unknowns.space().nets()[at.patch], at.side);
    // w, θ and ∇w, and DF. Without a rotation, the edge turns with its slope, and not about itself.
    let state = |t: f64| -> Result<_> {
        let exact = &model.domain.patches()[at.patch];
        let jet = net.strain_map(exact).jet::<2>(side.uv(t).map(Sample::at));
        let (point, tangent) = (exact.point(side.uv(t)), jet.jacobian().col(side.along()));
        let (w, slope) = given
            .deflection
            .as_ref()
            .map_or(Ok((0.0, DVec2::ZERO)), |formula| formula.with_gradient(point))?;
        let theta = match &given.rotation {
            Some([x, y]) => DVec2::new(x.at(point)?, y.at(point)?),
            None => slope.project_onto_normalized(tangent.normalize_or(DVec2::X)),
        };
        // Carried on to the projected map, so that a prescribed tilt is the splines' own.
        let w = w + slope.dot(jet.point() - point);
        Ok([w, (theta - slope).dot(tangent), theta.dot(jet.jacobian().col(side.across()))])
    };
    let interpolate = |along: &Interpolation, k: usize| -> Result<_> {
        let mut values = along
            .at
            .iter()
            .map(|&t| state(t).map(|state| state[k]))
            .collect::<Result<Array1<f64>>>()?;
        along.solve(values.view_mut());
        Ok(values)
    };
    let (full, lowered) = (
        Interpolation::basis(&net.knots[side.along()]),
        Interpolation::edge_basis(&net.knots[side.along()]),
    );
    // The edge spline across has the value p / h on the rim.
    let mut spans = net.knots[side.across()].spans();
    let [a, b] = if side.is_high() { spans.last() } else { spans.next() }.unwrap_or([0.0, 1.0]);
    Ok([
        interpolate(&full, 0)?,
        interpolate(&lowered, 1)?,
        interpolate(&full, 2)? * ((b - a) / unknowns.space().degree() as f64),
    ])
}
