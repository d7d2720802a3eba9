//! B-splines and their derivatives at the samples of a grid, eight samples at a time.

use crate::simd::{LANES, Pack, Wide};
use crate::spline::{Knots, Sample};

/// A spline and its derivatives up to the third.
pub(super) const ORDERS: usize = 4;

/// The splines that live at each of some samples. Its room is reused from grid to grid.
#[derive(Default)]
pub(super) struct Table {
    pub(super) width: usize,
    /// Whether each line takes the sample of its own lane, and not all lines the same.
    pub(super) is_diagonal: bool,
    /// The first spline at each sample. The last sample is repeated to fill its block.
    pub(super) first: Vec<usize>,
    /// `width` entries for each block of eight samples.
    entries: Vec<[Wide; ORDERS]>,
}

/// The splines that live on any of some lines, from spline `first` on, and zero where they do not.
#[derive(Default)]
pub(super) struct Rows<T> {
    pub(super) first: usize,
    pub(super) weights: Vec<[T; ORDERS]>,
}

impl Table {
    /// Tabulates the derivatives below `orders` by the Cox–de Boor recursion. Derivative k branches
    /// off from the splines of k degrees less.
    #[inline(always)]
    pub(super) fn fill(&mut self, knots: &Knots, at: &[Sample], orders: usize) {
        let (values, degree) = (knots.values(), knots.degree());
        self.width = degree + 1;
        self.first.clear();
        self.entries.clear();
        self.entries.resize(at.len().div_ceil(LANES) * self.width, [Wide::ZERO; ORDERS]);
        for (at, out) in at.chunks(LANES).zip(self.entries.chunks_exact_mut(degree + 1)) {
            let (mut t, mut first) = (Wide::ZERO, [0; LANES]);
            for lane in 0..LANES {
                (t.0[lane], first[lane]) = match at.get(lane) {
                    Some(sample) => (sample.t, knots.first_at(sample.inside)),
                    None => (t.0[lane - 1], first[lane - 1]),
                };
            }
            self.first.extend(first);
            let shares_span = first == [first[0]; LANES];
            out[0][0] = 1.0.into();
            for step in 1..=degree {
                let (lowest, mut carried) = (degree + 1 - step, [Wide::ZERO; ORDERS]);
                for k in 0..step {
                    let (above, below) = (degree + 1 + k, degree + 1 + k - step);
                    let (low, high, inverse) = if shares_span {
                        let (low, high) = (values[first[0] + below], values[first[0] + above]);
                        (low.into(), high.into(), (high - low).recip().into())
                    } else {
                        let low = Wide::gather(|lane| values[first[lane] + below]);
                        let high = Wide::gather(|lane| values[first[lane] + above]);
                        (low, high, Wide::from(1.0) / (high - low))
                    };
                    let entry = &mut out[k];
                    for order in 1..ORDERS {
                        if lowest <= order && order < orders.min(degree + 1) {
                            let parent = if order == lowest { entry[0] } else { entry[order] };
                            let slope = parent * inverse * (step as f64).into();
                            (entry[order], carried[order]) = (carried[order] - slope, slope);
                        }
                    }
                    let scaled = entry[0] * inverse;
                    (entry[0], carried[0]) = (carried[0] + (high - t) * scaled, (t - low) * scaled);
                }
                out[step] = carried;
            }
        }
    }

    /// Tabulates the edge splines Dᵢ = Σ_{k>i} Bₖ′, with one derivative less than `basis` has.
    #[inline(always)]
    pub(super) fn fill_edges(&mut self, basis: &Self) {
        (self.width, self.is_diagonal) = (basis.width - 1, basis.is_diagonal);
        self.first.clone_from(&basis.first);
        self.entries.resize(basis.first.len() / LANES * self.width, [Wide::ZERO; ORDERS]);
        let blocks = basis.entries.chunks_exact(basis.width);
        for (block, out) in blocks.zip(self.entries.chunks_exact_mut(self.width)) {
            let mut sums = [Wide::ZERO; ORDERS];
            for (entry, out) in block[1..].iter().zip(out).rev() {
                for order in 1..ORDERS {
                    sums[order - 1] = sums[order - 1] + entry[order];
                }
                *out = sums;
            }
        }
    }

    /// Returns the entries of the block that holds a sample, whose lane is `sample % LANES`.
    #[inline(always)]
    pub(super) fn block(&self, sample: usize) -> &[[Wide; ORDERS]] {
        &self.entries[sample / LANES * self.width..][..self.width]
    }

    /// Returns the first spline that lives at any sample, and the one after the last.
    pub(super) fn splines(&self) -> std::ops::Range<usize> {
        let first = self.first.iter().copied();
        first.clone().min().unwrap_or(0)..first.max().unwrap_or(0) + self.width
    }
}

impl<T: Pack> Rows<T> {
    /// Takes the samples from `start` on, one to a lane. They lie in one block.
    #[inline(always)]
    pub(super) fn fill(&mut self, table: &Table, start: usize) {
        let (first, block) = (&table.first[start..start + T::WIDTH], table.block(start));
        self.first = first.iter().copied().min().unwrap_or(0);
        let spread = first.iter().copied().max().unwrap_or(0) - self.first;
        self.weights.clear();
        self.weights.resize(table.width + spread, [0.0.into(); ORDERS]);
        if spread == 0 {
            for (weights, entry) in self.weights.iter_mut().zip(block) {
                for order in 0..ORDERS {
                    weights[order] = T::gather(|lane| {
                        entry[order].0[if T::WIDTH == 1 { start % LANES } else { lane }]
                    });
                }
            }
            return;
        }
        for lane in 0..T::WIDTH {
            for (weights, entry) in self.weights[first[lane] - self.first..].iter_mut().zip(block) {
                for order in 0..ORDERS {
                    *weights[order].lane_mut(lane) = entry[order].0[lane];
                }
            }
        }
    }
}
