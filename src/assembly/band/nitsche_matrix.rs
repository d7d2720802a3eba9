//! Nitsche's terms N as the rows of a matrix, which the tiles of the smoother read.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::congruence::originals;
use crate::assembly::forms::nitsche::{FIELDS, Nitsche, SideTerms};
use crate::assembly::quadrature::patch_rule::{PatchRule, Quadrature};
use crate::parallel;
use crate::simd::Readable;

/// The terms of all sides, found by the slot of their row.
#[derive(Debug)]
pub(in crate::assembly) struct NitscheMatrix {
    side_rows: Vec<SideMatrix>,
    /// For each slot, where its rows start in `rows`.
    starts: Vec<u32>,
    /// A side, and a row of it.
    rows: Vec<[u32; 2]>,
}

/// The terms of one side.
///
/// θ·n involves the edges on the rim, and m_nn those one row in as well. Each of these two layers
/// is listed place by place along the side, so that a row meets one window of each.
#[derive(Debug)]
struct SideMatrix {
    degree: usize,
    /// The slots, listed as in [`SideTerms::slots`].
    slots: Vec<u32>,
    /// For each row of the rim a window of both layers, then for each inner row one of the rim.
    values: Arc<Vec<f64>>,
    /// The first side with these values.
    original: usize,
}

impl NitscheMatrix {
    pub(in crate::assembly) fn new(quadrature: &Quadrature, nitsche: &Nitsche) -> Self {
        let (space, mut first) = (&*quadrature.space, FxHashMap::default());
        let originals = originals(quadrature, &quadrature.energy);
        let empty = |(k, terms): (usize, &SideTerms)| {
            let sign = terms.normals.map(|normals| normals.sign > 0.0);
            let key =
                (originals[terms.at.patch], terms.at.side, sign, terms.spring.map(f64::to_bits));
            SideMatrix {
                degree: space.degree(),
                slots: terms.slots(quadrature.on(terms.at.patch)).map(|slot| slot as u32).collect(),
                values: Arc::default(),
                original: *first.entry(key).or_insert(k),
            }
        };
        let mut side_rows: Vec<_> = nitsche.sides.iter().enumerate().map(empty).collect();
        let new = side_rows.iter_mut().zip(&nitsche.sides).enumerate();
        parallel::each(new.filter(|(k, (side, _))| side.original == *k), |(_, (side, terms))| {
            side.values = Arc::new(side.integrate(quadrature.on(terms.at.patch), terms))
        });
        (0..side_rows.len())
            .for_each(|k| side_rows[k].values = side_rows[side_rows[k].original].values.clone());

        let mut starts = vec![0; space.slots().len() + 2];
        let all_rows = || {
            let slots = (0..).zip(&side_rows).flat_map(|(side, SideMatrix { slots, .. })| {
                (0..).zip(slots).map(move |(row, &slot)| (slot as usize, [side, row]))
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
        Self { side_rows, starts, rows }
    }

    #[inline(always)]
    pub(in crate::assembly) fn touch(&self, slot: usize) -> bool {
        self.starts[slot] != self.starts[slot + 1]
    }

    /// Visits a row of N, as windows of slots with their entries. A slot may come more than once.
    #[inline(always)]
    pub(in crate::assembly) fn row(&self, slot: usize, mut visit: impl FnMut(&[u32], &[f64])) {
        for &[side, row] in &self.rows[self.starts[slot] as usize..self.starts[slot + 1] as usize] {
            let side = &self.side_rows[side as usize];
            for layer in 0..if (row as usize) < side.layer() { 2 } else { 1 } {
                let (column, entry) = side.window(row as usize, layer);
                visit(&side.slots[column..][..side.width()], &side.values[entry..][..side.width()]);
            }
        }
    }

    /// Returns each row of a slot: its side, the first side with the same values, and its number.
    pub(in crate::assembly) fn rows(&self, slot: usize) -> impl Iterator<Item = [usize; 3]> {
        let rows = &self.rows[self.starts[slot] as usize..self.starts[slot + 1] as usize];
        rows.iter().map(|&[side, row]| {
            [side as usize, self.side_rows[side as usize].original, row as usize]
        })
    }

    /// Returns one entry of N θ.
    #[inline]
    pub(in crate::assembly) fn product<R: Readable>(&self, slot: usize, theta: &[R]) -> f64 {
        let mut sums = [0.0; FIELDS];
        self.row(slot, |slots, values| {
            for (slots, values) in
                slots.as_chunks::<FIELDS>().0.iter().zip(values.as_chunks::<FIELDS>().0)
            {
                (0..FIELDS).for_each(|k| sums[k] += values[k] * theta[slots[k] as usize].read());
            }
        });
        sums.iter().sum()
    }
}

impl SideMatrix {
    fn integrate(&self, rule: PatchRule, terms: &SideTerms) -> Vec<f64> {
        let (along, living) =
            (&rule.tables[terms.at.side.along()].factors[0], (self.degree + 1) * FIELDS);
        let mut values = vec![0.0; 3 * self.layer() * self.width()];
        // θ·n − λ on the rim, and m_nn on both layers, for the p + 1 places that live at a point.
        let (mut jump, mut moment) = (vec![0.0; living], vec![0.0; 2 * living]);
        for q in 0..along.len() {
            let (first, point) = (along.first(q), terms.point(q));
            terms.traces(rule, q, |trace| {
                let index = (trace.place - first) * FIELDS + trace.field;
                jump[index] = trace.jump;
                [moment[index], moment[living + index]] = trace.moments;
            });
            self.add(&mut values, first * FIELDS, &jump, &moment, point.sigma, point.length);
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
            let values = &mut values[entry + layer * self.layer() + first - column..];
            values.iter_mut().zip(vector).for_each(|(sum, value)| *sum += length * factor * value);
        };
        for r in 0..jump.len() {
            add(first + r, 0, sigma * jump[r] - rim[r], jump);
            add(first + r, 0, -jump[r], rim);
            add(first + r, 1, -jump[r], inner);
            add(layer + first + r, 0, -inner[r], jump);
        }
    }

    /// Returns the slots in a layer.
    #[inline(always)]
    fn layer(&self) -> usize {
        self.slots.len() / 2
    }

    /// Returns the slots in a window.
    #[inline(always)]
    fn width(&self) -> usize {
        self.layer().min(FIELDS * (2 * self.degree + 1))
    }

    /// Returns where a row's window on a layer starts, in `slots` and in `values`.
    #[inline(always)]
    fn window(&self, row: usize, layer: usize) -> (usize, usize) {
        let (within, windows) = match row.checked_sub(self.layer()) {
            None => (row, 2 * row + layer),
            Some(within) => (within, 2 * self.layer() + within),
        };
        let column = (FIELDS * (within / FIELDS).saturating_sub(self.degree))
            .min(self.layer() - self.width());
        (layer * self.layer() + column, windows * self.width())
    }
}
