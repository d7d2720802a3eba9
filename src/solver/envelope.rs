//! Cholesky factors of small matrices, packed in 8×8 blocks within their envelope.
//!
//! A dense library factor would take twice the memory on a square tile, and far more on a long one.

use ndarray::{ArrayView2, aview1};
use pulp::Simd;

use crate::simd::{LANES, Lanes, Readable, Wide, ZERO, add_product, add_scaled, total};

/// Lifts the diagonal past round-off. Only the preconditioner sees it.
const SHIFT: f64 = 1e-13;

/// Single precision serves if it changes L⁻¹ of a rough vector by less than this. It does on all but
/// the thinnest elements, and halves what a sweep reads.
const SINGLE_MISFIT: f64 = 2e-3;

/// Eight columns.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Block<T>([[T; LANES]; LANES]);

/// For each row of blocks, its first column and where it starts among the blocks.
type Rows = [(usize, usize)];

enum Blocks {
    Single(Vec<Block<f32>>),
    Double(Vec<Block<f64>>),
}

/// L with A = L Lᵀ, kept as the factor of A scaled to a unit diagonal. Diagonal blocks are stored inverted.
pub(super) struct Envelope {
    scales: Vec<f64>,
    rows: Box<Rows>,
    blocks: Blocks,
}

impl Envelope {
    /// The length of the vectors, and the side of the matrix, for `size` unknowns and a scratch entry.
    pub(super) fn padded(size: usize) -> usize {
        (size + 1).next_multiple_of(LANES)
    }

    /// Factors the top left `size` rows and columns, unless they are not positive definite.
    pub(super) fn new(matrix: ArrayView2<f64>, size: usize) -> Option<Self> {
        let (values, stride) = (matrix.to_slice()?, matrix.ncols());
        let mut scales: Vec<_> = (0..size).map(|k| values[k * stride + k].sqrt().recip()).collect();
        scales.resize(stride, 0.0);
        let (mut rows, mut blocks) = (Vec::new(), Vec::new());
        for top in (0..size).step_by(LANES) {
            let height = LANES.min(size - top);
            let reach =
                |r: usize| values[r * stride..][..r].iter().position(|&a| a != 0.0).unwrap_or(r);
            let first = (top..top + height).map(reach).min()? / LANES;
            rows.push((first, blocks.len()));
            for left in (first * LANES..=top).step_by(LANES) {
                // By symmetry, a column of the block is a piece of a row of the matrix.
                let mut block: [Lanes; LANES] = std::array::from_fn(|c| {
                    let column = Wide(f64::lanes(values, (left + c) * stride + top));
                    (column * Wide(f64::lanes(&scales, top)) * scales[left + c].into()).0
                });
                if left == top {
                    (0..LANES).for_each(|c| block[c][c] = 1.0 + SHIFT);
                }
                blocks.push(Block(block));
            }
        }
        scales.truncate(size);
        if !scales.iter().all(|scale| scale.is_finite()) || !factorise(&rows, &mut blocks) {
            return None;
        }
        let single: Vec<_> = blocks
            .iter()
            .map(|block| Block(block.0.map(|column| column.map(|l| l as f32))))
            .collect();
        let [mut exact, mut rounded] = [(); 2].map(|()| rough(size));
        forward(&rows, &blocks, exact.as_chunks_mut().0);
        forward(&rows, &single, rounded.as_chunks_mut().0);
        rounded.iter_mut().zip(&exact).for_each(|(rounded, exact)| *rounded -= exact);
        let blocks = match norm(&rounded) < SINGLE_MISFIT * norm(&exact) {
            true => Blocks::Single(single),
            false => Blocks::Double(blocks.to_vec()),
        };
        Some(Self { scales, rows: rows.into(), blocks })
    }

    pub(super) fn size(&self) -> usize {
        self.scales.len()
    }

    /// `x = L⁻¹ x`. Entries past the unknowns must be zero, and stay so.
    pub(super) fn forward(&self, x: &mut [f64]) {
        x.iter_mut().zip(&self.scales).for_each(|(x, scale)| *x *= scale);
        match &self.blocks {
            Blocks::Single(blocks) => forward(&self.rows, blocks, x.as_chunks_mut().0),
            Blocks::Double(blocks) => forward(&self.rows, blocks, x.as_chunks_mut().0),
        }
    }

    /// `x = L⁻ᵀ x`.
    pub(super) fn backward(&self, x: &mut [f64]) {
        match &self.blocks {
            Blocks::Single(blocks) => backward(&self.rows, blocks, x.as_chunks_mut().0),
            Blocks::Double(blocks) => backward(&self.rows, blocks, x.as_chunks_mut().0),
        }
        x.iter_mut().zip(&self.scales).for_each(|(x, scale)| *x *= scale);
    }
}

