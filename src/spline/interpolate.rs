//! Interpolation at the Greville points, which keeps the values at both ends.

use super::knots::{Knots, MAX_DEGREE};

/// The factored collocation matrix of the B-splines, or of the edge splines, of some knots.
pub(crate) struct Interpolation {
    pub(crate) at: Vec<f64>,
    degree: usize,
    /// Each row holds the columns within `degree` of its own: L below the diagonal, U from it on.
    rows: Vec<Vec<f64>>,
}

impl Interpolation {
    pub(crate) fn basis(knots: &Knots) -> Self {
        Self::new(knots, 0, Knots::basis)
    }

    /// Factors the matrix for [`Knots::edge_basis`], which must be continuous.
    pub(crate) fn edge_basis(knots: &Knots) -> Self {
        Self::new(knots, 1, Knots::edge_basis)
    }

    /// Factors the matrix. It is totally positive, so elimination needs no pivots.
    fn new(
        knots: &Knots,
        lowered: usize,
        evaluate: impl Fn(&Knots, usize, f64, usize, &mut [f64]),
    ) -> Self {
        let (degree, count) = (knots.degree() - lowered, knots.count() - lowered);
        let greville = |i: usize| {
            knots.values()[i + 1 + lowered..][..degree].iter().sum::<f64>() / degree as f64
        };
        let at: Vec<_> = (0..count).map(greville).collect();
        let mut rows = vec![vec![0.0; 2 * degree + 1]; count];
        for (i, row) in rows.iter_mut().enumerate() {
            let (first, mut values) =
                (knots.first_at(at[i]).clamp(i.saturating_sub(degree), i), [0.0; MAX_DEGREE + 1]);
            evaluate(knots, first, at[i], 0, &mut values);
            row[first + degree - i..][..=degree].copy_from_slice(&values[..=degree]);
        }
        for i in 0..count {
            for below in 1..=degree.min(count - 1 - i) {
                let factor = rows[i + below][degree - below] / rows[i][degree];
                rows[i + below][degree - below] = factor;
                (1..=degree).for_each(|k| {
                    rows[i + below][degree - below + k] -= factor * rows[i][degree + k]
                });
            }
        }
        Self { at, degree, rows }
    }

    /// Turns values at the points into coefficients.
    pub(crate) fn solve(&self, mut values: ndarray::ArrayViewMut1<f64>) {
        let (degree, count) = (self.degree, self.at.len());
        for i in 0..count {
            values[i] -=
                (1..=degree.min(i)).map(|k| self.rows[i][degree - k] * values[i - k]).sum::<f64>();
        }
        for i in (0..count).rev() {
            let known: f64 = (1..=degree.min(count - 1 - i))
                .map(|k| self.rows[i][degree + k] * values[i + k])
                .sum();
            values[i] = (values[i] - known) / self.rows[i][degree];
        }
    }
}
