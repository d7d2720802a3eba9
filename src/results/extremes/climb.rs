//! From a sampled peak to its maximum, by a pattern search. That needs no smoothness: peaks often
//! lie on a kink or a jump at a knot.

use super::discs::Discs;
use super::peaks::{Objective, Peak};
use crate::domain::{Domain, Location, PatchSide};
use crate::results::evaluation::Sampler;
use crate::space::Deformation;
use crate::spline::Side;

/// Gains below this share of the field's size are rounding, and move no peak.
const ROUNDING: f64 = 1e-13;

/// A stencil has this many steps to either side, so that its lines fit one block.
const STEPS: i32 = 2;

/// The search ends at this share of the samples' spacing, which leaves about 1e-8 of the drop
/// from a smooth peak to its neighbours.
const FINEST: f64 = 1.5e-4;

/// Ends a crawl along a level ridge.
const MOST_STENCILS: usize = 60;

/// What a local search looks at.
#[derive(Clone, Copy)]
pub(super) struct LocalSearch<'a> {
    pub(super) deformation: &'a Deformation,
    pub(super) lattice: &'a [[Vec<f64>; 2]],
    pub(super) discs: &'a Discs,
}

impl LocalSearch<'_> {
    /// Returns the highest maximum above some peaks, which come highest first.
    pub(super) fn maximum(
        self,
        sampler: &mut Sampler<'_>,
        objective: Objective,
        peaks: &[Peak],
    ) -> Option<Peak> {
        let (domain, mut best) = (&sampler.grid.plate.model.domain, *peaks.first()?);
        for peak in peaks {
            // A peak on an interface is climbed from each side, as its top may lie on either.
            let twins = twins(domain, peak).into_iter().map(|at| Peak {
                at,
                height: f64::NEG_INFINITY,
                ..*peak
            });
            for start in [*peak].into_iter().chain(twins) {
                let found = self.climb(sampler, objective, start, best.height);
                if found.height > best.height + noise(objective) {
                    best = found;
                }
            }
        }
        Some(best)
    }

    /// Gives up once the peak cannot reach the height of a `rival`.
    fn climb(
        self,
        sampler: &mut Sampler<'_>,
        objective: Objective,
        mut peak: Peak,
        rival: f64,
    ) -> Peak {
        let (patch, mut share) = (peak.at.patch, 0.5);
        let spacing = [0, 1].map(|d| spacing(&self.lattice[patch][d], peak.at.uv[d]));
        let mut stencils = [Vec::new(), Vec::new()];
        for _ in 0..MOST_STENCILS {
            let centre = peak.at.uv;
            for (d, stencil) in stencils.iter_mut().enumerate() {
                let knots = &sampler.grid.plate.net(patch).knots[d];
                let (t, step) = (centre[d], share * spacing[d]);
                let span = &knots.values()[knots.first_at(t) + knots.degree()..][..2];
                stencil.clear();
                stencil.extend((-STEPS..=STEPS).map(|k| (t + f64::from(k) * step).clamp(0.0, 1.0)));
                stencil.extend(
                    span.iter().filter(|&&knot| (knot - t).abs() < f64::from(STEPS) * step),
                );
                stencil.sort_by(f64::total_cmp);
                stencil.dedup();
            }
            sampler.move_to(patch, [&stencils[0], &stencils[1]]);
            sampler.read(self.deformation);
            let mut lowest = f64::INFINITY;
            for sample in sampler.samples() {
                let height = objective.sign * sampler.value(objective.field, sample);
                lowest = lowest.min(height);
                let is_twin = peak.height == f64::NEG_INFINITY;
                if height > peak.height + noise(objective) {
                    let (point, uv) = (sampler.point(sample), sampler.uv(sample));
                    if (objective.within && !is_twin)
                        || objective.admits(self.discs.cover(patch, point))
                    {
                        peak = Peak { height, point, at: Location { patch, uv } };
                    }
                }
            }
            let strides = |d: usize| (peak.at.uv[d] - centre[d]).abs() / (share * spacing[d]);
            let is_inside =
                |d: usize| strides(d) < f64::from(STEPS) - 0.5 || peak.at.uv[d] % 1.0 == 0.0;
            if (0..2).all(is_inside) {
                // The top is within a step, over which the field rises less than it falls in two.
                let drop = peak.height - lowest;
                if share <= FINEST || drop <= noise(objective) || peak.height + 0.5 * drop < rival {
                    break;
                }
                share *= 0.25;
            }
        }
        peak
    }
}

fn noise(objective: Objective) -> f64 {
    ROUNDING * objective.top.abs().max(objective.range)
}

/// Returns the other places of a point on a side of its patch.
fn twins(domain: &Domain, &Peak { at, point, .. }: &Peak) -> Vec<Location> {
    let mut twins = Vec::new();
    for side in Side::ALL.into_iter().filter(|side| side.uv(at.uv[side.along()]) == at.uv) {
        if let Some(PatchSide { patch, side: other }) =
            domain.across(PatchSide { patch: at.patch, side })
        {
            let t = at.uv[side.along()];
            let is_reversed = domain.runs_forward(PatchSide { patch: at.patch, side })
                == domain.runs_forward(PatchSide { patch, side: other });
            twins.push(Location { patch, uv: other.uv(if is_reversed { 1.0 - t } else { t }) });
        }
    }
    if at.uv.iter().all(|t| t % 1.0 == 0.0) && !twins.is_empty() {
        let mut others = domain.locate(point);
        others.retain(|other| twins.iter().chain([&at]).all(|known| known.patch != other.patch));
        twins.extend(others);
    }
    twins
}

/// Returns the wider of the gaps beside the parameter that is nearest to `t`.
fn spacing(parameters: &[f64], t: f64) -> f64 {
    let k = parameters.partition_point(|&other| other < t - 1e-9);
    let near = &parameters[k.saturating_sub(1)..parameters.len().min(k + 2)];
    near.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max)
}
