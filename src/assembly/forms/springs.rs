//! The part of the stiffness that works on w alone: an energy's terms in w, and columns.
//!
//! A column is the constraint that w has no mean over its footprint, kept as ½ k (mean of w)² with a huge k.

use std::collections::BTreeMap;
use std::ops::Range;

use ndarray::ArrayViewMut2;
use sprs::{CsMatI, TriMatI};

use super::vertex_matrix::{VertexMatrix, integrals, row, vertex_matrix};
use crate::assembly::quadrature::patch_rule::Quadrature;
use crate::model::Theory;
use crate::simd::Readable;
use crate::space::Space;

/// A column is this many times as stiff as the plate over its own width. It then yields by less
/// than the solver's tolerance, and Cholesky still keeps half its digits.
const RIGID: f64 = 1e8;

/// The state is w at each copy of each vertex, then the mean of w over each column.
#[derive(Debug)]
pub(in crate::assembly) struct Springs {
    bed: VertexMatrix,
    pub(in crate::assembly) columns: Vec<Column>,
    /// For each copy of each vertex, its weight in each column.
    weights: CsMatI<f64, u32, usize>,
}

#[derive(Debug)]
pub(in crate::assembly) struct Column {
    pub(in crate::assembly) support: usize,
    pub(in crate::assembly) stiffness: f64,
    /// The mean over the footprint of the spline of each copy of a vertex.
    pub(in crate::assembly) weights: Vec<(usize, f64)>,
}

impl Springs {
    /// Returns `None` if the plate has neither terms in w nor columns.
    pub(in crate::assembly) fn new(quadrature: &Quadrature) -> Option<Self> {
        let supports = quadrature.model.supports.iter().enumerate();
        let columns = supports.filter(|(_, support)| support.is_column());
        let columns = Vec::from_iter(
            columns.map(|(k, support)| Column::new(quadrature, k, support.site.patches())),
        );
        let count = quadrature.space.vertex_count();
        let empty = || (!columns.is_empty()).then(|| VertexMatrix::zero((count, count)));
        let bed = vertex_matrix(quadrature, &quadrature.energy).or_else(empty)?;
        let mut weights = TriMatI::<f64, u32>::new((count, columns.len()));
        for (k, column) in columns.iter().enumerate() {
            column.weights.iter().for_each(|&(copy, weight)| weights.add_triplet(copy, k, weight));
        }
        Some(Self { bed, columns, weights: weights.to_csr() })
    }

    pub(in crate::assembly) fn state_len(&self) -> usize {
        self.bed.rows() + self.columns.len()
    }

    pub(in crate::assembly) fn load(&self, space: &Space, x: &[f64], state: &mut [f64]) {
        let (w, means) = state.split_at_mut(self.bed.rows());
        w.iter_mut().enumerate().for_each(|(vertex, w)| *w = x[space.owner(vertex)]);
        for (mean, column) in means.iter_mut().zip(&self.columns) {
            *mean = column.weights.iter().map(|&(vertex, weight)| weight * w[vertex]).sum();
        }
    }

    /// Returns the places of the state that a copy of a vertex moves, and by how much.
    #[inline]
    pub(in crate::assembly) fn moves(&self, copy: usize) -> impl Iterator<Item = (usize, f64)> {
        [(copy, 1.0)].into_iter().chain(
            row(&self.weights, copy).map(|(column, weight)| (self.bed.rows() + column, weight)),
        )
    }

    /// Returns the places of the state that the force on a copy depends on, with their stiffnesses.
    #[inline]
    pub(in crate::assembly) fn feels(&self, copy: usize) -> impl Iterator<Item = (usize, f64)> {
        let column = |(column, weight): (usize, f64)| {
            (self.bed.rows() + column, weight * self.columns[column].stiffness)
        };
        row(&self.bed, copy).chain(row(&self.weights, copy).map(column))
    }

    #[inline]
    pub(in crate::assembly) fn force<R: Readable>(&self, copy: usize, state: &[R]) -> f64 {
        self.feels(copy).map(|(place, stiffness)| stiffness * state[place].read()).sum()
    }

    /// Returns the force of the springs alone, from w at each copy.
    pub(in crate::assembly) fn bed_force(&self, copy: usize, w: &[f64]) -> f64 {
        row(&self.bed, copy).map(|(other, stiffness)| stiffness * w[other]).sum()
    }

    /// Returns the springs' row for a copy of a vertex.
    pub(in crate::assembly) fn bed(&self, copy: usize) -> impl Iterator<Item = (usize, f64)> {
        row(&self.bed, copy)
    }

    /// Returns whether there is a spring under any of some copies.
    pub(in crate::assembly) fn is_under(&self, mut copies: Range<usize>) -> bool {
        copies.any(|copy| row(&self.bed, copy).next().is_some())
    }

    /// Adds the springs' terms among some ascending copies, each at the given row and column, as far
    /// as the matrix has rows.
    pub(in crate::assembly) fn add_bed(
        &self,
        copies: &[(u32, u16)],
        mut matrix: ArrayViewMut2<f64>,
    ) {
        let rows = matrix.nrows();
        for &(copy, k) in copies.iter().filter(|copy| (copy.1 as usize) < rows) {
            for (other, value) in row(&self.bed, copy as usize) {
                if let Ok(found) = copies.binary_search_by_key(&(other as u32), |copy| copy.0) {
                    matrix[[k as usize, copies[found].1 as usize]] += value;
                }
            }
        }
    }

    /// Adds the columns' terms among some copies, to all rows.
    pub(in crate::assembly) fn add_columns(
        &self,
        copies: &[(u32, u16)],
        mut matrix: ArrayViewMut2<f64>,
    ) {
        let mut carried = BTreeMap::<usize, Vec<_>>::new();
        for &(copy, k) in copies {
            row(&self.weights, copy as usize).for_each(|(column, weight)| {
                carried.entry(column).or_default().push((k.into(), weight))
            });
        }
        carried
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
