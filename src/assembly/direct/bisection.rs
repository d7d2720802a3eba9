//! A tree over the patches, by cutting the plate in two along their sides, again and again.

use std::f64::consts::PI;

use glam::DVec2;

/// Marks the root.
pub(in crate::assembly) const NONE: usize = usize::MAX;

/// The directions of a cut that are tried.
const DIRECTIONS: usize = 8;

/// For each patch, others and the unknowns that it shares with them.
pub(in crate::assembly) type Ties = Vec<Vec<(usize, usize)>>;

#[derive(Clone, Copy, PartialEq)]
enum Lies {
    Outside,
    Before,
    Beyond,
}

struct Cutter<'a> {
    centres: &'a [DVec2],
    ties: &'a Ties,
    sides: Vec<Lies>,
    parents: Vec<usize>,
}

/// Returns the parent of each patch, and then of each cluster, which comes after its two halves.
pub(in crate::assembly) fn bisection(centres: &[DVec2], ties: &Ties) -> Vec<usize> {
    let (sides, parents) = (vec![Lies::Outside; ties.len()], vec![NONE; ties.len()]);
    let mut cutter = Cutter { centres, ties, sides, parents };
    cutter.cluster(&Vec::from_iter(0..ties.len()));
    cutter.parents
}

impl Cutter<'_> {
    fn cluster(&mut self, patches: &[usize]) -> usize {
        let mut best = None;
        for k in (0..DIRECTIONS).filter(|_| patches.len() > 1) {
            let way = DVec2::from_angle(PI * k as f64 / DIRECTIONS as f64);
            let mut row = patches.to_vec();
            row.sort_by(|&a, &b| way.dot(self.centres[a]).total_cmp(&way.dot(self.centres[b])));
            let (cost, count) = self.cheapest_cut(&row);
            if best.as_ref().is_none_or(|&(least, _, _)| cost < least) {
                best = Some((cost, count, row));
            }
        }
        let Some((_, count, row)) = best else { return patches[0] };
        for half in [self.cluster(&row[..count]), self.cluster(&row[count..])] {
            self.parents[half] = self.parents.len();
        }
        self.parents.push(NONE);
        self.parents.len() - 1
    }

    /// Returns the fewest unknowns on a cut over the product of the halves' sizes, and the patches before that cut.
    fn cheapest_cut(&mut self, row: &[usize]) -> (f64, usize) {
        let size = |patch: usize| 1 + self.ties[patch].iter().map(|tie| tie.1).sum::<usize>();
        let whole: usize = row.iter().map(|&patch| size(patch)).sum();
        // Starting from one, loose pieces are parted evenly too.
        let (mut cut, mut before, mut best) = (1, 0, (f64::INFINITY, 1));
        row.iter().for_each(|&patch| self.sides[patch] = Lies::Beyond);
        for (count, &patch) in (1..row.len()).zip(row) {
            self.sides[patch] = Lies::Before;
            for &(other, shared) in &self.ties[patch] {
                match self.sides[other] {
                    Lies::Outside => {}
                    Lies::Before => cut -= shared,
                    Lies::Beyond => cut += shared,
                }
            }
            before += size(patch);
            let cost = cut as f64 / (before as f64 * (whole - before) as f64);
            if cost < best.0 {
                best = (cost, count);
            }
        }
        row.iter().for_each(|&patch| self.sides[patch] = Lies::Outside);
        best
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_turned_grid_is_first_cut_across_its_middle() {
        let (columns, rows, turn) = (6, 3, DVec2::from_angle(PI / 4.0));
        let place = |k: usize| DVec2::new((k % columns) as f64, (k / columns) as f64);
        let all = || 0..columns * rows;
        let beside = |a: usize| all().filter(move |&b| place(a).distance(place(b)) == 1.0);
        let ties = all().map(|a| beside(a).map(|b| (b, 10)).collect()).collect();
        let parents = bisection(&Vec::from_iter(all().map(|k| turn.rotate(place(k)))), &ties);
        let half = |patch: usize| {
            let line = std::iter::successors(Some(patch), |&k| parents.get(k).copied());
            line.take_while(|&k| k < parents.len() - 1).last()
        };
        assert!(all().all(|k| (half(k) == half(0)) == (k % columns < columns / 2)));
    }
}
