//! The projection of a map onto splines that do not hold it, such as a rational map onto B-splines.
//!
//! Along each parameter the projection keeps the ends and fits the second derivative by least
//! squares. From degree 3 that keeps the end tangents too, so a smooth edge gets no kink. The error
//! is orthogonal to smooth functions, and each side depends on that side of the map alone.

use glam::DVec2;
use ndarray::Array2;
use pulp::Simd;

use super::curve::Control;
use super::knots::Knots;
use super::patch::Patch;
use super::quadrature::gauss;
use super::samples::{Sample, Samples};
use crate::parallel;
use crate::simd::{LANES, Wide, add_scaled};

/// The further Gauss points on a span that is the whole patch; narrow spans need few.
const SURPLUS: f64 = 6.0;

/// The greatest factor by which a projection may change det DF. A coarse one could fold a thin patch.
const DISTORTION: f64 = 3.0;

/// Knots this near to each other are one.
const SAME_KNOT: f64 = 1e-13;
/// Fewer groups of eight lines than this are faster on one thread.
const PARALLEL_SHEETS: usize = 16;

/// The projection along one parameter.
struct Projector<'a> {
    knots: &'a Knots,
    /// The samples: both ends, where the value is taken; then Gauss points, where the second derivative is.
    at: Vec<Sample>,
    weights: Vec<f64>,
    /// The splines of two degrees less, at the Gauss points.
    lowered: Samples,
    /// Their mass matrix as L D Lᵀ: each row holds D, then its column of L.
    mass: Array2<f64>,
}

impl Patch {
    /// Returns the projection onto the splines of `knots`, unless they hold the map already or would fold it.
    pub(crate) fn projected(&self, knots: &[Knots; 2]) -> Option<Self> {
        if !self.is_rational() && (0..2).all(|d| holds(&knots[d], &self.knots[d])) {
            return None;
        }
        let [u, v] = knots.each_ref().map(Projector::new);
        let bases = [(0, &u), (1, &v)].map(|(d, of)| Samples::basis(&self.knots[d], &of.at, 3));
        let sheet = |sheet: usize| along_u(self, &u, &bases, sheet * LANES);
        let count = v.at.len().div_ceil(LANES);
        let sheets: Vec<_> = match count < PARALLEL_SHEETS {
            true => (0..count).map(sheet).collect(),
            false => parallel::map(0..count, sheet),
        };

        let (origin, [columns, rows]) =
            (self.net[[0, 0]].point, knots.each_ref().map(Knots::count));
        let mut net = Array2::from_elem((rows, columns), Control::plain(origin));
        for (first, x) in (0..columns).step_by(LANES).flat_map(|first| [(first, 0), (first, 1)]) {
            let datum = |k: usize| {
                let line = &sheets[k / LANES][x];
                Wide(std::array::from_fn(|lane| line[(first + lane).min(columns - 1)].0[k % LANES]))
            };
            for (mut row, values) in net.outer_iter_mut().zip(v.apply(pulp::Scalar::new(), datum)) {
                row.iter_mut().skip(first).zip(values.0).for_each(|(c, value)| c.point[x] += value);
            }
        }
        let projection = Self { knots: knots.clone(), net, ..*self };
        projection.follows(self).then_some(projection)
    }

    /// Returns whether the weights of the patch differ.
    pub(crate) fn is_rational(&self) -> bool {
        self.net.iter().any(|control| control.weight != self.net[[0, 0]].weight)
    }

    /// Returns whether det DF is near that of another map, in the outermost elements and some between.
    fn follows(&self, other: &Self) -> bool {
        let [u, v] = self.knots.each_ref().map(|knots| {
            let inset = gauss(knots.degree() + 3)[0].0;
            let [first, last] = [knots.degree() + 1, knots.count() - 1].map(|k| knots.values()[k]);
            [inset * first, 0.2, 0.35, 0.5, 0.65, 0.8, 1.0 - inset * (1.0 - last)].map(Sample::at)
        });
        let [own, exact] = [self, other].map(|map| map.grid::<2>([&u, &v]));
        own.iter().zip(&exact).all(|(own, exact)| {
            let ratio = own.jacobian().determinant() / exact.jacobian().determinant();
            (DISTORTION.recip()..DISTORTION).contains(&ratio)
        })
    }
}

