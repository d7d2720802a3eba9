//! The highest point on the rims of the discs, against which the search in a patch stalls.

use std::f64::consts::TAU;
use std::sync::OnceLock;

use glam::DVec2;

use super::climb::LocalSearch;
use super::discs::{Cover, Disc};
use super::peaks::{CONTENTION, Candidates, Objective, Peak, highest};
use super::scan::Scan;
use crate::domain::{Domain, Location, PatchSide};
use crate::results::evaluation::Sampler;
use crate::results::fields::FIELD_COUNT;
use crate::spline::Side;

/// Samples round a rim: the fields there have at most a few waves.
const SAMPLES: usize = 48;

/// Halvings of the spacing on a rim: they leave about 1e-8 of a smooth peak, and 1e-4 at a jump.
const HALVINGS: usize = 10;

/// Chords of a knot span in the search for where a rim leaves the plate.
const CHORDS: usize = 8;

/// Halvings of such a chord, down to rounding.
const BISECTIONS: usize = 48;

/// The places on the plate at one angle of a rim.
type RimPoint = (f64, Vec<Location>);

/// The fields at one place of a rim, on one side of any jump.
struct RimReading {
    values: [f64; FIELD_COUNT],
    point: DVec2,
    at: Location,
    cover: Cover,
}

/// The rims in one load case. Each is read when it is first wanted.
pub(super) struct Rims<'a> {
    local: LocalSearch<'a>,
    /// The points on each rim, which all cases share, and the readings at each.
    rim_points: &'a [OnceLock<Vec<RimPoint>>],
    readings: Vec<OnceLock<Vec<Vec<RimReading>>>>,
}

impl<'a> Rims<'a> {
    pub(super) fn new(local: LocalSearch<'a>, rim_points: &'a [OnceLock<Vec<RimPoint>>]) -> Self {
        Self { local, rim_points, readings: rim_points.iter().map(|_| OnceLock::new()).collect() }
    }

    /// Returns the highest point on the rims of the field's discs, or else `best`, if that is higher.
    pub(super) fn maximum(
        &self,
        sampler: &mut Sampler<'_>,
        objective: Objective,
        scan: &Scan,
        mut best: Option<Peak>,
    ) -> Option<Peak> {
        let discs = self.local.discs;
        let bound = |disc: usize| {
            let tops = discs.crossed[disc].iter().map(|&patch| scan.top_of(patch, objective));
            (tops.fold(f64::NEG_INFINITY, f64::max), disc)
        };
        let unbounded =
            (0..discs.all.len()).filter(|&disc| discs.all[disc].is_unbounded(objective.field));
        let mut bounds: Vec<_> = unbounded.map(bound).collect();
        bounds.sort_by(|a, b| b.0.total_cmp(&a.0));
        let least = |top: f64| top - CONTENTION * objective.range.max(top.abs());
        let (mut top, mut peaks) =
            (best.map_or(f64::NEG_INFINITY, |peak| peak.height), Candidates::default());
        // A rim is no higher than the patches that it crosses, but for what their samples miss.
        for (bound, disc) in bounds {
            if bound < least(top) {
                break;
            }
            let round: Vec<_> =
                self.rim(sampler, disc).iter().map(|at| peak_of(objective, at)).collect();
            for (k, peak) in round.iter().enumerate().filter_map(|(k, peak)| Some((k, (*peak)?))) {
                let beside = [1, round.len() - 1].map(|step| round[(k + step) % round.len()]);
                if beside.iter().flatten().all(|other| other.height <= peak.height) {
                    peaks.offer(peak.height, objective.range, (disc, peak));
                    top = top.max(peak.height);
                }
            }
        }
        for &(disc, peak) in peaks.above(least(top)) {
            let rival = best.map_or(f64::NEG_INFINITY, |best| best.height);
            best = highest(
                best.into_iter().chain([self.refine(sampler, objective, disc, peak, rival)]),
            );
        }
        best
    }

