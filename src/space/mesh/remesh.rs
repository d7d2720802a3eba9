//! The changes that refinement makes to a mesh.

use std::ops::Range;

use super::chain_end::chain_end;
use super::grading::Grading;
use super::knots::{Knot, Mesh, Origin, bounds};
use crate::domain::{Domain, Ring};

/// A knot that is free to move gives way to a new one within this factor of its distance from the end.
const GIVES_WAY: f64 = 1.3;

/// A span is halved if it is this many times as wide as is asked.
const NARROWED: f64 = std::f64::consts::SQRT_2;

/// No width is asked below the first share of a chain, nor below the second if that takes more than a few cuts.
const NARROWEST: [f64; 2] = [1.0 / 4096.0, 1.0 / 32.0];
const FEW_CUTS: usize = 16;

/// No span of a ring reaches further from the centre than this many times its least distance. Strains have a pole
/// at the centre, which Gauss points could not follow.
const DEEPEST_SPAN: f64 = 10.0;

impl Mesh {
    /// Returns the ends of a chain's spans.
    pub(crate) fn bounds(&self, chain: usize) -> Vec<f64> {
        bounds(&self.chains[chain])
    }

    /// Returns the number of splines along a chain.
    pub(crate) fn splines(&self, chain: usize) -> usize {
        self.chains[chain].iter().map(|knot| knot.times).sum::<usize>() + self.degree + 1
    }

    /// Returns the width of the span at one end of a chain.
    pub(crate) fn first_span(&self, chain: usize, high: bool) -> f64 {
        self.chains[chain].iter().map(|knot| knot.distance(high)).fold(1.0, f64::min)
    }

    /// Returns for each chain the vertices that one more knot adds.
    pub(crate) fn widths(&self, domain: &Domain) -> Vec<f64> {
        let mut widths = vec![0.0; self.chains.len()];
        for [u, v] in (0..domain.patches().len()).map(|patch| domain.links(patch)) {
            widths[u.chain] += (self.times * self.splines(v.chain)) as f64;
            widths[v.chain] += (self.times * self.splines(u.chain)) as f64;
        }
        widths
    }

    /// Halves the spans of a chain that reach into some ranges, until they are about as narrow as each asks.
    pub(crate) fn narrow(&mut self, chain: usize, limits: &[([f64; 2], f64)]) {
        let deep =
            Some(self.halvings(chain, limits, NARROWEST[0])).filter(|cuts| cuts.len() <= FEW_CUTS);
        for t in deep.unwrap_or_else(|| self.halvings(chain, limits, NARROWEST[1])) {
            self.insert(chain, false, t, Origin::Subdivision);
        }
    }

    /// Does [`Self::narrow`], however many cuts that takes, as far as the grading allows.
    pub(crate) fn narrow_fully(
        &mut self,
        chain: usize,
        grading: &Grading,
        limits: &[([f64; 2], f64)],
    ) {
        for t in self.halvings(chain, limits, 0.0).into_iter().filter(|&t| grading.allows(t)) {
            self.insert(chain, false, t, Origin::Subdivision);
        }
    }

    /// Returns the knots for [`Self::narrow`], if no width is asked below `least`.
    fn halvings(&self, chain: usize, limits: &[([f64; 2], f64)], least: f64) -> Vec<f64> {
        let (bounds, mut cuts) = (self.bounds(chain), Vec::new());
        let mut spans = Vec::from_iter(bounds.windows(2).map(|span| [span[0], span[1]]));
        while let Some([from, to]) = spans.pop() {
            let asks = |&(range, width): &([f64; 2], f64)| {
                range[0] < to && from < range[1] && to - from > NARROWED * width.max(least)
            };
            if limits.iter().any(asks) {
                cuts.push(from.midpoint(to));
                spans.extend([[from, from.midpoint(to)], [from.midpoint(to), to]]);
            }
        }
        cuts
    }

    /// Returns the splines that one more knot adds.
    pub(crate) fn times(&self) -> usize {
        self.times
    }