/// Returns whether the splines of some knots hold all those of others.
fn holds(fine: &Knots, coarse: &Knots) -> bool {
    let Some(spare) = fine.degree().checked_sub(coarse.degree()) else { return false };
    let mut own = fine.inner();
    coarse.inner().all(|(t, times)| {
        own.find(|knot| knot.0 > t - SAME_KNOT)
            .is_some_and(|knot| knot.0 < t + SAME_KNOT && knot.1 >= times + spare)
    })
}

/// Returns for x and y the projection along u of the data that the projection along v takes from `first` on.
#[pulp::with_simd(along_u = pulp::Arch::new())]
#[inline(always)]
fn along_u_with<S: Simd>(
    simd: S,
    patch: &Patch,
    projector: &Projector<'_>,
    bases: &[Samples; 2],
    first: usize,
) -> [Vec<Wide>; 2] {
    const BINOMIAL: [[f64; 3]; 3] = [[1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [1.0, 2.0, 1.0]];
    let ([u, v], origin): (_, DVec2) = (bases, patch.net[[0, 0]].point);
    let columns = patch.columns_on(simd, false, v, first, origin);
    let mut data = Vec::with_capacity(u.len());
    for k in 0..u.len() {
        // ∂ᵤᵃ ∂ᵥᵇ of (ωx, ωy, ω), in which Leibniz's rule then puts those of x and y.
        let mut h = [[[Wide::ZERO; 3]; 3]; 3];
        for (i, column) in columns[u.first(k)..][..u.width()].iter().enumerate() {
            for (a, b, x) in (0..27).map(|n| (n / 9, n / 3 % 3, n % 3)) {
                add_scaled(simd, &mut h[a][b][x].0, &column[b][x].0, u.row(k, a)[i]);
            }
        }
        let inverse = Wide::from(1.0) / h[0][0][2];
        for (a, b, x) in (0..18).map(|n| (n / 6, n / 2 % 3, n % 2)) {
            let mut rest = h[a][b][x];
            for i in 0..a + 1 {
                for j in usize::from(i == 0)..b + 1 {
                    let term = h[a - i][b - j][x] * h[i][j][2];
                    add_scaled(simd, &mut rest.0, &term.0, -BINOMIAL[a][i] * BINOMIAL[b][j]);
                }
            }
            h[a][b][x] = rest * inverse;
        }
        let [values, _, bends] = h[if k < 2 { 0 } else { 2 }];
        let mut datum = [bends[0], bends[1]];
        for lane in first..2 {
            (0..2).for_each(|x| datum[x].0[lane] = values[x].0[lane]);
        }
        data.push(datum);
    }
    [projector.apply(simd, |k| data[k][0]), projector.apply(simd, |k| data[k][1])]
}

impl<'a> Projector<'a> {
    fn new(knots: &'a Knots) -> Self {
        let (mut at, mut weights) = (vec![Sample::at(0.0), Sample::at(1.0)], Vec::new());
        for [from, to] in knots.spans() {
            // The allowance gives a span and its mirror image the same rule.
            let surplus = (SURPLUS * (to - from).powf(0.25) + 1e-6) as usize;
            for &(x, weight) in gauss(knots.degree() - 1 + surplus) {
                at.push(Sample { t: from + x * (to - from), inside: from.midpoint(to) });
                weights.push(weight * (to - from));
            }
        }
        let lowered = Samples::basis(&Knots::open(knots.degree() - 2, knots.inner()), &at[2..], 1);
        let (count, width) = (knots.count() - 2, lowered.width());
        let mut mass = Array2::zeros((count, width));
        for (k, weight) in weights.iter().enumerate() {
            let values = lowered.row(k, 0);
            for (a, b) in (0..width).flat_map(|a| (a..width).map(move |b| (a, b))) {
                mass[[lowered.first(k) + a, b - a]] += weight * values[a] * values[b];
            }
        }
        for i in 0..count {
            for a in 1..width.min(count - i) {
                let factor: f64 = mass[[i, a]] / mass[[i, 0]];
                (a..width).for_each(|b| mass[[i + a, b - a]] -= factor * mass[[i, b]]);
                mass[[i, a]] = factor;
            }
        }
        Self { knots, at, weights, lowered, mass }
    }

    /// Returns the coefficients of eight functions, from their data at each of `self.at`.
    #[inline(always)]
    fn apply<S: Simd>(&self, simd: S, datum: impl Fn(usize) -> Wide) -> Vec<Wide> {
        let ((count, width), p, t) = (self.mass.dim(), self.knots.degree(), self.knots.values());
        let mut bends = vec![Wide::ZERO; count + width];
        for (k, weight) in self.weights.iter().enumerate() {
            let (datum, living) = (datum(2 + k), &mut bends[self.lowered.first(k)..]);
            for (sum, value) in living.iter_mut().zip(self.lowered.row(k, 0)) {
                add_scaled(simd, &mut sum.0, &datum.0, weight * value);
            }
        }
        for i in 0..count {
            let known = bends[i];
            for a in 1..width {
                add_scaled(simd, &mut bends[i + a].0, &known.0, -self.mass[[i, a]]);
            }
        }
        for i in (0..count).rev() {
            let mut solved = bends[i] * self.mass[[i, 0]].recip().into();
            for a in 1..width {
                add_scaled(simd, &mut solved.0, &bends[i + a].0, -self.mass[[i, a]]);
            }
            bends[i] = solved;
        }
        // Integrates twice from zero, and adds the straight line that meets both ends.
        let (mut slope, mut values) = (Wide::ZERO, vec![Wide::ZERO; count + 2]);
        for i in 0..count {
            add_scaled(simd, &mut slope.0, &bends[i].0, (t[i + p + 1] - t[i + 2]) / (p - 1) as f64);
            values[i + 2] = values[i + 1] + slope * ((t[i + p + 2] - t[i + 2]) / p as f64).into();
        }
        let (start, rise) = (datum(0), datum(1) - datum(0) - values[count + 1]);
        for (i, value) in values.iter_mut().enumerate() {
            *value = *value + start + rise * self.knots.greville(i).into();
        }
        values
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::FRAC_PI_2;

    use super::*;
    use crate::spline::{Curve, Side};

    fn quarter() -> Patch {
        let arc = Curve::arc(DVec2::ZERO, 1.0, [0.0, FRAC_PI_2]);
        Patch::ruled(&arc, &Curve::line(DVec2::new(3.0, 0.0), DVec2::new(0.0, 3.0)))
    }

    fn even(degree: usize, spans: usize) -> Knots {
        Knots::open(degree, (1..spans).map(|k| (k as f64 / spans as f64, 1)))
    }

    #[test]
    fn an_arc_keeps_its_ends_and_their_tangents_and_converges_at_the_full_order() {
        let gap = |spans: usize| {
            let map = quarter().projected(&[even(3, spans), even(3, spans)]).unwrap();
            let rim = map.side(Side::South);
            let [start, tangent] = rim.derivatives(0.0);
            assert!(start.distance(DVec2::X) < 1e-14 && tangent.x.abs() < 1e-7, "{tangent}");
            (0..=97).map(|k| (rim.point(k as f64 / 97.0).length() - 1.0).abs()).fold(0.0, f64::max)
        };
        assert!(gap(1) < 0.05 && gap(16) < gap(8) / 14.0);
    }

    #[test]
    fn a_side_does_not_depend_on_the_direction_of_its_parameter() {
        for degree in 2..=8 {
            let knots = [Knots::open(degree, [(0.1, 1), (0.6, 1)]), even(degree, 1)];
            let plain = quarter().projected(&knots).unwrap().side(Side::South);
            let turned = [knots[1].clone(), knots[0].reversed()];
            let turned = quarter().flipped(0).transposed().projected(&turned).unwrap();
            let pairs = plain.controls().iter().zip(turned.side(Side::West).reversed().controls);
            assert!(pairs.into_iter().all(|(a, b)| a.point.distance(b.point) < 1e-13), "{degree}");
        }
    }
}
