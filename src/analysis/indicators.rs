//! The energy of an error, split by what would remove it: knots, a layer, or refining a corner.
//!
//! Three parts are added to the error on the richer mesh: that of the bulk, which it has no knots
//! for; that of layers too thin for any knots; and what is left within its own corner elements.

use std::ops::Range;

use rayon::prelude::*;

use super::rings::{corner_size, has_rings};
use crate::domain::{ChainLink, Location, PatchSide};
use crate::model::{Problem, Singularity};
use crate::results::{Cells, Plate};
use crate::space::{Enrichment, Gradings, Mesh, chain_end};

/// What a corner element misses of a singularity lies within this share of it.
const NEAR: f64 = 0.26;

/// A mesh, and the richer one.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub(super) problem: &'a Problem,
    pub(super) mesh: &'a Mesh,
    pub(super) gradings: &'a Gradings,
    pub(super) rich: &'a Enrichment,
}

#[derive(Clone, Debug)]
pub(super) struct Indicators {
    /// For each span of each chain.
    pub(super) spans: Vec<Vec<f64>>,
    /// For both ends of each chain: within their layers.
    pub(super) layers: Vec<[f64; 2]>,
    /// For each singular point.
    pub(super) corners: Vec<f64>,
    /// What no mesh removes.
    pub(super) fixed: f64,
}

impl Indicators {
    pub(super) fn zero(Setting { problem, rich, .. }: Setting) -> Self {
        Self {
            spans: rich.bulk.iter().map(|spans| vec![0.0; spans.len()]).collect(),
            layers: vec![[0.0; 2]; rich.bulk.len()],
            corners: vec![0.0; problem.singularities.len()],
            fixed: 0.0,
        }
    }

    /// From the energies that were `found` on the richer mesh. Those of some `layers` are found from the solution,
    /// each by a share. Also gives the energy on each element of each patch.
    pub(super) fn new(
        setting: Setting,
        solution: Plate,
        mut found: Vec<Cells>,
        layers: &[(PatchSide, f64)],
    ) -> (Self, Vec<Cells>) {
        let (problem, domain) = (setting.problem, &setting.problem.domain);
        let patches = || (0..domain.patches().len()).into_par_iter();
        let aliasing = |k| {
            solution.aliasing(
                k,
                &domain.links(k).map(|link| directed(link, setting.rich.bulk[link.chain].clone())),
            )
        };
        let mut all: Vec<_> = patches().map(aliasing).collect();
        let mut indicators = Self::zero(setting);
        for (k, cells) in all.iter().enumerate() {
            indicators.add_spans(domain.links(k), cells);
        }
        for &side in &setting.gradings.unresolved {
            indicators.fixed += solution.add_layer(side, 1.0, &mut all[side.patch]);
        }
        for &(side, share) in layers {
            let (chain, high) = chain_end(domain, side);
            indicators.layers[chain][usize::from(high)] +=
                solution.add_layer(side, share, &mut all[side.patch]);
        }
        (&mut all, &found).into_par_iter().for_each(|(all, found)| all.absorb(found));
        for (point, energy) in problem.singularities.iter().zip(&mut indicators.corners) {
            *energy = take_corner(setting, point, &mut found, &mut all);
        }
        for (k, mut cells) in found.into_iter().enumerate() {
            indicators.take_layers(setting, domain.links(k), &mut cells);
            let mut coarse = all[k].emptied();
            coarse.absorb(&cells);
            indicators.add_spans(domain.links(k), &coarse);
        }
        (indicators, all)
    }

    fn add_spans(&mut self, links: [ChainLink; 2], cells: &Cells) {
        for (d, link) in links.into_iter().enumerate() {
            let lines = cells.energies.axis_iter(ndarray::Axis(1 - d));
            let sums = lines.map(|line| line.iter().map(|energy| energy[d]).sum::<f64>());
            self.spans[link.chain]
                .iter_mut()
                .zip(directed(link, sums.collect()))
                .for_each(|(sum, term)| *sum += term);
        }
    }

