//! Cholesky factors of small matrices, packed in 8×8 blocks within their envelope.
//!
//! A dense library factor would take twice the memory on a square tile, and far more on a long one.

use ndarray::ArrayView2;
use pulp::Simd;

use crate::simd::{LANES, Lanes, Readable, ZERO, add_product, add_scaled, total};

/// Lifts the diagonal past round-off. Only the preconditioner sees it.
const SHIFT: f64 = 1e-13;

/// Eight columns.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Block([Lanes; LANES]);

/// L with A = L Lᵀ. Diagonal blocks are stored inverted.
pub(super) struct Envelope {
    size: usize,
    /// For each row of blocks, its first column and where it starts in `blocks`.
    rows: Vec<(usize, usize)>,
    blocks: Vec<Block>,
}

impl Envelope {
    /// The length of the vectors, and the side of the matrix, for `size` unknowns and a scratch entry.
    pub(super) fn padded(size: usize) -> usize {
        (size + 1).next_multiple_of(LANES)
    }

    /// Factors the top left `size` rows and columns, unless they are not positive definite.
    pub(super) fn new(matrix: ArrayView2<f64>, size: usize) -> Option<Self> {
        let (values, stride) = (matrix.to_slice()?, matrix.ncols());
        let (mut rows, mut blocks) = (Vec::new(), Vec::new());
        for top in (0..size).step_by(LANES) {
            let height = LANES.min(size - top);
            let reach =
                |r: usize| values[r * stride..][..r].iter().position(|&a| a != 0.0).unwrap_or(r);
            let first = (top..top + height).map(reach).min()? / LANES;
            rows.push((first, blocks.len()));
            for left in (first * LANES..=top).step_by(LANES) {
                // By symmetry, a column of the block is a piece of a row of the matrix.
                let mut block: [Lanes; LANES] =
                    std::array::from_fn(|c| f64::lanes(values, (left + c) * stride + top));
                block.iter_mut().for_each(|column| column[height..].fill(0.0));
                if left == top {
                    block[height..].fill(ZERO);
                    (0..LANES).for_each(|c| {
                        block[c][c] = if c < height { block[c][c] * (1.0 + SHIFT) } else { 1.0 }
                    });
                }
                blocks.push(Block(block));
            }
        }
        blocks.shrink_to_fit();
        let mut factor = Self { size, rows, blocks };
        factorise(&mut factor).then_some(factor)
    }

    pub(super) fn size(&self) -> usize {
        self.size
    }

    /// `x = L⁻¹ x`. Entries past the unknowns must be zero, and stay so.
    pub(super) fn forward(&self, x: &mut [f64]) {
        forward(self, x.as_chunks_mut().0);
    }

    /// `x = L⁻ᵀ x`.
    pub(super) fn backward(&self, x: &mut [f64]) {
        backward(self, x.as_chunks_mut().0);
    }

    #[inline(always)]
    fn at(&self, row: usize, column: usize) -> usize {
        let (first, start) = self.rows[row];
        start + column - first
    }
}

/// `sum += a bᵀ`.
#[inline(always)]
fn add_outer<S: Simd>(simd: S, sum: &mut [Lanes; LANES], a: &[Lanes; LANES], b: &[Lanes; LANES]) {
    for k in 0..LANES {
        for c in 0..LANES {
            add_scaled(simd, &mut sum[c], &a[k], b[k][c]);
        }
    }
}

/// L_ij = (A_ij − Σ_k L_ik L_jkᵀ) L_jj⁻ᵀ, row by row.
#[pulp::with_simd(factorise = pulp::Arch::new())]
#[inline(always)]
fn factorise_with<S: Simd>(simd: S, factor: &mut Envelope) -> bool {
    for i in 0..factor.rows.len() {
        for j in factor.rows[i].0..=i {
            let mut known = [ZERO; LANES];
            for k in factor.rows[i].0.max(factor.rows[j].0)..j {
                add_outer(
                    simd,
                    &mut known,
                    &factor.blocks[factor.at(i, k)].0,
                    &factor.blocks[factor.at(j, k)].0,
                );
            }
            let here = factor.at(i, j);
            let mut rest = factor.blocks[here].0;
            for c in 0..LANES {
                add_scaled(simd, &mut rest[c], &known[c], -1.0);
            }
            let mut block = [ZERO; LANES];
            if j < i {
                add_outer(simd, &mut block, &rest, &factor.blocks[factor.at(j, j)].0);
            } else if !invert_root(&mut rest, &mut block) {
                return false;
            }
            factor.blocks[here].0 = block;
        }
    }
    true
}