    /// Gives up once the peak cannot reach the height of a `rival`.
    fn refine(
        &self,
        sampler: &mut Sampler<'_>,
        objective: Objective,
        disc: usize,
        mut peak: Peak,
        rival: f64,
    ) -> Peak {
        let (domain, own) = (&sampler.grid.plate.model.domain, self.local.discs.all[disc]);
        let (mut angle, mut step) = ((peak.point - own.centre).to_angle(), TAU / SAMPLES as f64);
        for _ in 0..HALVINGS {
            step *= 0.5;
            let mut lowest = peak.height;
            for tried in [angle - step, angle + step] {
                let readings = self.read(sampler, disc, &domain.locate(point_on(own, tried)));
                let Some(found) = peak_of(objective, &readings) else { continue };
                lowest = lowest.min(found.height);
                if found.height > peak.height {
                    (peak, angle) = (found, tried);
                }
            }
            if peak.height + 2.0 * (peak.height - lowest) < rival {
                break;
            }
        }
        peak
    }

    fn rim(&self, sampler: &mut Sampler<'_>, disc: usize) -> &[Vec<RimReading>] {
        // A singular corner's readings may wait on other tasks, and so must not run under the lock.
        if let Some(readings) = self.readings[disc].get() {
            return readings;
        }
        let (domain, discs) = (&sampler.grid.plate.model.domain, self.local.discs);
        let rim_points = self.rim_points[disc]
            .get_or_init(|| rim_points(domain, discs.all[disc], &discs.crossed[disc]));
        let readings =
            rim_points.iter().map(|(_, places)| self.read(sampler, disc, places)).collect();
        self.readings[disc].get_or_init(|| readings)
    }

    fn read(&self, sampler: &mut Sampler<'_>, disc: usize, places: &[Location]) -> Vec<RimReading> {
        let mut readings = Vec::new();
        for &at in places {
            sampler.move_to(at.patch, [&[at.uv[0]], &[at.uv[1]]]);
            sampler.read(self.local.deformation);
            readings.extend(sampler.samples().map(|sample| {
                let point = sampler.point(sample);
                let cover = self.local.discs.cover_but(Some(disc), at.patch, point);
                RimReading {
                    values: std::array::from_fn(|field| sampler.value(field, sample)),
                    point,
                    at,
                    cover,
                }
            }));
        }
        readings
    }
}

fn peak_of(objective: Objective, readings: &[RimReading]) -> Option<Peak> {
    let peak = |r: &RimReading| Peak {
        height: objective.sign * r.values[objective.field],
        point: r.point,
        at: r.at,
    };
    highest(
        readings
            .iter()
            .filter(|r| objective.admits(r.cover))
            .map(peak)
            .filter(|peak| !peak.height.is_nan()),
    )
}

fn point_on(disc: Disc, angle: f64) -> DVec2 {
    disc.centre + disc.radius * DVec2::from_angle(angle)
}

/// Returns even steps round a rim and the points where it leaves the plate, by ascending angle.
fn rim_points(domain: &Domain, disc: Disc, patches: &[usize]) -> Vec<RimPoint> {
    let angles = (0..SAMPLES).map(|k| TAU * k as f64 / SAMPLES as f64);
    let mut rim_points: Vec<_> =
        angles.map(|angle| (angle, domain.locate(point_on(disc, angle)))).collect();
    let sides = patches.iter().flat_map(|&patch| Side::ALL.map(|side| PatchSide { patch, side }));
    for PatchSide { patch, side } in sides.filter(|&side| domain.across(side).is_none()) {
        let curve = domain.patches()[patch].side(side);
        let is_inside = |t: f64| disc.contains(curve.point(t));
        let chords =
            |[a, b]: [f64; 2]| (0..CHORDS).map(move |k| a + (b - a) * k as f64 / CHORDS as f64);
        let ends: Vec<_> = curve
            .knots()
            .spans()
            .flat_map(chords)
            .chain([1.0])
            .map(|t| (t, is_inside(t)))
            .collect();
        for pair in ends.windows(2).filter(|pair| pair[0].1 != pair[1].1) {
            let (mut from, mut to) = (pair[0].0, pair[1].0);
            for _ in 0..BISECTIONS {
                let middle = from.midpoint(to);
                *(if is_inside(middle) == pair[0].1 { &mut from } else { &mut to }) = middle;
            }
            let angle = (curve.point(from) - disc.centre).to_angle().rem_euclid(TAU);
            rim_points.push((angle, vec![Location { patch, uv: side.uv(from) }]));
        }
    }
    rim_points.sort_by(|a, b| a.0.total_cmp(&b.0));
    rim_points
}
