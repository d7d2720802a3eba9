//! Symmetric matrices on the edges of each patch, stored by diagonals without column indices.
//!
//! An edge meets those within p places on the 2p lines above and below its own. Each line stores
//! its *blocks* with itself and the lines above; a block is a set of diagonals. Diagonals are one
//! entry longer than the line, which makes every read past an end land on a zero.

use std::ops::Range;

use pulp::Simd;

use crate::simd::{LANES, Lanes, Readable, ZERO, add_product, add_scaled};
use crate::space::{MARGIN, Space};

/// A line of slots of one patch.
#[derive(Clone, Copy, Debug)]
pub(super) struct Line {
    /// Its first entry in a band.
    pub(super) start: usize,
    pub(super) first_slot: usize,
    pub(super) width: usize,
    /// Of Θ: 0 for edges along u.
    component: u8,
    /// How many lines it meets on each side.
    above: u8,
    below: u8,
}

/// Where the entries of all bands on one space lie.
#[derive(Debug)]
pub(super) struct Layout {
    degree: usize,
    /// For each component, the diagonals before each block.
    before: [Vec<usize>; 2],
    lines: Vec<Line>,
    /// For each patch.
    first_line: Vec<usize>,
    len: usize,
    slots: usize,
}

/// The entries of one row on one other line: the k-th is at `start + k · step`.
pub(super) struct Stretch {
    pub(super) places: Range<usize>,
    pub(super) start: usize,
    pub(super) step: usize,
}

impl Layout {
    pub(super) fn new(space: &Space) -> Self {
        let degree = space.degree();
        let before = [0, 1].map(|c| {
            let diagonals = |rise: usize| 2 * degree - 1 + c + (c + rise) % 2;
            (0..=2 * degree + 1 - c)
                .map(|blocks| (0..blocks).map(diagonals).sum())
                .collect::<Vec<usize>>()
        });
        let (mut lines, mut first_line, mut len) = (Vec::new(), Vec::new(), 0);
        for net in space.nets() {
            first_line.push(lines.len());
            for line in 0..net.lines() {
                let (component, width) = (line % 2, net.n[0]);
                let [above, below] =
                    [net.lines() - 1 - line, line].map(|n| n.min(2 * degree - component));
                lines.push(Line {
                    start: len,
                    first_slot: net.slots().start + line * width,
                    width,
                    component: component as u8,
                    above: above as u8,
                    below: below as u8,
                });
                // The lanes past the last diagonal must not reach into another task's line.
                len += before[component][above + 1] * (width + 1) + LANES;
            }
        }
        assert!(degree + LANES <= MARGIN);
        Self { degree, before, lines, first_line, len, slots: space.slots().len() }
    }

    /// The number of entries in a band.
    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn lines(&self) -> &[Line] {
        &self.lines
    }

    /// The number of a patch's line among all lines.
    pub(super) fn line(&self, patch: usize, line: usize) -> usize {
        self.first_line[patch] + line
    }

    /// The entries of some consecutive lines.
    pub(super) fn entries(&self, lines: Range<usize>) -> Range<usize> {
        self.lines[lines.start].start..self.lines.get(lines.end).map_or(self.len, |line| line.start)
    }

    /// The lines that a line meets, itself included.
    #[inline]
    pub(super) fn neighbours(&self, line: usize) -> Range<usize> {
        line - self.lines[line].below as usize..line + self.lines[line].above as usize + 1
    }

    /// The first entry of the block of a line with the one `rise` above it.
    #[inline(always)]
    pub(super) fn block(&self, line: usize, rise: usize) -> usize {
        let line = &self.lines[line];
        line.start + self.before[line.component as usize][rise] * (line.width + 1)
    }

    /// How far to the left an edge of this component meets others, and is met from the right.
    #[inline(always)]
    pub(super) fn reach(&self, component: usize) -> usize {
        self.degree - 1 + component
    }

