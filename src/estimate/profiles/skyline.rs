//! Eight symmetric matrices with one envelope, factored side by side as L D Lᵀ.

use pulp::Simd;

use crate::simd::{LANES, Wide, ZERO, add_product};

/// A pivot below this share of its entry is lost to round-off, and its unknown is left out.
const LOST: f64 = 1e-13;

pub(super) struct Skyline {
    /// For each row its first column, and where its column 0 would be stored.
    rows: Vec<(usize, usize)>,
    entries: Vec<Wide>,
}

impl Skyline {
    /// Returns zero matrices with the given first column of each row.
    pub(super) fn zeros(firsts: &[usize]) -> Self {
        let mut length = 0_usize;
        let row = |(row, &first): (usize, &usize)| {
            length += row + 1 - first;
            (first, length.wrapping_sub(row + 1))
        };
        Self {
            rows: firsts.iter().enumerate().map(row).collect(),
            entries: vec![Wide::ZERO; length],
        }
    }

    /// Adds to an entry and to its mirror image, which on the diagonal are one.
    #[inline(always)]
    pub(super) fn add(&mut self, [a, b]: [usize; 2], value: Wide) {
        let entry = &mut self.entries[self.rows[a.max(b)].1.wrapping_add(a.min(b))];
        *entry = *entry + value;
    }

    /// Overwrites the entries with L and D⁻¹.
    #[inline(always)]
    pub(super) fn factorise<S: Simd>(&mut self, simd: S) {
        for (i, &(first, start)) in self.rows.iter().enumerate() {
            let (known, row) = self.entries.split_at_mut(start.wrapping_add(first));
            for j in first..i {
                let (from, other) = (first.max(self.rows[j].0), self.rows[j].1);
                let sum =
                    inner(simd, &row[from - first..j - first], &known[other.wrapping_add(from)..]);
                row[j - first] = row[j - first] - sum;
            }
            let (entry, mut pivot) = (row[i - first], row[i - first]);
            for j in first..i {
                let factor = row[j - first] * known[self.rows[j].1.wrapping_add(j)];
                pivot = pivot - factor * row[j - first];
                row[j - first] = factor;
            }
            let mut inverse = Wide::from(1.0) / pivot;
            for lane in 0..LANES {
                inverse.0[lane] =
                    if pivot.0[lane] > LOST * entry.0[lane] { inverse.0[lane] } else { 0.0 };
            }
            row[i - first] = inverse;
        }
    }

    #[inline(always)]
    pub(super) fn solve<S: Simd>(&self, simd: S, x: &mut [Wide]) {
        for (i, &(first, start)) in self.rows.iter().enumerate() {
            x[i] = x[i] - inner(simd, &x[first..i], &self.entries[start.wrapping_add(first)..]);
        }
        for (i, &(_, start)) in self.rows.iter().enumerate() {
            x[i] = x[i] * self.entries[start.wrapping_add(i)];
        }
        for (i, &(first, start)) in self.rows.iter().enumerate().rev() {
            let solved = Wide::ZERO - x[i];
            for (x, factor) in
                x[first..i].iter_mut().zip(&self.entries[start.wrapping_add(first)..])
            {
                add_product(simd, &mut x.0, &factor.0, &solved.0);
            }
        }
    }
}

/// Returns Σ a b, as far as `a` goes.
#[inline(always)]
pub(super) fn inner<S: Simd>(simd: S, a: &[Wide], b: &[Wide]) -> Wide {
    let (mut even, mut odd, (pairs, last)) = (ZERO, ZERO, a.as_chunks::<2>());
    for (a, b) in pairs.iter().zip(b.as_chunks::<2>().0) {
        add_product(simd, &mut even, &a[0].0, &b[0].0);
        add_product(simd, &mut odd, &a[1].0, &b[1].0);
    }
    if let [last] = last {
        add_product(simd, &mut even, &last.0, &b[a.len() - 1].0);
    }
    Wide(even) + Wide(odd)
}
