//! The errors of the reactions of one case.
//!
//! A reaction is the work of the residual on a smooth motion, so its error falls with the square of that in energy. Where
//! supports meet, the split between them is less certain.

use glam::{DVec2, DVec3};

use super::need::{Need, SMALL, Subject};
use crate::analysis::statics::Statics;
use crate::analysis::validity::unsplit_supports;
use crate::domain::Location;
use crate::estimate::Estimate;
use crate::model::{Model, Support};
use crate::results::{FIELDS, Plate, Quantity, Reaction};
use crate::spline::Sample;

/// The error of a reaction over the squared error in energy, as a share of the forces round it.
const POLLUTION: f64 = 2.0;

/// The mean error of the shear force under the splines that supports share, over its error at their corner.
const SHARED_SHEAR: f64 = 0.25;

/// A support that holds a rotation acts as if its force had this share of a span for its arm.
const CLAMP_ARM: f64 = 0.3;

/// No reaction is known to more digits than this share of the load leaves.
const ROUND_OFF: f64 = 1e-10;

/// What the errors of the reactions depend on in all cases.
pub(super) struct ReactionErrors<'a> {
    model: &'a Model,
    statics: &'a Statics,
    /// For each support, the arms in x and in y at which the error of its force may act.
    arms: Vec<DVec2>,
    /// The supports whose share of a corner has no limit.
    unsplit: Vec<usize>,
}

/// The error of the split at a place where supports meet.
struct Doubt<'a> {
    supports: &'a [usize],
    places: Vec<(Location, f64)>,
    total: f64,
}

impl<'a> ReactionErrors<'a> {
    pub(super) fn new(model: &'a Model, statics: &'a Statics, centres: &[DVec2]) -> Self {
        let span = (model.domain.area() / model.supports.len() as f64).sqrt();
        let arms = |(support, &centre): (&Support, &DVec2)| {
            let patches = model.domain.patches();
            let lines =
                support.site.sides().iter().map(|at| patches[at.patch].side(at.side).hull());
            let areas = support.site.patches().iter().filter(|_| !support.is_column());
            let corners = lines.chain(areas.map(|&patch| patches[patch].hull())).flatten();
            let turns = support.kind.holds().normal || support.rotational_stiffness > 0.0;
            corners.fold(DVec2::ZERO, |most, corner| most.max((corner - centre).abs()))
                + if turns { CLAMP_ARM * span } else { 0.0 }
        };
        let arms = model.supports.iter().zip(centres).map(arms).collect();
        Self { model, statics, arms, unsplit: unsplit_supports(model) }
    }

