//! A function on a square as a Chebyshev series, packed into few bits with a bound on its error.
//!
//! `cells.js` unpacks it. All numbers are Exp-Golomb codes: the power of two by which the quantum is
//! coarser than the layer's, the bound in quanta, the number of rows, and each row with its length.

use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::LazyLock;

/// The samples along each direction. One less is a prime, so that no inner sample falls on an even knot.
pub(super) const NODES: usize = 12;

/// The terms along each direction that are kept. The others tell how well those fit.
const KEPT: usize = NODES - 2;

/// Digits far below the misfit are not worth their room.
const MISFIT_IN_QUANTA: f64 = 16.0;

/// Samples or coefficients, indexed `[j][i]`.
pub(super) type Square = [[f64; NODES]; NODES];

/// The matrices from the samples on a line to their coefficients, and back.
static TRANSFORMS: LazyLock<[Square; 2]> = LazyLock::new(|| {
    let last = (NODES - 1) as f64;
    let term = |k: usize, node: usize| (PI * k as f64 * (1.0 - node as f64 / last)).cos();
    let weight = |k: usize| if k.is_multiple_of(NODES - 1) { 0.5 } else { 1.0 };
    [
        from_fn(|node| from_fn(|k| 2.0 / last * weight(node) * weight(k) * term(k, node))),
        from_fn(|k| from_fn(|node| term(k, node))),
    ]
});

/// Returns the Chebyshev–Lobatto points of an interval, ascending.
pub(super) fn nodes([from, to]: [f64; 2]) -> [f64; NODES] {
    from_fn(|k| from + 0.5 * (to - from) * (1.0 - (PI * k as f64 / (NODES - 1) as f64).cos()))
}

/// Returns Bᵀ A B.
fn transformed(a: &Square, b: &Square) -> Square {
    let transposed_times = |a: &Square| {
        let mut product = [[0.0; NODES]; NODES];
        for (j, row) in product.iter_mut().enumerate() {
            for k in 0..NODES {
                for i in 0..NODES {
                    row[i] += a[k][j] * b[k][i];
                }
            }
        }
        product
    };
    transposed_times(&transposed_times(a))
}

/// A stream of bits, the most significant of each byte first.
#[derive(Default)]
pub(super) struct Bits {
    pub(super) bytes: Vec<u8>,
    /// The bits that the last byte has to spare.
    spare: u32,
}

impl Bits {
    /// Adds a number, of which the lowest `order` bits are expected to be needed.
    pub(super) fn push(&mut self, number: u64, order: u32) {
        let code = number + (1 << order);
        let mut left = 2 * code.ilog2() + 1 - order;
        while left > 0 {
            if self.spare == 0 {
                self.bytes.push(0);
                self.spare = 8;
            }
            let taken = left.min(self.spare);
            (left, self.spare) = (left - taken, self.spare - taken);
            let part = code.checked_shr(left).unwrap_or(0) & ((1 << taken) - 1);
            *self.bytes.last_mut().expect("a byte is open") |= (part << self.spare) as u8;
        }
    }

    /// Adds the series through some samples, and returns the size of its last terms along u and v.
    ///
    /// The bound is the misfit at the samples times a `safety`: the first if the last terms are
    /// negligible, and else the second. A series without a value has the bound 0.
    pub(super) fn push_series(
        &mut self,
        samples: &Square,
        quantum: f64,
        safety: [f64; 2],
    ) -> [f64; 2] {
        let terms = transformed(samples, &TRANSFORMS[0]);
        let sum = |terms: &[f64]| terms.iter().map(|term| term.abs()).sum::<f64>();
        let tails =
            [terms.iter().map(|row| sum(&row[KEPT..])).sum(), sum(terms[KEPT..].as_flattened())];
        // A double holds whole numbers of 52 bits.
        let least =
            ((tails[0] + tails[1]) / MISFIT_IN_QUANTA).max(sum(terms.as_flattened()) * 1e-13);
        if !(least / quantum).is_finite() {
            (0..3).for_each(|_| self.push(0, 0));
            return [0.0; 2];
        }
        let shift = (least / quantum).log2().floor().max(0.0);
        let per_quantum = 1.0 / (quantum * shift.exp2());
        let (mut whole, mut lost) = ([[0_i64; KEPT]; KEPT], terms);
        for j in 0..NODES {
            for i in 0..NODES {
                lost[j][i] *= per_quantum;
                if i < KEPT && j < KEPT {
                    // Rounding a little towards zero shortens the rows.
                    whole[j][i] = (lost[j][i] + 0.35_f64.copysign(lost[j][i])) as i64;
                    lost[j][i] -= whole[j][i] as f64;
                }
            }
        }
        let misfits = transformed(&lost, &TRANSFORMS[1]);
        let misfit = misfits.as_flattened().iter().fold(0.0, |most, own| own.abs().max(most));
        let lengths = whole.map(|row| row.iter().rposition(|&term| term != 0).map_or(0, |i| i + 1));
        let rows = lengths.iter().rposition(|&length| length > 0).map_or(0, |j| j + 1);
        for number in
            [shift as u64, (safety[usize::from(shift > 0.0)] * misfit) as u64 + 1, rows as u64]
        {
            self.push(number, 0);
        }
        for j in 0..rows {
            self.push(lengths[j] as u64, 2);
            for i in 0..lengths[j] {
                // The terms fall off steadily, so the neighbours foretell the size of each.
                let left = if i > 0 { whole[j][i - 1].unsigned_abs() } else { 0 };
                let above = if j > 0 { whole[j - 1][i].unsigned_abs() } else { 0 };
                let folded = 2 * whole[j][i].unsigned_abs() - u64::from(whole[j][i] < 0);
                self.push(
                    folded,
                    ((left + above) / 4 + 1).ilog2().max(if i + j == 0 { 10 } else { 0 }),
                );
            }
        }
        tails
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_polynomial_has_its_own_chebyshev_terms() {
        // x² y = (T₀ + T₂)(x) T₁(y) / 2
        let at = nodes([-1.0, 1.0]);
        let terms = transformed(&at.map(|y| at.map(|x| x * x * y)), &TRANSFORMS[0]);
        for (j, i) in ndarray::indices((NODES, NODES)) {
            let want = if j == 1 && (i == 0 || i == 2) { 0.5 } else { 0.0 };
            assert!((terms[j][i] - want).abs() < 1e-14, "{i} {j}");
        }
    }

    #[test]
    fn numbers_are_exp_golomb_codes() {
        let mut bits = Bits::default();
        [(0, 0), (4, 0), (5, 2)].into_iter().for_each(|(number, order)| bits.push(number, order));
        assert_eq!(bits.bytes, [0b1001_0101, 0b0010_0000]);
    }
}
