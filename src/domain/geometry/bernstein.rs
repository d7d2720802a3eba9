//! Polynomials on the unit square in Bernstein form, whose coefficients bound their values.

/// A polynomial, by its coefficients with u running fastest.
#[derive(Clone, Debug)]
pub(super) struct Bernstein {
    /// The number of coefficients in u and in v: one more than the degree.
    count: [usize; 2],
    coefficients: Vec<f64>,
}

impl Bernstein {
    pub(super) fn new(count: [usize; 2], coefficient: impl Fn(usize, usize) -> f64) -> Self {
        let mut coefficients = Vec::with_capacity(count[0] * count[1]);
        for j in 0..count[1] {
            coefficients.extend((0..count[0]).map(|i| coefficient(i, j)));
        }
        Self { count, coefficients }
    }

    pub(super) fn coefficients(&self) -> &[f64] {
        &self.coefficients
    }

    fn at(&self, i: usize, j: usize) -> f64 {
        self.coefficients[j * self.count[0] + i]
    }

    /// Returns the value at a corner, given as 0 or 1 for u and v.
    pub(super) fn corner(&self, [u, v]: [usize; 2]) -> f64 {
        self.at(u * (self.count[0] - 1), v * (self.count[1] - 1))
    }

    pub(super) fn derivative(&self, direction: usize) -> Self {
        let mut count = self.count;
        count[direction] -= 1;
        let degree = count[direction] as f64;
        Self::new(count, |i, j| {
            degree * (self.at(i + 1 - direction, j + direction) - self.at(i, j))
        })
    }

    /// Returns Σ ± a b over products of one degree. With the binomials moved into the coefficients, a
    /// product is a convolution.
    pub(super) fn sum_of_products(terms: &[(f64, &Self, &Self)]) -> Self {
        let count = [0, 1].map(|d| terms[0].1.count[d] + terms[0].2.count[d] - 1);
        let mut sum = Self { count, coefficients: vec![0.0; count[0] * count[1]] };
        for &(sign, a, b) in terms {
            let [a, b] = [a, b].map(|factor| factor.clone().with_binomials(|c, n| c * n));
            for (j, row) in a.coefficients.chunks_exact(a.count[0]).enumerate() {
                for (l, other) in b.coefficients.chunks_exact(b.count[0]).enumerate() {
                    for (i, x) in row.iter().enumerate() {
                        let out = &mut sum.coefficients[(j + l) * count[0] + i..];
                        out.iter_mut().zip(other).for_each(|(out, y)| *out += sign * x * y);
                    }
                }
            }
        }
        sum.with_binomials(|c, n| c / n)
    }

    fn with_binomials(mut self, apply: impl Fn(f64, f64) -> f64) -> Self {
        let binomials = |count: usize| {
            (1..=count).scan(1.0, move |next: &mut f64, k| {
                Some(std::mem::replace(next, *next * (count - k) as f64 / k as f64))
            })
        };
        let rows = self.coefficients.chunks_exact_mut(self.count[0]);
        for (row, m) in rows.zip(binomials(self.count[1])) {
            row.iter_mut().zip(binomials(self.count[0])).for_each(|(c, n)| *c = apply(*c, m * n));
        }
        self
    }

    /// Returns the lower and upper half in one direction, each over the unit square (de Casteljau).
    pub(super) fn halves(&self, direction: usize) -> [Self; 2] {
        let strides = [1, self.count[0]];
        let (count, stride) = (self.count[direction], strides[direction]);
        let (mut low, mut high) = (self.clone(), self.clone());
        for start in (0..self.count[1 - direction]).map(|line| line * strides[1 - direction]) {
            for step in 1..count {
                for k in (0..count - step).map(|k| start + k * stride) {
                    high.coefficients[k] =
                        0.5 * (high.coefficients[k] + high.coefficients[k + stride]);
                }
                low.coefficients[start + step * stride] = high.coefficients[start];
            }
        }
        [low, high]
    }
}