    /// Puts the errors into the `reactions` of a case.
    pub(super) fn add_errors(
        &self,
        reactions: &mut [Reaction],
        estimate: &Estimate,
        case: usize,
    ) -> Vec<Need> {
        let (found, count) = (&self.statics.cases[case], self.arms.len());
        let imbalance = (found.load - found.reactions.iter().sum::<DVec3>()).abs()
            + ROUND_OFF * found.gross_load * DVec3::ONE.with_y(self.model.domain.size());
        let least =
            DVec3::new(imbalance.x, imbalance.y.max(imbalance.z), imbalance.y.max(imbalance.z));
        let forces = || found.reactions.iter().map(|own| own.x.abs());
        let mean = forces().sum::<f64>().max(found.gross_load) / count as f64;
        let floor = SMALL * found.cancellation * forces().fold(mean, f64::max);
        // A lone support carries the load, whatever the mesh.
        let share = f64::from(count > 1)
            * POLLUTION
            * (estimate.cases[case].0 * found.cancellation).min(1.0).powi(2);
        let (doubts, mut needs, mut first) = (self.doubts(estimate, case), Vec::new(), 0);
        let is_alone = reactions.len() == 1;
        for group in reactions {
            let members = first..first + group.parts.len().max(1);
            let (centre, mut squares) = (DVec2::from(group.at), DVec3::ZERO);
            first = members.end;
            for number in members.clone() {
                let own = if members.len() > 1 {
                    &mut group.parts[number - members.start]
                } else {
                    &mut *group
                };
                let shared =
                    Vec::from_iter(doubts.iter().filter(|own| own.supports.contains(&number)));
                let global = share * own.force.abs().max(mean);
                let mut error = global + shared.iter().map(|own| own.total).sum::<f64>();
                let scale = own.force.abs().max(floor).max(f64::MIN_POSITIVE);
                if self.unsplit.contains(&number) {
                    error = error.max(own.force.abs());
                } else {
                    let places = shared.iter().flat_map(|own| &own.places);
                    let times = places.clone().count() as f64 / scale;
                    needs.push(Need {
                        case,
                        subject: Subject::Reaction(number),
                        value: own.force,
                        point: own.at.into(),
                        is_binding: !places
                            .clone()
                            .any(|own| estimate.has_noisy_shear(self.model, case, own.0)),
                        error: error / scale,
                        global: global / scale,
                        local: places.map(|&(at, error)| (at, error * times)).collect(),
                    });
                }
                let moment = error * self.arms[number] + share * DVec2::from(own.moment).abs();
                // A pin or a column exerts no moment at all.
                let turns = f64::from(self.arms[number] != DVec2::ZERO);
                set(
                    own,
                    (least + DVec3::new(error, moment.x, moment.y)) * DVec3::new(1.0, turns, turns),
                );
                // In the sum, what its parts dispute among themselves does not count.
                let leaves = |supports: &[usize]| supports.iter().any(|own| !members.contains(own));
                if !(self.unsplit.contains(&number) && leaves(&self.unsplit)) {
                    error = global
                        + shared
                            .iter()
                            .filter(|own| leaves(own.supports))
                            .map(|own| own.total)
                            .sum::<f64>();
                }
                let moment = error * (self.arms[number] + (DVec2::from(own.at) - centre).abs());
                squares += DVec3::new(error, moment.x, moment.y).map(|own| own * own);
            }
            if members.len() > 1 {
                set(group, least + f64::from(!is_alone) * squares.map(f64::sqrt));
            }
        }
        needs
    }

    /// Returns the doubt at each meeting. The tractions of its supports may miss their sum, or err in opposite senses.
    fn doubts(&self, estimate: &Estimate, case: usize) -> Vec<Doubt<'a>> {
        let (model, statics) = (self.model, self.statics);
        let places = Vec::from_iter(statics.meetings.iter().flat_map(|own| own.at.iter().copied()));
        let plate = Plate { model, deformation: &statics.cases[case].deformation };
        let errors = if places.is_empty() { Vec::new() } else { estimate.at(plate, case, &places) };
        let mut errors = places.iter().zip(errors).map(|(&at, errors)| {
            let shears =
                errors.iter().zip(&FIELDS).filter(|own| own.1.quantity == Quantity::ForcePerLength);
            let (shear, widths) = (
                shears.fold(0.0, |most, own| own.0.max(most)),
                estimate.cases[case].1.cell(at).widths,
            );
            let jacobian =
                model.domain.patches()[at.patch].jet::<2>(at.uv.map(Sample::at)).jacobian();
            let length =
                (0..2).map(|d| widths[d] * jacobian.col(d).length()).product::<f64>().sqrt();
            (at, SHARED_SHEAR * shear * length / (statics.space.degree() + 1) as f64)
        });
        let mut doubts = Vec::new();
        for (meeting, untraced) in statics.meetings.iter().zip(&statics.cases[case].untraced) {
            let even = untraced.x.abs() / (meeting.supports.len() * meeting.at.len().max(1)) as f64;
            let places = Vec::from_iter(
                errors.by_ref().take(meeting.at.len()).map(|(at, own)| (at, own.max(even))),
            );
            doubts.push(Doubt {
                supports: &meeting.supports,
                total: places.iter().map(|own| own.1).sum(),
                places,
            });
        }
        doubts
    }
}

/// Sets the errors of a reaction's force and moments.
fn set(reaction: &mut Reaction, errors: DVec3) {
    (reaction.force_error, reaction.moment_error) = (Some(errors.x), Some([errors.y, errors.z]));
}
