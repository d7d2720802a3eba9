//! The knots that an edge layer needs.
//!
//! e⁻ˣ = ∫ (a − x)₊ᵖ e⁻ᵃ / p! da, and a knot at a adds just the spline (a − x)₊ᵖ. So the best knots
//! are like Gauss points of the weight aᵖ e⁻ᵃ: spread round p decay lengths, and not crowded at the edge.

use super::grading::{End, Gradings};
use super::mesh::{Knot, Mesh, Origin};

/// A layer is thin if p decay lengths are within the first of these shares of a chain. Beyond the second,
/// ordinary knots do the job.
const THIN: f64 = 0.3;
const WIDEST: f64 = 0.7;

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

/// The layers at one end of a chain. Their decay lengths are in its parameter, and so differ from
/// patch to patch.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layer {
    pub(crate) thinnest: f64,
    widest: f64,
    /// Whether its energy is in proportion to its width, and not to the cube.
    pub(crate) strong: bool,
    /// Of the strips, one decay length wide, along the sides where it is strong.
    pub(crate) area: f64,
}

impl Layer {
    /// Takes in a decay length, unless it is too long to need knots of its own. A weak layer has no `area`.
    pub(super) fn include(layer: &mut Option<Self>, width: f64, area: f64, degree: usize) {
        let strong = area > 0.0;
        if width * degree as f64 <= if strong { WIDEST } else { THIN } {
            let layer =
                layer.get_or_insert(Self { thinnest: width, widest: width, strong, area: 0.0 });
            *layer = Self {
                thinnest: layer.thinnest.min(width),
                widest: layer.widest.max(width),
                strong: layer.strong || strong,
                area: layer.area + area,
            };
        }
    }

    pub(crate) fn is_thin(self, degree: usize) -> bool {
        self.thinnest * degree as f64 <= THIN
    }

    /// The share of its energy that the polynomials on a first span of some width miss.
    pub(crate) fn missed(self, width: f64, degree: usize) -> f64 {
        (-2.0 * (self.thinnest * self.widest).sqrt() / width * degree.pow(2) as f64).exp()
    }
}

impl End {
    /// The distances of the layer's knots, ascending. One decay length gets `level` of them.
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
    /// How many knots a layer of one decay length has, at an end of a chain.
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

    /// The distances of the knots that would improve a layer next, ascending.
    pub(crate) fn missing_layers(&self, chain: usize, high: bool, end: &End) -> Vec<f64> {
        let missing = |level| {
            let mut family = end.family(self.degree, level);
            family.retain(|&distance| !self.has_knot_near(chain, high, distance, MATCH));
            Some(family).filter(|family| !family.is_empty())
        };
        let level = self.layer_level(chain, high);
        (level + 1..=level + 2).find_map(missing).unwrap_or_default()
    }

    /// Whether a knot lies within a factor of a distance from one end of a chain.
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
