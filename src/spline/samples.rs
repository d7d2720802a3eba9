//! Parameters along one direction of a patch, with a basis tabulated at them.

use super::knots::Knots;

/// A parameter, and the side from which it is approached: splines may jump at a knot.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sample {
    pub(crate) t: f64,
    /// Any parameter strictly inside the span whose polynomials count.
    pub(crate) inside: f64,
}

impl Sample {
    /// On a knot this takes the span to the right.
    pub(crate) fn at(t: f64) -> Self {
        Self { t, inside: t }
    }
}

/// The splines that do not vanish at each of some parameters, with their derivatives.
pub(crate) struct Samples {
    width: usize,
    orders: usize,
    first: Vec<usize>,
    values: Vec<f64>,
}

impl Samples {
    /// The B-splines and their derivatives below `orders`.
    pub(crate) fn basis(knots: &Knots, at: &[Sample], orders: usize) -> Self {
        Self::tabulate(knots, at, orders, knots.degree() + 1, Knots::basis)
    }

    /// The same for [`Knots::edge_basis`].
    pub(crate) fn edge_basis(knots: &Knots, at: &[Sample], orders: usize) -> Self {
        Self::tabulate(knots, at, orders, knots.degree(), Knots::edge_basis)
    }

    fn tabulate(
        knots: &Knots,
        at: &[Sample],
        orders: usize,
        width: usize,
        evaluate: impl Fn(&Knots, usize, f64, usize, &mut [f64]),
    ) -> Self {
        let first: Vec<_> = at.iter().map(|sample| knots.first_at(sample.inside)).collect();
        let mut values = vec![0.0; at.len() * orders * width];
        for (row, out) in values.chunks_exact_mut(width).enumerate() {
            let k = row / orders;
            evaluate(knots, first[k], at[k].t, row % orders, out);
        }
        Self { width, orders, first, values }
    }

    /// The number of parameters.
    pub(crate) fn len(&self) -> usize {
        self.first.len()
    }

    /// How many splines live at one parameter.
    #[inline]
    pub(crate) fn width(&self) -> usize {
        self.width
    }

    /// The index of the first spline that lives at sample `k`.
    #[inline]
    pub(crate) fn first(&self, k: usize) -> usize {
        self.first[k]
    }

    /// Derivative `order` of the splines that live at sample `k`.
    #[inline]
    pub(crate) fn row(&self, k: usize, order: usize) -> &[f64] {
        &self.values[(k * self.orders + order) * self.width..][..self.width]
    }
}
