//! Symmetric matrices on the edges of each patch, stored by diagonals without column indices.
//!
//! An edge meets those within p places on the 2p lines above and below its own. Each line stores
//! its *blocks* with itself and the lines above; a block is a set of diagonals. Diagonals are one
//! entry longer than the line, which makes every read past an end land on a zero. Lines that are
//! [alike](super::likeness) share their entries.

use std::ops::Range;

use pulp::Simd;
use rustc_hash::FxHashMap;

use super::likeness::{originals, repeated_rows};
use super::rule::{Strip, strips};
use crate::model::Model;
use crate::simd::{LANES, Lanes, Readable, add_product, prefetch};
use crate::space::{MARGIN, Space};

/// A line of slots of one patch.
#[derive(Clone, Copy, Debug)]
pub(super) struct Line {
    /// Its first entry in a band.
    pub(super) start: usize,
    pub(super) first_slot: usize,
    pub(super) width: usize,
    /// The first line with the same rows.
    pub(super) kin: u32,
    /// Of Θ: 0 for edges along u.
    component: u8,
    /// How many lines it meets on each side.
    pub(super) above: u8,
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
    /// Those whose lines have entries of their own, in the order of these.
    strips: Vec<Strip>,
    /// All lines, as a product divides them among threads.
    pub(super) tasks: Vec<Range<usize>>,
    /// The tasks, in sets with the same rows.
    pub(super) alike: Vec<Vec<usize>>,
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
    pub(super) fn new(model: &Model, space: &Space) -> Self {
        let degree = space.degree();
        let before = [0, 1].map(|c| {
            let diagonals = |rise: usize| 2 * degree - 1 + c + (c + rise) % 2;
            (0..=2 * degree + 1 - c)
                .map(|blocks| (0..blocks).map(diagonals).sum())
                .collect::<Vec<usize>>()
        });
        let (mut lines, mut first_line, mut len) = (Vec::<Line>::new(), Vec::new(), 0);
        let mut own = Vec::new();
        for (patch, (net, original)) in space.nets().iter().zip(originals(model, space)).enumerate()
        {
            first_line.push(lines.len());
            let repeated = repeated_rows(model, patch, net);
            if original == patch {
                own.extend([0..repeated.start, repeated.end..net.n[1]].map(|rows| Strip {
                    patch,
                    rows,
                    gap: 0..0,
                }));
            }
            for line in 0..net.lines() {
                let (component, width) = (line % 2, net.n[0]);
                let [above, below] =
                    [net.lines() - 1 - line, line].map(|n| n.min(2 * degree - component));
                let start = if original != patch {
                    lines[first_line[original] + line].start
                } else if repeated.contains(&(line / 2)) {
                    lines[lines.len() - 2].start
                } else {
                    // The lanes past the last diagonal must not reach into another task's line.
                    let length = before[component][above + 1] * (width + 1) + LANES;
                    len += length;
                    len - length
                };
                let here = lines.len();
                let repeats = |back: usize| repeated.contains(&((line - back) / 2));
                let kin = if original != patch {
                    lines[first_line[original] + line].kin
                } else if (0..=below).all(repeats) {
                    lines[here - 2].kin
                } else {
                    here as u32
                };
                lines.push(Line {
                    start,
                    kin,
                    first_slot: net.slots().start + line * width,
                    width,
                    component: component as u8,
                    above: above as u8,
                    below: below as u8,
                });
            }
        }
        assert!(degree + LANES <= MARGIN);
        let task = |strip: &Strip| {
            let (first, lines) = (first_line[strip.patch], strip.lines(space));
            first + lines.start..first + lines.end
        };
        let tasks: Vec<_> = strips(space).iter().map(task).collect();
        let (mut alike, mut sets) = (Vec::<Vec<usize>>::new(), FxHashMap::default());
        for (k, task) in tasks.iter().enumerate() {
            let kins: Vec<_> = lines[task.clone()].iter().map(|line| line.kin).collect();
            let set = *sets.entry(kins).or_insert(alike.len());
            alike.resize(alike.len().max(set + 1), Vec::new());
            alike[set].push(k);
        }
        let (strips, slots) = (Strip::cut(own, degree), space.slots().len());
        Self { degree, before, lines, first_line, strips, tasks, alike, len, slots }
    }

