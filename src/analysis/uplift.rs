//! Warns where springs that stand for the ground pull the plate down. Soil would let it lift off.

use super::statics::{Equilibrium, Statics};
use crate::error::Warning;
use crate::model::{Model, Site, Support};
use crate::results::{CaseSummary, EnergySample, Plate};

/// A pull below this share of the springs' forces changes no result in its first three digits.
const NEGLIGIBLE: f64 = 1e-3;

/// Forces below this share of the greatest load of any case are the solver's error.
const NOISE: f64 = 1e-7;

/// The sums of the sizes of what presses and of what pulls.
#[derive(Clone, Copy, Default)]
struct Split {
    pressing: f64,
    pulling: f64,
}

impl Split {
    fn add(&mut self, size: f64, pulls: bool) {
        *if pulls { &mut self.pulling } else { &mut self.pressing } += size.abs();
    }

    fn pulling_share(self) -> f64 {
        self.pulling / (self.pressing + self.pulling)
    }
}

/// How the springs of one `[[support]]` act in one case.
#[derive(Clone, Copy, Default)]
struct Contact {
    force: Split,
    /// The area of a bed, or else the number of springs.
    extent: Split,
}

/// Returns a warning for each support that pulls, for the case in which it pulls most.
pub(super) fn warnings(model: &Model, statics: &Statics, cases: &[CaseSummary]) -> Vec<Warning> {
    // Beside rigid supports, springs on points and lines stand for beams and hangers, which can pull.
    let floats = model.supports.iter().all(|support| !support.kind.holds().deflection);
    let is_ground = |support: &Support| support.stiffness > 0.0 && (floats || is_bed(support));
    let numbered: Vec<_> = model.supports.iter().enumerate().filter(|s| is_ground(s.1)).collect();
    let groups: Vec<_> = numbered.chunk_by(|a, b| a.1.group == b.1.group).collect();
    let noise = NOISE * statics.cases.iter().map(|found| found.gross_load).fold(0.0, f64::max);
    let mut worst: Vec<Option<(Contact, &str)>> = vec![None; groups.len()];
    for (k, (found, case)) in statics.cases.iter().zip(cases).enumerate() {
        if case.extremes.w.min >= 0.0 || is_combined(model, k) {
            continue;
        }
        let plate = Plate { model, deformation: &found.deformation };
        let has_bed = numbered.iter().any(|(_, support)| is_bed(support));
        let samples = if has_bed { plate.energy_samples() } else { Vec::new() };
        for (group, worst) in groups.iter().zip(&mut worst) {
            let contact = contact(group, found, &samples);
            let least = worst.map_or(noise, |(other, _)| other.force.pulling);
            if contact.force.pulling > least && contact.force.pulling_share() > NEGLIGIBLE {
                *worst = Some((contact, &case.name));
            }
        }
    }
    let each = groups.iter().zip(worst);
    each.filter_map(|(group, worst)| Some(warning(group[0].1, worst?))).collect()
}

fn is_bed(support: &Support) -> bool {
    matches!(support.site, Site::Area(_))
}

/// Tells whether a case is a part of some combination. It then never acts alone, and may well lift the plate.
fn is_combined(model: &Model, case: usize) -> bool {
    model.combinations.iter().any(|sum| sum.factors.get(case).is_some_and(|&factor| factor != 0.0))
}

fn contact(group: &[(usize, &Support)], found: &Equilibrium, samples: &[EnergySample]) -> Contact {
    let mut contact = Contact::default();
    let mut add = |force: f64, extent: f64| {
        contact.force.add(force, force < 0.0);
        contact.extent.add(extent, force < 0.0);
    };
    for &(number, support) in group {
        if !is_bed(support) {
            add(found.reactions[number].x, 1.0);
        }
        for &patch in support.site.patches() {
            let from = &samples[samples.partition_point(|sample| sample.patch < patch)..];
            for sample in from.iter().take_while(|sample| sample.patch == patch) {
                add(support.stiffness * sample.w * sample.area, sample.area);
            }
        }
    }
    contact
}

fn warning(support: &Support, (Contact { force, extent }, case): (Contact, &str)) -> Warning {
    let percent = |share: f64| format!("{:.*}%", usize::from(share < 0.1), 100.0 * share);
    let extent = match (is_bed(support), extent.pressing + extent.pulling) {
        (true, _) => format!(" over {} of its area", percent(extent.pulling_share())),
        (false, 1.0) => String::new(),
        (false, all) => format!(" at {} of its {all} springs", extent.pulling),
    };
    let force = match force.pressing > force.pulling {
        true => format!(
            ", with {} of the force with which it presses",
            percent(force.pulling / force.pressing)
        ),
        false => String::new(),
    };
    let message = format!(
        "in case {case:?} `{}` is in tension, and pulls the plate down{extent}{force}; ground cannot \
         pull, so on soil the plate would lift off there, and press harder elsewhere",
        support.name
    );
    Warning::new("uplift", message)
}
