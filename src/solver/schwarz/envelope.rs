//! Cholesky factors of small matrices, packed in 8×8 blocks within their envelope.
//!
//! A dense library factor would take twice the memory on a square tile, and far more on a long one.

use ndarray::{ArrayView2, aview1};
use pulp::Simd;

use super::substitution::{Block, Rows, substitute};
use crate::simd::{LANES, Lanes, Readable, Wide, ZERO, add_scaled};
use crate::solver::operator::Sweep;

/// Lifts the diagonal past round-off. Only the preconditioner sees it.
const SHIFT: f64 = 1e-13;

/// Single precision serves if it changes L⁻¹ of a rough vector by less than this. It does on all but
/// the thinnest elements, and halves what a sweep reads and computes.
const SINGLE_MISFIT: f64 = 2e-3;

/// In single precision smaller entries count as zero, so that no product is subnormal, which is slow.
const NEGLIGIBLE: f64 = 1e-14;

const HALF: usize = LANES / 2;

enum Blocks {
    Single(Vec<Block<f32>>),
    Double(Vec<Block<f64>>),
}

/// L with A = L Lᵀ, kept as the factor of A scaled to a unit diagonal. Diagonal blocks are stored
/// inverted, and their transposes follow all the others.
pub(super) struct Envelope {
    scales: Vec<f64>,
    rows: Box<Rows>,
    blocks: Blocks,
}

impl Envelope {
    /// Returns the length of the vectors, and the side of the matrix, for `size` unknowns and a scratch entry.
    pub(super) fn padded(size: usize) -> usize {
        (size + 1).next_multiple_of(LANES)
    }

    /// Factors the top left `size` rows and columns from their upper triangle, unless they are not positive definite.
    pub(super) fn new(matrix: ArrayView2<f64>, size: usize) -> Option<Self> {
        let (values, stride) = (matrix.to_slice()?, matrix.ncols());
        let mut scales: Vec<_> = (0..size).map(|k| values[k * stride + k].sqrt().recip()).collect();
        scales.resize(stride, 0.0);
        // For each column, the first row that reaches as far.
        let mut reaches = Vec::with_capacity(size);
        for (r, row) in values.chunks(stride).enumerate().take(size) {
            let last = row[..size].iter().rposition(|&a| a != 0.0).unwrap_or(r).max(r);
            reaches.resize(reaches.len().max(last + 1), r);
        }
        let (mut rows, mut blocks) = (Vec::new(), Vec::new());
        for top in (0..size).step_by(LANES) {
            let height = LANES.min(size - top);
            let first = reaches[top..top + height].iter().min()? / LANES;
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
        for i in 0..rows.len() {
            let Block(inverse) = blocks[at(&rows, i, i)];
            blocks.push(Block(std::array::from_fn(|c| inverse.map(|column| column[c]))));
        }
        let single: Vec<_> = blocks
            .iter()
            .map(|block| {
                Block(block.0.map(|column| {
                    column.map(|l| if l.abs() < NEGLIGIBLE { 0.0 } else { l as f32 })
                }))
            })
            .collect();
        let [mut exact, mut rounded] = [(); 2].map(|()| rough(size));
        substitute(&[Sweep::Forward], &rows, &blocks, &mut exact, stride);
        substitute(&[Sweep::Forward], &rows, &single, &mut rounded, stride);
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

    /// Sets `x = L⁻¹ x`, for one padded vector or several. Entries past the unknowns must be zero, and stay so.
    pub(super) fn forward(&self, x: &mut [f64]) {
        self.scale(x);
        self.substitute(&[Sweep::Forward], x);
    }

    /// Sets `x = L⁻ᵀ x`.
    pub(super) fn backward(&self, x: &mut [f64]) {
        self.substitute(&[Sweep::Backward], x);
        self.scale(x);
    }

    /// Sets `x = A⁻¹ x`.
    pub(super) fn solve(&self, x: &mut [f64]) {
        self.scale(x);
        self.substitute(&[Sweep::Forward, Sweep::Backward], x);
        self.scale(x);
    }

    fn scale(&self, x: &mut [f64]) {
        for x in x.chunks_mut(Self::padded(self.size())) {
            x.iter_mut().zip(&self.scales).for_each(|(x, scale)| *x *= scale);
        }
    }

    fn substitute(&self, sweeps: &[Sweep], x: &mut [f64]) {
        let stride = Self::padded(self.size());
        match &self.blocks {
            Blocks::Single(blocks) => substitute(sweeps, &self.rows, blocks, x, stride),
            Blocks::Double(blocks) => substitute(sweeps, &self.rows, blocks, x, stride),
        }
    }
}

/// Returns a padded vector without any pattern.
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

/// Adds half of the columns of a bᵀ, which is what the registers of AVX2 hold.
#[inline(always)]
fn add_outer<S: Simd>(
    simd: S,
    sum: &mut [Lanes; HALF],
    first: usize,
    [a, b]: [&[Lanes; LANES]; 2],
) {
    for k in 0..LANES {
        for c in 0..HALF {
            add_scaled(simd, &mut sum[c], &a[k], b[k][first + c]);
        }
    }
}

/// Sets L_ij = (A_ij − Σ_k L_ik L_jkᵀ) L_jj⁻ᵀ, row by row.
#[pulp::with_simd(factorise = pulp::Arch::new())]
#[inline(always)]
fn factorise_with<S: Simd>(simd: S, rows: &Rows, blocks: &mut [Block<f64>]) -> bool {
    for i in 0..rows.len() {
        for j in rows[i].0..=i {
            let (here, from) = (at(rows, i, j), rows[i].0.max(rows[j].0));
            let (mut rest, mut block) = (blocks[here].0, [ZERO; LANES]);
            for first in [0, HALF] {
                let mut known = [ZERO; HALF];
                for (a, b) in
                    blocks[at(rows, i, from)..here].iter().zip(&blocks[at(rows, j, from)..])
                {
                    add_outer(simd, &mut known, first, [&a.0, &b.0]);
                }
                for c in 0..HALF {
                    add_scaled(simd, &mut rest[first + c], &known[c], -1.0);
                }
            }
            if j < i {
                for (half, sum) in block.as_chunks_mut().0.iter_mut().enumerate() {
                    add_outer(simd, sum, half * HALF, [&rest, &blocks[at(rows, j, j)].0]);
                }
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
            factor.solve(&mut b);
            assert!(b.iter().zip(&x).all(|(b, x)| (b - x).abs() < 1e-6), "size {size}");
        }
    }

    #[test]
    fn several_vectors_give_what_each_gives_alone() {
        let factor = Envelope::new(banded(37, 11, 23.0).view(), 37).unwrap();
        let solved = |mut x: Vec<f64>| {
            factor.solve(&mut x);
            x
        };
        let all: Vec<Vec<_>> =
            (1..=7).map(|k| rough(37).iter().map(|x| (x * f64::from(k)).sin()).collect()).collect();
        assert_eq!(solved(all.concat()), all.into_iter().flat_map(solved).collect::<Vec<_>>());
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
        factor.solve(&mut b);
        assert!(b.iter().zip(&x).all(|(b, exact)| (b - exact).abs() < 0.02 * norm(&x)));
    }

    #[test]
    fn an_indefinite_matrix_has_no_factor() {
        assert!(Envelope::new(banded(20, 6, 0.1).view(), 20).is_none());
    }
}
