//! Gauss points along one direction of a patch, and the strips that are integrated in parallel.

use std::ops::Range;

use crate::space::{Net, Space};
use crate::spline::{Knots, Sample, gauss};

/// Breaks of the map this near to a knot of the solution are that knot.
const SAME_KNOT: f64 = 1e-9;

/// Points on the *cells*: the intervals where both the map and the solution are smooth.
pub(super) struct Rule {
    pub(super) samples: Vec<Sample>,
    pub(super) weights: Vec<f64>,
    /// The points of each cell.
    pub(super) cells: Vec<Range<usize>>,
}

impl Rule {
    /// p + 1 points are exact on a parallelogram. A cell that covers much of a span of the map
    /// sees the map vary, and gets up to `surplus` more.
    pub(super) fn new(solution: &Knots, map: &Knots, surplus: usize) -> Self {
        let mut rule = Self { samples: Vec::new(), weights: Vec::new(), cells: Vec::new() };
        let surplus = (surplus + map.degree().saturating_sub(2).min(8)) as f64;
        let mut spans = map.spans().peekable();
        for [mut from, end] in solution.spans() {
            while from < end {
                while spans.next_if(|span| span[1] < 1.0 && span[1] <= from + SAME_KNOT).is_some() {
                }
                let span = spans.peek().copied().unwrap_or([0.0, 1.0]);
                let to = if span[1] < end - SAME_KNOT { span[1] } else { end };
                let share = ((to - from) / (span[1] - span[0]) + SAME_KNOT).min(1.0);
                let first = rule.samples.len();
                for &(x, weight) in gauss(solution.degree() + 1 + (surplus * share.sqrt()) as usize)
                {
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

    /// Drops the points at which only some B-splines live, and then the cells.
    pub(super) fn beside(mut self, knots: &Knots, splines: &Range<usize>) -> Self {
        let first = |sample: &Sample| knots.first_at(sample.inside);
        let from = self.samples.partition_point(|sample| first(sample) < splines.start);
        let to =
            self.samples.partition_point(|sample| first(sample) + knots.degree() < splines.end);
        if from < to {
            self.samples.drain(from..to);
            self.weights.drain(from..to);
            self.cells.clear();
        }
        self
    }

    /// Keeps the points at which any of some B-splines lives. The cells are dropped.
    pub(super) fn under(mut self, knots: &Knots, splines: &Range<usize>) -> Self {
        let first = |sample: &Sample| knots.first_at(sample.inside);
        let from =
            self.samples.partition_point(|sample| first(sample) + knots.degree() < splines.start);
        let to = self.samples.partition_point(|sample| first(sample) < splines.end);
        (self.samples, self.weights) =
            (self.samples[from..to].into(), self.weights[from..to].into());
        self.cells.clear();
        self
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
