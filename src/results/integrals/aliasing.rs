//! The error of a solution among even knots, from the jumps of its highest derivative.
//!
//! A spline of degree q that follows a wave of k radians to a span also holds the waves k + 2πm,
//! with amplitudes in proportion to (k + 2πm)^−(q+1). Those are its error, and its jumps give their size.

use std::f64::consts::TAU;

use glam::DVec3;
use ndarray::{Array2, ArrayView2, aview_mut1};

use super::cells::Cells;
use crate::results::evaluation::Plate;
use crate::spline::{MapLine, Sample, Samples};

/// The wave number is taken over this many spans at a time.
const WINDOW: usize = 8;

impl Plate<'_> {
    /// Returns the energy of the error on the elements of a patch that are in the `bulk` along u or along v.
    /// A span of the bulk has three single knots to either side.
    pub(crate) fn aliasing(self, patch: usize, bulk: &[Vec<bool>; 2]) -> Cells {
        let (net, q) = (self.net(patch), self.deformation.space.degree() - 1);
        let mut cells = Cells::empty(&net.knots);
        if !bulk.iter().flatten().any(|&deep| deep) {
            return cells;
        }
        let middles = cells.middles();
        // By component: the mean squares of the errors of ∂_c θ_c and of γ_c.
        let errors = [0, 1].map(|c| {
            let factors = [
                Samples::edge_basis(&net.knots[c], &middles[c], q + 1),
                Samples::basis(&net.knots[1 - c], &middles[1 - c], 1),
            ];
            let of = |values: &[f64], order: usize| {
                let turn = |table| if c == 0 { table } else { ArrayView2::reversed_axes(table) };
                let errors = mean_squares(
                    turn(net.component(c, values)),
                    &factors,
                    &cells.bounds[c],
                    &bulk[c],
                    order,
                );
                if c == 0 { errors } else { errors.reversed_axes() }
            };
            (
                of(&self.deformation.theta, q),
                self.deformation.gamma.as_ref().map(|gamma| of(gamma, q + 1)),
            )
        });
        let map = &self.model.domain.patches()[patch];
        let [u, v] = [0, 1].map(|d| Samples::basis(&map.knots()[d], &middles[d], 2));
        for (j, mut energies) in cells.energies.outer_iter_mut().enumerate() {
            let line = MapLine::<2>::new(map, &v, j);
            for (i, energy) in energies.iter_mut().enumerate() {
                let jet = line.jet(&u, i);
                let (inverse, stiffness) =
                    (jet.jacobian().inverse(), self.model.section.stiffness(patch, jet.point()));
                let sides =
                    [(0, i), (1, j)].map(|(d, k)| cells.bounds[d][k + 1] - cells.bounds[d][k]);
                for (c, (bending, shear)) in errors.iter().enumerate() {
                    let g = inverse.row(c);
                    let strain = DVec3::new(g.x * g.x, g.y * g.y, 2.0 * g.x * g.y);
                    let density = strain.dot(stiffness.bending * strain) * bending[[j, i]]
                        + shear
                            .as_ref()
                            .map_or(0.0, |shear| g.dot(stiffness.shear * g) * shear[[j, i]]);
                    energy[c] = density * jet.jacobian().determinant().abs() * sides[0] * sides[1];
                }
            }
        }
        cells
    }
}

impl Cells {
    pub(super) fn middles(&self) -> [Vec<Sample>; 2] {
        self.bounds
            .each_ref()
            .map(|ends| ends.windows(2).map(|span| Sample::at(span[0].midpoint(span[1]))).collect())
    }
}

/// Returns, for a spline of degree q along the rows of `table`, the mean square on each element of the error
/// of its derivative q + 1 − `order`: J² h^(2·order − 2) Σ (k + 2πm)^(−2·order), with J the jump.
fn mean_squares(
    table: ArrayView2<f64>,
    [along, across]: &[Samples; 2],
    bounds: &[f64],
    bulk: &[bool],
    order: usize,
) -> Array2<f64> {
    let (q, power) = (along.width() - 1, -2 * order as i32);
    let mut errors = Array2::zeros((across.len(), bulk.len()));
    let (mut mixed, mut jumps) = (vec![0.0; table.ncols()], Vec::new());
    let scales: Vec<_> =
        bounds.windows(2).map(|span| (span[1] - span[0]).powi(-power - 2)).collect();
    let table = table.as_standard_layout();
    for (j, mut errors) in errors.outer_iter_mut().enumerate() {
        mixed.fill(0.0);
        (across.first(j)..)
            .zip(across.row(j, 0))
            .for_each(|(row, &weight)| aview_mut1(&mut mixed).scaled_add(weight, &table.row(row)));
        let highest = |i: usize| {
            along
                .row(i, q)
                .iter()
                .zip(&mixed[along.first(i)..])
                .map(|(weight, value)| weight * value)
                .sum::<f64>()
        };
        // Jump i is at the start of span i.
        jumps.clear();
        jumps.extend(
            (0..bulk.len())
                .map(highest)
                .scan(0.0, |last, value| Some(value - std::mem::replace(last, value))),
        );
        let mut first = 0;
        for window in bulk.chunk_by(|a, b| a == b).flat_map(|run| run.chunks(WINDOW)) {
            let spans = first..first + window.len();
            first = spans.end;
            if window[0] {
                // Of a wave, J(i − 1) + J(i + 1) = 2 cos k · J(i).
                let sum = |term: &dyn Fn(usize) -> f64| {
                    (spans.start - 1..spans.end + 2).map(|i| jumps[i] * term(i)).sum::<f64>()
                };
                let cosine = sum(&|i| jumps[i - 1] + jumps[i + 1])
                    / (2.0 * sum(&|i| jumps[i])).max(f64::MIN_POSITIVE);
                let k = cosine.clamp(-1.0, 1.0).acos();
                let aliases: f64 =
                    [-2.0, -1.0, 1.0, 2.0].iter().map(|m| (k + TAU * m).powi(power)).sum();
                for i in spans {
                    let square = 0.5 * (jumps[i].powi(2) + jumps[i + 1].powi(2));
                    errors[i] = square * scales[i] * aliases;
                }
            }
        }
    }
    errors
}
