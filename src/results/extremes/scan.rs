//! One pass over the lattice, which keeps the range and the highest peaks of each field and no reading.

use std::ops::Range;

use pulp::Simd;

use super::discs::{Cover, Discs, Zone};
use super::peaks::{Candidates, Contender, OBJECTIVES, Objective, Peak, RIVALRY};
use crate::domain::{Location, sort_by_keys};
use crate::parallel;
use crate::results::evaluation::{Plate, Sampler};
use crate::results::fields::FIELD_COUNT;
use crate::simd::{LANES, Pack, Wide};
use crate::space::Deformation;

/// A patch is cut into windows of this many parameters each way, whose fields stay in the cache.
/// With a neighbour on each side they fill whole blocks.
const WINDOW: usize = 3 * LANES - 2;

/// The windows are dealt into this many tasks for any number of threads, so results do not depend on that.
const TASKS: usize = 8;

/// No peak is sought further below the highest sample than this share of the range so
/// far. That is far more than can be in contention, as the range may yet grow.
const SECOND_PEAKS: f64 = 0.15;

const ZONES: [Zone; 3] = [Zone::Far, Zone::Near, Zone::Within];

const EMPTY: [f64; 2] = [f64::INFINITY, f64::NEG_INFINITY];

/// The least and the greatest value of each field.
type Bounds = [[f64; 2]; FIELD_COUNT];

/// What the samples of one load case show.
#[derive(Clone)]
pub(super) struct Scan {
    /// The bounds outside the discs where a field is unbounded, and within them.
    bounds: [Bounds; 2],
    /// The highest samples that no neighbour tops, for each zone and objective.
    peaks: Vec<Candidates<Peak>>,
    /// The bounds of each window on a patch that a disc reaches, by ascending patch.
    near_discs: Vec<(usize, Bounds)>,
    /// For each objective, the highest sample of each window that may be a rival; none is in a disc of that field.
    rivals: Vec<Vec<(f64, Location)>>,
}

/// Some parameters of one patch, by their indices in the lattice.
struct Window {
    patch: usize,
    own: [Range<usize>; 2],
}

/// Scans several load cases on one lattice. They share the map at each sample.
pub(super) fn scan(
    plate: Plate,
    cases: &[&Deformation],
    lattice: &[[Vec<f64>; 2]],
    discs: &Discs,
) -> Vec<Scan> {
    let parts = |count: usize| {
        let size = if count <= WINDOW + 2 { count } else { WINDOW };
        (0..count).step_by(size).map(move |start| start..count.min(start + size))
    };
    let mut windows = Vec::new();
    for (patch, [u, v]) in lattice.iter().enumerate() {
        for lines in parts(v.len()) {
            windows.extend(
                parts(u.len()).map(|columns| Window { patch, own: [columns, lines.clone()] }),
            );
        }
    }
    let task = |windows: &[Window]| {
        let (mut sampler, mut covers) = (Sampler::new(plate), Covers::default());
        let mut scans = vec![Scan::new(); cases.len()];
        for Window { patch, own } in windows {
            let all = &lattice[*patch];
            let wider = |d: usize| {
                &all[d][own[d].start.saturating_sub(1)..all[d].len().min(own[d].end + 1)]
            };
            sampler.move_to(*patch, [0, 1].map(wider));
            covers.fill(&sampler, discs);
            let limits = [0, 1].map(|d| [all[d][own[d].start], all[d][own[d].end - 1]]);
            for (scan, deformation) in scans.iter_mut().zip(cases) {
                sampler.read(deformation);
                add_window(scan, &sampler, &covers, limits);
            }
        }
        scans
    };
    let each = parallel::map(windows.chunks(windows.len().div_ceil(TASKS)), task);
    (0..cases.len()).map(|case| Scan::merged(each.iter().map(|task| &task[case]))).collect()
}

impl Scan {
    fn new() -> Self {
        let peaks = vec![Candidates::default(); ZONES.len() * OBJECTIVES];
        Self {
            bounds: [[EMPTY; FIELD_COUNT]; 2],
            peaks,
            near_discs: Vec::new(),
            rivals: vec![Vec::new(); OBJECTIVES],
        }
    }

