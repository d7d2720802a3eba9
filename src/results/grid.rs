//! The one evaluator: the discrete fields on a tensor grid of a patch, line by line.

use std::ops::Range;

use glam::{DMat2, DMat3, DVec2, DVec3};
use ndarray::ArrayView2;

use super::plate::Plate;
use crate::problem::Stiffness;
use crate::space::Deformation;
use crate::spline::{Jet, MapLine, Patch, Sample, Samples};

/// The step in a parameter for differences of C: truncation and rounding are both near 1e-10.
const DIFFERENCE_STEP: f64 = 1e-5;

/// The solution at a point, in global x and y.
#[derive(Clone, Copy, Debug)]
pub(crate) struct State {
    pub(crate) point: DVec2,
    /// det DF, with its sign. Where it vanishes, only `point` and `w` mean anything.
    pub(crate) det: f64,
    pub(crate) w: f64,
    /// ∇w.
    pub(crate) slope: DVec2,
    pub(crate) theta: DVec2,
    /// The columns are ∂θ/∂x and ∂θ/∂y.
    pub(crate) theta_gradient: DMat2,
    /// M = −C ε(θ), as (xx, yy, xy).
    pub(crate) moment: DVec3,
    /// Q = −Sγ in Reissner–Mindlin, and div M in Kirchhoff–Love.
    pub(crate) shear: DVec2,
}

