//! Products and factors of dense matrices, rounded alike on any number of threads.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, Mat, MatMut, MatRef, Par};
use rayon::prelude::*;

use super::triangle::Triangle;

/// Rows of a tall matrix in one task: those of some dozen vectors stay in cache.
const ROWS: usize = 2048;

/// The most partial sums of an inner product, each of which takes memory.
const MOST_PARTS: usize = 64;

/// Columns that are factored at once, and rows in one task of a factorisation.
const PANEL: usize = 192;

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

/// Turns the first columns of a symmetric matrix of some size into those of its Cholesky factor, and
/// the rest into their Schur complement, unless it is indefinite. Only lower triangles count.
pub(super) fn eliminate(columns: &mut [f64], rest: &mut Triangle, size: usize) -> Option<()> {
    let pivots = columns.len() / size;
    let mut l = MatMut::from_column_major_slice_mut(columns, size, pivots);
    let mut scratch =
        MemBuffer::new(cholesky_in_place_scratch::<f64>(PANEL, Par::Seq, Default::default()));
    for first in (0..pivots).step_by(PANEL) {
        let width = PANEL.min(pivots - first);
        let (known, panel) =
            l.rb_mut().submatrix_mut(first, 0, size - first, first + width).split_at_col_mut(first);
        let ((known_top, known_below), (mut top, below)) =
            (known.rb().split_at_row(width), panel.split_at_row_mut(width));
        subtract_square(top.rb_mut(), known_top);
        let stack = MemStack::new(&mut scratch);
        cholesky_in_place(top.rb_mut(), Default::default(), Par::Seq, stack, Default::default())
            .ok()?;
        let (top, parts) =
            (top.rb(), below.par_row_chunks_mut(PANEL).zip(known_below.par_row_chunks(PANEL)));
        parts.for_each(|(mut rows, known)| {
            matmul(rows.rb_mut(), Accum::Add, known, known_top.transpose(), -1.0, Par::Seq);
            solve_lower_triangular_in_place(top, rows.transpose_mut(), Par::Seq);
        });
    }
    let (count, l) = (size - pivots, l.rb().subrows(pivots, size - pivots));
    rest.rectangles().for_each(|(first, part)| {
        let width = part.ncols();
        let ((top, below), (l_top, l_below)) =
            (part.split_at_row_mut(width), l.subrows(first, count - first).split_at_row(width));
        subtract_square(top, l_top);
        matmul(below, Accum::Add, l_below, l_top.transpose(), -1.0, Par::Seq);
    });
    Some(())
}

/// `B = A⁻¹ B` on one thread, unless A is indefinite.
pub(super) fn solve_definite(mut a: Mat<f64>, mut b: MatMut<f64>) -> Option<()> {
    let size = a.nrows();
    let mut scratch =
        MemBuffer::new(cholesky_in_place_scratch::<f64>(size, Par::Seq, Default::default()));
    let stack = MemStack::new(&mut scratch);
    cholesky_in_place(a.as_mut(), Default::default(), Par::Seq, stack, Default::default()).ok()?;
    solve_lower_triangular_in_place(a.as_ref(), b.rb_mut(), Par::Seq);
    solve_upper_triangular_in_place(a.transpose(), b, Par::Seq);
    Some(())
}

/// `Y −= U Uᵀ`, in the lower triangle.
fn subtract_square(y: MatMut<f64>, u: MatRef<f64>) {
    let (lower, whole) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
    triangular::matmul(y, lower, Accum::Add, u, whole, u.transpose(), whole, -1.0, Par::Seq);
}
