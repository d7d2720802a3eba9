//! Where to sample the whole plate: on the knots, between them on a coarse mesh, and on only some
//! of them on a fine one.

use ndarray::Axis;

use crate::domain::Domain;
use crate::results::evaluation::Plate;
use crate::spline::{Knots, Patch};

/// Intervals across a patch, however few its elements, unless there are very many patches.
const LEAST_INTERVALS: f64 = 16.0;

/// The turn of a curve in one interval, 2.5°: a circle looks round, and loses 3e-4 of its area.
const LARGEST_TURN: f64 = std::f64::consts::TAU / 144.0;

/// How far a chord may be from its curve in a picture of the whole plate, as a share of that.
const SAGITTA: f64 = 4e-4;

/// How closely the samples follow curves.
#[derive(Clone, Copy)]
pub(crate) enum Curves {
    /// They follow a curve however small it is.
    Round,
    /// They follow a curve to a part of a pixel.
    Pictured,
}

/// The samples thin out by this factor at each try to meet the budget.
const THINNING: f64 = 0.85;

/// Rings below this share of the plate are not shown: no screen could, and their values would take
/// over any colour scale.
const SMALLEST_RING: f64 = 1e-4;

/// Ascending parameters in u and v from 0 to 1 for each patch. They match across interfaces.
pub(crate) type Lattice = Vec<[Vec<f64>; 2]>;

/// Returns a lattice of at most `budget` points, unless the patches alone need more.
pub(crate) fn lattice(plate: Plate, budget: usize, curves: Curves) -> Lattice {
    let spacing = Spacing::new(plate, budget, curves);
    spacing.within(budget.max(2 * count(&spacing.lattice(0.0))))
}

pub(super) fn count(lattice: &Lattice) -> usize {
    lattice.iter().map(|[u, v]| u.len() * v.len()).sum()
}

pub(super) fn is_shown(domain: &Domain, patch: usize) -> bool {
    let patch = &domain.patches()[patch];
    !patch.is_anchored() || patch.size() >= SMALLEST_RING * domain.size()
}

/// The least number of intervals along each chain of a plate.
pub(super) struct Spacing<'a> {
    plate: Plate<'a>,
    least: Vec<f64>,
}

impl<'a> Spacing<'a> {
    /// Returns a spacing with a point in the middle of each patch.
    pub(super) fn new(plate: Plate<'a>, budget: usize, curves: Curves) -> Self {
        Self::with(plate, budget, curves, |intervals| intervals.ceil().max(2.0))
    }

    /// Returns a spacing that may leave a patch only its corners.
    pub(super) fn sparse(plate: Plate<'a>, budget: usize, curves: Curves) -> Self {
        Self::with(plate, budget, curves, |intervals| intervals.floor().max(1.0))
    }

    fn with(plate: Plate<'a>, budget: usize, curves: Curves, rounded: fn(f64) -> f64) -> Self {
        let domain = &plate.model.domain;
        let share = (budget as f64 / domain.patches().len() as f64).sqrt();
        let mut least = vec![rounded(0.5 * share).min(LEAST_INTERVALS); domain.chains().len()];
        for (k, patch) in domain.patches().iter().enumerate() {
            for (d, link) in domain.links(k).into_iter().enumerate() {
                let intervals = match curves {
                    Curves::Round => turn(patch, d) / LARGEST_TURN,
                    Curves::Pictured => {
                        (turn(patch, d) * patch.size() / (8.0 * SAGITTA * domain.size())).sqrt()
                    }
                };
                least[link.chain] = least[link.chain].max(intervals);
            }
        }
        Self { plate, least }
    }

    /// Returns the lattice with about `per_span` intervals to a knot span.
    pub(super) fn lattice(&self, per_span: f64) -> Lattice {
        let (Self { plate, least }, domain) = (self, &self.plate.model.domain);
        let patch = |k: usize| {
            let (links, knots) = (domain.links(k), &plate.net(k).knots);
            [0, 1]
                .map(|d| parameters(&knots[d], links[d].reversed, per_span, least[links[d].chain]))
        };
        (0..domain.patches().len()).map(patch).collect()
    }

    /// Returns the densest lattice of at most `budget` points, or else the sparsest.
    pub(super) fn within(&self, budget: usize) -> Lattice {
        let (space, sparsest) = (&self.plate.deformation.space, self.lattice(0.0));
        if count(&sparsest) >= budget {
            return sparsest;
        }
        let elements: usize = space.nets().iter().map(|net| net.elements()).sum();
        let mut per_span = (budget as f64 / elements as f64).sqrt().min(space.degree() as f64);
        loop {
            let tried = self.lattice(per_span);
            if count(&tried) <= budget {
                return tried;
            }
            per_span *= THINNING;
        }
    }
}

/// Returns the ends of about `per_span` intervals to a knot span, none wider than 1 / `least`.
pub(super) fn parameters(knots: &Knots, reversed: bool, per_span: f64, least: f64) -> Vec<f64> {
    let mut breaks: Vec<f64> = knots.breaks().into_iter().map(|(t, _)| t).collect();
    // Knots are picked in the order of the chain, so that neighbours pick the same.
    if reversed {
        breaks.reverse();
    }
    let spans = breaks.len() - 1;
    let kept = ((spans as f64 * per_span).ceil() as usize).clamp(1, spans);
    let mut parameters = Vec::new();
    for k in 0..kept {
        let [from, to] = [k, k + 1].map(|k| breaks[k * spans / kept]);
        // The allowance keeps rounding from adding an interval on one side of an interface.
        let parts = ((to - from).abs() * least - 1e-6).ceil().max(per_span.floor()).max(1.0);
        parameters.extend((0..parts as usize).map(|i| from + (to - from) * i as f64 / parts));
    }
    parameters.push(breaks[spans]);
    if reversed {
        parameters.reverse();
    }
    parameters
}

/// Returns the most that a side along direction `d` turns, as bounded by its control polygon.
fn turn(patch: &Patch, d: usize) -> f64 {
    let net = patch.net();
    let side = |index: usize| {
        let points: Vec<_> = net.index_axis(Axis(d), index).iter().map(|c| c.point).collect();
        let legs: Vec<_> =
            points.windows(2).filter_map(|p| (p[1] - p[0]).try_normalize()).collect();
        legs.windows(2).map(|l| l[0].perp_dot(l[1]).atan2(l[0].dot(l[1])).abs()).sum::<f64>()
    };
    side(0).max(side(net.len_of(Axis(d)) - 1))
}