    /// The entries of row `place` of a line, among `places` on one of its neighbours.
    #[inline]
    pub(super) fn stretch(
        &self,
        line: usize,
        place: usize,
        other: usize,
        places: Range<usize>,
    ) -> Stretch {
        let [left, right] = [line, other].map(|l| self.reach(self.lines[l].component as usize));
        let places =
            places.start.max(place.saturating_sub(left))..places.end.min(place + right + 1);
        let width = self.lines[line].width;
        let (start, step) = if other >= line {
            (
                self.block(line, other - line)
                    + (places.start + left - place) * (width + 1)
                    + place,
                width + 1,
            )
        } else {
            let diagonal = (place + right).saturating_sub(places.start);
            (
                self.block(other, line - other) + diagonal * (width + 1) + places.start,
                width.wrapping_neg(),
            )
        };
        Stretch { places, start, step }
    }

    /// The slots that [`Self::rows`] reads on a neighbouring line.
    pub(super) fn window(&self, other: usize, place: usize) -> Range<usize> {
        let first = self.lines[other].first_slot + place;
        first - self.degree..first + self.degree + LANES
    }

    /// Eight rows of `band · x` for each of `N` pairs, from `place` on a line.
    /// Lanes past the line's end mean nothing.
    ///
    /// The bands stream from memory, and only a lean loop keeps enough loads in flight: checking
    /// each index made a solve several times slower.
    #[inline(always)]
    pub(super) fn rows<S: Simd, R: Readable, const N: usize>(
        &self,
        simd: S,
        pairs: [(&[f64], &[R]); N],
        line: usize,
        place: usize,
    ) -> [Lanes; N] {
        let Line { first_slot, width, component, above, below, .. } = self.lines[line];
        let (slot, own) = (first_slot + place, self.reach(component as usize));
        assert!(
            place < width
                && pairs.iter().all(|(band, x)| band.len() >= self.len && x.len() >= self.slots)
        );
        let (mut upper, mut lower) = ([ZERO; N], [ZERO; N]);
        for rise in 0..above as usize + 1 {
            let other = self.reach((component as usize + rise) % 2);
            let (entry, column) = (self.block(line, rise) + place, slot + rise * width - own);
            for k in 0..own + other + 1 {
                // SAFETY: the entry is in a block, and a line's padding follows its last one.
                // The column is within p of a slot, and `MARGIN` exceeds p + 7.
                unsafe {
                    add_diagonal(simd, &mut upper, &pairs, entry + k * (width + 1), column + k)
                };
            }
        }
        for fall in 1..below as usize + 1 {
            let other = self.reach((component as usize + fall) % 2);
            let (entry, column) =
                (self.block(line - fall, fall) + place + other, slot - fall * width + other);
            for k in 0..own + other + 1 {
                // SAFETY: as above.
                unsafe { add_diagonal(simd, &mut lower, &pairs, entry + k * width, column - k) };
            }
        }
        for k in 0..N {
            add_scaled(simd, &mut upper[k], &lower[k], 1.0);
        }
        upper
    }
}

/// # Safety
/// Eight numbers must follow `entry` in each band, and `column` in each vector.
#[inline(always)]
unsafe fn add_diagonal<S: Simd, R: Readable, const N: usize>(
    simd: S,
    sums: &mut [Lanes; N],
    pairs: &[(&[f64], &[R]); N],
    entry: usize,
    column: usize,
) {
    for k in 0..N {
        // SAFETY: the caller's promise.
        let (a, x) = unsafe {
            (f64::lanes_unchecked(pairs[k].0, entry), R::lanes_unchecked(pairs[k].1, column))
        };
        add_product(simd, &mut sums[k], &a, &x);
    }
}

impl Stretch {
    /// Each place with its entry.
    #[inline]
    pub(super) fn iter(self) -> impl Iterator<Item = (usize, usize)> {
        let Self { places, start, step } = self;
        places.enumerate().map(move |(k, place)| (place, start.wrapping_add(k.wrapping_mul(step))))
    }
}

/// One line of `band · x`.
#[pulp::with_simd(line_product = pulp::Arch::new())]
#[inline(always)]
pub(super) fn line_product_with<S: Simd>(
    simd: S,
    layout: &Layout,
    band: &[f64],
    line: usize,
    x: &[f64],
    y: &mut [f64],
) {
    for (k, y) in y.chunks_mut(LANES).enumerate() {
        let [rows] = layout.rows(simd, [(band, x)], line, k * LANES);
        match <&mut Lanes>::try_from(&mut *y) {
            Ok(whole) => *whole = rows,
            Err(_) => y.copy_from_slice(&rows[..y.len()]),
        }
    }
}
