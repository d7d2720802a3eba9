//! The least and greatest value of each field: sampled over the plate, then polished.
//!
//! The discs in which a field is unbounded are searched apart from the rest of the plate, so that
//! their values, of any size, set none of its thresholds.

use std::sync::OnceLock;

use glam::DVec2;
use rayon::prelude::*;

use super::climb::Terrain;
use super::discs::{Disc, Discs, Zone};
use super::envelope::End;
use super::fields::{FIELD_NAMES, Fields, MOMENTS, STRESSES};
use super::lattice::{Curves, lattice};
use super::peaks::{CONTENTION, GOALS, Goal, MIRRORED, Peak};
use super::plate::Plate;
use super::rims::Rims;
use super::sampler::Sampler;
use super::summary::{Away, Extreme, Singular};
use super::survey::{Survey, survey};
use crate::model::{Model, Unbounded};
use crate::space::Deformation;

/// Between these numbers of samples, a mesh gets one for each element.
const BUDGET: [usize; 2] = [20_000, 200_000];

/// So many load cases share one pass over the map. More would only take memory.
const BATCH: usize = 16;

impl Plate<'_> {
    /// Returns the range of each field, all taken for bounded. Where one jumps, both sides count. Of
    /// equal values, the first in the order of the patches wins.
    pub(crate) fn extremes(self) -> Fields<Extreme> {
        let bounded = vec![Unbounded::default(); self.model.singularities.len()];
        search(self, &[self.deformation], &samples(self), &bounded)[0]
    }
}

/// Like [`Plate::extremes`] for named load cases and combinations on one space, with marks on the
/// extremes at the singular points of each.
pub(crate) fn marked_extremes(
    model: &Model,
    cases: &[(&str, &Deformation)],
) -> Vec<Fields<Extreme>> {
    let Some(&(_, deformation)) = cases.first() else { return Vec::new() };
    let plate = Plate { model, deformation };
    let mut groups: Vec<(Vec<Unbounded>, Vec<usize>)> = Vec::new();
    for (k, (name, _)) in cases.iter().enumerate() {
        let acts = model.acts_in(name);
        let own = Vec::from_iter(
            model.singularities.iter().map(|point| point.unbounded(|case| acts[case])),
        );
        match groups.iter_mut().find(|(unbounded, _)| *unbounded == own) {
            Some((_, members)) => members.push(k),
            None => groups.push((own, vec![k])),
        }
    }
    let (lattice, mut found) = (samples(plate), Vec::new());
    for (unbounded, members) in groups {
        let deformations = Vec::from_iter(members.iter().map(|&k| cases[k].1));
        found.extend(members.into_iter().zip(search(plate, &deformations, &lattice, &unbounded)));
    }
    found.sort_by_key(|(k, _)| *k);
    found.into_iter().map(|(_, extremes)| extremes).collect()
}

fn samples(plate: Plate) -> Vec<[Vec<f64>; 2]> {
    let elements: usize = plate.deformation.space.nets().iter().map(|net| net.elements()).sum();
    lattice(plate, elements.clamp(BUDGET[0], BUDGET[1]), Curves::Round)
}

