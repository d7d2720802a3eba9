//! Open knot vectors, their B-splines, and the matrices of knot insertion.

use sprs::CsMat;

use crate::error::{Error, Result};
use crate::simd::Real;

/// The highest degree of any spline. Geometry may go beyond the degrees of the solution.
pub(crate) const MAX_DEGREE: usize = 25;

/// A degree and its knots. The end knots occur `degree + 1` times, inner ones at most `degree`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Knots {
    degree: usize,
    values: Vec<f64>,
}

impl Knots {
    /// Checks knots that a test writes out.
    #[cfg(test)]
    pub(crate) fn new(degree: usize, values: Vec<f64>) -> Result<Self> {
        Self::check_numbers(degree, &values)?;
        if let Some(pair) = values.windows(2).find(|pair| pair[1] < pair[0]) {
            return Err(Error::input(format!("the knots fall from {} to {}", pair[0], pair[1])));
        }
        let knots = Self { degree, values };
        let breaks = knots.breaks();
        if breaks.len() < 2 {
            return Err(Error::input("the knots span no interval"));
        }
        for (k, &(t, times)) in breaks.iter().enumerate() {
            let at_end = k == 0 || k + 1 == breaks.len();
            if (at_end && times != degree + 1) || (!at_end && times > degree) {
                let rule = if at_end { "exactly" } else { "fewer than" };
                return Err(Error::input(format!(
                    "the knot {t} occurs {times} times; degree {degree} needs it {rule} {} times",
                    degree + 1
                )));
            }
        }
        Ok(knots)
    }

    pub(super) fn check_numbers(degree: usize, values: &[f64]) -> Result<()> {
        if !(1..=MAX_DEGREE).contains(&degree) {
            return Err(Error::input(format!(
                "a spline has degree {degree}; the limits are 1 and {MAX_DEGREE}"
            )));
        }
        if let Some(bad) = values.iter().find(|t| !t.is_finite()) {
            return Err(Error::input(format!("a knot is {bad}")));
        }
        Ok(())
    }

    /// Returns ascending knots that need not be open; [`Self::between`] makes open ones of them.
    pub(super) fn unchecked(degree: usize, values: Vec<f64>) -> Self {
        Self { degree, values }
    }

    /// Returns knots on [0, 1] with the given inner knots and their multiplicities.
    pub(crate) fn open(degree: usize, inner: impl IntoIterator<Item = (f64, usize)>) -> Self {
        let mut values = vec![0.0; degree + 1];
        values.extend(inner.into_iter().flat_map(|(t, times)| std::iter::repeat_n(t, times)));
        values.extend(std::iter::repeat_n(1.0, degree + 1));
        Self { degree, values }
    }

    pub(crate) fn degree(&self) -> usize {
        self.degree
    }

    pub(crate) fn values(&self) -> &[f64] {
        &self.values
    }

    /// Returns the number of B-splines.
    pub(crate) fn count(&self) -> usize {
        self.values.len() - self.degree - 1
    }

    pub(crate) fn range(&self) -> [f64; 2] {
        [self.values[0], self.values[self.values.len() - 1]]
    }

    /// Returns the distinct knots with their multiplicities, ends included.
    pub(crate) fn breaks(&self) -> Vec<(f64, usize)> {
        self.values.chunk_by(|a, b| a == b).map(|run| (run[0], run.len())).collect()
    }

