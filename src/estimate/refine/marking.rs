//! Marking: which parts of the mesh to refine, and by how many steps.
//!
//! Each part of the error has a remedy, with a model of how the error falls with each step of it.
//! The step that gains most for its unknowns is taken, until the models promise the target.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::budget::{Budget, Obstacle};
use crate::estimate::indicators::Indicators;
use crate::estimate::rings::{has_rings, possible_rings, resolution, spokes};
use crate::model::{DEGREES, Model, Problem};
use crate::space::{MOST_LEVELS, Mesh, chain_end};

/// The share of the tolerance that is aimed at: the models are rough, and a further solve is dear.
const AIM: f64 = 0.65;

/// The models are trusted to lower the error by this factor at most; far less if it is as large
/// as the solution.
const TRUSTED: [f64; 2] = [300.0, 20.0];

/// What the first knot leaves of the energy in a layer, and each further one.
pub(crate) const LAYER_LEAVES: [f64; 2] = [0.02, 0.1];

/// Each knot towards a corner without rings is this share of the span before; at most so many.
pub(super) const CORNER_SHARE: f64 = 1.0 / 3.0;
const CORNER_KNOTS: usize = 8;

/// A degree more is cheaper than knots that multiply the vertices by this much.
const RAISE_AT: f64 = 1.4;

/// What a degree more leaves of the energy on a span.
const DEGREE_LEAVES: f64 = 0.25;

/// A way to lower one part of the error.
pub(super) enum Remedy {
    /// More spans between two fixed knots.
    Spans { chain: usize, run: Range<usize>, weights: Vec<f64> },
    /// More knots in the layer at an end of a chain.
    Layer { chain: usize, high: bool },
    /// Rings round a singular point, or knots towards it.
    Corner { point: usize },
    /// More spans in a ring that is new.
    Ring { point: usize },
}

/// A part of the error, and the steps that are taken against it.
pub(super) struct Mark {
    pub(super) remedy: Remedy,
    decay: Decay,
    /// The vertices that a step adds.
    cost: f64,
    pub(super) steps: usize,
}

/// The energy after some steps.
enum Decay {
    /// `energy` (spans / (spans + steps))^order
    Power { energy: f64, spans: f64, order: f64 },
    /// The energy for each number of steps that is possible.
    Table(Vec<f64>),
}

impl Mark {
    fn after(&self, steps: usize) -> f64 {
        match &self.decay {
            Decay::Power { energy, spans, order } => {
                energy * (spans / (spans + steps as f64)).powf(*order)
            }
            Decay::Table(energies) => energies[steps.min(energies.len() - 1)],
        }
    }

    fn gain(&self) -> f64 {
        self.after(self.steps) - self.after(self.steps + 1)
    }
}

/// The steps towards a tolerance.
pub(super) struct Marks {
    pub(super) parts: Vec<Mark>,
    /// By how much the degree is raised.
    pub(super) raises: usize,
    /// The energy that is expected to be left, and what would be left at best.
    pub(super) expected: f64,
    least: f64,
    /// The factor by which new spans multiply the vertices.
    growth: f64,
    /// What keeps the mesh from the tolerance.
    pub(super) obstacle: Option<Obstacle>,
}

impl Marks {
    /// Marks steps until the error is expected to meet the tolerance, with as few further degrees as are cheap.
    pub(super) fn new(
        problem: &Problem,
        mesh: &Mesh,
        indicators: &Indicators,
        tolerance: f64,
        budget: Budget,
    ) -> Self {
        let model = &problem.model;
        let may_raise =
            if problem.mesh.keeps_degree { 0 } else { (DEGREES.end() - mesh.degree()).min(2) };
        let plan = |raises| {
            let unmarked = Self::without_steps(model, mesh, indicators, raises);
            unmarked.towards(model, mesh, indicators, tolerance, budget)
        };
        let mut plans = (0..may_raise).map(plan);
        let chosen = plans.find(|plan| plan.growth < RAISE_AT).unwrap_or_else(|| plan(may_raise));
        if VertexCount::new(model, mesh, chosen.raises).vertices > budget.vertices {
            plan(0)
        } else {
            chosen
        }
    }

