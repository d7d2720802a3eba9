//! One field at any points, in parallel and eight points at a time.

use glam::DVec2;

use super::locator::{Cell, Locator};
use crate::parallel;
use crate::results::evaluation::{Plate, Sampler};
use crate::simd::LANES;

/// A task reads this many of the points that are located one by one.
const PROBES_PER_TASK: usize = 32;

impl Plate<'_> {
    /// Returns a field at each point as a probe there would give it, and NaN off the plate.
    pub(crate) fn field_at(self, field: usize, points: &[[f64; 2]]) -> Vec<f64> {
        let locator = Locator::new(&self.model.domain, points);
        let found = parallel::map(locator.cells(), |cell| self.in_cell(field, &locator, &cell));
        let (mut values, mut is_open) = (vec![f64::NAN; points.len()], vec![false; points.len()]);
        found.iter().flat_map(|(_, open)| open).for_each(|&index| is_open[index] = true);
        for &(index, value) in found.iter().flat_map(|(read, _)| read) {
            (values[index], is_open[index]) = (value, false);
        }

        // What is left lies on a jump, on an interface, or near the boundary.
        let open = Vec::from_iter((0..points.len()).filter(|&index| is_open[index]));
        let probe = |&index: &usize| {
            self.reading(DVec2::from(points[index])).map_or(f64::NAN, |at| at.values()[field])
        };
        let probed = parallel::map(open.chunks(PROBES_PER_TASK), |indices| {
            Vec::from_iter(indices.iter().map(probe))
        });
        for (&index, &value) in open.iter().zip(probed.iter().flatten()) {
            values[index] = value;
        }
        values
    }

    /// Returns the index and the value of each point that a cell settles, and the indices of the
    /// points near it that it does not.
    fn in_cell(
        self,
        field: usize,
        locator: &Locator<'_>,
        cell: &Cell,
    ) -> (Vec<(usize, f64)>, Vec<usize>) {
        let ((inside, mut open), patch) = (locator.locate(cell), cell.patch);
        let mut smooth = Vec::with_capacity(inside.len());
        for (index, uv) in inside {
            if (0..2).any(|d| self.sides_of_jump(patch, d, uv[d]).is_some()) {
                open.push(index);
            } else {
                smooth.push(([0, 1].map(|d| self.span(patch, d, uv[d])), index, uv));
            }
        }
        smooth.sort_unstable_by_key(|&(spans, ..)| spans);
        let (mut sampler, mut read) = (Sampler::new(self), Vec::with_capacity(smooth.len()));
        for batch in smooth.chunk_by(|a, b| a.0[0] == b.0[0]).flat_map(|run| run.chunks(LANES)) {
            let uv = std::array::from_fn(|lane| batch[lane.min(batch.len() - 1)].2);
            let values = sampler.read_points(patch, uv, field);
            read.extend(batch.iter().zip(values).map(|(point, value)| (point.1, value + 0.0)));
        }
        (read, open)
    }
}
