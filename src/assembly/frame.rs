//! The map at quadrature points, on eight lines of constant v at once, and the strains under it.

use glam::DVec2;
use pulp::Simd;

use crate::simd::{Real, Wide, add_scaled};
use crate::spline::{Patch, Samples};

pub(super) type Vector<T> = [T; 2];

/// (εxx, εyy, 2εxy), or the moments that work on it.
pub(super) type Strain<T> = [T; 3];

/// The first two derivatives of F at a point.
#[derive(Clone, Copy)]
pub(super) struct Frame<T> {
    /// F_u and F_v.
    pub(super) tangents: [Vector<T>; 2],
    /// F_uu, F_uv and F_vv.
    second: [Vector<T>; 3],
}

impl<T: Real> Frame<T> {
    #[inline(always)]
    pub(super) fn determinant(&self) -> T {
        let [u, v] = self.tangents;
        u[0] * v[1] - u[1] * v[0]
    }

    /// g⁰ = ∇u and g¹ = ∇v, so that θ = θ₀ g⁰ + θ₁ g¹.
    #[inline(always)]
    pub(super) fn dual(&self) -> [Vector<T>; 2] {
        let ([u, v], plus) = (self.tangents, T::from(1.0) / self.determinant());
        let minus = T::from(0.0) - plus;
        [[v[1] * plus, v[0] * minus], [u[1] * minus, u[0] * plus]]
    }

    /// For each component θ_α, the strains from its value and from its derivatives in u and v:
    /// ∇θ = (∂_β θ_α − Γ^λ_αβ θ_λ) g^α ⊗ g^β, with Γ^λ_αβ = g^λ · F_αβ.
    #[inline(always)]
    pub(super) fn strains(&self, dual: &[Vector<T>; 2]) -> [[Strain<T>; 3]; 2] {
        let [uu, uv, vv] =
            [symmetric(dual[0], dual[0]), symmetric(dual[0], dual[1]), symmetric(dual[1], dual[1])];
        let zero = T::from(0.0);
        let mut strains = [[[zero; 3], uu, uv], [[zero; 3], uv, vv]];
        for c in 0..2 {
            let [a, b, d] = [
                dot(dual[c], self.second[0]),
                dot(dual[c], self.second[1]),
                dot(dual[c], self.second[2]),
            ];
            for k in 0..3 {
                strains[c][0][k] = zero - (a * uu[k] + (b + b) * uv[k] + d * vv[k]);
            }
        }
        strains
    }
}

#[inline(always)]
pub(super) fn dot<T: Real, const N: usize>(a: [T; N], b: [T; N]) -> T {
    let mut sum = a[0] * b[0];
    for k in 1..N {
        sum = sum + a[k] * b[k];
    }
    sum
}

/// The symmetric part of a ⊗ b.
#[inline(always)]
fn symmetric<T: Real>(a: Vector<T>, b: Vector<T>) -> Strain<T> {
    [a[0] * b[0], a[1] * b[1], a[0] * b[1] + a[1] * b[0]]
}

/// A map on eight lines of constant v; or of constant u, if it is transposed.
pub(super) struct MapSheet {
    origin: DVec2,
    /// Each column of the homogeneous net (ωx, ωy, ω), summed against each derivative across the lines.
    columns: Vec<[[Wide; 3]; 3]>,
    is_rational: bool,
    transposed: bool,
}

/// Eight quadrature points.
pub(super) struct Points {
    pub(super) at: Vector<Wide>,
    pub(super) frame: Frame<Wide>,
    /// The weight times |det DF|.
    pub(super) area: Wide,
}

impl Points {
    #[inline(always)]
    pub(super) fn point(&self, lane: usize) -> DVec2 {
        DVec2::new(self.at[0].0[lane], self.at[1].0[lane])
    }
}

impl MapSheet {
    /// The lines from sample `first` on of `basis`, which is the patch's own.
    #[inline(always)]
    pub(super) fn new<S: Simd>(
        simd: S,
        patch: &Patch,
        transposed: bool,
        basis: &Samples,
        first: usize,
    ) -> Self {
        let corner = patch.net()[[0, 0]];
        Self {
            origin: patch.anchor() + corner.point,
            columns: patch.columns_on(simd, transposed, basis, first, corner.point),
            is_rational: corner.weight != 1.0 || patch.is_rational(),
            transposed,
        }
    }

    /// F and its derivatives at sample `k` of the patch's basis along the lines. With H = ωF, they follow
    /// from Leibniz's rule. A caller pays only for those that it reads, as all is inlined.
    #[inline(always)]
    pub(super) fn frame<S: Simd>(
        &self,
        simd: S,
        basis: &Samples,
        k: usize,
    ) -> (Vector<Wide>, Frame<Wide>) {
        let mut d = [self.coordinate(simd, basis, k, 0), self.coordinate(simd, basis, k, 1)];
        if self.is_rational {
            let [w, wu, wv, wuu, wuv, wvv] = self.coordinate(simd, basis, k, 2);
            let inverse = Wide::from(1.0) / w;
            for [f, fu, fv, fuu, fuv, fvv] in &mut d {
                *f = *f * inverse;
                (*fu, *fv) = ((*fu - wu * *f) * inverse, (*fv - wv * *f) * inverse);
                *fuu = (*fuu - (wu + wu) * *fu - wuu * *f) * inverse;
                *fuv = (*fuv - wu * *fv - wv * *fu - wuv * *f) * inverse;
                *fvv = (*fvv - (wv + wv) * *fv - wvv * *f) * inverse;
            }
        }
        let [x, y] = d;
        let mut frame = Frame {
            tangents: [[x[1], y[1]], [x[2], y[2]]],
            second: [[x[3], y[3]], [x[4], y[4]], [x[5], y[5]]],
        };
        if self.transposed {
            frame.tangents.swap(0, 1);
            frame.second.swap(0, 2);
        }
        ([x[0] + self.origin.x.into(), y[0] + self.origin.y.into()], frame)
    }

    /// One coordinate of H, and its derivatives by u, v, uu, uv and vv.
    #[inline(always)]
    fn coordinate<S: Simd>(&self, simd: S, basis: &Samples, k: usize, x: usize) -> [Wide; 6] {
        let (rows, mut sums) =
            ([basis.row(k, 0), basis.row(k, 1), basis.row(k, 2)], [Wide::ZERO; 6]);
        for (i, column) in self.columns[basis.first(k)..][..basis.width()].iter().enumerate() {
            for (sum, [a, b]) in
                sums.iter_mut().zip([[0, 0], [1, 0], [0, 1], [2, 0], [1, 1], [0, 2]])
            {
                add_scaled(simd, &mut sum.0, &column[b][x].0, rows[a][i]);
            }
        }
        sums
    }
}