    fn without_steps(model: &Model, mesh: &Mesh, indicators: &Indicators, raises: usize) -> Self {
        let (domain, mut parts) = (&model.domain, Vec::new());
        let widths = mesh.widths(domain);
        let mut add = |remedy, decay, cost| parts.push(Mark { remedy, decay, cost, steps: 0 });
        for (chain, energies) in indicators.spans.iter().enumerate() {
            for run in mesh.runs(chain) {
                let (order, energies) =
                    (order(mesh.degree() + raises, run.len()), &energies[run.clone()]);
                let weights: Vec<_> = energies
                    .iter()
                    .map(|energy| energy.max(f64::MIN_POSITIVE).powf(1.0 / (order + 1.0)))
                    .collect();
                let energy = energies.iter().sum::<f64>() * DEGREE_LEAVES.powi(raises as i32);
                let decay = Decay::Power { energy, spans: run.len() as f64, order };
                add(Remedy::Spans { chain, run, weights }, decay, widths[chain]);
            }
            for (high, energy) in [false, true].into_iter().zip(indicators.layers[chain]) {
                let levels = (mesh.layer_level(chain, high)..MOST_LEVELS)
                    .map(|level| LAYER_LEAVES[level.min(1)]);
                add(
                    Remedy::Layer { chain, high },
                    Decay::Table(products(energy, levels).collect()),
                    widths[chain],
                );
            }
        }
        for (point, (singularity, &energy)) in
            model.singularities.iter().zip(&indicators.corners).enumerate()
        {
            let chains = spokes(domain, singularity).map(|(at, _)| chain_end(domain, at).0);
            let (shares, cost) = match has_rings(model, singularity) {
                true => (
                    possible_rings(model, singularity),
                    chains.map(|chain| (mesh.splines(chain) * (mesh.degree() + 1)) as f64).sum(),
                ),
                false => {
                    (vec![CORNER_SHARE; CORNER_KNOTS], chains.map(|chain| widths[chain]).sum())
                }
            };
            let first = resolution(model, mesh, singularity);
            let left = |radius| {
                energy * singularity.energy_within(radius)
                    / singularity.energy_within(first).max(f64::MIN_POSITIVE)
            };
            add(
                Remedy::Corner { point },
                Decay::Table(products(first, shares).map(left).collect()),
                cost,
            );
        }
        let is_limited = |part: &&Mark| matches!(part.decay, Decay::Table(_));
        Self {
            expected: indicators.fixed + parts.iter().map(|part| part.after(0)).sum::<f64>(),
            least: indicators.fixed
                + parts.iter().filter(is_limited).map(|part| part.after(usize::MAX)).sum::<f64>(),
            parts,
            raises,
            growth: 1.0,
            obstacle: None,
        }
    }

    fn towards(
        mut self,
        model: &Model,
        mesh: &Mesh,
        indicators: &Indicators,
        tolerance: f64,
        budget: Budget,
    ) -> Self {
        let (now, allowed) = (indicators.total(), tolerance.powi(2));
        let trusted = now / TRUSTED[usize::from(now > 0.25)].powi(2);
        let mut target = (self.least + AIM.powi(2) * (allowed - self.least)).max(trusted);
        if self.least >= 0.9 * allowed {
            (target, self.obstacle) = (1.5 * self.least, Some(self.worst_obstacle(indicators)));
        }
        let mut size = VertexCount::new(model, mesh, self.raises);
        let before = size.vertices;
        // The bits of a positive float are in its order.
        let rank = |k: usize, part: &Mark| ((part.gain() / part.cost).to_bits(), Reverse(k));
        let mut heap: BinaryHeap<_> = self
            .parts
            .iter()
            .enumerate()
            .filter(|(_, part)| part.gain() > 0.0)
            .map(|(k, part)| rank(k, part))
            .collect();
        let mut last = u64::MAX;
        // Parts that symmetry makes equal are treated alike.
        while let Some((worth, Reverse(k))) = heap.pop().filter(|next| {
            self.expected > target || f64::from_bits(next.0) > 0.99 * f64::from_bits(last)
        }) {
            let part = &mut self.parts[k];
            let added = size.add(part);
            if size.vertices > budget.vertices {
                self.obstacle = Some(budget.limit);
                break;
            }
            if self.expected > target {
                last = worth;
            }
            self.growth +=
                if matches!(part.remedy, Remedy::Spans { .. }) { added / before } else { 0.0 };
            self.expected -= part.gain();
            part.steps += 1;
            heap.extend((part.gain() > 0.0).then(|| rank(k, part)));
            if let Some(ring) = new_ring(model, mesh, indicators, part) {
                self.expected += ring.after(0);
                heap.extend((ring.gain() > 0.0).then(|| rank(self.parts.len(), &ring)));
                self.parts.push(ring);
            }
        }
        self
    }

