//! The splines along one direction of a patch, tabulated once for all patches with the same knots.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::rule::{Order, Rule};
use crate::domain::Domain;
use crate::parallel;
use crate::simd::{LANES, Wide};
use crate::space::Space;
use crate::spline::{Knots, Sample, Samples, gauss};

pub(in crate::assembly) struct Tables {
    pub(in crate::assembly) rule: Rule,
    /// The points on each span.
    pub(in crate::assembly) spans: Vec<Range<usize>>,
    /// The factor of each component of Θ, with its first derivative.
    pub(in crate::assembly) factors: [Samples; 2],
    /// The same factors for each eight points.
    pub(in crate::assembly) lanes: Vec<Lanes>,
    /// Of the map that strains are taken under, and of the exact one if that is another.
    pub(in crate::assembly) map: Samples,
    pub(in crate::assembly) exact: Option<Samples>,
    /// The tables at 0 and at 1, if there is a gauge.
    pub(in crate::assembly) ends: Vec<End>,
    /// For [`Order::Part`], an orthonormal basis of the gauge's edge splines, at each eight points.
    coarse: Vec<Vec<Wide>>,
}

impl Tables {
    /// Replaces a function, given at each eight points, by its projection onto the gauge's edge splines.
    #[inline(always)]
    pub(in crate::assembly) fn project(&self, values: &mut [Wide]) {
        let weighted: Vec<_> =
            values.iter().zip(self.rule.wide_weights()).map(|(&x, weight)| x * weight).collect();
        values.fill(Wide::ZERO);
        self.coarse.iter().for_each(|spline| add_times(values, spline, inner(&weighted, spline)));
    }
}

#[inline(always)]
fn inner(a: &[Wide], b: &[Wide]) -> f64 {
    a.iter().zip(b).fold(Wide::ZERO, |sum, (&a, &b)| sum + a * b).0.iter().sum()
}

#[inline(always)]
fn add_times(sum: &mut [Wide], term: &[Wide], factor: f64) {
    sum.iter_mut().zip(term).for_each(|(sum, &term)| *sum = *sum + term * factor.into());
}

/// Returns an orthonormal basis of the edge splines of some knots, at the points of a rule.
fn orthonormal(knots: &Knots, rule: &Rule) -> Vec<Vec<Wide>> {
    let (samples, weights) =
        (Samples::edge_basis(knots, &rule.samples, 1), Vec::from_iter(rule.wide_weights()));
    let mut splines = vec![vec![Wide::ZERO; weights.len()]; knots.count() - 1];
    for q in 0..rule.samples.len() {
        for (spline, &value) in splines[samples.first(q)..].iter_mut().zip(samples.row(q, 0)) {
            spline[q / LANES].0[q % LANES] = value;
        }
    }
    let mut basis: Vec<Vec<Wide>> = Vec::new();
    for mut spline in splines {
        let weighted = |x: &[Wide]| Vec::from_iter(x.iter().zip(&weights).map(|(&x, &w)| x * w));
        let whole = weighted(&spline);
        let before = inner(&whole, &spline);
        basis.iter().for_each(|earlier| add_times(&mut spline, earlier, -inner(&whole, earlier)));
        let after = inner(&weighted(&spline), &spline);
        // The points may be too few to tell all splines apart.
        if after > 1e-8 * before {
            basis.push(spline.iter().map(|&x| x * after.sqrt().recip().into()).collect());
        }
    }
    basis
}

/// The factors of both components at eight points.
pub(in crate::assembly) struct Lanes {
    /// The first spline that lives at any of them.
    pub(in crate::assembly) first: usize,
    /// The value and the slope of each spline from that one on.
    pub(in crate::assembly) factors: [Vec<[Wide; 2]>; 2],
}

impl Lanes {
    pub(in crate::assembly) fn new(factors: &[Samples; 2], points: Range<usize>) -> Self {
        let first = factors[0].first(points.start);
        let factors = factors.each_ref().map(|factor| {
            let mut rows =
                vec![[Wide::ZERO; 2]; factor.first(points.end - 1) + factor.width() - first];
            for (lane, k) in (0..LANES).zip(points.clone()) {
                let splines = factor.row(k, 0).iter().zip(factor.row(k, 1));
                for (row, (&value, &slope)) in
                    rows[factor.first(k) - first..].iter_mut().zip(splines)
                {
                    (row[0].0[lane], row[1].0[lane]) = (value, slope);
                }
            }
            rows
        });
        Self { first, factors }
    }
}