    pub(super) fn strips(&self) -> &[Strip] {
        &self.strips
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

    /// The entries of the lines of a strip.
    pub(super) fn entries(&self, lines: Range<usize>) -> Range<usize> {
        let last = lines.end - 1;
        self.lines[lines.start].start..self.block(last, self.lines[last].above as usize + 1) + LANES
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

    /// The slots that [`Self::add_rows`] reads on a neighbouring line.
    pub(super) fn window(&self, other: usize, place: usize) -> Range<usize> {
        let first = self.lines[other].first_slot + place;
        first - self.degree..first + self.degree + LANES
    }

    /// Adds eight rows of `band · x` for each band and each of its vectors, from `place` on a line.
    /// Lanes past the line's end mean nothing.
    ///
    /// The bands stream from memory, and only a lean loop keeps enough loads in flight: checking
    /// each index made a solve several times slower.
    #[inline(always)]
    pub(super) fn add_rows<S: Simd, R: Readable, const N: usize, const V: usize>(
        &self,
        simd: S,
        sums: &mut [[Lanes; V]; N],
        terms: &Terms<R, N, V>,
        [line, place]: [usize; 2],
    ) {
        for rise in 0..self.lines[line].above as usize + 1 {
            self.add_upper(simd, sums, terms, [line, rise, place]);
        }
        for fall in 1..self.lines[line].below as usize + 1 {
            self.add_lower(simd, sums, terms, [line - fall, fall, place]);
        }
    }

    /// Each of `N` bands with `V` vectors. One that starts some lines late gives the rows of their kin.
    /// With each load of a band, the entry so far `ahead` is asked for.
    #[inline(always)]
    pub(super) fn terms<'a, R, const N: usize, const V: usize>(
        &self,
        terms: [Term<'a, R, V>; N],
        ahead: Option<isize>,
    ) -> Terms<'a, R, N, V> {
        for (band, vectors) in &terms {
            assert!(band.len() >= self.len && vectors.iter().all(|x| x.len() >= self.slots));
        }
        Terms { terms, ahead }
    }

    /// The reach of a line and of the one `rise` above it, once they are known to be in bounds.
    #[inline(always)]
    pub(super) fn reaches(&self, [line, rise, place]: [usize; 3]) -> [usize; 2] {
        let Line { width, component, above, .. } = self.lines[line];
        assert!(place < width && rise <= above as usize);
        [self.reach(component as usize), self.reach((component as usize + rise) % 2)]
    }

    /// Adds eight rows of a block, which is given by its line and its rise, from a place on.
    #[inline(always)]
    pub(super) fn add_upper<S: Simd, R: Readable, const N: usize, const V: usize>(
        &self,
        simd: S,
        sums: &mut [[Lanes; V]; N],
        terms: &Terms<R, N, V>,
        [line, rise, place]: [usize; 3],
    ) {
        let ([own, other], Line { first_slot, width, .. }) =
            (self.reaches([line, rise, place]), self.lines[line]);
        let (entry, column) =
            (self.block(line, rise) + place, first_slot + place + rise * width - own);
        for k in 0..own + other + 1 {
            // SAFETY: the entry is in a block, and a line's padding follows its last one.
            // The column is within p of a slot, and `MARGIN` exceeds p + 7.
            unsafe { terms.add_diagonal(simd, sums, entry + k * (width + 1), column + k) };
        }
    }

    /// The same for its transpose.
    #[inline(always)]
    pub(super) fn add_lower<S: Simd, R: Readable, const N: usize, const V: usize>(
        &self,
        simd: S,
        sums: &mut [[Lanes; V]; N],
        terms: &Terms<R, N, V>,
        [line, rise, place]: [usize; 3],
    ) {
        let ([own, other], Line { first_slot, width, .. }) =
            (self.reaches([line, rise, place]), self.lines[line]);
        let (entry, column) = (self.block(line, rise) + place + own, first_slot + place + own);
        for k in 0..own + other + 1 {
            // SAFETY: as above.
            unsafe { terms.add_diagonal(simd, sums, entry + k * width, column - k) };
        }
    }
}

/// A band, and the vectors that it multiplies.
pub(super) type Term<'a, R, const V: usize> = (&'a [f64], [&'a [R]; V]);

/// Bands and vectors that are long enough for the layout that made them.
pub(super) struct Terms<'a, R, const N: usize, const V: usize> {
    terms: [Term<'a, R, V>; N],
    ahead: Option<isize>,
}

impl<R: Readable, const N: usize, const V: usize> Terms<'_, R, N, V> {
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
            let a = unsafe { f64::lanes_unchecked(self.terms[k].0, entry) };
            if let Some(ahead) = self.ahead {
                prefetch(self.terms[k].0, entry.wrapping_add_signed(ahead));
            }
            for v in 0..V {
                // SAFETY: as above.
                let x = unsafe { R::lanes_unchecked(self.terms[k].1[v], column) };
                add_product(simd, &mut sums[k][v], &a, &x);
            }
        }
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