    /// Returns the spans of a chain, in *runs* between the knots of the geometry, of layers and of corners.
    pub(crate) fn runs(&self, chain: usize) -> Vec<Range<usize>> {
        let knots = &self.chains[chain];
        let ends = (1..=knots.len() + 1)
            .filter(|&k| knots.get(k - 1).is_none_or(|knot| knot.origin != Origin::Subdivision));
        ends.scan(0, |start, end| Some(std::mem::replace(start, end)..end)).collect()
    }

    /// Cuts a run anew into `count` spans, which take even shares of the old spans' `weights`.
    /// Later runs of the chain change their numbers.
    pub(crate) fn respace(
        &mut self,
        chain: usize,
        grading: &Grading,
        run: Range<usize>,
        weights: &[f64],
        count: usize,
    ) {
        let (bounds, total) = (self.bounds(chain), weights.iter().sum::<f64>());
        let (mut span, mut passed) = (0, 0.0);
        let place = |k: usize| {
            let wanted = total * k as f64 / count as f64;
            while passed + weights[span] < wanted && span + 1 < weights.len() {
                passed += weights[span];
                span += 1;
            }
            let old = run.start + span;
            grading.between([bounds[old], bounds[old + 1]], (wanted - passed) / weights[span])
        };
        let times = self.times;
        let knots = (1..count).map(place).filter(|&t| grading.allows(t));
        let knots: Vec<_> = knots.map(|t| Knot { t, times, origin: Origin::Subdivision }).collect();
        self.chains[chain].splice(run.start..run.end - 1, knots);
    }

    /// Cuts a new ring into about so many spans.
    pub(crate) fn cut_ring(&mut self, domain: &Domain, ring: &Ring, count: usize) {
        let ((chain, high), mut grading) = (chain_end(domain, ring.inner), Grading::default());
        grading.centre_on(ring, high);
        let stretched: Vec<_> =
            self.bounds(chain).into_iter().map(|t| grading.stretch(t)).collect();
        let whole = stretched[stretched.len() - 1] - stretched[0];
        for (k, span) in stretched.windows(2).enumerate().rev() {
            let parts = (count as f64 * (span[1] - span[0]) / whole).round();
            let parts = parts.max(((span[1] - span[0]) / DEEPEST_SPAN.ln()).ceil()).max(1.0);
            self.respace(chain, &grading, k..k + 1, &[1.0], parts as usize);
        }
    }

    /// Adds a knot that stays on every level, at a distance from one end of a chain.
    pub(crate) fn grade(&mut self, chain: usize, high: bool, distance: f64) {
        let is_near = |knot: &Knot| (knot.distance(high) / distance).ln().abs() < GIVES_WAY.ln();
        self.chains[chain].retain(|knot| knot.origin != Origin::Subdivision || !is_near(knot));
        if !self.chains[chain].iter().any(|knot| knot.origin != Origin::Layer && is_near(knot)) {
            self.insert(chain, high, distance, Origin::BoundaryLayer);
        }
    }

    pub(super) fn insert(&mut self, chain: usize, high: bool, distance: f64, origin: Origin) {
        let (t, knots) = (if high { 1.0 - distance } else { distance }, &mut self.chains[chain]);
        knots.insert(
            knots.partition_point(|knot| knot.t < t),
            Knot { t, times: self.times, origin },
        );
    }

    /// Changes the degree, and the continuity with it where the geometry allows.
    pub(crate) fn set_degree(&mut self, domain: &Domain, degree: usize) {
        self.degree = degree;
        for (knots, breaks) in self.chains.iter_mut().zip(domain.chains()) {
            for (knot, at) in
                knots.iter_mut().filter(|knot| knot.origin == Origin::Geometry).zip(breaks)
            {
                knot.times = self.degree.saturating_sub(at.continuity).max(self.times);
            }
        }
    }

    /// Takes in the chains that new rings have added to the plate, with the geometry's knots.
    pub(crate) fn extend_to(&mut self, domain: &Domain) {
        let new = domain.chains()[self.chains.len()..].iter();
        let (degree, times) = (self.degree, self.times);
        self.chains.extend(
            new.map(|breaks| {
                breaks.iter().map(|at| Knot::of_geometry(at, degree, times)).collect()
            }),
        );
    }
}
