//! The strips of rows that patches are cut into, to be integrated in parallel.

use std::ops::Range;

use crate::space::{Net, Space};

/// Some rows of one control net. Each strip sums its own rows, so no two write to one entry.
#[derive(Clone, Debug)]
pub(in crate::assembly) struct Strip {
    pub(in crate::assembly) patch: usize,
    pub(in crate::assembly) rows: Range<usize>,
    /// Columns whose sums are not wanted, and come out wrong.
    pub(in crate::assembly) gap: Range<usize>,
}

impl Strip {
    /// Returns the strip's lines, counted from the first of its patch.
    pub(in crate::assembly) fn lines(&self, space: &Space) -> Range<usize> {
        2 * self.rows.start..(2 * self.rows.end).min(space.nets()[self.patch].lines())
    }

    /// Returns whether none of its sums is wanted.
    pub(in crate::assembly) fn is_void(&self, space: &Space) -> bool {
        self.gap.len() == space.nets()[self.patch].n[0]
    }

    /// Cuts strips for the threads. Neighbours both integrate p rows of elements, so strips are thin only for want of
    /// others.
    pub(in crate::assembly) fn cut(mut whole: Vec<Self>, degree: usize) -> Vec<Self> {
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

/// Returns strips that cover the plate.
pub(in crate::assembly) fn strips(space: &Space) -> Vec<Strip> {
    let whole = |(patch, net): (usize, &Net)| Strip { patch, rows: 0..net.n[1], gap: 0..0 };
    Strip::cut(space.nets().iter().enumerate().map(whole).collect(), space.degree())
}