    /// Returns the intervals between distinct knots.
    pub(crate) fn spans(&self) -> impl Iterator<Item = [f64; 2]> + '_ {
        self.values.windows(2).filter(|pair| pair[0] < pair[1]).map(|pair| [pair[0], pair[1]])
    }

    /// Returns the distinct knots between the ends, with their multiplicities.
    pub(crate) fn inner(&self) -> impl Iterator<Item = (f64, usize)> + '_ {
        let inner = &self.values[self.degree + 1..self.count()];
        inner.chunk_by(|a, b| a == b).map(|run| (run[0], run.len()))
    }

    /// Returns the open knots of the stretch from `a` to `b`.
    pub(crate) fn between(&self, [a, b]: [f64; 2]) -> Self {
        let from = self.values.partition_point(|&t| t <= a);
        let to = self.values.partition_point(|&t| t < b);
        let mut values = vec![a; self.degree + 1];
        values.extend(&self.values[from..to]);
        values.extend(std::iter::repeat_n(b, self.degree + 1));
        Self { degree: self.degree, values }
    }

    /// Returns the same knots, rescaled to [0, 1].
    pub(super) fn normalised(&self) -> Self {
        let [a, b] = self.range();
        Self {
            degree: self.degree,
            values: self.values.iter().map(|t| (t - a) / (b - a)).collect(),
        }
    }

    /// Returns knots on [0, 1], seen from the other end.
    pub(crate) fn reversed(&self) -> Self {
        Self { degree: self.degree, values: self.values.iter().rev().map(|t| 1.0 - t).collect() }
    }

    /// Returns knots on [0, 1] for one degree more and the same continuity.
    pub(super) fn raised(&self) -> Self {
        Self::open(self.degree + 1, self.inner().map(|(t, times)| (t, times + 1)))
    }

    /// Returns the fewest knots that hold two sets on [0, 1] of one degree.
    pub(super) fn union(&self, other: &Self) -> Self {
        let mut inner: Vec<_> = self.inner().chain(other.inner()).collect();
        inner.sort_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1)));
        inner.dedup_by_key(|knot| knot.0);
        Self::open(self.degree, inner)
    }

    /// Returns the first of the `degree + 1` B-splines that live on the span of `t`. A knot belongs to
    /// the span on its right; parameters out of range to the end spans.
    pub(crate) fn first_at(&self, t: f64) -> usize {
        self.values[self.degree + 1..self.count()].partition_point(|&knot| knot <= t)
    }

    /// Returns the parameter at which coefficient `i` sits: linear functions interpolate there.
    pub(crate) fn greville(&self, i: usize) -> f64 {
        self.values[i + 1..=i + self.degree].iter().sum::<f64>() / self.degree as f64
    }

    /// Writes derivative `order` of the B-splines `first..=first + degree` at `t`.
    pub(crate) fn basis(&self, first: usize, t: f64, order: usize, out: &mut [f64]) {
        let out = &mut out[..=self.degree];
        if order > self.degree {
            return out.fill(0.0);
        }
        self.blossom(first, self.degree - order, |_| t, out);
        self.differentiate(first, order, out);
    }

    /// Writes derivative `order` of the `degree` splines D_i of one degree less that live on the
    /// span, scaled so that (Σ c_i B_i)′ = Σ (c_{i+1} − c_i) D_i.
    pub(crate) fn edge_basis(&self, first: usize, t: f64, order: usize, out: &mut [f64]) {
        let mut slopes = [0.0; MAX_DEGREE + 1];
        self.basis(first, t, order + 1, &mut slopes);
        out[..self.degree].copy_from_slice(edges(&mut slopes[..=self.degree]));
    }

    /// Runs the Cox–de Boor recursion up to `degree`, with its own argument at each step.
    pub(super) fn blossom<T: Real>(
        &self,
        first: usize,
        degree: usize,
        argument: impl Fn(usize) -> T,
        out: &mut [T],
    ) {
        out[0] = 1.0.into();
        (1..=degree).for_each(|step| self.step(first, step, argument(step), out));
    }

    /// Steps from the splines of `degree − 1` at `t` to those of `degree`.
    #[inline]
    pub(super) fn step<T: Real>(&self, first: usize, degree: usize, t: T, out: &mut [T]) {
        self.raise(first, degree, |low, high| (T::from(high) - t, t - low.into()), out);
    }

    /// Turns the splines of `order` degrees less into that derivative of these.
    pub(super) fn differentiate<T: Real>(&self, first: usize, order: usize, out: &mut [T]) {
        for degree in self.degree - order + 1..=self.degree {
            let slope = degree as f64;
            self.raise(first, degree, |_, _| ((-slope).into(), slope.into()), out);
        }
    }

    /// Takes one step of the recursion: each spline of `degree − 1` feeds its two parents.
    #[inline]
    fn raise<T: Real>(
        &self,
        first: usize,
        degree: usize,
        shares: impl Fn(f64, f64) -> (T, T),
        out: &mut [T],
    ) {
        let right = first + self.degree + 1;
        let mut carried = T::from(0.0);
        for k in 0..degree {
            let (low, high) = (self.values[right + k - degree], self.values[right + k]);
            let (down, up) = shares(low, high);
            let scaled = out[k] / (high - low).into();
            out[k] = carried + down * scaled;
            carried = up * scaled;
        }
        out[degree] = carried;
    }

    /// Returns the matrix that carries coefficients to `fine`, whose splines hold these (the Oslo algorithm).
    pub(crate) fn insertion(&self, fine: &Self) -> CsMat<f64> {
        self.oslo(fine, 0, |_, _| 1.0)
    }

    /// Returns [`Self::insertion`] for the coefficients of [`Self::edge_basis`].
    pub(crate) fn edge_insertion(&self, fine: &Self) -> CsMat<f64> {
        let support = |knots: &Self, i: usize| {
            (knots.values[i + knots.degree + 1] - knots.values[i + 1]) / knots.degree as f64
        };
        self.oslo(fine, 1, |row, column| support(fine, row) / support(self, column))
    }

    /// Builds a matrix of insertion. A coefficient is the blossom at its inner knots. That of a higher
    /// degree is the mean over all ways to pick as many of them as this degree takes.
    fn oslo(&self, fine: &Self, lowered: usize, scale: impl Fn(usize, usize) -> f64) -> CsMat<f64> {
        let (degree, spare) = (self.degree - lowered, fine.degree - self.degree);
        let (mut starts, mut columns, mut entries) = (vec![0], Vec::new(), Vec::new());
        let ways: f64 = (1..=spare).map(|k| (degree + k) as f64 / k as f64).product();
        // For each number of knots that were passed over, the sum of the recursions so far.
        let mut sums = vec![[0.0; MAX_DEGREE + 1]; spare + 1];
        for row in 0..fine.count() - lowered {
            let own = &fine.values[row + lowered..];
            let first = self.first_at(own[0]);
            sums.iter_mut().for_each(|sum| sum[0] = 1.0 / ways);
            for step in 1..=degree {
                for passed in 0..=spare {
                    self.step(first, step, own[step + passed], &mut sums[passed]);
                    if passed > 0 {
                        (0..=step).for_each(|k| sums[passed][k] += sums[passed - 1][k]);
                    }
                }
            }
            for (k, &weight) in
                sums[spare][..=degree].iter().enumerate().filter(|(_, w)| **w != 0.0)
            {
                columns.push(first + k);
                entries.push(weight * scale(row, first + k));
            }
            starts.push(columns.len());
        }
        CsMat::new((fine.count() - lowered, self.count() - lowered), starts, columns, entries)
    }
}

/// Turns the slopes of the B-splines into the edge splines: D_i = Σ_{k>i} B_k′, since the B_k′ sum to zero.
pub(super) fn edges<T: Real>(slopes: &mut [T]) -> &[T] {
    (2..slopes.len()).rev().for_each(|k| slopes[k - 1] = slopes[k] + slopes[k - 1]);
    &slopes[1..]
}