    fn worst_obstacle(&self, indicators: &Indicators) -> Obstacle {
        let corners = self.parts.iter().filter_map(|part| match part.remedy {
            Remedy::Corner { point } => Some((part.after(usize::MAX), Obstacle::Corner(point))),
            _ => None,
        });
        corners.fold((indicators.fixed, Obstacle::Layers), |a, b| if b.0 > a.0 { b } else { a }).1
    }
}

/// Returns `first`, and then its product with each factor in turn.
fn products(first: f64, factors: impl IntoIterator<Item = f64>) -> impl Iterator<Item = f64> {
    let mut factors = factors.into_iter();
    std::iter::successors(Some(first), move |last| Some(last * factors.next()?))
}

/// Returns the power of the spans with which the energy falls. That of the theory, 2(p − 1), needs many:
/// with few, a knot acts like a degree more.
fn order(degree: usize, spans: usize) -> f64 {
    (2.0 * (degree - 1) as f64).min(1.0 + 0.35 * degree as f64 + 0.5 * spans as f64)
}

/// Returns the ring that a corner's last step has added, if it has rings: the last one, scaled down.
fn new_ring(model: &Model, mesh: &Mesh, indicators: &Indicators, corner: &Mark) -> Option<Mark> {
    let Remedy::Corner { point } = corner.remedy else { return None };
    let singularity = Some(&model.singularities[point]).filter(|point| has_rings(model, point))?;
    let last =
        model.domain.rings().iter().rfind(|ring| ring.core == singularity.corners[0].patch)?;
    let energies = &indicators.spans[chain_end(&model.domain, last.inner).0];
    let order = order(mesh.degree(), 1);
    let energy = energies.iter().sum::<f64>()
        * (energies.len() as f64).powf(order)
        * corner.after(corner.steps)
        / corner.after(0);
    let cost = corner.cost / (mesh.degree() + 1) as f64;
    Some(Mark {
        remedy: Remedy::Ring { point },
        decay: Decay::Power { energy, spans: 1.0, order },
        cost,
        steps: 0,
    })
}

/// The vertices of a mesh while steps are added to it.
struct VertexCount {
    vertices: f64,
    times: f64,
    splines: Vec<f64>,
    /// For each chain, the chain that crosses it on each of its patches.
    crossings: Vec<Vec<usize>>,
}

impl VertexCount {
    fn new(model: &Model, mesh: &Mesh, raises: usize) -> Self {
        let domain = &model.domain;
        let splines: Vec<_> =
            (0..domain.chains().len()).map(|chain| (mesh.splines(chain) + raises) as f64).collect();
        let (mut vertices, mut crossings) = (0.0, vec![Vec::new(); splines.len()]);
        for [u, v] in (0..domain.patches().len()).map(|patch| domain.links(patch)) {
            crossings[u.chain].push(v.chain);
            crossings[v.chain].push(u.chain);
            vertices += splines[u.chain] * splines[v.chain];
        }
        Self { vertices, times: mesh.times() as f64, splines, crossings }
    }

    /// Counts one step, and returns the vertices that it adds.
    fn add(&mut self, part: &Mark) -> f64 {
        let added = match part.remedy {
            Remedy::Spans { chain, .. } | Remedy::Layer { chain, .. } => {
                self.splines[chain] += self.times;
                self.times
                    * self.crossings[chain].iter().map(|&other| self.splines[other]).sum::<f64>()
            }
            _ => part.cost,
        };
        self.vertices += added;
        added
    }
}