/// Searches cases in which the same fields are unbounded at each singular point.
fn search(
    plate: Plate,
    cases: &[&Deformation],
    lattice: &[[Vec<f64>; 2]],
    unbounded: &[Unbounded],
) -> Vec<Fields<Extreme>> {
    let discs = &Discs::new(plate.model, unbounded);
    let stops: Vec<_> = discs.all.iter().map(|_| OnceLock::new()).collect();
    let section = &plate.model.section;
    let stressed = (0..lattice.len()).filter(|&patch| section.has_stress(patch)).count();
    // With one thickness the stresses are multiples of the moments, and need no search.
    let is_even = stressed == lattice.len() && section.has_one_thickness();
    let scale = is_even.then(|| plate.stress_per_moment(0, DVec2::ZERO));
    let of_case = |(&deformation, survey): (&&Deformation, Survey)| {
        let terrain = Terrain { deformation, lattice, discs };
        let rims = Rims::new(terrain, &stops);
        let end =
            |sampler: &mut Sampler<'_>, number| end(sampler, number, &survey, (terrain, &rims));
        let sought = (0..GOALS)
            .into_par_iter()
            .filter(|number| scale.is_none() || !STRESSES.contains(&(number / 2)));
        let mut ends: Vec<_> = sought.map_init(|| Sampler::new(plate), end).collect();
        if let Some(scale) = scale {
            let stresses = Vec::from_iter(
                ends[2 * MOMENTS.start..2 * MOMENTS.end].iter().map(|&end| scaled(end, scale)),
            );
            ends.splice(2 * STRESSES.start..2 * STRESSES.start, stresses);
        }
        Fields::from_fn(stressed > 0, |field| {
            let ((min, min_at, min_singular), (max, max_at, max_singular)) =
                (ends[2 * field], ends[2 * field + 1]);
            Extreme { min, max, min_at, max_at, min_singular, max_singular }
        })
    };
    let of_batch = |batch: &[&Deformation]| -> Vec<_> {
        batch.par_iter().zip(survey(plate, batch, lattice, discs)).map(of_case).collect()
    };
    cases.chunks(BATCH).flat_map(of_batch).collect()
}

fn scaled((value, at, mut mark): End, scale: f64) -> End {
    if let Some(Singular { away: Some(away), .. }) = &mut mark {
        away.value *= scale;
    }
    (value * scale, at, mark)
}

/// Searches for one of the [`GOALS`].
fn end(
    sampler: &mut Sampler<'_>,
    number: usize,
    survey: &Survey,
    (terrain, rims): (Terrain<'_>, &Rims<'_>),
) -> End {
    let mut summit = |within: bool, zones: &[Zone]| {
        let goal = survey.goal(number, within);
        let least = goal.top - CONTENTION * goal.range;
        let mut peaks: Vec<Peak> = zones
            .iter()
            .flat_map(|&zone| survey.peaks(number, zone).above(least))
            .copied()
            .collect();
        peaks.sort_by(|a, b| b.height.total_cmp(&a.height));
        terrain.summit(sampler, goal, &peaks)
    };
    let (outside, within) =
        (summit(false, &[Zone::Far, Zone::Near]), summit(true, &[Zone::Within]));
    let goal = survey.goal(number, false);
    let reported = |peak: Peak| (goal.sign * peak.height + 0.0, (peak.point + 0.0).to_array());
    let (winner, disc) = winner(goal, outside, within, terrain.discs);
    let mark = disc.map(|disc| {
        let away = rims.summit(sampler, goal, survey, outside).map(reported);
        let away = away.map(|(value, at)| Away { value, at });
        Singular { point: (disc.centre + 0.0).to_array(), radius: disc.radius, away }
    });
    // Only a field that overflows has no peak.
    let (value, at) = winner.map_or((f64::NAN, [0.0; 2]), reported);
    (value, at, mark)
}

/// Returns the higher of the summits outside the discs and within them, and the disc that it lies in.
fn winner(
    goal: Goal,
    outside: Option<Peak>,
    within: Option<Peak>,
    discs: &Discs,
) -> (Option<Peak>, Option<Disc>) {
    let beats =
        |peak: &Peak| outside.is_none_or(|o| peak.height > o.height + MIRRORED * goal.range);
    let Some(peak) = within.filter(beats) else { return (outside, None) };
    // However large it grows, the von Mises stress has a least value.
    let has_floor = goal.sign < 0.0 && FIELD_NAMES[goal.field] == "von_mises";
    let around = (discs.all.iter())
        .filter(|disc| !has_floor && disc.is_unbounded(goal.field) && disc.contains(peak.point));
    let distance = |disc: &&Disc| disc.centre.distance(peak.point);
    (Some(peak), around.min_by(|a, b| distance(a).total_cmp(&distance(b))).copied())
}
