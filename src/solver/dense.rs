//! Products of dense matrices, rounded alike on any number of threads.

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, MatRef, Par};
use rayon::prelude::*;

/// Rows of a tall matrix in one task: those of some dozen vectors stay in cache.
const ROWS: usize = 2048;

/// The most partial sums of an inner product, each of which takes memory.
const MOST_PARTS: usize = 64;

/// `A B`, on one thread.
pub(super) fn product(a: MatRef<f64>, b: MatRef<f64>) -> Mat<f64> {
    let mut product = Mat::zeros(a.nrows(), b.ncols());
    matmul(product.as_mut(), Accum::Replace, a, b, 1.0, Par::Seq);
    product
}

/// `Uᵀ V`, for tall matrices.
pub(super) fn inner(u: MatRef<f64>, v: MatRef<f64>) -> Mat<f64> {
    let rows = ROWS.max(u.nrows().div_ceil(MOST_PARTS));
    let pairs = u.par_row_chunks(rows).zip(v.par_row_chunks(rows));
    let parts: Vec<_> = pairs.map(|(u, v)| product(u.transpose(), v)).collect();
    parts.into_iter().fold(Mat::zeros(u.ncols(), v.ncols()), |sum, part| sum + part)
}

/// `Y −= U C`, for tall Y and U.
pub(super) fn subtract(y: MatMut<f64>, u: MatRef<f64>, c: MatRef<f64>) {
    let pairs = y.par_row_chunks_mut(ROWS).zip(u.par_row_chunks(ROWS));
    pairs.for_each(|(y, u)| matmul(y, Accum::Add, u, c, -1.0, Par::Seq));
}

/// Overwrites the first columns of a tall U with `U C`.
pub(super) fn recombine(u: MatMut<f64>, c: MatRef<f64>) {
    u.par_row_chunks_mut(ROWS).for_each(|u| {
        let combined = product(u.as_ref(), c);
        u.subcols_mut(0, c.ncols()).copy_from(combined);
    });
}
