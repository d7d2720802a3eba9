//! Symmetric matrices on the edges of each patch, stored by diagonals without column indices.
//!
//! An edge meets those within p places on the 2p lines above and below its own. Each line stores
//! its *blocks* with itself and the lines above; a block is a set of diagonals. Diagonals are one
//! entry longer than the line, which makes every read past an end land on a zero. Lines that are
//! [alike](super::congruence) share their entries.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::congruence::{originals, repeated_rows};
use crate::assembly::quadrature::patch_rule::Quadrature;
use crate::assembly::quadrature::strip::{Strip, strips};
use crate::physics::Energy;
use crate::simd::LANES;
use crate::space::MARGIN;

/// A line of slots of one patch.
#[derive(Clone, Copy, Debug)]
pub(in crate::assembly) struct Line {
    /// The line's first entry in a band.
    pub(in crate::assembly) start: usize,
    pub(in crate::assembly) first_slot: usize,
    pub(in crate::assembly) width: usize,
    /// The first line with the same rows.
    pub(in crate::assembly) same_rows: u32,
    /// The component of Θ, which is 0 for edges along u.
    component: u8,
    /// The number of lines that it meets on each side.
    pub(in crate::assembly) above: u8,
    pub(in crate::assembly) below: u8,
}

/// The places of the entries of all bands on one space.
#[derive(Debug)]
pub(in crate::assembly) struct BandLayout {
    degree: usize,
    /// For each component, the diagonals before each block.
    before: [Vec<usize>; 2],
    lines: Vec<Line>,
    /// The first line of each patch.
    first_line: Vec<usize>,
    /// The strips whose lines have entries of their own, in the order of those entries.
    strips: Vec<Strip>,
    /// All lines, as a product divides them among threads.
    pub(in crate::assembly) tasks: Vec<Range<usize>>,
    /// The tasks, in sets with the same rows.
    pub(in crate::assembly) alike: Vec<Vec<usize>>,
    len: usize,
    slots: usize,
}

/// The entries of one row on one other line: the k-th is at `start + k · step`.
pub(in crate::assembly) struct RowSegment {
    pub(in crate::assembly) places: Range<usize>,
    pub(in crate::assembly) start: usize,
    pub(in crate::assembly) step: usize,
}

impl BandLayout {
    pub(in crate::assembly) fn new(quadrature: &Quadrature, energy: &Energy) -> Self {
        let (space, degree) = (&*quadrature.space, quadrature.space.degree());
        let before = [0, 1].map(|c| {
            let diagonals = |rise: usize| 2 * degree - 1 + c + (c + rise) % 2;
            (0..=2 * degree + 1 - c)
                .map(|blocks| (0..blocks).map(diagonals).sum())
                .collect::<Vec<usize>>()
        });
        let (mut lines, mut first_line, mut len) = (Vec::<Line>::new(), Vec::new(), 0);
        let mut own = Vec::new();
        for (patch, (net, original)) in
            space.nets().iter().zip(originals(quadrature, energy)).enumerate()
        {
            first_line.push(lines.len());
            let repeated = repeated_rows(quadrature, energy, patch);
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
                let same_rows = if original != patch {
                    lines[first_line[original] + line].same_rows
                } else if (0..=below).all(repeats) {
                    lines[here - 2].same_rows
                } else {
                    here as u32
                };
                lines.push(Line {
                    start,
                    same_rows,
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
            let rows: Vec<_> = lines[task.clone()].iter().map(|line| line.same_rows).collect();
            let set = *sets.entry(rows).or_insert(alike.len());
            alike.resize(alike.len().max(set + 1), Vec::new());
            alike[set].push(k);
        }
        let (strips, slots) = (Strip::cut(own, degree), space.slots().len());
        Self { degree, before, lines, first_line, strips, tasks, alike, len, slots }
    }

    pub(in crate::assembly) fn strips(&self) -> &[Strip] {
        &self.strips
    }

    /// Returns the number of entries in a band.
    pub(in crate::assembly) fn len(&self) -> usize {
        self.len
    }

    /// Returns the length of the vectors that a band multiplies.
    pub(in crate::assembly) fn slots(&self) -> usize {
        self.slots
    }

    #[inline(always)]
    pub(in crate::assembly) fn lines(&self) -> &[Line] {
        &self.lines
    }

    /// Returns the number of a patch's line among all lines.
    pub(in crate::assembly) fn line(&self, patch: usize, line: usize) -> usize {
        self.first_line[patch] + line
    }

    /// Returns the entries of the lines of a strip.
    pub(in crate::assembly) fn entries(&self, lines: Range<usize>) -> Range<usize> {
        let last = lines.end - 1;
        self.lines[lines.start].start..self.block(last, self.lines[last].above as usize + 1) + LANES
    }

    /// Returns the lines that a line meets, itself included.
    #[inline]
    pub(in crate::assembly) fn neighbours(&self, line: usize) -> Range<usize> {
        line - self.lines[line].below as usize..line + self.lines[line].above as usize + 1
    }

    /// Returns the first entry of the block of a line with the one `rise` above it.
    #[inline(always)]
    pub(in crate::assembly) fn block(&self, line: usize, rise: usize) -> usize {
        let line = &self.lines[line];
        line.start + self.before[line.component as usize][rise] * (line.width + 1)
    }

    /// Returns how far to the left an edge of this component meets others, and is met from the right.
    #[inline(always)]
    pub(in crate::assembly) fn reach(&self, component: usize) -> usize {
        self.degree - 1 + component
    }

    /// Returns the entries of row `place` of a line, among `places` on one of its neighbours.
    #[inline]
    pub(in crate::assembly) fn segment(
        &self,
        line: usize,
        place: usize,
        other: usize,
        places: Range<usize>,
    ) -> RowSegment {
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
        RowSegment { places, start, step }
    }

    /// Returns the slots that a product reads on a neighbouring line.
    pub(in crate::assembly) fn window(&self, other: usize, place: usize) -> Range<usize> {
        let first = self.lines[other].first_slot + place;
        first - self.degree..first + self.degree + LANES
    }

    /// Returns the reach of a line and of the one `rise` above it, once they are known to be in bounds.
    #[inline(always)]
    pub(in crate::assembly) fn reaches(&self, [line, rise, place]: [usize; 3]) -> [usize; 2] {
        let Line { width, component, above, .. } = self.lines[line];
        assert!(place < width && rise <= above as usize);
        [self.reach(component as usize), self.reach((component as usize + rise) % 2)]
    }
}

impl RowSegment {
    /// Returns each place with its entry.
    #[inline]
    pub(in crate::assembly) fn iter(self) -> impl Iterator<Item = (usize, usize)> {
        let Self { places, start, step } = self;
        places.enumerate().map(move |(k, place)| (place, start.wrapping_add(k.wrapping_mul(step))))
    }
}
