//! Gauss points along one direction of a patch.

use std::ops::Range;

use crate::simd::{LANES, Wide};
use crate::spline::{Knots, Patch, Sample, gauss};

/// Further Gauss points for the stiffness, on an element that is a whole span of the map.
pub(in crate::assembly) const SURPLUS: usize = 2;

/// Breaks of the map this near to a knot of the solution are that knot.
const SAME_KNOT: f64 = 1e-9;

/// Points on the *cells*: the intervals where both the map and the solution are smooth.
pub(in crate::assembly) struct Rule {
    pub(in crate::assembly) samples: Vec<Sample>,
    pub(in crate::assembly) weights: Vec<f64>,
    /// The points of each cell.
    pub(in crate::assembly) cells: Vec<Range<usize>>,
}

/// The choice of how many Gauss points a cell gets. p + 1 are exact on a parallelogram.
#[derive(Clone, Copy)]
pub(in crate::assembly) enum Order {
    /// A cell that covers much of a span of the map sees the map vary, and gets up to so many more.
    Surplus(usize),
    /// For a solution on a part of its own span, where it is nearly of a lower degree.
    Part,
    /// For energies that are wanted to one digit.
    Rough,
}

impl Rule {
    /// Returns the rule along parameter `d` of a patch.
    pub(in crate::assembly) fn new(
        solution: &Knots,
        patch: &Patch,
        d: usize,
        order: Order,
    ) -> Self {
        let map = &patch.knots()[d];
        let mut rule = Self { samples: Vec::new(), weights: Vec::new(), cells: Vec::new() };
        let (p, of_map) = (solution.degree(), map.degree().saturating_sub(2).min(8));
        let (least, surplus) = match order {
            Order::Rough => (3.max(p / 2 + 1), 0.0),
            Order::Surplus(surplus) => (p + 1, (surplus + of_map) as f64),
            Order::Part => ((p - 1).max(5).min(p + 1), of_map as f64),
        };
        let mut spans = map.spans().peekable();
        for [mut from, end] in solution.spans() {
            while from < end {
                while spans.next_if(|span| span[1] < 1.0 && span[1] <= from + SAME_KNOT).is_some() {
                }
                let span = spans.peek().copied().unwrap_or([0.0, 1.0]);
                let to = if span[1] < end - SAME_KNOT { span[1] } else { end };
                let share = ((to - from) / (span[1] - span[0]) + SAME_KNOT).min(1.0);
                let first = rule.samples.len();
                let least = match order {
                    // Away from the ends, an error has about one wave to a span.
                    Order::Rough if from > 0.0 && to < 1.0 => 2,
                    _ => least,
                };
                for &(x, weight) in gauss(least + (surplus * share.sqrt()) as usize) {
                    rule.samples
                        .push(Sample { t: from + x * (to - from), inside: 0.5 * (from + to) });
                    rule.weights.push(weight * (to - from));
                }
                rule.cells.push(first..rule.samples.len());
                from = to;
            }
        }
        rule
    }

    /// Returns the weights of up to eight points, and zeros after them.
    #[inline(always)]
    pub(in crate::assembly) fn lanes(&self, points: Range<usize>) -> Wide {
        let mut lanes = Wide::ZERO;
        lanes.0.iter_mut().zip(&self.weights[points]).for_each(|(lane, weight)| *lane = *weight);
        lanes
    }

    /// Returns all weights, eight at a time.
    pub(in crate::assembly) fn wide_weights(&self) -> impl Iterator<Item = Wide> {
        let count = self.weights.len();
        (0..count).step_by(LANES).map(move |first| self.lanes(first..count.min(first + LANES)))
    }

    /// Returns the points at which none but some B-splines live.
    pub(in crate::assembly) fn within(
        &self,
        knots: &Knots,
        splines: &Range<usize>,
    ) -> Range<usize> {
        let first = |sample: &Sample| knots.first_at(sample.inside);
        let from = self.samples.partition_point(|sample| first(sample) < splines.start);
        let to =
            self.samples.partition_point(|sample| first(sample) + knots.degree() < splines.end);
        from..to.max(from)
    }

    /// Returns the points at which any of some B-splines lives.
    pub(in crate::assembly) fn touching(
        &self,
        knots: &Knots,
        splines: &Range<usize>,
    ) -> Range<usize> {
        let first = |sample: &Sample| knots.first_at(sample.inside);
        let from =
            self.samples.partition_point(|sample| first(sample) + knots.degree() < splines.start);
        from..self.samples.partition_point(|sample| first(sample) < splines.end)
    }
}
