//! The knots of the solution: how fine they are, and how they coarsen for multigrid.

use std::collections::BTreeMap;

use super::given_layers;
use crate::domain::{Break, Domain};
use crate::error::{Error, Result};
use crate::model::{Density, MeshSettings};
use crate::spline::{Knots, Sample};

/// Keeps every index within 32 bits; memory runs out well before on most machines.
const MOST_VERTICES: f64 = 3e7;

/// Elements of a mesh that neither the user nor an estimate chooses, as for the inf-sup constant.
const DEFAULT_ELEMENTS: f64 = 4096.0;

/// Coarse levels keep the geometry's knots, which they need to approximate well, unless the
/// coarsest would otherwise have more vertices than this.
const LARGEST_COARSE: usize = 10_000;

/// A span is thin below this share of the widest on its chain; a tile spans so many of them.
const THIN: f64 = 0.1;
const MOST_THIN_SPANS: usize = 24;

/// A knot of a boundary layer yields to one this near, relative to its distance from the edge.
const NEAREST: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Origin {
    Subdivision,
    Geometry,
    /// A knot that every level keeps, since wide spans cannot stand in for thin ones.
    BoundaryLayer,
    /// A knot that every level keeps, but that is laid anew with each refinement.
    Layer,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Knot {
    pub(super) t: f64,
    pub(super) times: usize,
    pub(super) origin: Origin,
}

impl Knot {
    /// Returns the knot at a break of the map. W is no smoother than the map there, nor than at a knot that stands
    /// `times` times.
    pub(super) fn of_geometry(at: &Break, degree: usize, times: usize) -> Self {
        Self {
            t: at.t,
            times: degree.saturating_sub(at.continuity).max(times),
            origin: Origin::Geometry,
        }
    }

    /// Returns the distance from the chain's end at 1, or from that at 0.
    pub(super) fn distance(&self, high: bool) -> f64 {
        if high { 1.0 - self.t } else { self.t }
    }
}

/// A degree, and the inner knots of each chain of the domain.
#[derive(Clone, Debug)]
pub(crate) struct Mesh {
    pub(super) degree: usize,
    /// How often a new knot is repeated.
    pub(super) times: usize,
    pub(super) chains: Vec<Vec<Knot>>,
    /// The level of the layer's knots at each end of each chain.
    pub(super) levels: BTreeMap<(usize, bool), usize>,
}

impl Mesh {
    pub(crate) fn new(domain: &Domain, settings: &MeshSettings) -> Result<Self> {
        let MeshSettings { degree, continuity, density, ref boundary_layers, .. } = *settings;
        let times = degree - continuity;
        let chain = |(breaks, layers): (&Vec<Break>, Vec<f64>)| {
            let mut knots: Vec<_> =
                breaks.iter().map(|at| Knot::of_geometry(at, degree, times)).collect();
            for t in layers {
                let apart = |knot: &Knot| (knot.t - t).abs() > NEAREST * t.min(1.0 - t);
                if knots.iter().all(apart) {
                    let place = knots.partition_point(|knot| knot.t < t);
                    knots.insert(place, Knot { t, times, origin: Origin::BoundaryLayer });
                }
            }
            knots
        };
        let chains = domain
            .chains()
            .iter()
            .zip(given_layers::knots(domain, boundary_layers))
            .map(chain)
            .collect();
        let uncut = Self { degree, times, chains, levels: BTreeMap::new() };
        uncut.cut(domain, &uncut.cuts(domain, density))
    }

    /// Returns a nested mesh with every span halved.
    pub(crate) fn refined(&self, domain: &Domain) -> Result<Self> {
        self.cut(domain, &self.cuts(domain, Density::Subdivide(2)))
    }

    /// Cuts each span of each chain into so many equal parts.
    fn cut(&self, domain: &Domain, cuts: &[Vec<f64>]) -> Result<Self> {
        let Self { degree, times, .. } = *self;
        let count = |cuts: &Vec<f64>| cuts.iter().sum::<f64>() * times as f64 + degree as f64;
        let counts: Vec<f64> = cuts.iter().map(count).collect();
        let of_patch =
            |patch| domain.links(patch).iter().map(|link| counts[link.chain]).product::<f64>();
        let vertices: f64 = (0..domain.patches().len()).map(of_patch).sum();
        if vertices > MOST_VERTICES {
            return Err(Error::input(format!(
                "the mesh would have {:.1e} unknowns, past the limit of {:.0e}",
                3.0 * vertices,
                3.0 * MOST_VERTICES
            ))
            .help("ask for a coarser mesh; a higher degree is the cheaper way to more digits"));
        }
        let chain = |(old, cuts): (&Vec<Knot>, &Vec<f64>)| {
            let mut knots = Vec::new();
            for (k, (span, &parts)) in bounds(old).windows(2).zip(cuts).enumerate() {
                let at = |i: usize| span[0] + (span[1] - span[0]) * i as f64 / parts;
                knots.extend((1..parts as usize).map(|i| Knot {
                    t: at(i),
                    times,
                    origin: Origin::Subdivision,
                }));
                knots.extend(old.get(k));
            }
            knots
        };
        Ok(self.with_chains(self.chains.iter().zip(cuts).map(chain).collect()))
    }

    /// Returns the parts that each span of each chain is cut into. They are floats, as the number may be absurd.
    fn cuts(&self, domain: &Domain, density: Density) -> Vec<Vec<f64>> {
        let size = match density {
            Density::Subdivide(n) => {
                return self.chains.iter().map(|knots| vec![n as f64; knots.len() + 1]).collect();
            }
            Density::Size(size) => size,
            Density::Tolerance(_) => (domain.area() / DEFAULT_ELEMENTS).sqrt(),
        };
        // The allowance keeps a size that divides a side evenly from costing one more element.
        let parts = |length: f64| (length / size - 1e-6).ceil().max(1.0);
        let lengths = span_lengths(domain, &self.chains).into_iter();
        lengths.map(|lengths| lengths.into_iter().map(parts).collect()).collect()
    }

    pub(super) fn with_chains(&self, chains: Vec<Vec<Knot>>) -> Self {
        Self { chains, levels: self.levels.clone(), ..*self }
    }

    pub(crate) fn degree(&self) -> usize {
        self.degree
    }

    /// Returns the knots of W along a chain.
    pub(crate) fn chain_knots(&self, chain: usize) -> Knots {
        Knots::open(self.degree, self.chains[chain].iter().map(|knot| (knot.t, knot.times)))
    }

    /// Returns the knots of W on a patch.
    pub(crate) fn knots(&self, domain: &Domain, patch: usize) -> [Knots; 2] {
        domain.links(patch).map(|link| {
            let chain = self.chains[link.chain].iter();
            if link.reversed {
                Knots::open(self.degree, chain.rev().map(|knot| (1.0 - knot.t, knot.times)))
            } else {
                self.chain_knots(link.chain)
            }
        })
    }

    /// Returns the number of vertices of all control nets, with those on interfaces counted on each side.
    pub(crate) fn vertices(&self, domain: &Domain) -> usize {
        let counts: Vec<_> = (0..self.chains.len()).map(|chain| self.splines(chain)).collect();
        (0..domain.patches().len())
            .map(|k| domain.links(k).iter().map(|l| counts[l.chain]).product::<usize>())
            .sum()
    }

    /// Returns a little over the number of vertices when those on interfaces count once.
    pub(crate) fn distinct_vertices(&self, domain: &Domain) -> usize {
        let shared = domain.interfaces().iter().map(|interface| {
            let at = interface.sides[0];
            self.splines(domain.links(at.patch)[at.side.along()].chain) - 1
        });
        self.vertices(domain) - shared.sum::<usize>()
    }

    /// Returns a nested mesh with half the spans, unless there are none to merge.
    pub(crate) fn coarsened(&self, domain: &Domain) -> Option<Self> {
        let has = |origin| self.chains.iter().flatten().any(|knot| knot.origin == origin);
        let removable = if has(Origin::Subdivision) {
            Origin::Subdivision
        } else if has(Origin::Geometry) && self.vertices(domain) > LARGEST_COARSE {
            Origin::Geometry
        } else {
            return None;
        };
        // A tile must reach across a boundary layer. Until it does, only the layer's spans merge.
        let thin: Vec<_> = self.chains.iter().map(|knots| crowded(knots)).collect();
        let otherwise = if thin.iter().any(Option::is_some) { 0.0 } else { 1.0 };
        let chains = self.chains.iter().zip(thin);
        let chains = chains
            .map(|(knots, thin)| halve(knots, removable, thin.unwrap_or(otherwise)))
            .collect();
        Some(self.with_chains(chains))
    }
}

/// Returns the width below which a chain's spans are thin, if its boundary layers are cut into too many.
fn crowded(knots: &[Knot]) -> Option<f64> {
    let bounds = bounds(knots);
    let thin = THIN * bounds.windows(2).map(|span| span[1] - span[0]).fold(0.0, f64::max);
    let cuts_thin = |(k, knot): &(usize, &Knot)| {
        knot.origin == Origin::Subdivision && bounds[k + 2] - bounds[*k] < 2.0 * thin
    };
    let count = |high: bool| {
        knots
            .iter()
            .enumerate()
            .filter(cuts_thin)
            .filter(|(_, knot)| (knot.t > 0.5) == high)
            .count()
    };
    let layered = knots.iter().any(|knot| knot.origin >= Origin::BoundaryLayer);
    (layered && count(false).max(count(true)) > MOST_THIN_SPANS).then_some(thin)
}

/// Merges spans in pairs between the knots that must stay, where some are at most `widest`.
fn halve(knots: &[Knot], removable: Origin, widest: f64) -> Vec<Knot> {
    let mut kept = Vec::new();
    let mut from = 0.0;
    for run in knots.split_inclusive(|knot| knot.origin > removable) {
        let (inner, end) = match run.split_last() {
            Some((last, inner)) if last.origin > removable => (inner, Some(*last)),
            _ => (run, None),
        };
        let to = end.map_or(1.0, |knot| knot.t);
        let bounds: Vec<f64> =
            [from].into_iter().chain(inner.iter().map(|k| k.t)).chain([to]).collect();
        let spans = inner.len() + 1;
        // Of an odd number of spans the widest stays single, so that no sliver builds up.
        let width = |k: usize| bounds[k + 1] - bounds[k];
        let wider = |a: usize, b: usize| if width(b) > 1.001 * width(a) { b } else { a };
        let single = if spans % 2 == 1 { (0..spans).step_by(2).fold(0, wider) } else { spans };
        let wide = (0..spans).all(|k| width(k) > widest);
        let stays = |k: usize| wide || (k % 2 == 1) == (k < single);
        kept.extend(inner.iter().enumerate().filter(|(k, _)| stays(*k)).map(|(_, knot)| *knot));
        kept.extend(end);
        from = to;
    }
    kept
}

/// Returns the ends of a chain's spans.
pub(super) fn bounds(knots: &[Knot]) -> Vec<f64> {
    [0.0].into_iter().chain(knots.iter().map(|knot| knot.t)).chain([1.0]).collect()
}

/// Returns for each span of each chain its length at the greatest speed that a patch has there.
fn span_lengths(domain: &Domain, chains: &[Vec<Knot>]) -> Vec<Vec<f64>> {
    const FRACTIONS: [f64; 5] = [0.0, 0.25, 0.5, 0.75, 1.0];
    let mut lengths: Vec<_> = chains.iter().map(|b| vec![0.0_f64; b.len() + 1]).collect();
    for (k, patch) in domain.patches().iter().enumerate() {
        for (d, link) in domain.links(k).into_iter().enumerate() {
            let bounds = bounds(&chains[link.chain]);
            let own = |t: f64| Sample::at(if link.reversed { 1.0 - t } else { t });
            let along: Vec<_> = bounds
                .windows(2)
                .flat_map(|s| FRACTIONS.map(|f| own(s[0] + f * (s[1] - s[0]))))
                .collect();
            let across = FRACTIONS.map(Sample::at);
            let jets = patch.grid::<2>(if d == 0 { [&along, &across] } else { [&across, &along] });
            for ((j, i), jet) in jets.indexed_iter() {
                let span = [i, j][d] / FRACTIONS.len();
                let length = jet.jacobian().col(d).length() * (bounds[span + 1] - bounds[span]);
                lengths[link.chain][span] = lengths[link.chain][span].max(length);
            }
        }
    }
    lengths
}