/// Writes the inverse of the Cholesky factor of one block into a zeroed one.
#[inline(always)]
fn invert_root(a: &mut [Lanes; LANES], inverse: &mut [Lanes; LANES]) -> bool {
    for c in 0..LANES {
        if a[c][c].is_nan() || a[c][c] <= 0.0 {
            return false;
        }
        let scale = 1.0 / a[c][c].sqrt();
        let column = a[c].map(|value| value * scale);
        for later in c + 1..LANES {
            for r in 0..LANES {
                a[later][r] -= column[r] * column[later];
            }
        }
        inverse[c][c] = 1.0;
        for solved in &mut inverse[..=c] {
            solved[c] *= scale;
            for r in c + 1..LANES {
                solved[r] -= column[r] * solved[c];
            }
        }
    }
    true
}

#[pulp::with_simd(forward = pulp::Arch::new())]
#[inline(always)]
fn forward_with<S: Simd>(simd: S, factor: &Envelope, x: &mut [Lanes]) {
    for (i, &(first, start)) in factor.rows.iter().enumerate() {
        // One sum for each column hides the latency of the additions.
        let mut known = [ZERO; LANES];
        for (block, x) in factor.blocks[start..].iter().zip(&x[first..i]) {
            for c in 0..LANES {
                add_scaled(simd, &mut known[c], &block.0[c], x[c]);
            }
        }
        let mut rest = x[i];
        for known in &known {
            add_scaled(simd, &mut rest, known, -1.0);
        }
        let inverse = &factor.blocks[start + i - first].0;
        let mut solved = ZERO;
        for c in 0..LANES {
            add_scaled(simd, &mut solved, &inverse[c], rest[c]);
        }
        x[i] = solved;
    }
}

#[pulp::with_simd(backward = pulp::Arch::new())]
#[inline(always)]
fn backward_with<S: Simd>(simd: S, factor: &Envelope, x: &mut [Lanes]) {
    for j in (0..factor.rows.len()).rev() {
        let mut known = [ZERO; LANES];
        for i in (j + 1..factor.rows.len()).rev() {
            if factor.rows[i].0 <= j {
                let block = &factor.blocks[factor.at(i, j)].0;
                for c in 0..LANES {
                    add_product(simd, &mut known[c], &block[c], &x[i]);
                }
            }
        }
        let mut rest = x[j];
        for c in 0..LANES {
            rest[c] -= total(simd, &known[c]);
        }
        let inverse = &factor.blocks[factor.at(j, j)].0;
        for c in 0..LANES {
            let mut terms = ZERO;
            add_product(simd, &mut terms, &inverse[c], &rest);
            x[j][c] = total(simd, &terms);
        }
    }
}

#[cfg(test)]
mod tests {
    use ndarray::{Array1, Array2};

    use super::*;

    fn banded(size: usize, band: usize, diagonal: f64) -> Array2<f64> {
        let padded = Envelope::padded(size);
        Array2::from_shape_fn((padded, padded), |(r, c)| match r.abs_diff(c) {
            0 => diagonal,
            distance if distance <= band => ((r * c) as f64).sin(),
            _ => 0.0,
        })
    }

    #[test]
    fn solving_undoes_the_plain_product() {
        for (size, band) in [(1, 0), (5, 5), (8, 3), (37, 40), (120, 11)] {
            let matrix = banded(size, band, 2.0 * band as f64 + 1.0);
            let x = Array1::from_shape_fn(matrix.nrows(), |k| {
                if k < size { (k as f64).cos() } else { 0.0 }
            });
            let mut b = matrix.dot(&x).to_vec();
            b[size..].fill(0.0);
            let factor = Envelope::new(matrix.view(), size).unwrap();
            factor.forward(&mut b);
            factor.backward(&mut b);
            assert!(b.iter().zip(&x).all(|(b, x)| (b - x).abs() < 1e-12), "size {size}");
        }
    }

    #[test]
    fn an_indefinite_matrix_has_no_factor() {
        assert!(Envelope::new(banded(20, 6, 0.1).view(), 20).is_none());
    }
}
