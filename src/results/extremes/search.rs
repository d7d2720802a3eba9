//! The search for the extremes of all fields in several load cases.
//!
//! The discs in which a field is unbounded are searched apart from the rest of the plate, so that
//! their values, of any size, set none of its thresholds.

use std::sync::OnceLock;

use glam::DVec2;

use super::climb::LocalSearch;
use super::discs::{Disc, Discs, Zone};
use super::peaks::{CONTENTION, Contender, MIRRORED, Objective, Peak};
use super::rims::Rims;
use super::scan::{Scan, scan};
use crate::model::{Model, Unbounded};
use crate::parallel;
use crate::results::evaluation::{Plate, Sampler};
use crate::results::fields::{FIELD_COUNT, FIELDS, Field, FieldSet, Fields};
use crate::results::records::{Away, End, Extreme, Singular};
use crate::results::sampling::{Curves, lattice};
use crate::space::Deformation;

/// Between these numbers of samples, a mesh gets one for each element.
const BUDGET: [usize; 2] = [20_000, 200_000];

/// So many load cases share one pass over the map. More would only take memory.
const BATCH: usize = 16;

/// This stands for an extreme that is not searched for.
const NO_END: End = End { value: f64::NAN, at: [0.0; 2], error: None, mark: None };

/// The extremes of one case.
pub(crate) struct Extremes {
    pub(crate) ranges: Fields<Extreme>,
    /// For each field, the contenders for its least value and for its greatest, the winner first. Where an extreme
    /// does not converge, they are those away from the singular points.
    pub(crate) contenders: Vec<[Vec<Contender>; 2]>,
}

impl Plate<'_> {
    /// Returns the range of each field, all taken for bounded. Where one jumps, both sides count. Of
    /// equal values, the first in the order of the patches wins.
    pub(crate) fn extremes(self) -> Fields<Extreme> {
        let bounded = vec![Unbounded::default(); self.model.marked_points().count()];
        search(self, &[self.deformation], &samples(self), &bounded)[0].ranges
    }
}

/// Returns [`Plate::extremes`] for named load cases and combinations on one space, with marks on the
/// extremes at the singular points of each.
pub(crate) fn marked_extremes(model: &Model, cases: &[(&str, &Deformation)]) -> Vec<Extremes> {
    let Some(&(_, deformation)) = cases.first() else { return Vec::new() };
    let plate = Plate { model, deformation };
    let mut groups: Vec<(Vec<Unbounded>, Vec<usize>)> = Vec::new();
    for (k, (name, _)) in cases.iter().enumerate() {
        let acts = model.acts_in(name);
        let own =
            Vec::from_iter(model.marked_points().map(|point| point.unbounded(|case| acts[case])));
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
) -> Vec<Extremes> {
    let discs = &Discs::new(plate.model, unbounded);
    let rim_points: Vec<_> = discs.all.iter().map(|_| OnceLock::new()).collect();
    let section = &plate.model.section;
    let known = FieldSet::known_in(plate.model);
    // With one thickness the stresses are multiples of the moments, and need no search.
    let is_even =
        section.has_one_thickness() && (0..lattice.len()).all(|patch| section.has_stress(patch));
    let moment_of =
        |field: usize| FIELDS[field].stress_of.filter(|_| is_even).and_then(Field::index);
    let of_case = |(&deformation, scan): (&&Deformation, Scan)| {
        let local = LocalSearch { deformation, lattice, discs };
        let rims = Rims::new(local, &rim_points);
        let ends = parallel::map(0..FIELD_COUNT, |field| {
            if !known.contains(field) || moment_of(field).is_some() {
                return [NO_END; 2].map(|end| (end, Vec::new()));
            }
            let mut sampler = Sampler::new(plate);
            [0, 1].map(|k| end(&mut sampler, 2 * field + k, &scan, (local, &rims)))
        });
        let of_field = |field: usize| match moment_of(field) {
            None => ends[field].clone(),
            Some(moment) => {
                ends[moment].clone().map(|end| scaled(end, plate.stress_per_moment(0, DVec2::ZERO)))
            }
        };
        let (ends, contenders): (Vec<_>, _) = (0..FIELD_COUNT)
            .map(of_field)
            .map(|[min, max]| (Extreme::between([min.0, max.0]), [min.1, max.1]))
            .unzip();
        Extremes { ranges: Fields::from_fn(known, |field| ends[field]), contenders }
    };
    let of_batch = |batch: &[&Deformation]| {
        parallel::map(batch.iter().zip(scan(plate, batch, lattice, discs)), of_case)
    };
    cases.chunks(BATCH).flat_map(of_batch).collect()
}

fn scaled((mut end, mut contenders): (End, Vec<Contender>), scale: f64) -> (End, Vec<Contender>) {
    contenders.iter_mut().for_each(|contender| contender.gap *= scale);
    if let Some(Singular { away: Some(away), .. }) = &mut end.mark {
        away.value *= scale;
    }
    (End { value: end.value * scale, ..end }, contenders)
}

/// Searches for the minimum of field `number / 2`, or for its maximum if `number` is odd.
fn end(
    sampler: &mut Sampler<'_>,
    number: usize,
    scan: &Scan,
    (local, rims): (LocalSearch<'_>, &Rims<'_>),
) -> (End, Vec<Contender>) {
    let mut maximum = |within: bool, zones: &[Zone]| {
        let objective = scan.objective(number, within);
        let least = objective.top - CONTENTION * objective.range;
        let mut peaks: Vec<Peak> =
            zones.iter().flat_map(|&zone| scan.peaks(number, zone).above(least)).copied().collect();
        peaks.sort_by(|a, b| b.height.total_cmp(&a.height));
        local.maximum(sampler, objective, &peaks)
    };
    let (outside, within) =
        (maximum(false, &[Zone::Far, Zone::Near]), maximum(true, &[Zone::Within]));
    let objective = scan.objective(number, false);
    let reported = |peak: Peak| (objective.sign * peak.height + 0.0, (peak.point + 0.0).to_array());
    let (winner, disc) = winner(objective, outside, within, local.discs);
    let settled =
        if disc.is_some() { rims.maximum(sampler, objective, scan, outside) } else { winner };
    let mark = disc.map(|disc| {
        let away = settled.map(reported).map(|(value, at)| Away { value, at, error: None });
        Singular { point: (disc.centre + 0.0).to_array(), radius: disc.radius, away }
    });
    // Only a field that overflows has no peak.
    let (value, at) = winner.map_or((f64::NAN, [0.0; 2]), reported);
    let first = settled.map(|peak| Contender { at: peak.at, gap: 0.0 });
    (End { value, at, error: None, mark }, first.into_iter().chain(scan.rivals(number)).collect())
}

/// Returns the higher of the maxima outside the discs and within them, and the disc that it lies in.
fn winner(
    objective: Objective,
    outside: Option<Peak>,
    within: Option<Peak>,
    discs: &Discs,
) -> (Option<Peak>, Option<Disc>) {
    let beats =
        |peak: &Peak| outside.is_none_or(|o| peak.height > o.height + MIRRORED * objective.range);
    let Some(peak) = within.filter(beats) else { return (outside, None) };
    let has_floor = objective.sign < 0.0 && FIELDS[objective.field].has_floor;
    let around = (discs.all.iter()).filter(|disc| {
        !has_floor && disc.is_unbounded(objective.field) && disc.contains(peak.point)
    });
    let distance = |disc: &&Disc| disc.centre.distance(peak.point);
    (Some(peak), around.min_by(|a, b| distance(a).total_cmp(&distance(b))).copied())
}
