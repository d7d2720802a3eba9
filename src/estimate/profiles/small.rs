//! Dense algebra on lists of short vectors.

use std::ops::Range;

use faer::Mat;
use ndarray::Array2;

use crate::solver::DenseFactor;

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub(super) fn product(matrix: &Array2<f64>, x: &[f64]) -> Vec<f64> {
    (0..matrix.nrows()).map(|i| dot(row(matrix, i), x)).collect()
}

fn row(matrix: &Array2<f64>, i: usize) -> &[f64] {
    matrix.row(i).to_slice().expect("rows are contiguous")
}

/// Factors a matrix on some of its rows and columns, unless it is indefinite there.
pub(super) fn factor(matrix: &Array2<f64>, rows: Range<usize>) -> Option<DenseFactor> {
    let entry = |i: usize, j: usize| matrix[[rows.start + i, rows.start + j]];
    DenseFactor::new(Mat::from_fn(rows.len(), rows.len(), entry))
}

/// Makes the columns of a matrix from some entries of each vector.
pub(super) fn to_columns(vectors: &[Vec<f64>], rows: Range<usize>) -> Mat<f64> {
    Mat::from_fn(rows.len(), vectors.len(), |i, j| vectors[j][rows.start + i])
}

pub(super) fn to_vectors(columns: &Mat<f64>) -> Vec<Vec<f64>> {
    (0..columns.ncols()).map(|j| columns.col_as_slice(j).to_vec()).collect()
}

/// Runs Gram–Schmidt, and drops the vectors that depend on earlier ones.
pub(super) fn orthonormal(vectors: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
    let mut basis: Vec<Vec<f64>> = Vec::new();
    for mut vector in vectors {
        let before = dot(&vector, &vector);
        for earlier in basis.iter().chain(&basis) {
            let part = dot(&vector, earlier);
            vector.iter_mut().zip(earlier).for_each(|(x, earlier)| *x -= part * earlier);
        }
        let after = dot(&vector, &vector);
        if after > 1e-24 * before {
            basis.push(vector.iter().map(|x| x / after.sqrt()).collect());
        }
    }
    basis
}

/// Turns pairs of vectors, by Jacobi's method, until they are nearly orthogonal in a metric. Two digits will do.
pub(super) fn diagonalise(vectors: &mut [Vec<f64>], metric: &Array2<f64>) {
    let mut images: Vec<_> = vectors.iter().map(|vector| product(metric, vector)).collect();
    for _ in 0..20 {
        let mut is_done = true;
        for (a, b) in (0..vectors.len()).flat_map(|b| (0..b).map(move |a| (a, b))) {
            let [aa, ab, bb] = [(a, a), (a, b), (b, b)].map(|(a, b)| dot(&vectors[a], &images[b]));
            if ab * ab > 1e-4 * aa * bb {
                let (sin, cos) = (0.5 * (2.0 * ab / (aa - bb)).atan()).sin_cos();
                for all in [&mut *vectors, &mut images] {
                    let (first, second) = all.split_at_mut(b);
                    for (x, y) in first[a].iter_mut().zip(&mut second[0]) {
                        (*x, *y) = (cos * *x + sin * *y, cos * *y - sin * *x);
                    }
                }
                is_done = false;
            }
        }
        if is_done {
            break;
        }
    }
}
