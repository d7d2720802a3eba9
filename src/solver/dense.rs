//! faer's dense products and factors, cut into tasks by their size, so that they round alike on any number of threads.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, Mat, MatMut, MatRef, Par};

use crate::parallel;

/// Rows of a tall matrix in one task: those of some dozen vectors stay in cache.
const ROWS: usize = 2048;

/// The most partial sums of an inner product, each of which takes memory.
const MOST_PARTS: usize = 64;

/// Columns that are factored at once, and rows in one task of a factorisation.
const PANEL: usize = 192;

/// Returns `A B`, on one thread.
pub(super) fn product(a: MatRef<f64>, b: MatRef<f64>) -> Mat<f64> {
    let mut product = Mat::zeros(a.nrows(), b.ncols());
    matmul(product.as_mut(), Accum::Replace, a, b, 1.0, Par::Seq);
    product
}

/// Returns `Uᵀ V`, for tall matrices.
pub(super) fn inner(u: MatRef<f64>, v: MatRef<f64>) -> Mat<f64> {
    let rows = ROWS.max(u.nrows().div_ceil(MOST_PARTS));
    let pairs = row_chunks(u, rows).zip(row_chunks(v, rows));
    let parts = parallel::map(pairs, |(u, v)| product(u.transpose(), v));
    parts.into_iter().fold(Mat::zeros(u.ncols(), v.ncols()), |sum, part| sum + part)
}

/// Sets `Y −= U C`, for tall Y and U.
pub(super) fn subtract(y: MatMut<f64>, u: MatRef<f64>, c: MatRef<f64>) {
    let pairs = row_chunks_mut(y, ROWS).zip(row_chunks(u, ROWS));
    parallel::each(pairs, |(y, u)| matmul(y, Accum::Add, u, c, -1.0, Par::Seq));
}

/// Overwrites the first columns of a tall U with `U C`.
pub(super) fn recombine(u: MatMut<f64>, c: MatRef<f64>) {
    parallel::each(row_chunks_mut(u, ROWS), |u| {
        let combined = product(u.as_ref(), c);
        u.subcols_mut(0, c.ncols()).copy_from(combined);
    });
}

/// Turns the first columns of a symmetric matrix of some size into those of its Cholesky factor, and
/// the rest into their Schur complement, unless it is indefinite. Only lower triangles count. The rest comes
/// as rectangles that start on the diagonal, each with its first column.
pub(super) fn eliminate(
    columns: &mut [f64],
    rest: Vec<(usize, MatMut<f64>)>,
    size: usize,
) -> Option<()> {
    let pivots = columns.len() / size;
    let mut l = MatMut::from_column_major_slice_mut(columns, size, pivots);
    for first in (0..pivots).step_by(PANEL) {
        let width = PANEL.min(pivots - first);
        let (known, panel) =
            l.rb_mut().submatrix_mut(first, 0, size - first, first + width).split_at_col_mut(first);
        let ((known_top, known_below), (mut top, below)) =
            (known.rb().split_at_row(width), panel.split_at_row_mut(width));
        subtract_square(top.rb_mut(), known_top);
        factorise(top.rb_mut())?;
        let (top, parts) =
            (top.rb(), row_chunks_mut(below, PANEL).zip(row_chunks(known_below, PANEL)));
        parallel::each(parts, |(mut rows, known)| {
            matmul(rows.rb_mut(), Accum::Add, known, known_top.transpose(), -1.0, Par::Seq);
            solve_lower_triangular_in_place(top, rows.transpose_mut(), Par::Seq);
        });
    }
    let (count, l) = (size - pivots, l.rb().subrows(pivots, size - pivots));
    parallel::each(rest, |(first, part)| {
        let width = part.ncols();
        let ((top, below), (l_top, l_below)) =
            (part.split_at_row_mut(width), l.subrows(first, count - first).split_at_row(width));
        subtract_square(top, l_top);
        matmul(below, Accum::Add, l_below, l_top.transpose(), -1.0, Par::Seq);
    });
    Some(())
}

/// The Cholesky factor L of a small matrix. All its work is done on one thread.
pub(crate) struct DenseFactor(Mat<f64>);

impl DenseFactor {
    /// Factors a matrix from its lower triangle, unless it is indefinite.
    pub(crate) fn new(mut a: Mat<f64>) -> Option<Self> {
        factorise(a.as_mut())?;
        Some(Self(a))
    }

    /// Sets `B = L⁻¹ B`.
    pub(crate) fn forward(&self, b: MatMut<f64>) {
        solve_lower_triangular_in_place(self.0.as_ref(), b, Par::Seq);
    }

    /// Sets `B = L⁻ᵀ B`.
    pub(crate) fn backward(&self, b: MatMut<f64>) {
        solve_upper_triangular_in_place(self.0.transpose(), b, Par::Seq);
    }
}

/// Sets `Y −= U Uᵀ`, in the lower triangle.
fn subtract_square(y: MatMut<f64>, u: MatRef<f64>) {
    let (lower, whole) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
    triangular::matmul(y, lower, Accum::Add, u, whole, u.transpose(), whole, -1.0, Par::Seq);
}

/// Overwrites the lower triangle with its Cholesky factor on one thread, unless it is indefinite.
fn factorise(a: MatMut<f64>) -> Option<()> {
    let room = cholesky_in_place_scratch::<f64>(a.nrows(), Par::Seq, Default::default());
    let mut scratch = MemBuffer::new(room);
    let stack = MemStack::new(&mut scratch);
    cholesky_in_place(a, Default::default(), Par::Seq, stack, Default::default()).ok().map(drop)
}

fn row_chunks(a: MatRef<'_, f64>, rows: usize) -> impl Iterator<Item = MatRef<'_, f64>> {
    (0..a.nrows()).step_by(rows).map(move |first| a.subrows(first, rows.min(a.nrows() - first)))
}

fn row_chunks_mut(a: MatMut<'_, f64>, rows: usize) -> impl Iterator<Item = MatMut<'_, f64>> {
    let mut left = Some(a);
    std::iter::from_fn(move || {
        let all = left.take().filter(|all| all.nrows() > 0)?;
        let height = rows.min(all.nrows());
        let (chunk, rest) = all.split_at_row_mut(height);
        left = Some(rest);
        Some(chunk)
    })
}
