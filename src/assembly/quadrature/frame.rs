//! The map at quadrature points, on eight lines of constant v at once, and the strains under it.

use glam::DVec2;
use pulp::Simd;

use crate::simd::{Wide, add_scaled, dot, minus, times};
use crate::spline::{Patch, Samples};

pub(in crate::assembly) type Vector = [Wide; 2];

/// (εxx, εyy, 2εxy), or the moments that work on it.
pub(in crate::assembly) type Strain = [Wide; 3];

/// For each covariant component of a vector, its value and its derivatives in u and v.
pub(in crate::assembly) type Covariant = [[Wide; 3]; 2];

/// The first two derivatives of F at eight points.
#[derive(Clone, Copy)]
pub(in crate::assembly) struct Frame {
    /// F_u and F_v.
    pub(in crate::assembly) tangents: [Vector; 2],
    /// F_uu, F_uv and F_vv.
    second: [Vector; 3],
}

/// Turns covariant components into vectors and strains: θ = θ_α g^α, and
/// ∇θ = (∂_β θ_α − Γ^λ_αβ θ_λ) g^α ⊗ g^β, with g⁰ = ∇u, g¹ = ∇v and Γ^λ_αβ = g^λ · F_αβ.
pub(in crate::assembly) struct Kinematics {
    pub(in crate::assembly) dual: [Vector; 2],
    /// The symmetric parts of g⁰ ⊗ g⁰, g⁰ ⊗ g¹ and g¹ ⊗ g¹.
    dyads: [Strain; 3],
    /// For each λ, −Γ^λ_00, −2Γ^λ_01 and −Γ^λ_11.
    christoffel: [[Wide; 3]; 2],
}

impl Frame {
    #[inline(always)]
    pub(in crate::assembly) fn determinant<S: Simd>(&self, simd: S) -> Wide {
        let [u, v] = self.tangents;
        minus(simd, times(simd, u[0], v[1]), times(simd, u[1], v[0]))
    }

    #[inline(always)]
    pub(in crate::assembly) fn kinematics<S: Simd>(&self, simd: S) -> Kinematics {
        let ([u, v], plus) = (self.tangents, Wide::from(1.0) / self.determinant(simd));
        let negative = minus(simd, Wide::ZERO, plus);
        let a = [times(simd, v[1], plus), times(simd, v[0], negative)];
        let b = [times(simd, u[1], negative), times(simd, u[0], plus)];
        let mut christoffel = [[Wide::ZERO; 3]; 2];
        for (symbols, dual) in christoffel.iter_mut().zip([a, b]) {
            for (k, factor) in [-1.0, -2.0, -1.0].into_iter().enumerate() {
                symbols[k] = times(simd, dot(simd, dual, self.second[k]), factor.into());
            }
        }
        let dyads = [symmetric(simd, a, a), symmetric(simd, a, b), symmetric(simd, b, b)];
        Kinematics { dual: [a, b], dyads, christoffel }
    }
}

impl Kinematics {
    /// Returns the vector with the given covariant components.
    #[inline(always)]
    pub(in crate::assembly) fn vector<S: Simd>(&self, simd: S, covariant: [Wide; 2]) -> Vector {
        let [a, b] = self.dual;
        [dot(simd, [a[0], b[0]], covariant), dot(simd, [a[1], b[1]], covariant)]
    }

    /// Applies the transpose of [`Self::vector`].
    #[inline(always)]
    pub(in crate::assembly) fn on_vector<S: Simd>(&self, simd: S, force: Vector) -> [Wide; 2] {
        [dot(simd, force, self.dual[0]), dot(simd, force, self.dual[1])]
    }

    /// Returns the symmetric gradient of a vector.
    #[inline(always)]
    pub(in crate::assembly) fn strain<S: Simd>(&self, simd: S, [u, v]: Covariant) -> Strain {
        let ([a, b], one) = (&self.christoffel, Wide::from(1.0));
        let covariant = [
            dot(simd, [u[1], u[0], v[0]], [one, a[0], b[0]]),
            dot(simd, [u[2], v[1], u[0], v[0]], [one, one, a[1], b[1]]),
            dot(simd, [v[2], u[0], v[0]], [one, a[2], b[2]]),
        ];
        self.of_dyads(simd, covariant)
    }

