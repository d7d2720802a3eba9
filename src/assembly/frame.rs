//! The map at quadrature points, on eight lines of constant v at once, and the strains under it.

use std::ops::Range;

use glam::DVec2;
use pulp::Simd;

use super::rule::{Rule, Strip};
use crate::simd::{LANES, Real, Wide, add_scaled};
use crate::spline::{Jet, Knots, Patch, Samples};

pub(super) type Vector<T> = [T; 2];

/// (εxx, εyy, 2εxy), or the moments that work on it.
pub(super) type Strain<T> = [T; 3];

/// The first two derivatives of F at a point.
#[derive(Clone, Copy)]
pub(super) struct Frame<T> {
    /// F_u and F_v.
    tangents: [Vector<T>; 2],
    /// F_uu, F_uv and F_vv.
    second: [Vector<T>; 3],
}

impl From<&Jet<3>> for Frame<f64> {
    fn from(Jet { d }: &Jet<3>) -> Self {
        Self {
            tangents: [d[1][0].into(), d[0][1].into()],
            second: [d[2][0], d[1][1], d[0][2]].map(Into::into),
        }
    }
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

/// A patch on eight lines of constant v.
pub(super) struct Sheet {
    origin: DVec2,
    /// Each column of the homogeneous net (ωx, ωy, ω), summed against each derivative in v.
    columns: Vec<[[Wide; 3]; 3]>,
    /// Of the rule in v; zero in the lanes past its end.
    weights: Wide,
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

impl Sheet {
    /// The lines from point `first` of a rule in v, at which `basis` is the patch's own.
    fn new(patch: &Patch, rule: &Rule, basis: &Samples, first: usize) -> Self {
        let origin = patch.net()[[0, 0]].point;
        let mut columns = vec![[[Wide::ZERO; 3]; 3]; patch.net().ncols()];
        let mut weights = Wide::ZERO;
        for lane in 0..LANES {
            let k = (first + lane).min(rule.samples.len() - 1);
            weights.0[lane] = rule.weights.get(first + lane).copied().unwrap_or(0.0);
            for (i, column) in columns.iter_mut().enumerate() {
                let sums = patch.column::<3>(i, basis, k, origin);
                for (order, coordinate) in ndarray::indices((3, 3)) {
                    column[order][coordinate].0[lane] = sums[order][coordinate];
                }
            }
        }
        Self { origin: patch.anchor() + origin, columns, weights }
    }

    /// The points at point `k` of a rule in u. With H = ωF, each derivative of F follows from
    /// Leibniz's rule. A caller pays only for those that it reads, as all is inlined.
    #[inline(always)]
    fn points<S: Simd>(&self, simd: S, rule: &Rule, basis: &Samples, k: usize) -> Points {
        let mut h = [[[Wide::ZERO; 3]; 3]; 3];
        let rows = [basis.row(k, 0), basis.row(k, 1), basis.row(k, 2)];
        for (i, column) in self.columns[basis.first(k)..][..basis.width()].iter().enumerate() {
            for [a, b] in [[0, 0], [1, 0], [0, 1], [2, 0], [1, 1], [0, 2]] {
                for x in 0..3 {
                    add_scaled(simd, &mut h[a][b][x].0, &column[b][x].0, rows[a][i]);
                }
            }
        }
        let (inverse, wu, wv) = (Wide::from(1.0) / h[0][0][2], h[1][0][2], h[0][1][2]);
        let mut at = [Wide::ZERO; 2];
        let mut frame = Frame { tangents: [at; 2], second: [at; 3] };
        for x in 0..2 {
            let f = h[0][0][x] * inverse;
            let (fu, fv) = ((h[1][0][x] - wu * f) * inverse, (h[0][1][x] - wv * f) * inverse);
            at[x] = f + self.origin[x].into();
            (frame.tangents[0][x], frame.tangents[1][x]) = (fu, fv);
            frame.second[0][x] = (h[2][0][x] - (wu + wu) * fu - h[2][0][2] * f) * inverse;
            frame.second[1][x] = (h[1][1][x] - wu * fv - wv * fu - h[1][1][2] * f) * inverse;
            frame.second[2][x] = (h[0][2][x] - (wv + wv) * fv - h[0][2][2] * f) * inverse;
        }
        Points {
            at,
            frame,
            area: frame.determinant().abs() * self.weights * rule.weights[k].into(),
        }
    }
}

/// The rules of a strip, with the map's basis at their points.
pub(super) struct Grid<'a> {
    patch: &'a Patch,
    pub(super) rules: [Rule; 2],
    bases: [Samples; 2],
}

impl<'a> Grid<'a> {
    pub(super) fn new(patch: &'a Patch, knots: &[Knots; 2], strip: &Strip, surplus: usize) -> Self {
        let [u, v] = [0, 1].map(|d| Rule::new(&knots[d], &patch.knots()[d], surplus));
        let rules = [u.beside(&knots[0], &strip.gap), v.under(&knots[1], &strip.rows)];
        let bases = [0, 1].map(|d| Samples::basis(&patch.knots()[d], &rules[d].samples, 3));
        Self { patch, rules, bases }
    }

    /// Each sheet, with the points of the rule in v that it holds.
    pub(super) fn sheets(&self) -> impl Iterator<Item = (Sheet, Range<usize>)> {
        let count = self.rules[1].samples.len();
        (0..count).step_by(LANES).map(move |first| {
            (
                Sheet::new(self.patch, &self.rules[1], &self.bases[1], first),
                first..count.min(first + LANES),
            )
        })
    }

    #[inline(always)]
    pub(super) fn points<S: Simd>(&self, simd: S, sheet: &Sheet, k: usize) -> Points {
        sheet.points(simd, &self.rules[0], &self.bases[0], k)
    }
}
