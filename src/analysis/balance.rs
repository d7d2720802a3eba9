//! Reactions as they are reported, and the check that they balance the load.

use glam::{DVec2, DVec3};

use super::statics::{Equilibrium, Statics};
use crate::error::Warning;
use crate::model::{Method, Model, Support};
use crate::results::{Balance, Reaction};

/// A greater imbalance gets a warning. The solver leaves far less; a curved patch on a very coarse
/// mesh may leave more in the moments, as its splines only approximate x and y.
const TOLERATED: f64 = 1e-3;

/// Returns the centroid of each support.
pub(super) fn centres(model: &Model) -> Vec<DVec2> {
    model.supports.iter().map(|support| support.site.measure(&model.domain).1).collect()
}

/// Returns one reaction for each `[[support]]`, about its centre.
pub(super) fn reactions(model: &Model, centres: &[DVec2], found: &Equilibrium) -> Vec<Reaction> {
    let centroid = model.domain.centroid();
    let reaction = |name: String, at: DVec2, total: DVec3, parts| {
        let moment = DVec2::new(total.y, total.z) - total.x * (at - centroid);
        Reaction {
            name,
            force: total.x + 0.0,
            at: at.into(),
            moment: (moment + 0.0).into(),
            force_error: None,
            moment_error: None,
            parts,
        }
    };
    let supports = model.supports.iter().zip(centres).zip(&found.reactions);
    let supports: Vec<_> = supports.map(|((support, &at), &total)| (support, at, total)).collect();
    let groups = supports.chunk_by(|a, b| a.0.group == b.0.group).map(|group| {
        let name = &group[0].0.name;
        let part = |&(support, at, total): &(&Support, _, _)| {
            reaction(support.part.clone(), at, total, Vec::new())
        };
        let parts = group.iter().filter(|_| group.len() > 1).map(part).collect();
        let at = group.iter().map(|member| member.1).sum::<DVec2>() / group.len() as f64;
        reaction(name.clone(), at, group.iter().map(|member| member.2).sum(), parts)
    });
    groups.collect()
}

pub(super) fn of(model: &Model, found: &Equilibrium) -> Balance {
    let reaction: DVec3 = found.reactions.iter().sum();
    // Moments count as forces at the distance of the plate's size.
    let size = |total: DVec3| total.x.abs().max(total.y.hypot(total.z) / model.domain.size());
    let scale = found
        .reactions
        .iter()
        .map(|&total| size(total))
        .fold(size(found.load), f64::max)
        .max(found.gross_load);
    Balance {
        about: model.domain.centroid().into(),
        load_moment: [found.load.y, found.load.z],
        reaction_moment: [reaction.y, reaction.z],
        residual: size(found.load - reaction) / scale.max(f64::MIN_POSITIVE),
    }
}

pub(super) fn warning(model: &Model, statics: &Statics) -> Option<Warning> {
    let worst = statics.cases.iter().map(|found| of(model, found).residual).fold(0.0, f64::max);
    (worst > TOLERATED && statics.method != Method::FullMultigrid).then(|| {
        let message = format!("the reactions balance the load only to {worst:.1e}: refine the mesh, or tighten solver.tolerance");
        Warning::new("unbalanced", message)
    })
}
