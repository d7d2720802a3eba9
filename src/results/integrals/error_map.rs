//! Where the estimated error lies.

use std::ops::Range;

use ndarray::Array2;

use super::cells::Cells;
use crate::parallel;
use crate::spline::Patch;

/// The root of each element's error energy per area, relative to the solution's mean. Its
/// root mean square over the plate is therefore the estimate.
#[derive(Clone, Debug)]
pub(crate) struct ErrorMap(Vec<([Vec<f64>; 2], Array2<f32>)>);

impl ErrorMap {
    /// `mean` is the solution's energy per area.
    pub(crate) fn new(patches: &[Patch], cells: &[Cells], mean: f64) -> Self {
        let of_patch = |(patch, cells): (&Patch, &Cells)| {
            let [u, v] = cells.middles();
            let jets = patch.grid::<2>([&u, &v]);
            let value = |(j, i): (usize, usize)| {
                let sides =
                    [(0, i), (1, j)].map(|(d, k)| cells.bounds[d][k + 1] - cells.bounds[d][k]);
                let area = jets[[j, i]].jacobian().determinant().abs() * sides[0] * sides[1];
                (cells.energies[[j, i]].element_sum() / (area * mean)).sqrt() as f32
            };
            (cells.bounds.clone(), Array2::from_shape_fn(jets.dim(), value))
        };
        Self(parallel::map(patches.iter().zip(cells), of_patch))
    }

    /// Samples a tensor grid of a patch, u running fastest. Each value is the root mean square of the elements that
    /// are nearer to each point than to its neighbours.
    pub(crate) fn sample(&self, patch: usize, at: &[Vec<f64>; 2]) -> Vec<f64> {
        let (bounds, values) = &self.0[patch];
        let [u, v] = [0, 1].map(|d| -> Vec<Range<usize>> {
            let (at, inner) = (&at[d], &bounds[d][1..bounds[d].len() - 1]);
            let span = |a: usize, b: usize| inner.partition_point(|&t| t < at[a].midpoint(at[b]));
            (0..at.len())
                .map(|k| span(k.saturating_sub(1), k)..span(k, (k + 1).min(at.len() - 1)) + 1)
                .collect()
        });
        let mean = |(j, i): (usize, usize)| {
            let near = values.slice(ndarray::s![v[j].clone(), u[i].clone()]);
            (near.iter().map(|&value| f64::from(value).powi(2)).sum::<f64>() / near.len() as f64)
                .sqrt()
        };
        ndarray::indices((v.len(), u.len())).into_iter().map(mean).collect()
    }
}

impl Cells {
    /// Adds the energies of other cells of the same patch, in proportion to their overlap.
    pub(crate) fn absorb(&mut self, other: &Self) {
        let [u, v] = [0, 1].map(|d| overlaps(&other.bounds[d], &self.bounds[d]));
        for &(from_j, j, height) in &v {
            for &(from_i, i, width) in &u {
                self.energies[[j, i]] += other.energies[[from_j, from_i]] * (width * height);
            }
        }
    }
}

/// Pairs each span of `from` with each of `to` that it meets, and the share of it that lies there.
fn overlaps(from: &[f64], to: &[f64]) -> Vec<(usize, usize, f64)> {
    let (mut overlaps, mut a, mut b) = (Vec::new(), 0, 0);
    while a + 1 < from.len() && b + 1 < to.len() {
        let length = from[a + 1].min(to[b + 1]) - from[a].max(to[b]);
        if length > 0.0 {
            overlaps.push((a, b, length / (from[a + 1] - from[a])));
        }
        if from[a + 1] <= to[b + 1] { a += 1 } else { b += 1 }
    }
    overlaps
}