/// The bases of the map, W and Θ, tabulated at some parameters in u and in v.
pub(crate) struct Grid<'a> {
    plate: Plate<'a>,
    patch: usize,
    at: [&'a [Sample]; 2],
    /// Of the map that strains are taken under, and of the exact one if that is another.
    map: [Samples; 2],
    exact: Option<[Samples; 2]>,
    /// `factors[d][c]` is the factor along parameter d of component c of Θ.
    factors: [[Samples; 2]; 2],
    /// The vertices along u whose splines live at some sample.
    columns: Range<usize>,
    /// The coefficients of w, and of each component of θ and of γ.
    w: ArrayView2<'a, f64>,
    theta: [ArrayView2<'a, f64>; 2],
    gamma: Option<[ArrayView2<'a, f64>; 2]>,
    uniform: Option<Stiffness>,
    /// The highest derivative of w that is taken.
    orders: usize,
}

impl<'a> Grid<'a> {
    pub(crate) fn new(plate: Plate<'a>, patch: usize, at: [&'a [Sample]; 2]) -> Self {
        Self::up_to(plate.derivatives(), plate, patch, at)
    }

    /// Leaves the shear force zero where it does no work: in Kirchhoff–Love.
    pub(crate) fn of_strains(plate: Plate<'a>, patch: usize, at: [&'a [Sample]; 2]) -> Self {
        Self::up_to(2, plate, patch, at)
    }

    fn up_to(orders: usize, plate: Plate<'a>, patch: usize, at: [&'a [Sample]; 2]) -> Self {
        let net = plate.net(patch);
        let shape = &plate.problem.domain.patches()[patch];
        let basis =
            |map: &Patch, orders| [0, 1].map(|d| Samples::basis(&map.knots()[d], at[d], orders));
        let map = basis(net.strain_map(shape), orders + 1);
        let exact = net.projection.is_some().then(|| basis(shape, 2));
        let factors = [0, 1].map(|d| net.factors(d, at[d], orders));
        let u = &factors[0][1];
        let firsts = (0..at[0].len()).map(|i| u.first(i));
        let columns = firsts.clone().min().unwrap_or(0)..firsts.max().unwrap_or(0) + u.width();
        let uniform = plate.problem.section.uniform_on(patch);
        let (Deformation { w, theta, gamma, .. }, components) =
            (plate.deformation, |values| [0, 1].map(|c| net.component(c, values)));
        let (w, theta) = (net.deflections(w), components(theta));
        let gamma = gamma.as_deref().filter(|_| orders == 2).map(components);
        Self { plate, patch, at, map, exact, factors, columns, w, theta, gamma, uniform, orders }
    }

    /// Visits the samples in u, by their index, on the line through sample `j` in v.
    pub(crate) fn line(&self, j: usize, visit: impl FnMut(usize, State)) {
        match self.orders {
            2 => self.walk::<3, 2>(j, visit),
            _ => self.walk::<4, 3>(j, visit),
        }
    }

    /// Takes derivatives of F below order `MAP`, and of θ below order `THETA`.
    ///
    /// Differentiating θ_α = θ·F_α gives F_α·∂_β θ = ∂_β θ_α − θ·F_αβ.
    fn walk<const MAP: usize, const THETA: usize>(
        &self,
        j: usize,
        mut visit: impl FnMut(usize, State),
    ) {
        let problem = self.plate.problem;
        let [u, v] = &self.factors;
        let shape = &problem.domain.patches()[self.patch];
        let map =
            MapLine::<MAP>::new(self.plate.net(self.patch).strain_map(shape), &self.map[1], j);
        let exact = self.exact.as_ref().map(|[u, v]| (MapLine::<2>::new(shape, v, j), u));
        // W's factors are those of Θ that keep their degree.
        let w = Strip::<1>::new(self.w, &self.columns, &v[0], j);
        let theta = self.strips::<THETA>(self.theta, j);
        let gamma = self.gamma.map(|gamma| self.strips::<1>(gamma, j));
        for i in 0..self.at[0].len() {
            let f = map.jet(&self.map[0], i);
            let (point, jacobian) = match exact.as_ref().map(|(line, u)| line.jet(u, i)) {
                Some(jet) => (jet.point(), jet.jacobian()),
                None => (f.point(), f.jacobian()),
            };
            let inverse = f.jacobian().inverse_or_zero();
            let push = inverse.transpose();
            let covariant = [theta[0].at(&u[0], i), theta[1].at(&u[1], i)];
            let covariant = |a: usize, b: usize| DVec2::new(covariant[0][a][b], covariant[1][a][b]);
            let theta = push * covariant(0, 0);
            let theta_u = push * (covariant(1, 0) - pull(&f, [1, 0], theta));
            let theta_v = push * (covariant(0, 1) - pull(&f, [0, 1], theta));
            let theta_gradient = DMat2::from_cols(theta_u, theta_v) * inverse;
            let stiffness =
                self.uniform.unwrap_or_else(|| problem.section.stiffness(self.patch, point));
            let (slope, shear) = if let Some([gamma_u, gamma_v]) = &gamma {
                let gamma =
                    push * DVec2::new(gamma_u.at(&u[0], i)[0][0], gamma_v.at(&u[1], i)[0][0]);
                (theta - gamma, -(stiffness.shear * gamma))
            } else if THETA < 3 {
                (theta, DVec2::ZERO)
            } else {
                // Once more, and less the map's own curvature: ∇∇θ (F_β, F_γ).
                let second = |[a, b]: [usize; 2], cross: DVec2| {
                    push * (covariant(a, b) - cross - pull(&f, [a, b], theta))
                        - theta_gradient * f.d[a][b]
                };
                let uu = second([2, 0], 2.0 * pull(&f, [1, 0], theta_u));
                let uv = second([1, 1], pull(&f, [1, 0], theta_v) + pull(&f, [0, 1], theta_u));
                let vv = second([0, 2], 2.0 * pull(&f, [0, 1], theta_v));
                let mut rates = [(uu, uv), (uv, vv)].map(|(along_u, along_v)| {
                    stiffness.bending * strain(DMat2::from_cols(along_u, along_v) * inverse)
                });
                if self.uniform.is_none() {
                    for (d, at) in [self.at[0][i], self.at[1][j]].into_iter().enumerate() {
                        let tangent = jacobian.col(d);
                        let rate = self.bending_rate(stiffness.bending, point, tangent, at);
                        rates[d] += rate * strain(theta_gradient);
                    }
                }
                (theta, -divergence(rates, inverse))
            };
            let state = State {
                point,
                det: jacobian.determinant(),
                w: w.at(&u[1], i)[0][0],
                slope,
                theta,
                theta_gradient,
                moment: -(stiffness.bending * strain(theta_gradient)),
                shear,
            };
            visit(i, state);
        }
    }

    fn strips<const N: usize>(&self, tables: [ArrayView2<f64>; 2], j: usize) -> [Strip<N>; 2] {
        [0, 1].map(|c| Strip::new(tables[c], &self.columns, &self.factors[1][c], j))
    }

    /// The derivative of C by one parameter, to second order. The difference is one-sided, as a
    /// thickness need not be defined outside the plate.
    fn bending_rate(&self, here: DMat3, point: DVec2, tangent: DVec2, at: Sample) -> DMat3 {
        let towards = if at.inside == at.t { 0.5 } else { at.inside };
        let step = DIFFERENCE_STEP.copysign(towards - at.t);
        let section = &self.plate.problem.section;
        let rise =
            |k: f64| section.stiffness(self.patch, point + tangent * (k * step)).bending - here;
        (rise(1.0) * 4.0 - rise(2.0)) * (0.5 / step)
    }
}

