//! The innermost loop of a band's product, with its bounds checked once for each block.
//!
//! The bands stream from memory, and only a lean loop keeps enough loads in flight: checking each index
//! makes a solve several times slower.

use pulp::Simd;

use super::layout::{BandLayout, Line};
use crate::simd::{Lanes, Readable, add_product, prefetch};

/// A band, and the vectors that it multiplies.
pub(in crate::assembly) type Operand<'a, R, const V: usize> = (&'a [f64], [&'a [R]; V]);

/// Holds `N` bands with `V` vectors each, all of which are long enough for their layout.
pub(in crate::assembly) struct Operands<'a, R, const N: usize, const V: usize> {
    layout: &'a BandLayout,
    operands: [Operand<'a, R, V>; N],
    ahead: Option<isize>,
}

impl<'a, R: Readable, const N: usize, const V: usize> Operands<'a, R, N, V> {
    /// Checks the lengths. A vector that starts some lines late gives the rows of the lines that repeat these. With
    /// each load of a band, the entry so far `ahead` is prefetched.
    #[inline(always)]
    pub(in crate::assembly) fn new(
        layout: &'a BandLayout,
        operands: [Operand<'a, R, V>; N],
        ahead: Option<isize>,
    ) -> Self {
        for (band, vectors) in &operands {
            assert!(
                band.len() >= layout.len() && vectors.iter().all(|x| x.len() >= layout.slots())
            );
        }
        Self { layout, operands, ahead }
    }

    /// Adds eight rows of each product, from `place` on a line. Lanes past the line's end mean nothing.
    #[inline(always)]
    pub(in crate::assembly) fn add_rows<S: Simd>(
        &self,
        simd: S,
        sums: &mut [[Lanes; V]; N],
        [line, place]: [usize; 2],
    ) {
        let Line { above, below, .. } = self.layout.lines()[line];
        for rise in 0..above as usize + 1 {
            self.add_upper(simd, sums, [line, rise, place]);
        }
        for fall in 1..below as usize + 1 {
            self.add_lower(simd, sums, [line - fall, fall, place]);
        }
    }

    /// Adds eight rows of the block of a line with the one `rise` above it, from `place` on.
    #[inline(always)]
    pub(in crate::assembly) fn add_upper<S: Simd>(
        &self,
        simd: S,
        sums: &mut [[Lanes; V]; N],
        [line, rise, place]: [usize; 3],
    ) {
        let ([own, other], Line { first_slot, width, .. }) =
            (self.layout.reaches([line, rise, place]), self.layout.lines()[line]);
        let (entry, column) =
            (self.layout.block(line, rise) + place, first_slot + place + rise * width - own);
        for k in 0..own + other + 1 {
            // SAFETY: `reaches` has checked that the entry is in a block, and a line's padding follows its last one.
            // The column is within p of a slot, and the layout has checked that `MARGIN` exceeds p + 7.
            unsafe { self.add_diagonal(simd, sums, entry + k * (width + 1), column + k) };
        }
    }

    /// Adds eight rows of that block's transpose.
    #[inline(always)]
    pub(in crate::assembly) fn add_lower<S: Simd>(
        &self,
        simd: S,
        sums: &mut [[Lanes; V]; N],
        [line, rise, place]: [usize; 3],
    ) {
        let ([own, other], Line { first_slot, width, .. }) =
            (self.layout.reaches([line, rise, place]), self.layout.lines()[line]);
        let (entry, column) =
            (self.layout.block(line, rise) + place + own, first_slot + place + own);
        for k in 0..own + other + 1 {
            // SAFETY: as in `add_upper`.
            unsafe { self.add_diagonal(simd, sums, entry + k * width, column - k) };
        }
    }

    /// # Safety
    /// Eight numbers must follow `entry` in each band, and `column` in each vector.
    #[inline(always)]
    unsafe fn add_diagonal<S: Simd>(
        &self,
        simd: S,
        sums: &mut [[Lanes; V]; N],
        entry: usize,
        column: usize,
    ) {
        for k in 0..N {
            // SAFETY: the caller's promise.
            let a = unsafe { f64::lanes_unchecked(self.operands[k].0, entry) };
            if let Some(ahead) = self.ahead {
                prefetch(self.operands[k].0, entry.wrapping_add_signed(ahead));
            }
            for v in 0..V {
                // SAFETY: as above.
                let x = unsafe { R::lanes_unchecked(self.operands[k].1[v], column) };
                add_product(simd, &mut sums[k][v], &a, &x);
            }
        }
    }
}
