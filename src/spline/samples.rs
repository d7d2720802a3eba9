//! Parameters along one direction of a patch, with a basis tabulated at them.

use super::knots::{Knots, edges};
use crate::simd::{LANES, Real, Wide};

/// Fewer parameters on a span are faster one by one.
const FEWEST_TOGETHER: usize = 4;

/// A parameter, and the side from which it is approached: splines may jump at a knot.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sample {
    pub(crate) t: f64,
    /// Any parameter strictly inside the span whose polynomials count.
    pub(crate) inside: f64,
}

impl Sample {
    /// Returns the sample at `t`, which on a knot takes the span to the right.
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
    /// Tabulates the B-splines and their derivatives below `orders`.
    pub(crate) fn basis(knots: &Knots, at: &[Sample], orders: usize) -> Self {
        Self::tabulate(knots, at, orders, 0)
    }

    /// Tabulates [`Knots::edge_basis`] and its derivatives below `orders`.
    pub(crate) fn edge_basis(knots: &Knots, at: &[Sample], orders: usize) -> Self {
        Self::tabulate(knots, at, orders, 1)
    }

    /// Fills the table. Parameters on one span go through the recursion together.
    fn tabulate(knots: &Knots, at: &[Sample], orders: usize, lowered: usize) -> Self {
        let first: Vec<_> = at.iter().map(|sample| knots.first_at(sample.inside)).collect();
        let (width, mut done) = (knots.degree() + 1 - lowered, 0);
        let mut values = vec![0.0; at.len() * orders * width];
        let (mut narrow, mut wide) = (Vec::new(), Vec::new());
        for group in first.chunk_by(|a, b| a == b).flat_map(|run| run.chunks(LANES)) {
            let (at, out) = (&at[done..][..group.len()], &mut values[done * orders * width..]);
            let rows = out.chunks_mut(orders * width).take(group.len());
            if group.len() < FEWEST_TOGETHER {
                for (sample, out) in at.iter().zip(rows) {
                    derivatives(knots, group[0], sample.t, [orders, lowered], &mut narrow);
                    out.copy_from_slice(&narrow[..out.len()]);
                }
            } else {
                let t = Wide(std::array::from_fn(|lane| at[lane.min(at.len() - 1)].t));
                derivatives(knots, group[0], t, [orders, lowered], &mut wide);
                for (lane, out) in rows.enumerate() {
                    out.iter_mut().zip(&wide).for_each(|(out, value)| *out = value.0[lane]);
                }
            }
            done += group.len();
        }
        Self { width, orders, first, values }
    }

    /// Returns the number of parameters.
    pub(crate) fn len(&self) -> usize {
        self.first.len()
    }

    /// Returns how many splines live at one parameter.
    #[inline]
    pub(crate) fn width(&self) -> usize {
        self.width
    }

    /// Returns the index of the first spline that lives at sample `k`.
    #[inline]
    pub(crate) fn first(&self, k: usize) -> usize {
        self.first[k]
    }

    /// Returns derivative `order` of the splines that live at sample `k`.
    #[inline]
    pub(crate) fn row(&self, k: usize, order: usize) -> &[f64] {
        &self.values[(k * self.orders + order) * self.width..][..self.width]
    }
}

/// Writes a row for each order to the start of `out`. One recursion serves all, from the highest down.
fn derivatives<T: Real>(
    knots: &Knots,
    first: usize,
    t: T,
    [orders, lowered]: [usize; 2],
    out: &mut Vec<T>,
) {
    let (degree, width) = (knots.degree(), knots.degree() + 1 - lowered);
    out.resize(orders * width + 2 * (degree + 1), 0.0.into());
    let (rows, scratch) = out.split_at_mut(orders * width);
    let (splines, row) = scratch.split_at_mut(degree + 1);
    let highest = degree.min(orders - 1 + lowered);
    knots.blossom(first, degree - highest, |_| t, splines);
    for order in (lowered..=highest).rev() {
        row.copy_from_slice(splines);
        knots.differentiate(first, order, row);
        let row = if lowered == 0 { &*row } else { edges(row) };
        rows[(order - lowered) * width..][..width].copy_from_slice(row);
        if order > lowered {
            knots.step(first, degree + 1 - order, t, splines);
        }
    }
}