    /// Applies the transpose of [`Self::strain`].
    #[inline(always)]
    pub(in crate::assembly) fn on_strain<S: Simd>(&self, simd: S, moment: Strain) -> Covariant {
        let [uu, uv, vv] = self.dyads;
        let m = [dot(simd, moment, uu), dot(simd, moment, uv), dot(simd, moment, vv)];
        let [a, b] = self.christoffel;
        [[dot(simd, m, a), m[0], m[1]], [dot(simd, m, b), m[1], m[2]]]
    }

    /// Returns the strain that each entry of a [`Covariant`] makes.
    #[inline(always)]
    pub(in crate::assembly) fn strains<S: Simd>(&self, simd: S) -> [[Strain; 3]; 2] {
        let ([uu, uv, vv], [a, b]) = (self.dyads, self.christoffel);
        [[self.of_dyads(simd, a), uu, uv], [self.of_dyads(simd, b), uv, vv]]
    }

    #[inline(always)]
    fn of_dyads<S: Simd>(&self, simd: S, factors: [Wide; 3]) -> Strain {
        let ([uu, uv, vv], mut strain) = (&self.dyads, [Wide::ZERO; 3]);
        for x in 0..3 {
            strain[x] = dot(simd, [uu[x], uv[x], vv[x]], factors);
        }
        strain
    }
}

/// Returns the symmetric part of a ⊗ b.
#[inline(always)]
fn symmetric<S: Simd>(simd: S, a: Vector, b: Vector) -> Strain {
    [times(simd, a[0], b[0]), times(simd, a[1], b[1]), dot(simd, a, [b[1], b[0]])]
}

/// A map on eight lines of constant v; or of constant u, if it is transposed.
pub(in crate::assembly) struct MapSheet {
    origin: DVec2,
    /// Each column of the homogeneous net (ωx, ωy, ω), summed against each derivative across the lines.
    columns: Vec<[[Wide; 3]; 3]>,
    is_rational: bool,
    transposed: bool,
}

/// Eight quadrature points.
pub(in crate::assembly) struct Points {
    pub(in crate::assembly) at: Vector,
    pub(in crate::assembly) frame: Frame,
    /// The weight times |det DF|.
    pub(in crate::assembly) area: Wide,
}

impl Points {
    #[inline(always)]
    pub(in crate::assembly) fn point(&self, lane: usize) -> DVec2 {
        DVec2::new(self.at[0].0[lane], self.at[1].0[lane])
    }
}

impl MapSheet {
    /// Takes the lines from sample `first` on of `basis`, which is the patch's own.
    #[inline(always)]
    pub(in crate::assembly) fn new<S: Simd>(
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

    /// Returns F and its derivatives at sample `k` of the patch's basis along the lines. With H = ωF, they follow from
    /// Leibniz's rule. A caller pays only for those that it reads, as all is inlined.
    #[inline(always)]
    pub(in crate::assembly) fn frame<S: Simd>(
        &self,
        simd: S,
        basis: &Samples,
        k: usize,
    ) -> (Vector, Frame) {
        let mut d = [self.coordinate(simd, basis, k, 0), self.coordinate(simd, basis, k, 1)];
        if self.is_rational {
            let [w, wu, wv, wuu, wuv, wvv] = self.coordinate(simd, basis, k, 2);
            let inverse = Wide::from(1.0) / w;
            let negative = minus(simd, Wide::ZERO, inverse);
            let [wu, wv] = [times(simd, wu, negative), times(simd, wv, negative)];
            let [wuu, wuv, wvv] = [
                times(simd, wuu, negative),
                times(simd, wuv, negative),
                times(simd, wvv, negative),
            ];
            for [f, fu, fv, fuu, fuv, fvv] in &mut d {
                *f = times(simd, *f, inverse);
                *fu = dot(simd, [*fu, *f], [inverse, wu]);
                *fv = dot(simd, [*fv, *f], [inverse, wv]);
                *fuu = dot(simd, [*fuu, *fu, *fu, *f], [inverse, wu, wu, wuu]);
                *fuv = dot(simd, [*fuv, *fv, *fu, *f], [inverse, wu, wv, wuv]);
                *fvv = dot(simd, [*fvv, *fv, *fv, *f], [inverse, wv, wv, wvv]);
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

    /// Returns one coordinate of H, and its derivatives by u, v, uu, uv and vv.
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
