//! Finds the values that grow with every refinement, at points that the table of corners does not know.

use std::collections::BTreeMap;

use glam::DVec2;

use super::cases::Values;
use super::need::Subject;
use crate::domain::{Location, PatchSide};
use crate::model::{Model, Singularity, Theory, Unbounded};
use crate::results::{FIELDS, Quantity};
use crate::spline::Side;

/// A value diverges if each refinement adds at least this share of what the one before added.
const PERSISTENCE: f64 = 0.6;

/// The values that missed their tolerance on each mesh in a row, with their points.
#[derive(Default)]
pub(in crate::analysis) struct Watch(BTreeMap<(usize, Subject), Vec<(f64, DVec2)>>);

impl Watch {
    /// Notes the values on a new mesh, and returns the points at which some diverge.
    pub(in crate::analysis) fn observe(
        &mut self,
        model: &Model,
        values: &Values,
        tolerance: f64,
    ) -> Vec<Singularity> {
        let (mut before, mut found) = (std::mem::take(&mut self.0), Vec::<Singularity>::new());
        for need in values.needs.iter().filter(|need| need.error > tolerance) {
            let (Subject::Extreme { field, .. } | Subject::Probe { field, .. }) = need.subject
            else {
                continue;
            };
            let mut history = before.remove(&(need.case, need.subject)).unwrap_or_default();
            history.push((need.value, need.point));
            let quantity = FIELDS[field].quantity;
            if let ([.., a, b, c], Some((at, _))) = (&history[..], need.local.first())
                && may_diverge(model, quantity, *at)
            {
                let moment = quantity != Quantity::ForcePerLength;
                let fields = Unbounded { moment, shear: true, ..Unbounded::default() };
                let point =
                    Singularity::observed(c.1, model.section.thickness(at.patch, c.1), fields);
                let is_near =
                    |other: DVec2| other.distance(c.1) < 0.1 * point.radius(model.domain.size());
                let [earlier, later] = [b.0.abs() - a.0.abs(), c.0.abs() - b.0.abs()];
                let grows =
                    earlier > 0.0 && later > (PERSISTENCE * earlier).max(tolerance * c.0.abs());
                let is_known = |own: &Singularity| {
                    is_near(own.point) && own.unbounded(|_| true).moment >= moment
                };
                if grows && is_near(b.1) && !found.iter().any(is_known) {
                    found.push(point);
                }
            }
            self.0.insert((need.case, need.subject), history);
        }
        found
    }
}

/// Tells whether growth at a place can be trusted. Inside a Kirchhoff–Love plate, that of a shear force may be noise.
fn may_diverge(model: &Model, quantity: Quantity, Location { patch, uv }: Location) -> bool {
    let is_on = |side: Side| {
        uv[side.across()] == f64::from(side.is_high())
            && model.domain.across(PatchSide { patch, side }).is_none()
    };
    match quantity {
        Quantity::Deflection | Quantity::Rotation => false,
        Quantity::ForcePerLength if model.theory == Theory::KirchhoffLove => {
            Side::ALL.into_iter().any(is_on)
        }
        _ => true,
    }
}
