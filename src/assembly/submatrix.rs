//! The entries of the summed operator on a block, and which unknowns meet at all.

use std::hash::{DefaultHasher, Hash, Hasher};

use glam::DVec2;
use ndarray::ArrayViewMut2;
use rustc_hash::{FxHashMap, FxHashSet};

use super::block::{Block, Link};
use super::operator::PlateOperator;
use crate::simd::LANES;
use crate::space::Carries;

/// Where an entry of K + N and one of M in a link's row or column go, and times what.
#[derive(Clone, Copy)]
struct Spread([(usize, DVec2); 3]);

impl Spread {
    fn of(link: &Link) -> Self {
        let slope = DVec2::from(link.carries.expand(0.0, 1.0));
        Self([
            (link.own.into(), DVec2::splat(link.sign.into())),
            (link.head.into(), slope),
            (link.tail.into(), -slope),
        ])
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

impl PlateOperator {
    /// Adds as many of the first rows as the matrix has.
    pub(super) fn add_submatrix(&self, block: &Block, mut matrix: ArrayViewMut2<f64>) {
        if let Some(springs) = &self.springs {
            springs.add_submatrix(&block.copies, matrix.view_mut());
        }
        let (size, rows) = (block.unknowns.len(), matrix.nrows().min(block.unknowns.len()));
        let spreads: Vec<_> = block.links.iter().map(Spread::of).collect();
        let on_seam = block
            .links
            .iter()
            .zip(&spreads)
            .filter(|(link, _)| self.seams.touch(link.slot as usize));
        let on_seam: FxHashMap<_, _> = on_seam.map(|(link, spread)| (link.slot, spread)).collect();
        // The rows of (K + N) T and of M U for the links of one run, which share their cache lines.
        let mut all_sums = vec![DVec2::ZERO; LANES * (size + 1)];
        let shear = if self.shear.is_empty() { &self.bending } else { &self.shear };
        let both = DVec2::new(1.0, f64::from(!self.shear.is_empty()));
        for run in &block.runs {
            let (line, near) = (run.line as usize, self.layout.neighbours(run.line as usize));
            let [from, to] = [near.start, near.end]
                .map(|end| block.runs.partition_point(|run| (run.line as usize) < end));
            let is_wanted = |k: usize| spreads[k].0.iter().any(|&(row, _)| row < rows);
            let wanted: Vec<_> =
                (run.place as usize..).zip(run.links()).filter(|&(_, k)| is_wanted(k)).collect();
            for other in block.runs[from..to].iter().filter(|_| !wanted.is_empty()) {
                let (first, spreads) = (other.place as usize, &spreads[other.links()]);
                for (&(place, _), sums) in wanted.iter().zip(all_sums.chunks_mut(size + 1)) {
                    let places = first..first + spreads.len();
                    for (place, entry) in
                        self.layout.stretch(line, place, other.line as usize, places).iter()
                    {
                        spreads[place - first]
                            .add(DVec2::new(self.bending[entry], shear[entry]), sums);
                    }
                }
            }
            for (&(_, k), sums) in wanted.iter().zip(all_sums.chunks_mut(size + 1)) {
                self.seams.row(block.links[k].slot as usize, |slots, values| {
                    for (slot, &value) in
                        slots.iter().zip(values).filter(|(_, value)| **value != 0.0)
                    {
                        on_seam.get(slot).inspect(|other| other.add(DVec2::new(value, 0.0), sums));
                    }
                });
                for (row, weights) in spreads[k].0.into_iter().filter(|&(row, _)| row < rows) {
                    let row = matrix.row_mut(row).into_slice().expect("rows are contiguous");
                    add_weighted(row, weights * both, &sums[..size]);
                }
                sums.fill(DVec2::ZERO);
            }
        }
    }

    /// Of where a block's entries are stored and how they are summed; springs are never shared.
    pub(super) fn submatrix_hash(&self, block: &Block) -> Option<u64> {
        let (mut words, mut seams) = (Vec::<u64>::with_capacity(2 * block.links.len()), Vec::new());
        let mut last = block.runs.first().filter(|_| self.springs.is_none())?.line;
        for run in &block.runs {
            let line = &self.layout.lines()[run.line as usize];
            // Only lines of one patch meet, and then their distance counts.
            let meets = self.layout.neighbours(run.line as usize).contains(&(last as usize));
            words.extend([
                line.start as u64,
                run.place.into(),
                if meets { (run.line - last).into() } else { u64::MAX },
            ]);
            last = run.line;
            for link in &block.links[run.links()] {
                let kind = u16::from(link.sign > 0) + 2 * u16::from(link.carries == Carries::Shear);
                words.push(
                    [link.own, link.head, link.tail, kind]
                        .iter()
                        .fold(0, |word, &part| word << 16 | u64::from(part)),
                );
                for [seam, original, row] in self.seams.rows(link.slot as usize) {
                    seams.extend((!seams.contains(&seam)).then_some(seam));
                    words.extend(
                        [seams.iter().position(|&other| other == seam)?, original, row]
                            .map(|n| n as u64),
                    );
                }
            }
        }
        let mut hasher = DefaultHasher::new();
        words.hash(&mut hasher);
        Some(hasher.finish())
    }

    /// The unknowns that move θ in a slot, or else θ or γ.
    pub(super) fn movers(&self, slot: usize, of_theta: bool) -> impl Iterator<Item = usize> {
        let (unknowns, ends) = (&self.unknowns, self.unknowns.space().slots()[slot]);
        let counts = ends.sign != 0 && (!of_theta || unknowns.carries(slot) == Carries::Shear);
        let ends = [ends.head as usize, ends.tail as usize].into_iter();
        ends.filter(move |&vertex| counts && unknowns.free()[vertex]).chain(unknowns.of_slot(slot))
    }

    pub(super) fn coupled(&self, unknowns: &[u32], mut visit: impl FnMut(usize)) {
        let (space, layout, slots) = (self.unknowns.space(), &self.layout, self.moved(unknowns));
        let mut ranges = Vec::new();
        let (mut rest, mut windows) = (&slots[..], FxHashSet::default());
        while let Some(&first) = rest.first() {
            let (patch, line, place) = space.slot_place(first);
            let line = layout.line(patch, line);
            let width = layout.lines()[line].width;
            let count =
                rest.iter().zip(first..first + width - place).take_while(|(a, b)| *a == b).count();
            for other in layout.neighbours(line) {
                let [low, high] = [place, place + count - 1]
                    .map(|place| layout.stretch(line, place, other, 0..width).places);
                let start = layout.lines()[other].first_slot;
                ranges.push((start + low.start, start + high.end));
            }
            rest = &rest[count..];
        }
        ranges.sort_unstable();
        let mut done = 0;
        for (from, to) in ranges {
            (from.max(done)..to).for_each(|slot| self.movers(slot, false).for_each(&mut visit));
            done = done.max(to);
        }
        let own: FxHashSet<_> = unknowns.iter().map(|&entry| entry as usize).collect();
        for slot in slots.into_iter().filter(|&slot| self.seams.touch(slot)) {
            if self.movers(slot, true).any(|entry| own.contains(&entry)) {
                self.seams.row(slot, |window, _| {
                    if windows.insert(window.as_ptr()) {
                        window.iter().for_each(|&slot| {
                            self.movers(slot as usize, true).for_each(&mut visit)
                        });
                    }
                });
            }
        }
        if let Some(springs) = &self.springs {
            let vertices = own.into_iter().filter(|&entry| entry < space.vertex_count());
            let met = springs.neighbours(vertices.flat_map(|vertex| space.copies(vertex)));
            met.into_iter()
                .map(|copy| space.owner(copy))
                .filter(|&v| self.unknowns.free()[v])
                .for_each(visit);
        }
    }
}
