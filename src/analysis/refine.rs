//! From the indicators to the next mesh.
//!
//! Each part of the error has a remedy, with a model of how the error falls with each step of it.
//! The step that gains most for its unknowns is taken, until the models promise the target.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::indicators::{Indicators, resolution};
use super::rings::{corner_size, deepen, first_span, has_rings, room, spokes};
use crate::domain::Lineage;
use crate::model::{DEGREES, Problem};
use crate::space::{Gradings, MOST_LEVELS, Mesh, chain_end};

/// The share of the tolerance that is aimed at: the models are rough, and a further solve is dear.
const AIM: f64 = 0.65;

/// The models are trusted to lower the error by this factor at most; far less if it is as large
/// as the solution.
const TRUSTED: [f64; 2] = [300.0, 20.0];

/// What the first knot leaves of the energy in a layer, and each further one.
pub(super) const LAYER_LEAVES: [f64; 2] = [0.02, 0.1];

/// Each knot towards a corner without rings is this share of the span before; at most so many.
const CORNER_SHARE: f64 = 1.0 / 3.0;
const CORNER_KNOTS: usize = 8;

/// A degree more is cheaper than knots that multiply the vertices by this much.
const RAISE_AT: f64 = 1.4;

/// What a degree more leaves of the energy on a span.
const DEGREE_LEAVES: f64 = 0.25;

/// No span is planned wider than this times what it was.
const WIDEST: f64 = 1.3;

enum Remedy {
    /// More spans between two fixed knots.
    Spans {
        chain: usize,
        run: Range<usize>,
        weights: Vec<f64>,
    },
    Layer {
        chain: usize,
        high: bool,
    },
    /// Rings round a singular point, or knots towards it.
    Corner {
        point: usize,
    },
    /// More spans in a ring that is new.
    Ring {
        point: usize,
    },
}

/// A part of the error, and the steps that are taken against it.
struct Part {
    remedy: Remedy,
    decay: Decay,
    /// The vertices that a step adds.
    cost: f64,
    steps: usize,
}

/// The energy after some steps.
enum Decay {
    /// `energy` (spans / (spans + steps))^order
    Power { energy: f64, spans: f64, order: f64 },
    /// One for each number of steps that is possible.
    Table(Vec<f64>),
}

impl Part {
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

/// Why there is no better mesh.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Obstacle {
    /// It would have too many vertices.
    Size,
    /// The singular point with this number can be refined no further.
    Corner(usize),
    /// Layers are too thin for knots.
    Layers,
}

/// The steps towards a tolerance.
pub(super) struct Plan {
    parts: Vec<Part>,
    raises: usize,
    /// The energy that is expected to be left, and what would be left at best.
    pub(super) expected: f64,
    least: f64,
    growth: f64,
    /// What keeps it from the tolerance.
    pub(super) obstacle: Option<Obstacle>,
}

impl Plan {
    pub(super) fn new(
        problem: &Problem,
        mesh: &Mesh,
        indicators: &Indicators,
        tolerance: f64,
        most_vertices: f64,
    ) -> Self {
        let may_raise =
            if problem.mesh.keeps_degree { 0 } else { (DEGREES.end() - mesh.degree()).min(2) };
        let plan = |raises| {
            Self::of_parts(problem, mesh, indicators, raises).towards(
                problem,
                mesh,
                indicators,
                tolerance,
                most_vertices,
            )
        };
        let mut plans = (0..may_raise).map(plan);
        let chosen = plans.find(|plan| plan.growth < RAISE_AT).unwrap_or_else(|| plan(may_raise));
        if Size::new(problem, mesh, chosen.raises).vertices > most_vertices {
            plan(0)
        } else {
            chosen
        }
    }

