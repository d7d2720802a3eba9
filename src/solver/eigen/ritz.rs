//! The Rayleigh–Ritz step: the best approximations to the lowest eigenvectors in a small basis.

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::{Mat, MatRef, Par};

use crate::solver::dense::product;
use crate::solver::failure::Failure;

/// A combination of unit vectors is dropped if its energy is below this share of its squared
/// coefficients. What is kept then has half the digits of the inner products.
const DEPENDENT: f64 = 1e-8;

/// Eigenvalues below this share of the largest have lost digits to it, and are found again alone.
const RESOLVED: f64 = 1e-4;

/// Vectors that are orthonormal in A.
pub(super) struct RitzBasis {
    /// The Ritz values λ, ascending.
    pub(super) values: Vec<f64>,
    /// By column, the coefficients of the Ritz vectors, then of the directions they came from.
    pub(super) combinations: Mat<f64>,
}

/// Returns up to `width` Ritz vectors from the inner products in A and M of a basis, which may be
/// dependent and starts with `old` Ritz vectors. The directions are those of the `moving` ones.
pub(super) fn ritz(
    a: Mat<f64>,
    m: Mat<f64>,
    old: usize,
    width: usize,
    moving: &[usize],
) -> Result<RitzBasis, Failure> {
    let size = a.nrows();
    if (0..size).any(|k| a[(k, k)] < 0.0) {
        return Err(Failure::Indefinite);
    }
    let scales: Vec<f64> =
        (0..size).map(|k| if a[(k, k)] > 0.0 { a[(k, k)].sqrt().recip() } else { 0.0 }).collect();
    let [a, m] = [a, m].map(|of| {
        Mat::from_fn(size, size, |i, j| 0.5 * (of[(i, j)] + of[(j, i)]) * scales[i] * scales[j])
    });
    let basis = extended(a.as_ref(), Mat::identity(size, size), 0);
    let found = width.min(basis.ncols());
    let (inverses, turn) = largest_first(restricted(m.as_ref(), basis.as_ref()), found)?;
    let vectors = product(basis.as_ref(), turn.subcols(0, found));
    let moving: Vec<usize> = moving.iter().copied().filter(|&k| k < found).collect();
    let both = Mat::from_fn(size, found + moving.len(), |i, j| match j.checked_sub(found) {
        None => vectors[(i, j)],
        Some(_) if i < old => 0.0,
        Some(k) => vectors[(i, moving[k])],
    });
    let both = extended(a.as_ref(), both, found);
    Ok(RitzBasis {
        values: inverses[..found].iter().map(|inverse| inverse.recip()).collect(),
        combinations: Mat::from_fn(size, both.ncols(), |i, j| scales[i] * both[(i, j)]),
    })
}

/// Returns `Vᵀ G V`.
fn restricted(g: MatRef<f64>, v: MatRef<f64>) -> Mat<f64> {
    product(v.transpose(), product(g, v).as_ref())
}

/// Runs Gram–Schmidt in the metric `a` on the columns from `first` on; those before are orthonormal.
/// It drops dependent columns, and mixes no column into an earlier one.
fn extended(a: MatRef<f64>, mut columns: Mat<f64>, first: usize) -> Mat<f64> {
    let (mut images, mut kept) = (product(a, columns.as_ref()), first);
    for k in first..columns.ncols() {
        let mut column = columns.subcols(k, 1).to_owned();
        let before = column.squared_norm_l2();
        // The second pass removes the round-off of the first.
        for _ in 0..2 {
            let parts = product(images.subcols(0, kept).transpose(), column.as_ref());
            column -= product(columns.subcols(0, kept), parts.as_ref());
        }
        let image = product(a, column.as_ref());
        let energy = product(column.transpose(), image.as_ref())[(0, 0)];
        if energy > DEPENDENT * before.max(column.squared_norm_l2()) {
            for i in 0..a.nrows() {
                columns[(i, kept)] = column[(i, 0)] / energy.sqrt();
                images[(i, kept)] = image[(i, 0)] / energy.sqrt();
            }
            kept += 1;
        }
    }
    columns.subcols(0, kept).to_owned()
}

/// Returns the eigenvalues and vectors of a symmetric matrix, descending. If the matrix is graded, the
/// first `wanted` are accurate relative to their own size.
fn largest_first(g: Mat<f64>, wanted: usize) -> Result<(Vec<f64>, Mat<f64>), Failure> {
    let (size, scale) = (g.nrows(), g.norm_max().max(f64::MIN_POSITIVE));
    if size == 0 || !g.is_all_finite() {
        return Err(Failure::Indefinite);
    }
    let (mut values, mut vectors) = (Diag::zeros(size), Mat::zeros(size, size));
    let room = self_adjoint_evd_scratch::<f64>(
        size,
        ComputeEigenvectors::Yes,
        Par::Seq,
        Default::default(),
    );
    self_adjoint_evd(
        Mat::from_fn(size, size, |i, j| -g[(i, j)] / scale).as_ref(),
        values.as_mut(),
        Some(vectors.as_mut()),
        Par::Seq,
        MemStack::new(&mut MemBuffer::new(room)),
        Default::default(),
    )
    .map_err(|_| Failure::Indefinite)?;
    let mut values: Vec<f64> = values.column_vector().iter().map(|value| -value * scale).collect();
    let resolved = 1 + values[1..].partition_point(|&value| value >= RESOLVED * values[0]);
    if resolved < wanted {
        let rest = vectors.subcols(resolved, size - resolved);
        let (smaller, turn) = largest_first(restricted(g.as_ref(), rest), wanted - resolved)?;
        let turned = product(rest, turn.as_ref());
        vectors.subcols_mut(resolved, size - resolved).copy_from(turned);
        values[resolved..].copy_from_slice(&smaller);
    }
    Ok((values, vectors))
}