    fn merged<'a>(parts: impl Iterator<Item = &'a Self> + Clone) -> Self {
        let mut whole = Self::new();
        for part in parts.clone() {
            let bounds = whole.bounds.as_flattened_mut().iter_mut().zip(part.bounds.as_flattened());
            bounds.for_each(|(whole, part)| widen(whole, *part));
            whole.near_discs.extend(&part.near_discs);
            whole.rivals.iter_mut().zip(&part.rivals).for_each(|(all, own)| all.extend(own));
        }
        for k in 0..whole.peaks.len() {
            let range =
                whole.objective(k % OBJECTIVES, ZONES[k / OBJECTIVES] == Zone::Within).range;
            for &peak in parts.clone().flat_map(|part| part.peaks[k].above(f64::NEG_INFINITY)) {
                whole.peaks[k].offer(peak.height, range, peak);
            }
        }
        whole
    }

    pub(super) fn objective(&self, number: usize, within: bool) -> Objective {
        Objective::new(number, within, self.bounds[usize::from(within)][number / 2])
    }

    pub(super) fn peaks(&self, number: usize, zone: Zone) -> &Candidates<Peak> {
        &self.peaks[zone as usize * OBJECTIVES + number]
    }

    /// Returns the rivals of an extreme outside the discs, the highest first.
    pub(super) fn rivals(&self, number: usize) -> Vec<Contender> {
        let top = self.objective(number, false).top;
        let all =
            self.rivals[number].iter().map(|&(height, at)| Contender { at, gap: top - height });
        let mut rivals = Vec::from_iter(all.filter(|rival| rival.gap <= RIVALRY * top.abs()));
        sort_by_keys(&mut rivals, |rival| [rival.gap]);
        rivals
    }

    /// Returns the highest sample of a patch that a disc reaches, inside the discs or not.
    pub(super) fn top_of(&self, patch: usize, objective: Objective) -> f64 {
        let own = &self.near_discs[self.near_discs.partition_point(|(other, _)| *other < patch)..];
        let ends = own
            .iter()
            .take_while(|(other, _)| *other == patch)
            .map(|(_, bounds)| bounds[objective.field]);
        ends.map(|[low, high]| if objective.sign < 0.0 { -low } else { high })
            .fold(f64::NEG_INFINITY, f64::max)
    }
}

fn widen(bounds: &mut [f64; 2], [low, high]: [f64; 2]) {
    *bounds = [bounds[0].min(low), bounds[1].max(high)];
}

/// How the samples of a window lie to the discs.
#[derive(Default)]
struct Covers {
    is_reached: bool,
    /// The cover of each block and lane, unless no disc reaches the patch.
    each: Vec<[Cover; LANES]>,
    /// Each cover that occurs, with 0 at its samples and NaN at the others.
    kinds: Vec<Cover>,
    masks: Vec<Wide>,
}

impl Covers {
    fn fill(&mut self, sampler: &Sampler<'_>, discs: &Discs) {
        let (patch, [length, lines], blocks) =
            (sampler.grid.patch, sampler.size(), sampler.blocks());
        self.is_reached = discs.reach(patch);
        self.each.clear();
        self.kinds.clear();
        self.masks.clear();
        if !self.is_reached {
            self.kinds.push(Cover::default());
            return self.masks.resize(blocks, Wide::ZERO);
        }
        self.each.resize(blocks, Default::default());
        for [i, j] in (0..lines).flat_map(|j| (0..length).map(move |i| [i, j])) {
            let (cover, (block, lane)) =
                (discs.cover(patch, sampler.point([i, j])), sampler.place([i, j]));
            let kind = self.kinds.iter().position(|&kind| kind == cover).unwrap_or_else(|| {
                self.kinds.push(cover);
                self.masks.resize(self.kinds.len() * blocks, f64::NAN.into());
                self.kinds.len() - 1
            });
            self.each[block][lane] = cover;
            self.masks[kind * blocks + block].0[lane] = 0.0;
        }
    }

    fn at(&self, (block, lane): (usize, usize)) -> Cover {
        self.each.get(block).map_or(Cover::default(), |covers| covers[lane])
    }
}

