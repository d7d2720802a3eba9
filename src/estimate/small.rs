//! Dense algebra on a dozen numbers or so, where a library's calls cost more than their work.

use ndarray::Array2;

/// A Cholesky factor L, with the first column of each row that is not zero.
pub(super) struct Factor {
    lower: Array2<f64>,
    starts: Vec<usize>,
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub(super) fn product(matrix: &Array2<f64>, x: &[f64]) -> Vec<f64> {
    (0..matrix.nrows()).map(|i| dot(row(matrix, i), x)).collect()
}

fn row(matrix: &Array2<f64>, i: usize) -> &[f64] {
    matrix.row(i).to_slice().expect("rows are contiguous")
}

impl Factor {
    /// None unless the matrix is positive definite.
    pub(super) fn new(mut lower: Array2<f64>) -> Option<Self> {
        let start = |i: usize| (0..i).find(|&j| lower[[i, j]] != 0.0).unwrap_or(i);
        let starts: Vec<_> = (0..lower.nrows()).map(start).collect();
        for (i, &start) in starts.iter().enumerate() {
            for j in start..=i {
                let rest =
                    lower[[i, j]] - dot(&row(&lower, i)[start..j], &row(&lower, j)[start..j]);
                lower[[i, j]] = if j < i {
                    rest / lower[[j, j]]
                } else {
                    Some(rest).filter(|&rest| rest > 0.0)?.sqrt()
                };
            }
        }
        Some(Self { lower, starts })
    }

    /// `x = L⁻¹ x`.
    pub(super) fn forward(&self, x: &mut [f64]) {
        for (i, &start) in self.starts.iter().enumerate() {
            x[i] = (x[i] - dot(&row(&self.lower, i)[start..i], &x[start..i])) / self.lower[[i, i]];
        }
    }

    /// `x = L⁻ᵀ x`.
    pub(super) fn backward(&self, x: &mut [f64]) {
        for (i, &start) in self.starts.iter().enumerate().rev() {
            let solved = x[i] / self.lower[[i, i]];
            x[start..i]
                .iter_mut()
                .zip(&row(&self.lower, i)[start..i])
                .for_each(|(x, l)| *x -= solved * l);
            x[i] = solved;
        }
    }
}

/// Gram–Schmidt, which drops the vectors that depend on earlier ones.
pub(super) fn orthonormal(vectors: impl Iterator<Item = Vec<f64>>) -> Vec<Vec<f64>> {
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

/// Turns pairs of vectors, by Jacobi's method, until they are nearly orthogonal in a metric.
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
