//! The energy of an error, split by what would remove it: knots, a layer, or refining a corner.
//!
//! Three parts are added to the error on the richer mesh: that of the bulk, which it has no knots
//! for; that of layers too thin for any knots; and what is left within its own corner elements.

use std::ops::Range;

use super::rings::{has_rings, resolution};
use crate::domain::{ChainLink, Location, PatchSide};
use crate::model::{Model, Singularity};
use crate::parallel;
use crate::results::{Cells, Plate};
use crate::space::{Enrichment, Gradings, Mesh, chain_end};

/// What a corner element misses of a singularity lies within this share of it.
const NEAR: f64 = 0.26;

/// The mesh of a solution, and the richer one on which its error is found.
#[derive(Clone, Copy)]
pub(super) struct MeshPair<'a> {
    pub(super) model: &'a Model,
    pub(super) mesh: &'a Mesh,
    pub(super) gradings: &'a Gradings,
    pub(super) rich: &'a Enrichment,
}

/// The parts of the squared error, each of which has a remedy of its own.
#[derive(Clone, Debug)]
pub(super) struct Indicators {
    /// The energy on each span of each chain.
    pub(super) spans: Vec<Vec<f64>>,
    /// The energy within the layers at both ends of each chain.
    pub(super) layers: Vec<[f64; 2]>,
    /// The energy at each singular point.
    pub(super) corners: Vec<f64>,
    /// The energy that no mesh removes.
    pub(super) fixed: f64,
}

impl Indicators {
    pub(super) fn zero(MeshPair { model, rich, .. }: MeshPair) -> Self {
        Self {
            spans: rich.bulk.iter().map(|spans| vec![0.0; spans.len()]).collect(),
            layers: vec![[0.0; 2]; rich.bulk.len()],
            corners: vec![0.0; model.singularities.len()],
            fixed: 0.0,
        }
    }

    /// Splits the energies that were `found` on the richer mesh. Those of some `layers` are found from the solution,
    /// each by a share. Also returns the energy on each element of each patch.
    pub(super) fn new(
        meshes: MeshPair,
        solution: Plate,
        mut found: Vec<Cells>,
        layers: &[(PatchSide, f64)],
    ) -> (Self, Vec<Cells>) {
        let (model, domain) = (meshes.model, &meshes.model.domain);
        let aliasing = |k| {
            solution.aliasing(
                k,
                &domain.links(k).map(|link| directed(link, meshes.rich.bulk[link.chain].clone())),
            )
        };
        let mut all = parallel::map(0..domain.patches().len(), aliasing);
        let mut indicators = Self::zero(meshes);
        for (k, cells) in all.iter().enumerate() {
            indicators.add_spans(domain.links(k), cells);
        }
        for &side in &meshes.gradings.unresolved {
            indicators.fixed += solution.add_layer(side, 1.0, &mut all[side.patch]);
        }
        for &(side, share) in layers {
            let (chain, high) = chain_end(domain, side);
            indicators.layers[chain][usize::from(high)] +=
                solution.add_layer(side, share, &mut all[side.patch]);
        }
        parallel::each(all.iter_mut().zip(&found), |(all, found)| all.absorb(found));
        for (point, energy) in model.singularities.iter().zip(&mut indicators.corners) {
            *energy = take_corner(meshes, point, &mut found, &mut all);
        }
        for (k, mut cells) in found.into_iter().enumerate() {
            indicators.take_layers(meshes, domain.links(k), &mut cells);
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
        MeshPair { mesh, gradings, .. }: MeshPair,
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
    MeshPair { model, mesh, rich, .. }: MeshPair,
    point: &Singularity,
    found: &mut [Cells],
    all: &mut [Cells],
) -> f64 {
    let [within, left] =
        [mesh, &rich.sparse].map(|mesh| point.energy_within(resolution(model, mesh, point)));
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
        if has_rings(model, point) && !point.is_infinite() {
            sum += cells.total();
            cells.energies.fill(glam::DVec2::ZERO);
        }
    }
    sum
}

/// Returns the spans within a distance of a corner, and one at least.
fn spans_near(corner: Location, d: usize, bounds: &[f64], distance: f64) -> Range<usize> {
    let spans = bounds.len() - 1;
    let count = bounds.iter().filter(|&&t| (t - corner.uv[d]).abs() <= distance).count().max(2) - 1;
    if corner.high()[d] { spans - count..spans } else { 0..count }
}
