//! The entries of the summed operator on a block.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

use glam::DVec2;
use ndarray::ArrayViewMut2;
use rustc_hash::FxHashMap;

use super::block::{Block, Link, Run};
use crate::assembly::operator::{Matrices, PlateOperator};
use crate::simd::LANES;
use crate::space::Carries;

/// The places and weights with which an entry of K + N and one of M in a link's row or column go into the block.
#[derive(Clone, Copy)]
struct Scatter([(usize, DVec2); 3]);

impl Scatter {
    fn of(link: &Link) -> Self {
        let slope = DVec2::from(link.carries.expand(0.0, 1.0));
        Self([
            (link.own.into(), DVec2::splat(link.sign.into())),
            (link.head.into(), slope),
            (link.tail.into(), -slope),
        ])
    }

    /// Returns the rows from the link's first unknown to its last, in a block of this size.
    fn rows(&self, size: usize) -> Range<usize> {
        let rows = || self.0.iter().map(|&(row, _)| row).filter(|&row| row < size);
        rows().min().unwrap_or(size)..rows().max().map_or(0, |last| last + 1)
    }

    #[inline(always)]
    fn add(&self, entries: DVec2, row: &mut [DVec2]) {
        for (column, weights) in self.0 {
            row[column] += entries * weights;
        }
    }
}

#[pulp::with_simd(add_weighted = pulp::Arch::new())]
#[inline(always)]
fn add_weighted_with<S: pulp::Simd>(_simd: S, row: &mut [f64], weights: DVec2, sums: &[DVec2]) {
    for (entry, sum) in row.iter_mut().zip(sums) {
        *entry += weights.x * sum.x + weights.y * sum.y;
    }
}

impl PlateOperator<'_> {
    /// Adds the terms of the bands, the springs and Nitsche's terms: as many of the first rows as the
    /// matrix has, and each from its diagonal on.
    pub(in crate::assembly) fn add_submatrix(&self, block: &Block, mut matrix: ArrayViewMut2<f64>) {
        let Matrices { layout, bending, shear, side_rows } = self.matrices();
        if let Some(springs) = &self.springs {
            springs.add_bed(&block.copies, matrix.view_mut());
        }
        let (size, rows) = (block.unknowns.len(), matrix.nrows().min(block.unknowns.len()));
        let scatters: Vec<_> = block.links.iter().map(Scatter::of).collect();
        let on_side = block
            .links
            .iter()
            .zip(&scatters)
            .filter(|(link, _)| side_rows.touch(link.slot as usize));
        let on_side: FxHashMap<_, _> = on_side.map(|(link, spread)| (link.slot, spread)).collect();
        // The rows of (K + N) T and of M U for the links of one run, which share their cache lines.
        let mut all_sums = vec![DVec2::ZERO; LANES * (size + 1)];
        let both = DVec2::new(1.0, f64::from(!shear.is_empty()));
        let shear = if shear.is_empty() { bending } else { shear };
        // Adds the row of N to the sums of a link, and spreads them over the block's rows.
        let mut finish = |k: usize, sums: &mut [DVec2], end: usize| {
            let slot = block.links[k].slot as usize;
            let end = if side_rows.touch(slot) { size } else { end };
            side_rows.row(slot, |slots, values| {
                for (slot, &value) in slots.iter().zip(values).filter(|(_, value)| **value != 0.0) {
                    on_side.get(slot).inspect(|other| other.add(DVec2::new(value, 0.0), sums));
                }
            });
            for (row, weights) in scatters[k].0.into_iter().filter(|&(row, _)| row < rows) {
                let entries = matrix.row_mut(row).into_slice().expect("rows are contiguous");
                add_weighted(&mut entries[row..], weights * both, &sums[row..end]);
            }
            sums[..end].fill(DVec2::ZERO);
        };
        (0..block.normals().len()).for_each(|k| finish(k, &mut all_sums[..=size], size));
        let end_of = |run: &Run| {
            scatters[run.links()].iter().map(|link| link.rows(size).end).max().unwrap_or(0)
        };
        let ends: Vec<_> = block.runs.iter().map(end_of).collect();
        for run in &block.runs {
            let (line, near) = (run.line as usize, layout.neighbours(run.line as usize));
            let [from, to] = [near.start, near.end]
                .map(|end| block.runs.partition_point(|run| (run.line as usize) < end));
            let is_wanted = |k: usize| scatters[k].0.iter().any(|&(row, _)| row < rows);
            let wanted: Vec<_> =
                (run.place as usize..).zip(run.links()).filter(|&(_, k)| is_wanted(k)).collect();
            let first_row =
                wanted.iter().map(|&(_, k)| scatters[k].rows(size).start).min().unwrap_or(size);
            let mut end = first_row;
            for (other, &last) in block.runs[from..to]
                .iter()
                .zip(&ends[from..to])
                .filter(|(_, last)| **last > first_row)
            {
                end = end.max(last);
                let (first, scatters) = (other.place as usize, &scatters[other.links()]);
                for (&(place, _), sums) in wanted.iter().zip(all_sums.chunks_mut(size + 1)) {
                    let places = first..first + scatters.len();
                    for (place, entry) in
                        layout.segment(line, place, other.line as usize, places).iter()
                    {
                        scatters[place - first].add(DVec2::new(bending[entry], shear[entry]), sums);
                    }
                }
            }
            for (&(_, k), sums) in wanted.iter().zip(all_sums.chunks_mut(size + 1)) {
                finish(k, sums, end);
            }
        }
    }

    /// Returns a hash of where a block's entries are stored and how they are summed. Blocks with springs have none.
    pub(in crate::assembly) fn submatrix_hash(&self, block: &Block) -> Option<u64> {
        let Matrices { layout, side_rows: terms, .. } = self.matrices();
        let (mut words, mut side_rows) =
            (Vec::<u64>::with_capacity(2 * block.links.len()), Vec::new());
        let mut last = block.runs.first().filter(|_| self.springs.is_none())?.line;
        for run in &block.runs {
            let line = &layout.lines()[run.line as usize];
            // Only lines of one patch meet, and then their distance counts.
            let meets = layout.neighbours(run.line as usize).contains(&(last as usize));
            words.extend([
                line.start as u64,
                run.place.into(),
                if meets { (run.line - last).into() } else { u64::MAX },
            ]);
            last = run.line;
        }
        words.extend(block.runs.iter().map(|run| u64::from(run.first_link)));
        for link in &block.links {
            let kind = u16::from(link.sign > 0) + 2 * u16::from(link.carries == Carries::Shear);
            words.push(
                [link.own, link.head, link.tail, kind]
                    .iter()
                    .fold(0, |word, &part| word << 16 | u64::from(part)),
            );
            for [side, original, row] in terms.rows(link.slot as usize) {
                side_rows.extend((!side_rows.contains(&side)).then_some(side));
                words.extend(
                    [side_rows.iter().position(|&other| other == side)?, original, row]
                        .map(|n| n as u64),
                );
            }
        }
        let mut hasher = DefaultHasher::new();
        words.hash(&mut hasher);
        Some(hasher.finish())
    }
}
