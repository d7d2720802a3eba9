//! The knots that an edge layer needs.
//!
//! e⁻ˣ = ∫ (a − x)₊ᵖ e⁻ᵃ / p! da, and a knot at a adds just the spline (a − x)₊ᵖ. So the best knots
//! are like Gauss points of the weight aᵖ e⁻ᵃ: spread round p decay lengths, and not crowded at the edge.

use super::grading::{End, Gradings};
use super::knots::{Knot, Mesh, Origin};
use super::layer::Layer;

/// The far end of the chain draws a knot nearer: its inverse distance grows by this. A fit to the best knots.
const CROWDING: f64 = 1.5;

/// No knot of a layer lies beyond this share of its chain.
const DEEPEST: f64 = 0.4;

/// Knots are rounded to so many for each doubling of their distance, so that patches share their tables.
const PER_OCTAVE: f64 = 5.0;

/// The logarithm of the ratio of neighbouring knots is this over √(p + level − 1): a fit to those points.
const SPREAD: f64 = 1.75;

/// A knot within this factor of a layer's does its job.
const MATCH: f64 = 1.22;

/// More gain nothing in double precision.
pub(crate) const MOST_LEVELS: usize = 10;

impl End {
    /// Returns the distances of the layer's knots, ascending. One decay length gets `level` of them.
    fn family(&self, degree: usize, level: usize) -> Vec<f64> {
        let Some(Layer { thinnest, widest, .. }) = self.layer.filter(|_| level > 0) else {
            return Vec::new();
        };
        let (p, further) = (degree as f64, (level - 1) as f64);
        let step = SPREAD / (p + further).sqrt();
        let count = level + (0.7 * (widest / thinnest).ln() / step) as usize;
        let step = step.max((widest / thinnest).ln() / count as f64);
        let centre = (p + 0.5 + 0.6 * further) * (thinnest * widest).sqrt();
        let knot = |k: usize| {
            let free = centre * (step * (k as f64 - 0.5 * (count - 1) as f64)).exp();
            let octaves = (free / (1.0 + CROWDING * free)).log2();
            ((PER_OCTAVE * octaves).round() / PER_OCTAVE).exp2().max(self.floor)
        };
        let mut knots: Vec<_> =
            (0..count).map(knot).filter(|&distance| distance < DEEPEST).collect();
        knots.dedup_by(|next, kept| *next < MATCH * *kept);
        knots
    }
}

impl Mesh {
    /// Returns how many knots a layer of one decay length has, at an end of a chain.
    pub(crate) fn layer_level(&self, chain: usize, high: bool) -> usize {
        self.levels.get(&(chain, high)).copied().unwrap_or(0)
    }

    /// Takes effect with [`Self::place_layers`].
    pub(crate) fn set_layer_level(&mut self, chain: usize, high: bool, level: usize) {
        self.levels.insert((chain, high), level);
    }

    /// Lays the knots of all layers anew.
    pub(crate) fn place_layers(&mut self, gradings: &Gradings) {
        self.chains.iter_mut().for_each(|knots| knots.retain(|knot| knot.origin != Origin::Layer));
        for ((chain, high), level) in self.levels.clone() {
            for distance in gradings.chains[chain].0[usize::from(high)].family(self.degree, level) {
                if !self.has_knot_near(chain, high, distance, MATCH) {
                    self.insert(chain, high, distance, Origin::Layer);
                }
            }
        }
    }

    /// Returns the distances of the knots that would improve a layer next, ascending.
    pub(crate) fn missing_layers(&self, chain: usize, high: bool, end: &End) -> Vec<f64> {
        let missing = |level| {
            let mut family = end.family(self.degree, level);
            family.retain(|&distance| !self.has_knot_near(chain, high, distance, MATCH));
            Some(family).filter(|family| !family.is_empty())
        };
        let level = self.layer_level(chain, high);
        (level + 1..=level + 2).find_map(missing).unwrap_or_default()
    }

    /// Returns whether a knot lies within a factor of a distance from one end of a chain.
    pub(crate) fn has_knot_near(
        &self,
        chain: usize,
        high: bool,
        distance: f64,
        factor: f64,
    ) -> bool {
        self.chains[chain]
            .iter()
            .any(|knot: &Knot| (knot.distance(high) / distance).ln().abs() < factor.ln())
    }
}
