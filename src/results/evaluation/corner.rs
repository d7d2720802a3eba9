//! Fields near a corner where det DF vanishes, as limits from inside.
//!
//! Each derivative by x or y divides by det DF, and so magnifies the error of the splines without
//! bound towards such a corner, though the true fields are smooth there.

use glam::DVec2;
use ndarray::{Array1, Array2, s};

use super::plate::Plate;
use super::reading::Reading;
use crate::spline::{Patch, Sample};

/// Sides that meet with a smaller sine are in line, to the four digits that a file may have.
const FLAT_SINE: f64 = 1e-3;

/// A Jacobian this much below that in the middle of the patch is that of a vanishing tangent.
const VANISHING: f64 = 1e-9;

/// Limits are taken up to this times √h from a corner element of width h; twice as far for third
/// derivatives. On the disk of one patch this balances the fit's error against the magnified one.
const REACH: f64 = 0.2;

/// The farthest that limits are taken from a corner, so that all samples stay in its quarter.
const LONGEST_REACH: f64 = 0.2;

/// The band that is fitted ends at this many reaches from the corner.
const BAND: f64 = 2.5;

/// Samples across the band's square. A prime, so that they fall at all places within elements.
const SAMPLES: usize = 13;

/// The degree of the fit in x and y. A cubic loses one to two digits of a wavy moment.
const DEGREE: i32 = 5;

const CORNERS: [[f64; 2]; 4] = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]];

pub(super) fn has_singular(map: &Patch) -> bool {
    CORNERS.into_iter().any(|corner| is_singular(map, corner))
}

/// Replaces the readings near each singular corner by a polynomial in x and y that is fitted to a
/// band around them. The deflection needs no derivative, and stays.
pub(super) fn take_limits(
    plate: Plate,
    patch: usize,
    at: [&[Sample]; 2],
    readings: &mut Array2<Reading>,
) {
    let map = &plate.model.domain.patches()[patch];
    for corner in CORNERS {
        let reach = [0, 1].map(|d| reach(plate, patch, d, corner[d]));
        let is_near = |d: usize, sample: &Sample| (sample.t - corner[d]).abs() < reach[d];
        if !(0..2).all(|d| at[d].iter().any(|s| is_near(d, s))) || !is_singular(map, corner) {
            continue;
        }
        let [u, v] = [0, 1].map(|d| {
            let step = BAND * reach[d] / SAMPLES as f64;
            let sample = |k: usize| Sample::at((corner[d] - (k as f64 + 0.5) * step).abs());
            (0..SAMPLES).map(sample).collect::<Vec<_>>()
        });
        let square = plate.plain_readings(patch, [&u, &v]);
        let band =
            square.indexed_iter().filter(|&((j, i), _)| !(is_near(0, &u[i]) && is_near(1, &v[j])));
        let near = readings
            .indexed_iter_mut()
            .filter(|&((j, i), _)| is_near(0, &at[0][i]) && is_near(1, &at[1][j]));
        let chord = square[[0, SAMPLES - 1]].point - square[[SAMPLES - 1, 0]].point;
        fit(&band.map(|(_, r)| *r).collect::<Vec<_>>(), near.map(|(_, r)| r).collect(), chord);
    }
}

/// Sets the fields of `targets` from the least-squares polynomial through `data`.
fn fit(data: &[Reading], mut targets: Vec<&mut Reading>, chord: DVec2) {
    // The band is a thin crescent along the chord, and other axes would lose its depth.
    let turn = chord.with_y(-chord.y).normalize_or(DVec2::X);
    let points = data.iter().chain(targets.iter().map(|target| &**target));
    let places: Vec<_> = points.map(|reading| turn.rotate(reading.point - data[0].point)).collect();
    let extent = places[..data.len()].iter().fold(DVec2::ZERO, |most, p| most.max(p.abs()));
    for target in &mut targets {
        **target = Reading { point: target.point, w: target.w, ..Reading::default() };
    }
    // Gram–Schmidt over the data, twice for rounding's sake, with the values at the targets carried along.
    let dot = |a: &Array1<f64>, b: &Array1<f64>| {
        a.slice(s![..data.len()]).dot(&b.slice(s![..data.len()]))
    };
    let mut basis: Vec<Array1<f64>> = Vec::new();
    for (a, b) in (0..=DEGREE).flat_map(|a| (0..=DEGREE - a).map(move |b| (a, b))) {
        let mut f: Array1<f64> =
            places.iter().map(|p| *p / extent).map(|p| p.x.powi(a) * p.y.powi(b)).collect();
        for earlier in basis.iter().chain(&basis) {
            let overlap = dot(&f, earlier);
            f.scaled_add(-overlap, earlier);
        }
        f /= dot(&f, &f).sqrt();
        let mut share = Reading::default();
        data.iter().zip(&f).for_each(|(reading, &weight)| share.add(weight, reading));
        for (target, &weight) in targets.iter_mut().zip(f.slice(s![data.len()..])) {
            target.add(weight, &Reading { w: 0.0, ..share });
        }
        basis.push(f);
    }
}

/// Returns how far from one end of direction `d` the limit is taken.
fn reach(plate: Plate, patch: usize, d: usize, end: f64) -> f64 {
    let knots = &plate.net(patch).knots[d];
    let nearest = knots.values()[if end == 0.0 { knots.degree() + 1 } else { knots.count() - 1 }];
    let factor = if plate.derivatives() == 2 { REACH } else { 2.0 * REACH };
    (factor * (nearest - end).abs().sqrt()).min(LONGEST_REACH)
}

fn is_singular(map: &Patch, corner: [f64; 2]) -> bool {
    // The legs of the net are the tangents but for their lengths, and settle most corners at once.
    let net = map.net();
    let [[i, next_i, far_i], [j, next_j, far_j]] =
        [(0, net.ncols()), (1, net.nrows())].map(|(d, count)| {
            if corner[d] == 0.0 { [0, 1, count - 1] } else { [count - 1, count - 2, 0] }
        });
    let [u, v, side_u, side_v] = [[j, next_i], [next_j, i], [j, far_i], [far_j, i]]
        .map(|to| net[to].point - net[[j, i]].point);
    let lengths = (u.length_squared() + side_u.length_squared())
        * (v.length_squared() + side_v.length_squared());
    if u.perp_dot(v).powi(2) > FLAT_SINE * FLAT_SINE * lengths {
        return false;
    }
    let [here, middle] = [corner, [0.5; 2]].map(|uv| map.jet::<2>(uv.map(Sample::at)).jacobian());
    let flat = FLAT_SINE * here.x_axis.length() * here.y_axis.length();
    here.determinant().abs() <= flat.max(VANISHING * middle.determinant().abs())
}