/// A padded vector without any pattern.
pub(super) fn rough(size: usize) -> Vec<f64> {
    let noise = |k: u64| ((k * k + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32 as i32;
    let mut vector: Vec<_> = (0..size as u64).map(|k| f64::from(noise(k))).collect();
    vector.resize(Envelope::padded(size), 0.0);
    vector
}

pub(super) fn norm(vector: &[f64]) -> f64 {
    aview1(vector).dot(&aview1(vector)).sqrt()
}

#[inline(always)]
fn at(rows: &Rows, row: usize, column: usize) -> usize {
    rows[row].1 + column - rows[row].0
}

impl<T: Readable> Block<T> {
    #[inline(always)]
    fn column(&self, c: usize) -> Lanes {
        T::lanes(&self.0[c], 0)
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
fn factorise_with<S: Simd>(simd: S, rows: &Rows, blocks: &mut [Block<f64>]) -> bool {
    for i in 0..rows.len() {
        for j in rows[i].0..=i {
            let mut known = [ZERO; LANES];
            for k in rows[i].0.max(rows[j].0)..j {
                add_outer(simd, &mut known, &blocks[at(rows, i, k)].0, &blocks[at(rows, j, k)].0);
            }
            let here = at(rows, i, j);
            let mut rest = blocks[here].0;
            for c in 0..LANES {
                add_scaled(simd, &mut rest[c], &known[c], -1.0);
            }
            let mut block = [ZERO; LANES];
            if j < i {
                add_outer(simd, &mut block, &rest, &blocks[at(rows, j, j)].0);
            } else if !invert_root(&mut rest, &mut block) {
                return false;
            }
            blocks[here].0 = block;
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
fn forward_with<S: Simd, T: Readable>(simd: S, rows: &Rows, blocks: &[Block<T>], x: &mut [Lanes]) {
    for (i, &(first, start)) in rows.iter().enumerate() {
        // One sum for each column hides the latency of the additions.
        let mut known = [ZERO; LANES];
        for (block, x) in blocks[start..].iter().zip(&x[first..i]) {
            for c in 0..LANES {
                add_scaled(simd, &mut known[c], &block.column(c), x[c]);
            }
        }
        let mut rest = x[i];
        for known in &known {
            add_scaled(simd, &mut rest, known, -1.0);
        }
        let inverse = &blocks[start + i - first];
        let mut solved = ZERO;
        for c in 0..LANES {
            add_scaled(simd, &mut solved, &inverse.column(c), rest[c]);
        }
        x[i] = solved;
    }
}

#[pulp::with_simd(backward = pulp::Arch::new())]
#[inline(always)]
fn backward_with<S: Simd, T: Readable>(simd: S, rows: &Rows, blocks: &[Block<T>], x: &mut [Lanes]) {
    for j in (0..rows.len()).rev() {
        let mut known = [ZERO; LANES];
        for i in (j + 1..rows.len()).rev() {
            if rows[i].0 <= j {
                let block = &blocks[at(rows, i, j)];
                for c in 0..LANES {
                    add_product(simd, &mut known[c], &block.column(c), &x[i]);
                }
            }
        }
        let mut rest = x[j];
        for c in 0..LANES {
            rest[c] -= total(simd, &known[c]);
        }
        let inverse = &blocks[at(rows, j, j)];
        for c in 0..LANES {
            let mut terms = ZERO;
            add_product(simd, &mut terms, &inverse.column(c), &rest);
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
            assert!(b.iter().zip(&x).all(|(b, x)| (b - x).abs() < 1e-6), "size {size}");
        }
    }

    #[test]
    fn a_nearly_singular_matrix_keeps_double_precision() {
        // Two unknowns are tied by a spring 10¹¹ times as stiff as the rest.
        let mut matrix = banded(12, 3, 7.0);
        [([3, 3], 1.0), ([9, 9], 1.0), ([3, 9], -1.0), ([9, 3], -1.0)]
            .into_iter()
            .for_each(|(at, sign)| matrix[at] += 7e11 * sign);
        let mut x = rough(12);
        x[9] = x[3];
        let mut b = matrix.dot(&aview1(&x)).to_vec();
        b[12..].fill(0.0);
        let factor = Envelope::new(matrix.view(), 12).unwrap();
        factor.forward(&mut b);
        factor.backward(&mut b);
        assert!(b.iter().zip(&x).all(|(b, exact)| (b - exact).abs() < 0.02 * norm(&x)));
    }

    #[test]
    fn an_indefinite_matrix_has_no_factor() {
        assert!(Envelope::new(banded(20, 6, 0.1).view(), 20).is_none());
    }
}
