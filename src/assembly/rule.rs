//! Gauss points along one direction of a patch, and the strips that are integrated in parallel.

use std::ops::Range;

use crate::simd::{LANES, Wide};
use crate::space::{Net, Space};
use crate::spline::{Knots, Patch, Sample, gauss};

/// Further Gauss points for the stiffness, on an element that is a whole span of the map.
pub(super) const SURPLUS: usize = 2;

/// Breaks of the map this near to a knot of the solution are that knot.
const SAME_KNOT: f64 = 1e-9;

/// Points on the *cells*: the intervals where both the map and the solution are smooth.
pub(super) struct Rule {
    pub(super) samples: Vec<Sample>,
    pub(super) weights: Vec<f64>,
    /// The points of each cell.
    pub(super) cells: Vec<Range<usize>>,
}

/// How many Gauss points a cell gets. p + 1 are exact on a parallelogram.
#[derive(Clone, Copy)]
pub(super) enum Order {
    /// A cell that covers much of a span of the map sees the map vary, and gets up to so many more.
    Surplus(usize),
    /// For a solution on a part of its own span, where it is nearly of a lower degree.
    Part,
    /// For energies that are wanted to one digit.
    Rough,
}

impl Rule {
    /// Along parameter `d` of a patch.
    pub(super) fn new(solution: &Knots, patch: &Patch, d: usize, order: Order) -> Self {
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

    /// The weights of up to eight points, and zeros after them.
    #[inline(always)]
    pub(super) fn lanes(&self, points: Range<usize>) -> Wide {
        let mut lanes = Wide::ZERO;
        lanes.0.iter_mut().zip(&self.weights[points]).for_each(|(lane, weight)| *lane = *weight);
        lanes
    }

    /// All weights, eight at a time.
    pub(super) fn wide_weights(&self) -> impl Iterator<Item = Wide> {
        let count = self.weights.len();
        (0..count).step_by(LANES).map(move |first| self.lanes(first..count.min(first + LANES)))
    }

    /// The points at which none but some B-splines live.
    pub(super) fn within(&self, knots: &Knots, splines: &Range<usize>) -> Range<usize> {
        let first = |sample: &Sample| knots.first_at(sample.inside);
        let from = self.samples.partition_point(|sample| first(sample) < splines.start);
        let to =
            self.samples.partition_point(|sample| first(sample) + knots.degree() < splines.end);
        from..to.max(from)
    }

    /// The points at which any of some B-splines lives.
    pub(super) fn touching(&self, knots: &Knots, splines: &Range<usize>) -> Range<usize> {
        let first = |sample: &Sample| knots.first_at(sample.inside);
        let from =
            self.samples.partition_point(|sample| first(sample) + knots.degree() < splines.start);
        from..self.samples.partition_point(|sample| first(sample) < splines.end)
    }
}

/// Some rows of one control net. Each strip sums its own rows, so no two write to one entry.
#[derive(Clone, Debug)]
pub(super) struct Strip {
    pub(super) patch: usize,
    pub(super) rows: Range<usize>,
    /// Columns whose sums are not wanted, and come out wrong.
    pub(super) gap: Range<usize>,
}

impl Strip {
    /// Counted from the first of its patch.
    pub(super) fn lines(&self, space: &Space) -> Range<usize> {
        2 * self.rows.start..(2 * self.rows.end).min(space.nets()[self.patch].lines())
    }

    /// Whether none of its sums is wanted.
    pub(super) fn is_void(&self, space: &Space) -> bool {
        self.gap.len() == space.nets()[self.patch].n[0]
    }

    /// Neighbouring strips both integrate p rows of elements, so they are thin only for want of others.
    pub(super) fn cut(mut whole: Vec<Self>, degree: usize) -> Vec<Self> {
        whole.retain(|strip| !strip.rows.is_empty());
        let all: usize = whole.iter().map(|strip| strip.rows.len()).sum();
        let most = (all / 8).clamp(2 * degree, 16 * degree);
        let parts = |Self { patch, rows, gap }| {
            let (first, n, count) = (rows.start, rows.len(), rows.len().div_ceil(most));
            (0..count).map(move |k| Self {
                patch,
                rows: first + n * k / count..first + n * (k + 1) / count,
                gap: gap.clone(),
            })
        };
        whole.into_iter().flat_map(parts).collect()
    }
}

/// They cover the plate.
pub(super) fn strips(space: &Space) -> Vec<Strip> {
    let whole = |(patch, net): (usize, &Net)| Strip { patch, rows: 0..net.n[1], gap: 0..0 };
    Strip::cut(space.nets().iter().enumerate().map(whole).collect(), space.degree())
}
