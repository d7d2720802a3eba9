//! What works on w alone: springs, ½ ∫ k w², and columns, ½ k (mean of w − d)² with a huge k.

use std::collections::BTreeMap;
use std::ops::Range;

use ndarray::ArrayViewMut2;
use sprs::{CsMatI, TriMatI};

use super::mass::{VertexMatrix, integrals, row, vertex_mass};
use super::quadrature::Quadrature;
use super::station;
use crate::model::{Site, SupportKind, Theory};
use crate::simd::Readable;
use crate::space::Space;

/// A column is this many times as stiff as the plate over its own width. It then yields by less
/// than the solver's tolerance, and Cholesky still keeps half its digits.
const RIGID: f64 = 1e8;

/// The state is w at each copy of each vertex, then the mean of w over each column.
#[derive(Debug)]
pub(super) struct Springs {
    bed: VertexMatrix,
    pub(super) columns: Vec<Column>,
    /// For each copy of each vertex, its weight in each column.
    weights: CsMatI<f64, u32, usize>,
}

#[derive(Debug)]
pub(super) struct Column {
    pub(super) support: usize,
    pub(super) stiffness: f64,
    /// The mean over the footprint of the spline of each copy of a vertex.
    pub(super) weights: Vec<(usize, f64)>,
}

impl Springs {
    /// None if the plate has neither springs nor columns, nor a `further` bed.
    pub(super) fn new(quadrature: &Quadrature, further: Option<VertexMatrix>) -> Option<Self> {
        let (model, space) = (quadrature.model, &*quadrature.space);
        let (domain, count) = (&model.domain, space.vertex_count());
        let (mut beds, mut columns) = (vec![0.0; domain.patches().len()], Vec::new());
        let (mut local, mut weights) = (TriMatI::<f64, u32>::new((count, count)), Vec::new());
        for (number, support) in model.supports.iter().enumerate() {
            match &support.site {
                Site::Area(patches) if support.kind == SupportKind::Spring => {
                    patches.iter().for_each(|&patch| beds[patch] += support.stiffness)
                }
                site if support.kind == SupportKind::Spring => {
                    station::each(domain, space, site, |at| {
                        for (row, a) in at.vertices() {
                            at.vertices().for_each(|(column, b)| {
                                local.add_triplet(
                                    row,
                                    column,
                                    support.stiffness * at.weight * a * b,
                                )
                            });
                        }
                    })
                }
                Site::Area(patches) if support.is_column() => {
                    let column = Column::new(quadrature, number, patches);
                    weights.extend(
                        column
                            .weights
                            .iter()
                            .map(|&(vertex, weight)| (vertex, columns.len(), weight)),
                    );
                    columns.push(column);
                }
                _ => {}
            }
        }
        let area = beds
            .iter()
            .any(|&k| k != 0.0)
            .then(|| vertex_mass(quadrature, |patch| beds[patch] != 0.0, &|patch, _| beds[patch]));
        if area.is_none() && further.is_none() && local.nnz() == 0 && columns.is_empty() {
            return None;
        }
        let mut by_vertex = TriMatI::<f64, u32>::new((count, columns.len()));
        weights
            .into_iter()
            .for_each(|(vertex, column, weight)| by_vertex.add_triplet(vertex, column, weight));
        let bed = area
            .into_iter()
            .chain(further)
            .fold(local.to_csr(), |sum: VertexMatrix, term| &sum + &term);
        Some(Self { bed, columns, weights: by_vertex.to_csr() })
    }

    pub(super) fn state_len(&self) -> usize {
        self.bed.rows() + self.columns.len()
    }

    pub(super) fn load(&self, space: &Space, x: &[f64], state: &mut [f64]) {
        let (w, means) = state.split_at_mut(self.bed.rows());
        w.iter_mut().enumerate().for_each(|(vertex, w)| *w = x[space.owner(vertex)]);
        for (mean, column) in means.iter_mut().zip(&self.columns) {
            *mean = column.weights.iter().map(|&(vertex, weight)| weight * w[vertex]).sum();
        }
    }