/// The tables at one end.
pub(in crate::assembly) struct End {
    pub(in crate::assembly) factors: [Samples; 2],
    /// The map's splines at the end, and then at the Gauss points of the span there.
    pub(in crate::assembly) map: Samples,
    /// For each of those points, ℓ(0)² / (w h), with ℓ its Lagrange polynomial and w h its weight.
    pub(in crate::assembly) traces: Vec<f64>,
}

/// Returns the tables of each patch along u and v. The spans at their ends are those of `gauge`.
pub(in crate::assembly) fn tabulate(
    domain: &Domain,
    space: &Space,
    gauge: Option<&Space>,
    order: Order,
) -> Vec<[Arc<Tables>; 2]> {
    let knots = |patch: usize, d: usize| {
        let (net, exact) = (&space.nets()[patch], &domain.patches()[patch]);
        let gauge = &gauge.unwrap_or(space).nets()[patch].knots[d];
        [&net.knots[d], &net.strain_map(exact).knots()[d], &exact.knots()[d], gauge]
    };
    let (mut numbers, mut distinct, mut key) = (FxHashMap::default(), Vec::new(), Vec::new());
    let mut number = |patch: usize, d: usize| {
        key.clear();
        key.extend([d as u64, space.nets()[patch].projection.is_some().into()]);
        key.extend(knots(patch, d).into_iter().flat_map(Knots::values).map(|t| t.to_bits()));
        numbers.get(&key).copied().unwrap_or_else(|| {
            numbers.insert(key.clone(), distinct.len());
            distinct.push((patch, d));
            distinct.len() - 1
        })
    };
    let chosen: Vec<_> = (0..space.nets().len()).map(|k| [number(k, 0), number(k, 1)]).collect();
    let ends = if gauge.is_some() { &[0.0, 1.0][..] } else { &[] };
    let tables = |(patch, d): (usize, usize)| {
        let (net, [own, map, exact, gauge]) = (&space.nets()[patch], knots(patch, d));
        let rule = Rule::new(own, &domain.patches()[patch], d, order);
        let end = |rim: f64| {
            let mut spans = gauge.spans();
            let span = if rim == 0.0 { spans.next() } else { spans.last().map(|[a, b]| [b, a]) };
            let (width, nodes) = (span.map_or(1.0, |[a, b]| b - a), gauss(gauge.degree() + 1));
            let at = [0.0].into_iter().chain(nodes.iter().map(|node| node.0));
            let at: Vec<_> = at.map(|x| Sample::at(rim + x * width)).collect();
            let lagrange = |x: f64| {
                nodes.iter().filter(|other| other.0 != x).map(|(y, _)| y / (y - x)).product::<f64>()
            };
            End {
                factors: net.factors(d, &at[..1], 2),
                map: Samples::basis(map, &at, 3),
                traces: nodes
                    .iter()
                    .map(|&(x, w)| lagrange(x).powi(2) / (w * width.abs()))
                    .collect(),
            }
        };
        let (factors, count) = (net.factors(d, &rule.samples, 2), rule.samples.len());
        let lanes = (0..count)
            .step_by(LANES)
            .map(|first| Lanes::new(&factors, first..count.min(first + LANES)));
        Arc::new(Tables {
            lanes: lanes.collect(),
            coarse: if matches!(order, Order::Part) {
                orthonormal(gauge, &rule)
            } else {
                Vec::new()
            },
            factors,
            map: Samples::basis(map, &rule.samples, 3),
            exact: net.projection.is_some().then(|| Samples::basis(exact, &rule.samples, 3)),
            ends: ends.iter().copied().map(end).collect(),
            spans: own
                .spans()
                .map(|span| span.map(|t| rule.samples.partition_point(|sample| sample.inside < t)))
                .map(|[from, to]| from..to)
                .collect(),
            rule,
        })
    };
    let tables = parallel::map(distinct, tables);
    chosen.into_iter().map(|pair| pair.map(|k| tables[k].clone())).collect()
}
