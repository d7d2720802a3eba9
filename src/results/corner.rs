//! Fields near a corner where det DF vanishes, as limits from inside.
//!
//! Each derivative by x or y divides by det DF, and so magnifies the error of the splines without
//! bound towards such a corner, though the true fields are smooth there.

use ndarray::Array2;

use super::plate::{Plate, Reading};
use crate::spline::{Patch, Sample};

/// Sides that meet with a smaller sine are in line, to the four digits that a file may have.
const FLAT_SINE: f64 = 1e-3;

/// A Jacobian this much below that in the middle of the patch is that of a vanishing tangent.
const VANISHING: f64 = 1e-9;

/// The farthest that limits are taken from a corner, so that all samples stay in its quarter.
const LONGEST_REACH: f64 = 0.125;

/// Replaces the readings near each singular corner by 3f₁ − 3f₂ + f₃, where f_k lies k steps
/// inwards along the diagonal. The deflection needs no derivative, and stays.
pub(super) fn take_limits(
    plate: Plate,
    patch: usize,
    at: [&[Sample]; 2],
    readings: &mut Array2<Reading>,
) {
    let map = &plate.problem.domain.patches()[patch];
    for corner in [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]] {
        let reach = [0, 1].map(|d| reach(plate, patch, d, corner[d]));
        let near = [0, 1].map(|d| {
            at[d].partition_point(|s| s.t <= corner[d] - reach[d])
                ..at[d].partition_point(|s| s.t < corner[d] + reach[d])
        });
        if near.iter().any(|range| range.is_empty()) || !is_singular(map, corner) {
            continue;
        }
        let [f1, f2, f3] = [1.0, 2.0, 3.0].map(|k| {
            let [u, v] = [0, 1].map(|d| {
                let shift = (k * reach[d]).copysign(0.5 - corner[d]);
                at[d][near[d].clone()].iter().map(|s| Sample::at(s.t + shift)).collect::<Vec<_>>()
            });
            plate.plain_readings(patch, [&u, &v])
        });
        for ((j, i), a) in f1.indexed_iter() {
            let (b, c) = (&f2[[j, i]], &f3[[j, i]]);
            let reading = &mut readings[[near[1].start + j, near[0].start + i]];
            reading.theta = 3.0 * (a.theta - b.theta) + c.theta;
            reading.moment = 3.0 * (a.moment - b.moment) + c.moment;
            reading.shear = 3.0 * (a.shear - b.shear) + c.shear;
        }
    }
}

/// How far from one end of direction `d` the limit is taken, which is also its step.
fn reach(plate: Plate, patch: usize, d: usize, end: f64) -> f64 {
    let knots = &plate.net(patch).knots[d];
    let nearest = knots.values()[if end == 0.0 { knots.degree() + 1 } else { knots.count() - 1 }];
    (nearest - end).abs().min(LONGEST_REACH)
}

fn is_singular(map: &Patch, corner: [f64; 2]) -> bool {
    let [here, middle] = [corner, [0.5; 2]].map(|uv| map.jet::<2>(uv.map(Sample::at)).jacobian());
    let flat = FLAT_SINE * here.x_axis.length() * here.y_axis.length();
    here.determinant().abs() <= flat.max(VANISHING * middle.determinant().abs())
}