    /// The places of the state that a copy of a vertex moves, and by how much.
    #[inline]
    pub(super) fn moves(&self, copy: usize) -> impl Iterator<Item = (usize, f64)> {
        [(copy, 1.0)].into_iter().chain(
            row(&self.weights, copy).map(|(column, weight)| (self.bed.rows() + column, weight)),
        )
    }

    /// The places of the state that the force on a copy depends on, with their stiffnesses.
    #[inline]
    pub(super) fn feels(&self, copy: usize) -> impl Iterator<Item = (usize, f64)> {
        let column = |(column, weight): (usize, f64)| {
            (self.bed.rows() + column, weight * self.columns[column].stiffness)
        };
        row(&self.bed, copy).chain(row(&self.weights, copy).map(column))
    }

    #[inline]
    pub(super) fn force<R: Readable>(&self, copy: usize, state: &[R]) -> f64 {
        self.feels(copy).map(|(place, stiffness)| stiffness * state[place].read()).sum()
    }

    /// The force of the springs alone, from w at each copy.
    pub(super) fn bed_force(&self, copy: usize, w: &[f64]) -> f64 {
        row(&self.bed, copy).map(|(other, stiffness)| stiffness * w[other]).sum()
    }

    /// The springs' row for a copy of a vertex.
    pub(super) fn bed(&self, copy: usize) -> impl Iterator<Item = (usize, f64)> {
        row(&self.bed, copy)
    }

    /// Whether there is a spring under any of some copies.
    pub(super) fn is_under(&self, mut copies: Range<usize>) -> bool {
        copies.any(|copy| row(&self.bed, copy).next().is_some())
    }

    /// Adds the springs' terms among some ascending copies, each at the given row and column, as far
    /// as the matrix has rows.
    pub(super) fn add_bed(&self, copies: &[(u32, u16)], mut matrix: ArrayViewMut2<f64>) {
        let rows = matrix.nrows();
        for &(copy, k) in copies.iter().filter(|copy| (copy.1 as usize) < rows) {
            for (other, value) in row(&self.bed, copy as usize) {
                if let Ok(found) = copies.binary_search_by_key(&(other as u32), |copy| copy.0) {
                    matrix[[k as usize, copies[found].1 as usize]] += value;
                }
            }
        }
    }

    /// The same for the columns, and all rows.
    pub(super) fn add_columns(&self, copies: &[(u32, u16)], mut matrix: ArrayViewMut2<f64>) {
        let mut borne = BTreeMap::<usize, Vec<_>>::new();
        for &(copy, k) in copies {
            row(&self.weights, copy as usize).for_each(|(column, weight)| {
                borne.entry(column).or_default().push((k.into(), weight))
            });
        }
        borne
            .iter()
            .for_each(|(&k, weights)| self.columns[k].add_terms(weights, matrix.view_mut()));
    }
}

impl Column {
    /// Adds its terms among some weights, each with its row and column.
    fn add_terms(&self, weights: &[(usize, f64)], mut matrix: ArrayViewMut2<f64>) {
        for &(k, a) in weights {
            weights.iter().for_each(|&(l, b)| matrix[[k, l]] += self.stiffness * a * b);
        }
    }

    fn new(quadrature: &Quadrature, support: usize, patches: &[usize]) -> Self {
        let (model, mut sums) = (quadrature.model, Vec::new());
        for &patch in patches {
            sums.extend(
                quadrature.space.nets()[patch].vertices().zip(integrals(quadrature, patch)),
            );
        }
        let area: f64 = sums.iter().map(|sum| sum.1).sum();
        let section =
            model.section.stiffness(patches[0], model.domain.patches()[patches[0]].point([0.5; 2]));
        let shear =
            if model.theory == Theory::KirchhoffLove { 0.0 } else { 1.0 / section.shear.x_axis.x };
        Self {
            support,
            stiffness: RIGID / (area / section.bending.x_axis.x + shear),
            weights: sums.into_iter().map(|(vertex, sum)| (vertex, sum / area)).collect(),
        }
    }
}
