//! The summary of each case on one mesh, and what its values need of the next.

use glam::DVec2;

use super::fields::{FieldErrors, choose_contenders};
use super::need::Need;
use super::reactions::ReactionErrors;
use crate::analysis::balance;
use crate::analysis::statics::{Equilibrium, Statics};
use crate::error::{Error, Result};
use crate::estimate::{Demand, Estimate};
use crate::model::Model;
use crate::parallel;
use crate::results::{CaseSummary, Extremes, Plate, Probe, marked_extremes};

/// The share of a value's tolerance that its global error may use on the next mesh.
const GLOBAL_SHARE: f64 = 0.4;

/// A value that need not meet the tolerance counts as missing it by this factor at most, so that it takes few knots.
const WISHED: f64 = 5.0;

pub(in crate::analysis) struct Values {
    pub(in crate::analysis) cases: Vec<CaseSummary>,
    /// There are none unless the errors are estimated.
    pub(super) needs: Vec<Need>,
}

impl Values {
    pub(in crate::analysis) fn new(
        model: &Model,
        statics: &Statics,
        estimate: Option<&Estimate>,
    ) -> Result<Self> {
        let named = Vec::from_iter(model.case_names().zip(&statics.cases));
        named.iter().try_for_each(|(name, found)| refuse_overflow(name, found))?;
        let deformations =
            Vec::from_iter(named.iter().map(|(name, own)| (*name, &own.deformation)));
        let centres = balance::centres(model);
        let supports = ReactionErrors::new(model, statics, &centres);
        let places = Vec::from_iter(model.probes.iter().map(|&point| model.domain.locate(point)));
        let all = named.into_iter().zip(marked_extremes(model, &deformations)).enumerate();
        let of_case = |(case, ((name, found), mut extremes)): (usize, ((_, &Equilibrium), _))| {
            let (mut summary, mut needs) =
                (summarise(model, &centres, name, found, &extremes)?, Vec::new());
            if let Some(estimate) = estimate {
                let ((error, _), own) = (&estimate.cases[case], (case, found.cancellation));
                summary.estimated_error = Some(*error);
                let plate = Plate { model, deformation: &found.deformation };
                choose_contenders(&mut extremes, plate, &estimate.cases[case]);
                needs = FieldErrors::add_to(
                    &mut summary,
                    (plate, estimate),
                    own,
                    &extremes.contenders,
                    &places,
                );
                needs.extend(supports.add_errors(&mut summary.reactions, estimate, case));
            }
            // Far smaller errors ask for nothing, and many probes in many cases would fill the memory.
            let worst = needs
                .iter()
                .filter(|need| need.is_binding)
                .fold(0.0, |most, need| need.error.max(most));
            needs.retain(|need| need.error >= 0.01 * worst && !found.is_noise());
            Ok::<_, Error>((summary, needs))
        };
        let (cases, needs): (_, Vec<_>) = parallel::try_map(all, of_case)?.into_iter().unzip();
        Ok(Self { cases, needs: needs.concat() })
    }

    /// Returns the greatest relative error of any value that must meet the tolerance, with that value's name.
    pub(in crate::analysis) fn worst(&self, model: &Model) -> Option<(f64, String)> {
        let binding = self.needs.iter().filter(|need| need.is_binding);
        binding
            .max_by(|a, b| a.error.total_cmp(&b.error))
            .map(|need| (need.error, need.words(model)))
    }

    /// Tells whether all values meet a tolerance: those that must, or also those that would do well to.
    pub(in crate::analysis) fn meet(&self, tolerance: f64, wishes: bool) -> bool {
        self.needs.iter().all(|need| need.error <= tolerance || !(need.is_binding || wishes))
    }

    /// Returns the places to refine for a tolerance.
    pub(in crate::analysis) fn demands(&self, tolerance: f64) -> Vec<Demand> {
        let of_need = |Need { case, local, is_binding, .. }: &Need| {
            let most = if *is_binding { f64::INFINITY } else { WISHED };
            let demand = |&(at, error): &(_, f64)| Demand {
                case: *case,
                at,
                excess: most.min(error / tolerance),
            };
            Vec::from_iter(local.iter().map(demand))
        };
        self.needs.iter().flat_map(of_need).collect()
    }

    /// Returns the error in energy at which the global errors would leave room for a tolerance.
    pub(in crate::analysis) fn energy_for(&self, tolerance: f64) -> f64 {
        let of_need = |need: &Need| {
            let now = self.cases[need.case].estimated_error.unwrap_or(0.0);
            now * (GLOBAL_SHARE * tolerance / need.global).sqrt()
        };
        self.needs.iter().filter(|need| need.is_binding).map(of_need).fold(f64::INFINITY, f64::min)
    }
}

fn summarise(
    model: &Model,
    centres: &[DVec2],
    name: &str,
    found: &Equilibrium,
    extremes: &Extremes,
) -> Result<CaseSummary> {
    let plate = Plate { model, deformation: &found.deformation };
    let exact = model.exact.as_ref().filter(|exact| exact.case == name);
    Ok(CaseSummary {
        name: name.into(),
        iterations: found.iterations,
        compliance: found.compliance,
        total_load: found.load.x,
        total_reaction: found.reactions.iter().map(|reaction| reaction.x).sum(),
        balance: balance::of(model, found),
        reactions: balance::reactions(model, centres, found),
        probes: probes(plate)?,
        extremes: extremes.ranges,
        estimated_error: None,
        exact_error: exact.map(|exact| plate.error(exact)).transpose()?,
    })
}

pub(in crate::analysis) fn refuse_overflow(name: &str, found: &Equilibrium) -> Result<()> {
    if !found.compliance.is_finite() {
        return Err(Error::input(format!(
            "the results of case {name:?} are too large for floating-point numbers"
        ))
        .help("check the units of the load, the thickness and the material"));
    }
    Ok(())
}

pub(in crate::analysis) fn probes(plate: Plate) -> Result<Vec<Probe>> {
    let outside = |point| Error::input(format!("the probe at {point} is outside the plate"));
    let probe = |&point| plate.probe(point).ok_or_else(|| outside(point));
    plate.model.probes.iter().map(probe).collect()
}