    fn of_parts(problem: &Problem, mesh: &Mesh, indicators: &Indicators, raises: usize) -> Self {
        let (domain, mut parts) = (&problem.domain, Vec::new());
        let widths = mesh.widths(domain);
        let mut add = |remedy, decay, cost| parts.push(Part { remedy, decay, cost, steps: 0 });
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
            problem.singularities.iter().zip(&indicators.corners).enumerate()
        {
            let chains = spokes(domain, singularity).map(|(at, _)| chain_end(domain, at).0);
            let (shares, cost) = match has_rings(problem, singularity) {
                true => (
                    room(problem, singularity),
                    chains.map(|chain| (mesh.splines(chain) * (mesh.degree() + 1)) as f64).sum(),
                ),
                false => {
                    (vec![CORNER_SHARE; CORNER_KNOTS], chains.map(|chain| widths[chain]).sum())
                }
            };
            let first = resolution(problem, mesh, singularity);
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
        let is_limited = |part: &&Part| matches!(part.decay, Decay::Table(_));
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
        problem: &Problem,
        mesh: &Mesh,
        indicators: &Indicators,
        tolerance: f64,
        most_vertices: f64,
    ) -> Self {
        let (now, allowed) = (indicators.total(), tolerance.powi(2));
        let trusted = now / TRUSTED[usize::from(now > 0.25)].powi(2);
        let mut target = (self.least + AIM.powi(2) * (allowed - self.least)).max(trusted);
        if self.least >= 0.9 * allowed {
            (target, self.obstacle) = (1.5 * self.least, Some(self.worst_obstacle(indicators)));
        }
        let mut size = Size::new(problem, mesh, self.raises);
        let before = size.vertices;
        // The bits of a positive float are in its order.
        let rank = |k: usize, part: &Part| ((part.gain() / part.cost).to_bits(), Reverse(k));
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
            if size.vertices > most_vertices {
                self.obstacle = Some(Obstacle::Size);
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
            if let Some(ring) = new_ring(problem, mesh, indicators, part) {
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

    /// Changes the mesh, and the patches of a problem and its twins if there are new rings.
    pub(super) fn apply(
        self,
        problems: &mut [Problem],
        mesh: &mut Mesh,
        gradings: &Gradings,
    ) -> Option<Lineage> {
        let (problem, old) = (&problems[0], mesh.clone());
        let taken = || self.parts.iter().filter(|part| part.steps > 0);
        // From the far end, so that the runs keep their numbers.
        for part in taken().rev() {
            if let Remedy::Spans { chain, run, weights } = &part.remedy {
                let count = run.len() + part.steps;
                let least = weights.iter().sum::<f64>() / (count as f64 * WIDEST);
                let weights: Vec<_> =
                    weights.iter().map(|weight| rounded(weight.max(least) / least)).collect();
                mesh.respace(*chain, &gradings.chains[*chain], run.clone(), &weights, count);
            }
        }
        let mut rings: Vec<(usize, Vec<usize>)> = Vec::new();
        for part in &self.parts {
            match part.remedy {
                Remedy::Layer { chain, high } if part.steps > 0 => {
                    mesh.set_layer_level(chain, high, old.layer_level(chain, high) + part.steps);
                }
                Remedy::Corner { point }
                    if part.steps > 0 && !has_rings(problem, &problem.singularities[point]) =>
                {
                    let size = corner_size(problem, &old, &problem.singularities[point])
                        * CORNER_SHARE.powi(part.steps as i32);
                    grade_corner(problem, mesh, gradings, point, size);
                }
                Remedy::Ring { point } => {
                    match rings.iter_mut().find(|(number, _)| *number == point) {
                        Some((_, spans)) => spans.push(1 + part.steps),
                        None => rings.push((point, vec![1 + part.steps])),
                    }
                }
                _ => {}
            }
        }
        (0..self.raises).for_each(|_| mesh.raise(&problem.domain));
        let lineage = (!rings.is_empty()).then(|| deepen(problems, mesh, &rings));
        mesh.place_layers(&Gradings::new(&problems[0], mesh.degree()));
        lineage
    }
}

/// To a few percent, so that round-off does not give congruent patches different knots.
fn rounded(weight: f64) -> f64 {
    ((16.0 * weight.log2()).round() / 16.0).exp2()
}

/// `first`, and then its product with each factor in turn.
fn products(first: f64, factors: impl IntoIterator<Item = f64>) -> impl Iterator<Item = f64> {
    let mut factors = factors.into_iter();
    std::iter::successors(Some(first), move |last| Some(last * factors.next()?))
}

/// The power of the spans with which the energy falls. That of the theory, 2(p − 1), needs many:
/// with few, a knot acts like a degree more.
fn order(degree: usize, spans: usize) -> f64 {
    (2.0 * (degree - 1) as f64).min(1.0 + 0.35 * degree as f64 + 0.5 * spans as f64)
}

/// The ring that a corner's last step has added, if it has rings: the last one, scaled down.
fn new_ring(
    problem: &Problem,
    mesh: &Mesh,
    indicators: &Indicators,
    corner: &Part,
) -> Option<Part> {
    let Remedy::Corner { point } = corner.remedy else { return None };
    let singularity =
        Some(&problem.singularities[point]).filter(|point| has_rings(problem, point))?;
    let last =
        problem.domain.rings().iter().rfind(|ring| ring.core == singularity.corners[0].patch)?;
    let energies = &indicators.spans[chain_end(&problem.domain, last.inner).0];
    let order = order(mesh.degree(), 1);
    let energy = energies.iter().sum::<f64>()
        * (energies.len() as f64).powf(order)
        * corner.after(corner.steps)
        / corner.after(0);
    let cost = corner.cost / (mesh.degree() + 1) as f64;
    Some(Part {
        remedy: Remedy::Ring { point },
        decay: Decay::Power { energy, spans: 1.0, order },
        cost,
        steps: 0,
    })
}

/// Adds knots towards a point until the elements there have about the given size.
fn grade_corner(problem: &Problem, mesh: &mut Mesh, gradings: &Gradings, point: usize, size: f64) {
    for (at, speed) in spokes(&problem.domain, &problem.singularities[point]) {
        let (chain, high) = chain_end(&problem.domain, at);
        let wanted = (size / speed).max(gradings.chains[chain].0[usize::from(high)].floor);
        let first = first_span(&problem.domain, mesh, at);
        let count = ((wanted / first).log(CORNER_SHARE) + 0.6).floor();
        (1..=count as usize)
            .for_each(|k| mesh.grade(chain, high, first * (wanted / first).powf(k as f64 / count)));
    }
}

/// The vertices of a mesh while steps are added to it.
struct Size {
    vertices: f64,
    times: f64,
    splines: Vec<f64>,
    /// For each chain, the chain that crosses it on each of its patches.
    crossings: Vec<Vec<usize>>,
}

impl Size {
    fn new(problem: &Problem, mesh: &Mesh, raises: usize) -> Self {
        let domain = &problem.domain;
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

    /// Counts one step, and gives the vertices that it adds.
    fn add(&mut self, part: &Part) -> f64 {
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
