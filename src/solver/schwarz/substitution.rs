//! Forward and back substitution with the factor of a tile, in the precision that it is stored in.

use std::ops::{Add, Sub};

use pulp::Simd;

use crate::simd::{GROUP, LANES, Readable, add_product, narrow_arch};
use crate::solver::operator::Sweep;

/// An 8×8 block, by columns.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Block<T>(pub(super) [[T; LANES]; LANES]);

/// For each row of blocks, its first column and where it starts among the blocks.
pub(super) type Rows = [(usize, usize)];

pub(super) trait Float:
    Readable + Copy + Default + Add<Output = Self> + Sub<Output = Self>
{
    fn rounded(value: f64) -> Self;

    /// Sets `sum += a · b`, lane by lane.
    fn add_product<S: Simd>(simd: S, sum: &mut [Self; LANES], a: &[Self; LANES], b: &[Self; LANES]);
}

impl Float for f32 {
    #[inline(always)]
    fn rounded(value: f64) -> Self {
        value as f32
    }

    #[inline(always)]
    fn add_product<S: Simd>(simd: S, sum: &mut [f32; LANES], a: &[f32; LANES], b: &[f32; LANES]) {
        let (a, b, (sum, rest)) =
            (S::as_simd_f32s(a).0, S::as_simd_f32s(b).0, S::as_mut_simd_f32s(sum));
        assert!(rest.is_empty(), "the vector unit is too wide");
        for (k, sum) in sum.iter_mut().enumerate() {
            *sum = simd.mul_add_e_f32s(a[k], b[k], *sum);
        }
    }
}

impl Float for f64 {
    #[inline(always)]
    fn rounded(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn add_product<S: Simd>(simd: S, sum: &mut [f64; LANES], a: &[f64; LANES], b: &[f64; LANES]) {
        add_product(simd, sum, a, b);
    }
}

/// Substitutes in vectors of `length` entries each. They are scaled into the range of any precision meanwhile.
#[pulp::with_simd(substitute = narrow_arch())]
#[inline(always)]
pub(super) fn substitute_with<S: Simd, T: Float>(
    simd: S,
    sweeps: &[Sweep],
    rows: &Rows,
    blocks: &[Block<T>],
    x: &mut [f64],
    length: usize,
) {
    let (stride, mut scales) = (length / LANES, [0.0; GROUP]);
    for x in x.chunks_mut(GROUP * length) {
        let mut y = vec![T::default(); x.len()];
        for ((y, x), scale) in y.chunks_mut(length).zip(x.chunks(length)).zip(&mut scales) {
            // The bits of a positive float are in its order, and these of its exponent alone.
            let exponent = x.iter().fold(1, |most, x| most.max((x.abs().to_bits() >> 52) as u32));
            *scale = f64::from_bits(u64::from(exponent) << 52);
            let inverse = scale.recip();
            y.iter_mut().zip(x).for_each(|(y, x)| *y = T::rounded(x * inverse));
        }
        let lanes = y.as_chunks_mut().0;
        // A short group does its last vector over again.
        let starts: [usize; GROUP] =
            std::array::from_fn(|v| (v * stride).min(lanes.len() - stride));
        for sweep in sweeps {
            match (sweep, lanes.len() == stride) {
                (Sweep::Forward, true) => forward(simd, rows, blocks, lanes, [0]),
                (Sweep::Forward, false) => forward(simd, rows, blocks, lanes, starts),
                (Sweep::Backward, true) => {
                    backward::<S, T, 1, LANES>(simd, rows, blocks, lanes, [0])
                }
                (Sweep::Backward, false) => {
                    backward::<S, T, GROUP, 2>(simd, rows, blocks, lanes, starts)
                }
            }
        }
        for ((x, y), scale) in x.chunks_mut(length).zip(y.chunks(length)).zip(scales) {
            x.iter_mut().zip(y).for_each(|(x, y)| *x = y.read() * scale);
        }
    }
}

#[inline(always)]
fn times<S: Simd, T: Float, const V: usize>(
    simd: S,
    block: &Block<T>,
    x: [&[T; LANES]; V],
) -> [[T; LANES]; V] {
    let mut sums = [[T::default(); LANES]; V];
    for c in 0..LANES {
        for v in 0..V {
            T::add_product(simd, &mut sums[v], &block.0[c], &[x[v][c]; LANES]);
        }
    }
    sums
}

#[inline(always)]
fn forward<S: Simd, T: Float, const V: usize>(
    simd: S,
    rows: &Rows,
    blocks: &[Block<T>],
    x: &mut [[T; LANES]],
    starts: [usize; V],
) {
    for (i, &(first, start)) in rows.iter().enumerate() {
        let mut rest: [_; V] = std::array::from_fn(|v| x[starts[v] + i]);
        for (j, block) in (first..i).zip(&blocks[start..]) {
            let known = times::<S, T, V>(simd, block, std::array::from_fn(|v| &x[starts[v] + j]));
            for v in 0..V {
                for k in 0..LANES {
                    rest[v][k] = rest[v][k] - known[v][k];
                }
            }
        }
        let solved = times(simd, &blocks[start + i - first], rest.each_ref());
        for v in 0..V {
            x[starts[v] + i] = solved[v];
        }
    }
}

/// Takes `C` columns at a time, as far as the registers go.
#[inline(always)]
fn backward<S: Simd, T: Float, const V: usize, const C: usize>(
    simd: S,
    rows: &Rows,
    blocks: &[Block<T>],
    x: &mut [[T; LANES]],
    starts: [usize; V],
) {
    let mut end = rows.len();
    for j in (0..rows.len()).rev() {
        while rows[end - 1].0 > j {
            end -= 1;
        }
        let mut halves = [[[T::default(); 4]; LANES]; V];
        let below = &rows[j + 1..end];
        let solved: [_; V] = std::array::from_fn(|v| &x[starts[v] + j + 1..][..below.len()]);
        for from in (0..LANES).step_by(C) {
            let mut known = [[[T::default(); LANES]; V]; C];
            for i in 0..below.len() {
                let (first, start) = below[i];
                if first > j {
                    continue;
                }
                let block = &blocks[start + j - first];
                for c in 0..C {
                    for v in 0..V {
                        T::add_product(simd, &mut known[c][v], &block.0[from + c], &solved[v][i]);
                    }
                }
            }
            for c in 0..C {
                for v in 0..V {
                    let sum = known[c][v];
                    halves[v][from + c] = std::array::from_fn(|k| sum[k] + sum[k + 4]);
                }
            }
        }
        // All columns at once, which makes the sums across lanes a few shuffles.
        let mut rest: [_; V] = std::array::from_fn(|v| x[starts[v] + j]);
        for v in 0..V {
            for (rest, [a, b, c, d]) in rest[v].iter_mut().zip(halves[v]) {
                *rest = *rest - ((a + c) + (b + d));
            }
        }
        let solved = times(simd, &blocks[blocks.len() - rows.len() + j], rest.each_ref());
        for v in 0..V {
            x[starts[v] + j] = solved[v];
        }
    }
}