    /// Moves the energy across each layer out of `cells`, as far as its next knots reach.
    fn take_layers(
        &mut self,
        Setting { mesh, gradings, .. }: Setting,
        links: [ChainLink; 2],
        cells: &mut Cells,
    ) {
        for (d, link) in links.into_iter().enumerate() {
            for (high, end) in [false, true].into_iter().zip(&gradings.chains[link.chain].0) {
                let Some(&reach) = mesh.missing_layers(link.chain, high, end).last() else {
                    continue;
                };
                let edge = f64::from(high != link.reversed);
                for (k, span) in cells.bounds[d].windows(2).enumerate() {
                    if (span[0].midpoint(span[1]) - edge).abs() < reach {
                        let line =
                            cells.energies.index_axis_mut(ndarray::Axis(1 - d), k).into_iter();
                        self.layers[link.chain][usize::from(high)] +=
                            line.map(|energy| std::mem::take(&mut energy[d])).sum::<f64>();
                    }
                }
            }
        }
    }

    fn parts(&self) -> impl Iterator<Item = &f64> {
        let chains = self.spans.iter().flatten().chain(self.layers.iter().flatten());
        chains.chain(&self.corners).chain([&self.fixed])
    }

    fn parts_mut(&mut self) -> impl Iterator<Item = &mut f64> {
        let chains = self.spans.iter_mut().flatten().chain(self.layers.iter_mut().flatten());
        chains.chain(&mut self.corners).chain([&mut self.fixed])
    }

    pub(super) fn total(&self) -> f64 {
        self.parts().sum()
    }

    pub(super) fn scale(&mut self, factor: f64) {
        self.parts_mut().for_each(|part| *part *= factor);
    }

    /// Takes the greater of each part.
    pub(super) fn widen(&mut self, other: &Self) {
        self.parts_mut().zip(other.parts()).for_each(|(part, other)| *part = part.max(*other));
    }
}

/// Turns values for the spans of a chain into the order of a patch, or back.
fn directed<T>(link: ChainLink, mut values: Vec<T>) -> Vec<T> {
    if link.reversed {
        values.reverse();
    }
    values
}

/// Moves the energy that is due to a singular point out of `found`, and adds what the richer mesh
/// misses, to `all` as well. The exponents tell how that compares with what it gains on the mesh.
fn take_corner(
    Setting { problem, mesh, rich, .. }: Setting,
    point: &Singularity,
    found: &mut [Cells],
    all: &mut [Cells],
) -> f64 {
    let [within, left] =
        [mesh, &rich.sparse].map(|mesh| point.energy_within(resolution(problem, mesh, point)));
    if within == 0.0 {
        return 0.0;
    }
    let missed = if left < within { left / (within - left) } else { 0.0 };
    let mut sum = 0.0;
    for &corner in &point.corners {
        let (cells, all) = (&mut found[corner.patch], &mut all[corner.patch]);
        let [i, j] = [0, 1].map(|d| if corner.high()[d] { all.bounds[d].len() - 2 } else { 0 });
        let [u, v] = [(0, i), (1, j)].map(|(d, k)| {
            spans_near(
                corner,
                d,
                &cells.bounds[d],
                NEAR * (all.bounds[d][k + 1] - all.bounds[d][k]),
            )
        });
        let mut near = cells.energies.slice_mut(ndarray::s![v, u]);
        let gained: glam::DVec2 = near.iter().sum();
        near.fill(glam::DVec2::ZERO);
        all.energies[[j, i]] += gained * missed;
        sum += gained.element_sum() * (1.0 + missed);
        // Another ring shrinks all of a core.
        if has_rings(problem, point) && !point.is_infinite() {
            sum += cells.total();
            cells.energies.fill(glam::DVec2::ZERO);
        }
    }
    sum
}

/// The spans within a distance of a corner; one at least.
fn spans_near(corner: Location, d: usize, bounds: &[f64], distance: f64) -> Range<usize> {
    let spans = bounds.len() - 1;
    let count = bounds.iter().filter(|&&t| (t - corner.uv[d]).abs() <= distance).count().max(2) - 1;
    if corner.high()[d] { spans - count..spans } else { 0..count }
}

/// The distance from a point down to which a mesh follows its singularity.
pub(super) fn resolution(problem: &Problem, mesh: &Mesh, point: &Singularity) -> f64 {
    corner_size(problem, mesh, point) / mesh.degree() as f64
}