/// Adds the samples of a window. Only those within the `limits` of u and v may be peaks.
#[pulp::with_simd(add_window = pulp::Arch::new())]
#[inline(always)]
fn add_window_with<S: Simd>(
    simd: S,
    scan: &mut Scan,
    sampler: &Sampler<'_>,
    covers: &Covers,
    limits: [[f64; 2]; 2],
) {
    let mut all = [EMPTY; FIELD_COUNT];
    for (cover, masks) in covers.kinds.iter().zip(covers.masks.chunks(sampler.blocks())) {
        for field in 0..FIELD_COUNT {
            let (mut low, mut high) = (Wide::from(EMPTY[0]), Wide::from(EMPTY[1]));
            for (values, &mask) in sampler.values().iter().zip(masks) {
                let value = values[field] + mask;
                low = Wide::gather(|k| if value.0[k] < low.0[k] { value.0[k] } else { low.0[k] });
                high =
                    Wide::gather(|k| if value.0[k] > high.0[k] { value.0[k] } else { high.0[k] });
            }
            let mut ends = EMPTY;
            for (&low, &high) in S::as_simd_f64s(&low.0).0.iter().zip(S::as_simd_f64s(&high.0).0) {
                let [low, high] = [simd.reduce_min_f64s(low), simd.reduce_max_f64s(high)];
                ends = [
                    if low < ends[0] { low } else { ends[0] },
                    if high > ends[1] { high } else { ends[1] },
                ];
            }
            widen(&mut all[field], ends);
            let Some(zone) = cover.zone(field) else { continue };
            let bounds = &mut scan.bounds[usize::from(zone == Zone::Within)][field];
            widen(bounds, ends);
            for (number, top) in [(2 * field, -ends[0]), (2 * field + 1, ends[1])] {
                let objective = Objective::new(number, zone == Zone::Within, *bounds);
                if zone != Zone::Within && objective.top - top <= RIVALRY * objective.top.abs() {
                    let at = place_of(sampler, masks, field, objective.sign * top);
                    scan.rivals[number].extend(at.map(|at| (top, at)));
                }
                let peaks = &mut scan.peaks[zone as usize * OBJECTIVES + number];
                let least = objective.top - SECOND_PEAKS * objective.range;
                if top <= peaks.floor() || top < least {
                    continue;
                }
                for block in 0..masks.len() {
                    let lanes = possible_peaks(
                        objective,
                        (sampler, masks),
                        block,
                        least.max(peaks.floor()),
                    );
                    if lanes != 0 {
                        offer_peaks(peaks, objective, (sampler, covers, limits), block, lanes);
                    }
                }
            }
        }
    }
    scan.near_discs.extend(covers.is_reached.then_some((sampler.grid.patch, all)));
}

/// Returns the first sample at which a field has a value, among those that the masks leave.
#[inline(never)]
fn place_of(sampler: &Sampler<'_>, masks: &[Wide], field: usize, value: f64) -> Option<Location> {
    let [length, lines] = sampler.size();
    sampler.values().iter().zip(masks).enumerate().find_map(|(block, (values, &mask))| {
        let lane = (values[field] + mask).0.iter().position(|&own| own == value)?;
        let j = (block / length * LANES + lane).min(lines - 1);
        Some(Location { patch: sampler.grid.patch, uv: sampler.uv([block % length, j]) })
    })
}

/// Returns a bit for each lane of a block that reaches `least`, and that the samples beside it do
/// not rule out as a peak.
#[inline(always)]
fn possible_peaks(
    objective: Objective,
    (sampler, masks): (&Sampler<'_>, &[Wide]),
    block: usize,
    least: f64,
) -> u32 {
    let (values, [length, _], sign) =
        (sampler.values(), sampler.size(), Wide::from(objective.sign));
    let own = (values[block][objective.field] + masks[block]) * sign;
    let mut lanes = 0;
    for k in 0..LANES {
        lanes |= u32::from(own.0[k] >= least) << k;
    }
    if lanes == 0 {
        return 0;
    }
    let i = block % length;
    let mut highest = own;
    for beside in [block - usize::from(i > 0), block + usize::from(i + 1 < length)] {
        let other = (values[beside][objective.field] + masks[beside]) * sign;
        highest =
            Wide::gather(|k| if other.0[k] > highest.0[k] { other.0[k] } else { highest.0[k] });
    }
    let mut left = lanes;
    while left != 0 {
        let k = left.trailing_zeros() as usize % LANES;
        let around = [highest.0[k.max(1) - 1], highest.0[k], highest.0[(k + 1).min(LANES - 1)]];
        lanes &= !(u32::from(around.iter().any(|&other| other > own.0[k])) << k);
        left &= left - 1;
    }
    lanes
}

/// Offers those of some lanes of a block that no neighbour tops.
#[inline(never)]
fn offer_peaks(
    peaks: &mut Candidates<Peak>,
    objective: Objective,
    (sampler, covers, limits): (&Sampler<'_>, &Covers, [[f64; 2]; 2]),
    block: usize,
    lanes: u32,
) {
    let [length, lines] = sampler.size();
    let (i, start) = (block % length, block / length * LANES);
    let around = |k: usize, count: usize| k.saturating_sub(1)..count.min(k + 2);
    let height = |sample| objective.sign * sampler.value(objective.field, sample);
    for j in (start..lines.min(start + LANES)).filter(|j| lanes >> (j - start) & 1 == 1) {
        let own = height([i, j]);
        let tops = |other| height(other) > own && objective.admits(covers.at(sampler.place(other)));
        if around(i, length).any(|i| around(j, lines).any(|j| tops([i, j]))) {
            continue;
        }
        let at = Location { patch: sampler.grid.patch, uv: sampler.uv([i, j]) };
        if (0..2).all(|d| limits[d][0] <= at.uv[d] && at.uv[d] <= limits[d][1]) {
            peaks.offer(
                own,
                objective.range,
                Peak { height: own, point: sampler.point([i, j]), at },
            );
        }
    }
}