/// The products of a vector with ∂ᵤᵃ ∂ᵥᵇ of each tangent F_u, F_v.
#[inline(always)]
fn pull<const N: usize>(f: &Jet<N>, [a, b]: [usize; 2], vector: DVec2) -> DVec2 {
    DVec2::new(f.d[a + 1][b].dot(vector), f.d[a][b + 1].dot(vector))
}

/// (εxx, εyy, 2εxy) of a gradient.
#[inline(always)]
fn strain(gradient: DMat2) -> DVec3 {
    DVec3::new(gradient.x_axis.x, gradient.y_axis.y, gradient.x_axis.y + gradient.y_axis.x)
}

/// The divergence of a tensor (xx, yy, xy), from its derivatives by u and v, and DF⁻¹.
#[inline(always)]
fn divergence([by_u, by_v]: [DVec3; 2], inverse: DMat2) -> DVec2 {
    let [by_x, by_y] = [inverse.x_axis, inverse.y_axis].map(|c| by_u * c.x + by_v * c.y);
    DVec2::new(by_x.x + by_y.z, by_x.z + by_y.y)
}

/// A scalar spline along a line of constant v, with its derivatives in v below order `N`.
struct Strip<const N: usize> {
    first: usize,
    columns: Vec<[f64; N]>,
}

impl<const N: usize> Strip<N> {
    fn new(table: ArrayView2<f64>, columns: &Range<usize>, v: &Samples, j: usize) -> Self {
        let (first, end) = (columns.start, columns.end.min(table.ncols()));
        let mut columns = vec![[0.0; N]; end - first];
        for k in 0..v.width() {
            let weights: [f64; N] = std::array::from_fn(|order| v.row(j, order)[k]);
            let row = table.row(v.first(j) + k).to_slice().expect("rows are contiguous");
            for (sums, value) in columns.iter_mut().zip(&row[first..end]) {
                for b in 0..N {
                    sums[b] += weights[b] * value;
                }
            }
        }
        Self { first, columns }
    }

    /// ∂ᵤᵃ ∂ᵥᵇ at sample `i`, for a + b < N.
    #[inline(always)]
    fn at(&self, u: &Samples, i: usize) -> [[f64; N]; N] {
        let columns = &self.columns[u.first(i) - self.first..][..u.width()];
        let mut d = [[0.0; N]; N];
        for a in 0..N {
            for (column, weight) in columns.iter().zip(u.row(i, a)) {
                for b in 0..N - a {
                    d[a][b] += column[b] * weight;
                }
            }
        }
        d
    }
}
