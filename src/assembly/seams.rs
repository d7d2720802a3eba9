//! Nitsche's terms N, which join θ·n across interfaces and hold it at zero on supports:
//!
//! −∫ {m_nn(θ)} [η·n] − ∫ {m_nn(η)} [θ·n] + ∫ σ [θ·n] [η·n], with m = C ε.

use std::sync::Arc;

use ndarray::aview1;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::bank::Bank;
use super::forms::SURPLUS;
use super::jobs::{Job, Terms, jobs};
use super::likeness::originals;
use super::rule::Rule;
use crate::domain::{Domain, PatchSide};
use crate::problem::Problem;
use crate::simd::Readable;
use crate::solver::dot;
use crate::space::Space;
use crate::spline::Knots;

/// σ over the least value that makes one side stable. An element may have several such sides.
const SAFETY: f64 = 2.0;

/// The terms of all seams, found by the slot of their row.
#[derive(Debug)]
pub(crate) struct Seams {
    seams: Vec<Seam>,
    /// For each slot, where its rows start in `rows`.
    starts: Vec<u32>,
    /// A seam, and a row of it.
    rows: Vec<[u32; 2]>,
}

/// The terms of a seam that need the inner layer of one bank, but not of the other.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Half {
    pub(super) seam: usize,
    pub(super) bank: usize,
}

/// An interface, or a supported side.
///
/// θ·n involves the edges on the rim, and m_nn those one row in as well. Each of these two layers
/// is listed place by place along the seam, so that a row meets one window of each.
#[derive(Debug)]
struct Seam {
    support: Option<usize>,
    degree: usize,
    /// Slots at each place of a layer: two components on each side.
    group: usize,
    places: usize,
    /// The rim, then the inner layer. Slot 0, which is empty, fills the gaps.
    slots: Vec<u32>,
    /// For each row of the rim a window of both layers, then for each inner row one of the rim.
    values: Arc<Vec<f64>>,
    /// The first seam with these values.
    original: usize,
}

impl Seams {
    /// On the first space, with `stiffening` times the σ that the second needs.
    pub(crate) fn new(
        problem: &Problem,
        spaces @ [space, gauge]: [&Space; 2],
        stiffening: f64,
    ) -> Self {
        let (jobs, mut first) = (jobs(problem), FxHashMap::default());
        let (own, gauged) = rayon::join(|| originals(problem, space), || originals(problem, gauge));
        let originals: Vec<_> = own.into_iter().zip(gauged).map(Into::into).collect();
        let mut seams: Vec<_> = (jobs.iter().enumerate())
            .map(|(k, job)| Seam::empty(space, job, *first.entry(job.key(&originals)).or_insert(k)))
            .collect();
        let new = seams
            .par_iter_mut()
            .zip(&jobs)
            .enumerate()
            .filter(|(k, (seam, _))| seam.original == *k);
        new.for_each(|(_, (seam, job))| {
            seam.values = Arc::new(seam.integrate(problem, spaces, job, SAFETY * stiffening))
        });
        (0..seams.len()).for_each(|k| seams[k].values = seams[seams[k].original].values.clone());

        let mut starts = vec![0; space.slots().len() + 2];
        let all_rows = || {
            let slots = (0..).zip(&seams).flat_map(|(seam, Seam { slots, .. })| {
                (0..).zip(slots).map(move |(row, &slot)| (slot as usize, [seam, row]))
            });
            slots.filter(|&(slot, _)| slot != 0)
        };
        all_rows().for_each(|(slot, _)| starts[slot + 2] += 1);
        (1..starts.len()).for_each(|k| starts[k] += starts[k - 1]);
        let mut rows = vec![[0; 2]; starts[starts.len() - 1] as usize];
        for (slot, row) in all_rows() {
            rows[starts[slot + 1] as usize] = row;
            starts[slot + 1] += 1;
        }
        Self { seams, starts, rows }
    }

    #[inline(always)]
    pub(super) fn touch(&self, slot: usize) -> bool {
        self.starts[slot] != self.starts[slot + 1]
    }

    /// A row of N, as windows of slots with their entries. A slot may come more than once.
    #[inline(always)]
    pub(super) fn row(&self, slot: usize, mut visit: impl FnMut(&[u32], &[f64])) {
        for &[seam, row] in &self.rows[self.starts[slot] as usize..self.starts[slot + 1] as usize] {
            let seam = &self.seams[seam as usize];
            seam.row(row as usize, &seam.slots, &mut visit);
        }
    }

    /// Each row of a slot: its seam, the first seam with the same values, and its number.
    pub(super) fn rows(&self, slot: usize) -> impl Iterator<Item = [usize; 3]> {
        let rows = &self.rows[self.starts[slot] as usize..self.starts[slot + 1] as usize];
        rows.iter()
            .map(|&[seam, row]| [seam as usize, self.seams[seam as usize].original, row as usize])
    }

