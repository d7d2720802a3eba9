//! Where the estimated error lies.

use std::ops::Range;

use glam::{DVec2, Vec2};
use ndarray::Array2;

use super::cells::Cells;
use crate::domain::{Location, sort_by_keys};
use crate::parallel;
use crate::spline::Patch;

/// The root of each element's error energy per area, relative to the solution's mean. Its
/// root mean square over the plate is therefore the estimate.
#[derive(Clone, Debug)]
pub(crate) struct ErrorMap {
    /// For each patch, the ends of its spans; and on each element the parts that knots in u and in v would remove.
    patches: Vec<([Vec<f64>; 2], Array2<Vec2>)>,
    /// The solution's energy per area.
    mean: f64,
}

/// The element that holds a point.
pub(crate) struct ErrorCell {
    /// Its number along u and along v, and its width in each.
    pub(crate) place: [usize; 2],
    pub(crate) widths: [f64; 2],
    /// The error's energy per area: the parts that knots in u and in v would remove.
    pub(crate) density: DVec2,
}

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
                (cells.energies[[j, i]] / (area * mean)).map(f64::sqrt).as_vec2()
            };
            (cells.bounds.clone(), Array2::from_shape_fn(jets.dim(), value))
        };
        Self { patches: parallel::map(patches.iter().zip(cells), of_patch), mean }
    }

    pub(crate) fn cell(&self, Location { patch, uv }: Location) -> ErrorCell {
        let (bounds, values) = &self.patches[patch];
        let place =
            [0, 1].map(|d| bounds[d][1..bounds[d].len() - 1].partition_point(|&t| t < uv[d]));
        let widths = [0, 1].map(|d| bounds[d][place[d] + 1] - bounds[d][place[d]]);
        let root = values[[place[1], place[0]]].as_dvec2();
        ErrorCell { place, widths, density: root * root * self.mean }
    }

    /// Returns the span along parameter `d` that holds a place, and those beside it. Each comes with the greatest energy per
    /// area that knots in it would remove from the elements round the place.
    pub(crate) fn spans_near(&self, at: Location, d: usize) -> Vec<([f64; 2], f64)> {
        let ((bounds, values), place) = (&self.patches[at.patch], self.cell(at).place);
        let near = |d: usize| place[d].saturating_sub(1)..(place[d] + 2).min(bounds[d].len() - 1);
        let density =
            |k: usize, l: usize| f64::from(values[if d == 0 { [l, k] } else { [k, l] }][d]).powi(2);
        let span = |k: usize| {
            (
                [bounds[d][k], bounds[d][k + 1]],
                near(1 - d).map(|l| density(k, l)).fold(0.0, f64::max),
            )
        };
        near(d).map(span).collect()
    }

    /// Returns a point of each patch's worst element, the worst first. It lies on the patch's side if the element does.
    pub(crate) fn worst_places(&self) -> Vec<Location> {
        let worst = |(patch, (bounds, values)): (usize, &([Vec<f64>; 2], Array2<Vec2>))| {
            let by_size = |a: &(_, &Vec2), b: &(_, &Vec2)| {
                a.1.length_squared().total_cmp(&b.1.length_squared())
            };
            let ((j, i), value) = values.indexed_iter().max_by(by_size)?;
            let uv = [(0, i), (1, j)].map(|(d, k)| match bounds[d][k..k + 2] {
                [0.0, to] if to < 1.0 && value[d] >= value[1 - d] => 0.0,
                [from, 1.0] if from > 0.0 && value[d] >= value[1 - d] => 1.0,
                _ => bounds[d][k].midpoint(bounds[d][k + 1]),
            });
            Some((f64::from(value.length()), Location { patch, uv }))
        };
        let mut all = Vec::from_iter(self.patches.iter().enumerate().filter_map(worst));
        sort_by_keys(&mut all, |own| [-own.0]);
        all.into_iter().map(|own| own.1).collect()
    }

    /// Samples a tensor grid of a patch, u running fastest. Each value is the root mean square of the elements that
    /// are nearer to each point than to its neighbours.
    pub(crate) fn sample(&self, patch: usize, at: &[Vec<f64>; 2]) -> Vec<f64> {
        let (bounds, values) = &self.patches[patch];
        let [u, v] = [0, 1].map(|d| -> Vec<Range<usize>> {
            let (at, inner) = (&at[d], &bounds[d][1..bounds[d].len() - 1]);
            let span = |a: usize, b: usize| inner.partition_point(|&t| t < at[a].midpoint(at[b]));
            (0..at.len())
                .map(|k| span(k.saturating_sub(1), k)..span(k, (k + 1).min(at.len() - 1)) + 1)
                .collect()
        });
        let mean = |(j, i): (usize, usize)| {
            let near = values.slice(ndarray::s![v[j].clone(), u[i].clone()]);
            (near.iter().map(|&value| value.as_dvec2().length_squared()).sum::<f64>()
                / near.len() as f64)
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
