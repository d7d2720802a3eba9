//! The fields at a point from the derivatives of the map and of the splines: for one point, or eight.
//!
//! This kernel applies the bending and shear laws itself. A test holds it to those of `physics`.

use glam::{DMat2, DVec2, DVec3};

use crate::simd::Pack;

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

/// The parts of a [`State`] that depend on the load case, with matrices as their columns.
#[derive(Clone, Copy)]
pub(super) struct Response<T> {
    pub(super) w: T,
    pub(super) theta: [T; 2],
    pub(super) gamma: [T; 2],
    pub(super) theta_gradient: [[T; 2]; 2],
    pub(super) moment: [T; 3],
    pub(super) shear: [T; 2],
}

/// The map at a point.
#[derive(Clone, Copy, Default)]
pub(super) struct Frame<T> {
    /// The point and det DF are those of the exact map.
    pub(super) point: [T; 2],
    pub(super) det: T,
    /// The rows of DF⁻¹ under the map of the strains; zero where that has none.
    pub(super) dual: [[T; 2]; 2],
    /// F_uu, F_uv and F_vv; then F_uuu to F_vvv, if shear forces are derivatives.
    pub(super) second: [[T; 2]; 3],
    pub(super) third: [[T; 2]; 4],
}

/// The section at a point, with matrices as their columns.
#[derive(Clone, Copy, Default)]
pub(super) struct Law<T> {
    pub(super) bending: [[T; 3]; 3],
    pub(super) shear: [[T; 2]; 2],
    /// 6 / t², which makes a stress of a moment; NaN where none is known.
    pub(super) stress: T,
}

/// ∂C/∂u and ∂C/∂v.
pub(super) type Rates<T> = [[[T; 3]; 3]; 2];

/// `[a][b]` is ∂ᵤᵃ ∂ᵥᵇ of a scalar, for a + b < N.
pub(super) type Derivatives<T, const N: usize> = [[T; N]; N];

impl<T: Pack> Response<T> {
    /// Applies the law to the covariant components `theta` and `gamma`. There are `rates` if C varies.
    ///
    /// Differentiating θ_α = θ·F_α gives F_α·∂_β θ = ∂_β θ_α − θ·F_αβ.
    #[inline(always)]
    pub(super) fn new<const N: usize>(
        (frame, law, rates): (&Frame<T>, &Law<T>, Option<&Rates<T>>),
        w: T,
        [a, b]: [Derivatives<T, N>; 2],
        gamma: Option<[T; 2]>,
    ) -> Self {
        let (zero, dual, [uu, uv, vv]) = (T::from(0.0), &frame.dual, &frame.second);
        let theta = times(dual, [a[0][0], b[0][0]]);
        let twist = dot(uv, &theta);
        let theta_u = times(dual, [a[1][0] - dot(uu, &theta), b[1][0] - twist]);
        let theta_v = times(dual, [a[0][1] - twist, b[0][1] - dot(vv, &theta)]);
        let theta_gradient = by_x_and_y(&[theta_u, theta_v], dual);
        let strain = strain_of(&theta_gradient);
        let moment = negated(times(&law.bending, strain));
        let mut found =
            Self { w, theta, gamma: [zero; 2], theta_gradient, moment, shear: [zero; 2] };
        if let Some(gamma) = gamma {
            found.gamma = times(dual, gamma);
            found.shear = negated(times(&law.shear, found.gamma));
        } else if N > 2 {
            // Once more, and less the map's own curvature: ∇∇θ (F_β, F_γ).
            let mut second = [[zero; 2]; 3];
            for k in 0..3 {
                // The derivative is by u and u, u and v, or v and v.
                let (first, last) = (
                    if k < 2 { &theta_u } else { &theta_v },
                    if k < 1 { &theta_u } else { &theta_v },
                );
                let mut covariant = [a[(2 - k) % N][k % N], b[(2 - k) % N][k % N]];
                for c in 0..2 {
                    covariant[c] = covariant[c]
                        - dot(&frame.second[c + usize::from(k > 0)], first)
                        - dot(&frame.second[c + usize::from(k > 1)], last)
                        - dot(&frame.third[c + k], &theta);
                }
                let (whole, bent) =
                    (times(dual, covariant), times(&theta_gradient, frame.second[k]));
                second[k] = [whole[0] - bent[0], whole[1] - bent[1]];
            }
            let mut by_parameter = [[zero; 3]; 2];
            for d in 0..2 {
                let gradient = by_x_and_y(&[second[d], second[d + 1]], dual);
                by_parameter[d] = times(&law.bending, strain_of(&gradient));
                if let Some(rates) = rates {
                    let taper = times(&rates[d], strain);
                    for c in 0..3 {
                        by_parameter[d][c] = by_parameter[d][c] + taper[c];
                    }
                }
            }
            let [by_x, by_y] = by_x_and_y(&by_parameter, dual);
            found.shear = negated([by_x[0] + by_y[2], by_x[2] + by_y[1]]);
        }
        found
    }

    /// Returns the state in one lane.
    #[inline(always)]
    pub(super) fn state(&self, frame: &Frame<T>, lane: usize) -> State {
        let vector = |[x, y]: &[T; 2]| DVec2::new(x.lane(lane), y.lane(lane));
        let ([xx, yy, xy], [by_x, by_y]) = (&self.moment, &self.theta_gradient);
        State {
            point: vector(&frame.point),
            det: frame.det.lane(lane),
            w: self.w.lane(lane),
            slope: vector(&self.theta) - vector(&self.gamma),
            theta: vector(&self.theta),
            theta_gradient: DMat2::from_cols(vector(by_x), vector(by_y)),
            moment: DVec3::new(xx.lane(lane), yy.lane(lane), xy.lane(lane)),
            shear: vector(&self.shear),
        }
    }
}

#[inline(always)]
fn dot<T: Pack>(a: &[T; 2], b: &[T; 2]) -> T {
    a[0] * b[0] + a[1] * b[1]
}

/// Returns the product of a matrix, given by its columns, and a vector.
#[inline(always)]
fn times<T: Pack, const R: usize, const C: usize>(columns: &[[T; R]; C], vector: [T; C]) -> [T; R] {
    let mut product = columns[0];
    for r in 0..R {
        product[r] = product[r] * vector[0];
        for c in 1..C {
            product[r] = product[r] + columns[c][r] * vector[c];
        }
    }
    product
}

#[inline(always)]
fn negated<T: Pack, const N: usize>(mut vector: [T; N]) -> [T; N] {
    for k in 0..N {
        vector[k] = T::from(0.0) - vector[k];
    }
    vector
}

/// Turns derivatives by u and v into those by x and y.
#[inline(always)]
fn by_x_and_y<T: Pack, const N: usize>(
    by_u_and_v: &[[T; N]; 2],
    dual: &[[T; 2]; 2],
) -> [[T; N]; 2] {
    [times(by_u_and_v, [dual[0][0], dual[1][0]]), times(by_u_and_v, [dual[0][1], dual[1][1]])]
}

/// Returns (εxx, εyy, 2εxy) of a gradient.
#[inline(always)]
fn strain_of<T: Pack>([by_x, by_y]: &[[T; 2]; 2]) -> [T; 3] {
    [by_x[0], by_y[1], by_x[1] + by_y[0]]
}