    /// A supported side is one half, and an interface two.
    pub(super) fn halves(&self) -> impl Iterator<Item = Half> {
        let seams = self.seams.iter().enumerate();
        seams.flat_map(|(seam, Seam { group, .. })| {
            (0..group / 2).map(move |bank| Half { seam, bank })
        })
    }

    /// The first half with the same values.
    pub(super) fn original(&self, half: Half) -> Half {
        Half { seam: self.seams[half.seam].original, ..half }
    }

    /// A slot of the half's own bank.
    pub(super) fn slot_of(&self, half: Half) -> usize {
        let Seam { slots, group, .. } = &self.seams[half.seam];
        let own = slots.chunks(*group).flat_map(|place| &place[2 * half.bank..][..2]);
        own.max().map_or(0, |&slot| slot as usize)
    }

    /// The slots that θ·n involves on both banks, and those of the half's inner layer. Slot 0 fills the gaps.
    pub(super) fn layers(&self, half: Half) -> [Vec<usize>; 2] {
        let seam = &self.seams[half.seam];
        let (rim, inner) = seam.slots.split_at(seam.layer());
        let is_own = |k: usize| k % seam.group / 2 == half.bank;
        let inner =
            inner.iter().enumerate().map(|(k, &slot)| if is_own(k) { slot as usize } else { 0 });
        [rim.iter().map(|&slot| slot as usize).collect(), inner.collect()]
    }

    /// Calls `visit` with the row, the column and the value of entries, numbered through both layers.
    /// The terms within the rim belong to the first half.
    pub(super) fn entries(&self, half: Half, mut visit: impl FnMut(usize, usize, f64)) {
        let seam = &self.seams[half.seam];
        for row in 0..2 * seam.layer() {
            let is_rim = row < seam.layer();
            for layer in usize::from(is_rim && half.bank > 0)..=usize::from(is_rim) {
                let (column, entry) = seam.window(row, layer);
                let values = (column..).zip(&seam.values[entry..][..seam.width()]);
                values.for_each(|(column, &value)| visit(row, column, value));
            }
        }
    }

    /// Calls `visit` with each support, slot and entry of N θ that comes from a supported side.
    pub(super) fn of_supports(&self, theta: &[f64], mut visit: impl FnMut(usize, usize, f64)) {
        for seam in &self.seams {
            let Some(support) = seam.support else { continue };
            let rows = seam.slots.iter().zip(seam.product(theta)).filter(|(slot, _)| **slot != 0);
            rows.for_each(|(&slot, moment)| visit(support, slot as usize, moment));
        }
    }

    /// `moments += N θ`.
    pub(super) fn add_product(&self, theta: &[f64], moments: &mut [f64]) {
        let products: Vec<_> = self.seams.par_iter().map(|seam| seam.product(theta)).collect();
        for (seam, product) in self.seams.iter().zip(products) {
            let rows = seam.slots.iter().zip(product).filter(|(slot, _)| **slot != 0);
            rows.for_each(|(&slot, moment)| moments[slot as usize] += moment);
        }
    }

    /// θᵀ N θ.
    pub(crate) fn energy(&self, theta: &[f64]) -> f64 {
        let mut moments = vec![0.0; theta.len()];
        self.add_product(theta, &mut moments);
        dot(theta, &moments)
    }

    /// One entry of N θ.
    #[inline]
    pub(super) fn product<R: Readable>(&self, slot: usize, theta: &[R]) -> f64 {
        let mut sums = [0.0; 2];
        self.row(slot, |slots, values| {
            for (slots, values) in slots.as_chunks::<2>().0.iter().zip(values.as_chunks::<2>().0) {
                (0..2).for_each(|k| sums[k] += values[k] * theta[slots[k] as usize].read());
            }
        });
        sums[0] + sums[1]
    }
}

impl Seam {
    fn empty(space: &Space, &Job { sides, reversed, support, .. }: &Job, original: usize) -> Self {
        let (group, places) =
            (2 * sides.len(), space.nets()[sides[0].patch].n[sides[0].side.along()]);
        let mut slots = vec![0; 2 * group * places];
        for (s, &PatchSide { patch, side }) in sides.iter().enumerate() {
            for (depth, c) in ndarray::indices((2, 2)) {
                for k in 0..places - usize::from(c == side.along()) {
                    let place = if s == 1 && reversed { places - 1 - k } else { k };
                    slots[(depth * places + place) * group + 2 * s + c] =
                        space.nets()[patch].side_slot(side, c, k, depth) as u32;
                }
            }
        }
        Self {
            support,
            degree: space.degree(),
            group,
            places,
            slots,
            values: Arc::default(),
            original,
        }
    }

