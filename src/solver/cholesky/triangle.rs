//! The lower triangle of a symmetric matrix, in little more than its own memory.

use faer::MatMut;
use pulp::Simd;

use crate::parallel::pieces;
use crate::simd::{LANES, ZERO, add_product, add_scaled, total};

/// Columns that are stored as one rectangle, from the diagonal of the first down.
const WIDTH: usize = 96;

pub(crate) struct Triangle {
    size: usize,
    values: Vec<f64>,
}

impl Triangle {
    pub(super) fn zeros(size: usize) -> Self {
        Self { size, values: vec![0.0; Self::lengths(size).sum()] }
    }

    /// Returns the number of entries in each rectangle.
    pub(super) fn lengths(size: usize) -> impl Iterator<Item = usize> {
        (1..=size).rev().step_by(WIDTH).map(|height| height * height.min(WIDTH))
    }

    /// Returns a column from the diagonal down.
    #[inline(always)]
    pub(crate) fn column(&self, column: usize) -> &[f64] {
        &self.values[self.diagonal(column)..][..self.size - column]
    }

    #[inline(always)]
    pub(super) fn column_mut(&mut self, column: usize) -> &mut [f64] {
        let start = self.diagonal(column);
        &mut self.values[start..][..self.size - column]
    }

    /// Returns the rectangles, each with its first column. What lies above the diagonal means nothing.
    pub(super) fn rectangles(&mut self) -> Vec<(usize, MatMut<'_, f64>)> {
        let size = self.size;
        let parts = pieces(&mut self.values, Self::lengths(size));
        let rectangle = |(k, part): (usize, _)| {
            let height = size - k * WIDTH;
            (k * WIDTH, MatMut::from_column_major_slice_mut(part, height, height.min(WIDTH)))
        };
        parts.into_iter().enumerate().map(rectangle).collect()
    }

    /// Returns the products of the symmetric matrix with some consecutive vectors.
    pub(crate) fn product(&self, x: &[f64]) -> Vec<f64> {
        let mut y = vec![0.0; x.len()];
        multiply(self, x, &mut y);
        y
    }

    #[inline(always)]
    fn diagonal(&self, column: usize) -> usize {
        let (first, within) = (column - column % WIDTH, column % WIDTH);
        first * (2 * self.size + WIDTH - first) / 2 + within * (self.size - first + 1)
    }
}

#[pulp::with_simd(multiply = pulp::Arch::new())]
#[inline(always)]
fn multiply_with<S: Simd>(simd: S, matrix: &Triangle, x: &[f64], y: &mut [f64]) {
    for j in 0..matrix.size {
        let column = matrix.column(j);
        let (head, lanes) = column[1..].as_rchunks::<LANES>();
        for (x, y) in x.chunks(matrix.size).zip(y.chunks_mut(matrix.size)) {
            let (mut sums, mut sum) = (ZERO, column[0] * x[j]);
            for (i, entry) in (j + 1..).zip(head) {
                sum += entry * x[i];
                y[i] += entry * x[j];
            }
            let below = x[j + 1..].as_rchunks().1.iter().zip(y[j + 1..].as_rchunks_mut().1);
            for (entries, (x_below, y_below)) in lanes.iter().zip(below) {
                add_product(simd, &mut sums, entries, x_below);
                add_scaled(simd, y_below, entries, x[j]);
            }
            y[j] += sum + total(simd, &sums);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_and_rectangles_name_the_same_entries() {
        for size in [1, WIDTH, WIDTH + 1, 3 * WIDTH - 5] {
            let (mut triangle, entry) = (Triangle::zeros(size), |i, j| (1000 * i + j) as f64);
            triangle.rectangles().into_iter().for_each(|(first, mut part)| {
                for (i, j) in ndarray::indices(part.shape()) {
                    part[(i, j)] = entry(first + i, first + j);
                }
            });
            for j in 0..size {
                assert_eq!(triangle.column(j), Vec::from_iter((j..size).map(|i| entry(i, j))));
            }
        }
    }
}