    fn integrate(
        &self,
        problem: &Problem,
        spaces @ [space, _]: [&Space; 2],
        &Job { sides, reversed, terms, .. }: &Job,
        safety: f64,
    ) -> Vec<f64> {
        let (net, along) = (&space.nets()[sides[0].patch], sides[0].side.along());
        let rule = Rule::new(&net.knots[along], &merged_knots(&problem.domain, sides), SURPLUS);
        let (degree, group, mut values) =
            (self.degree, self.group, vec![0.0; 3 * self.layer() * self.width()]);
        let banks: Vec<_> = (0..sides.len())
            .map(|s| Bank::new(problem, spaces, sides[s], &rule, s == 1 && reversed))
            .collect();

        // [θ·n] on the rim, and {m_nn} on both layers, for the p + 1 places that live at a point.
        let living = (degree + 1) * group;
        let (mut jump, mut moment) = (vec![0.0; living], vec![0.0; 2 * living]);
        for (q, weight) in rule.weights.iter().enumerate() {
            let first = banks[0].along[0].first(q);
            let softness: f64 = banks.iter().map(|bank| 1.0 / bank.points[q].bound).sum();
            let share = |bank: &Bank| match terms {
                Terms::Weighted => 1.0 / (bank.points[q].bound * softness),
                Terms::Even => 0.5,
                Terms::Spring(_) => 0.0,
            };
            let sigma = match terms {
                Terms::Spring(stiffness) => stiffness,
                _ => {
                    safety
                        * banks
                            .iter()
                            .map(|bank| share(bank).powi(2) * bank.points[q].bound)
                            .sum::<f64>()
                }
            };
            jump.fill(0.0);
            moment.fill(0.0);
            for (s, bank) in banks.iter().enumerate() {
                let share = share(bank);
                bank.traces(q, |c, k, normal, moments| {
                    let index = (bank.place(k) - first) * group + 2 * s + c;
                    jump[index] = normal;
                    (moment[index], moment[living + index]) =
                        (share * moments[0], share * moments[1]);
                });
            }
            self.add(
                &mut values,
                first * group,
                &jump,
                &moment,
                sigma,
                weight * banks[0].points[q].speed,
            );
        }
        values
    }

    /// Adds the terms at one point, whose first living row is `first`.
    fn add(
        &self,
        values: &mut [f64],
        first: usize,
        jump: &[f64],
        moment: &[f64],
        sigma: f64,
        length: f64,
    ) {
        let ((rim, inner), layer) = (moment.split_at(jump.len()), self.layer());
        let mut add = |row: usize, layer: usize, factor: f64, vector: &[f64]| {
            let (column, entry) = self.window(row, layer);
            let values = &mut values[entry + layer * self.group * self.places + first - column..];
            values.iter_mut().zip(vector).for_each(|(sum, value)| *sum += length * factor * value);
        };
        for r in 0..jump.len() {
            add(first + r, 0, sigma * jump[r] - rim[r], jump);
            add(first + r, 0, -jump[r], rim);
            add(first + r, 1, -jump[r], inner);
            add(layer + first + r, 0, -inner[r], jump);
        }
    }

    /// For each of its slots.
    fn product(&self, theta: &[f64]) -> Vec<f64> {
        let own: Vec<_> = self.slots.iter().map(|&slot| theta[slot as usize]).collect();
        let of_row = |row: usize| {
            let mut sum = 0.0;
            self.row(row, &own, |own, values| sum += aview1(own).dot(&aview1(values)));
            sum
        };
        (0..own.len()).map(of_row).collect()
    }

    /// The windows of a row, in a list with something for each slot.
    #[inline(always)]
    fn row<T>(&self, row: usize, list: &[T], mut visit: impl FnMut(&[T], &[f64])) {
        for layer in 0..if row < self.layer() { 2 } else { 1 } {
            let (column, entry) = self.window(row, layer);
            visit(&list[column..][..self.width()], &self.values[entry..][..self.width()]);
        }
    }

    /// The slots in a layer.
    #[inline(always)]
    fn layer(&self) -> usize {
        self.group * self.places
    }

    /// The slots in a window.
    #[inline(always)]
    fn width(&self) -> usize {
        self.group * self.places.min(2 * self.degree + 1)
    }

    /// Where a row's window on a layer starts, in `slots` and in `values`.
    #[inline(always)]
    fn window(&self, row: usize, layer: usize) -> (usize, usize) {
        let (within, windows) = match row.checked_sub(self.layer()) {
            None => (row, 2 * row + layer),
            Some(within) => (within, 2 * self.layer() + within),
        };
        // The group is 2 or 4.
        let column = (within & !(self.group - 1))
            .saturating_sub(self.degree * self.group)
            .min(self.layer() - self.width());
        (layer * self.layer() + column, windows * self.width())
    }
}

/// The knots of the maps on both sides, as the first has them: the rule must favour neither.
fn merged_knots(domain: &Domain, sides: &[PatchSide]) -> Knots {
    let degree = |at: &PatchSide| domain.patches()[at.patch].knots()[at.side.along()].degree();
    let link = domain.links(sides[0].patch)[sides[0].side.along()];
    let breaks = domain.chains()[link.chain].iter().map(|knot| (knot.t, 1));
    let knots = Knots::open(sides.iter().map(degree).max().unwrap_or(1), breaks);
    if link.reversed { knots.reversed() } else { knots }
}
