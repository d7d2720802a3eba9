//! Plane NURBS patches: the map F from the parameter square, and its derivatives.

use glam::{DMat2, DVec2, DVec3};
use ndarray::{Array2, Axis};
use pulp::Simd;

use super::curve::{Control, Curve, hull};
use super::knots::Knots;
use super::samples::{Sample, Samples};
use crate::error::{Error, Result};
use crate::simd::{LANES, Wide, add_scaled};

/// A side of the parameter square. Files number them from 1 in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Side {
    /// The side u = 0.
    West,
    /// The side u = 1.
    East,
    /// The side v = 0.
    South,
    /// The side v = 1.
    North,
}

impl Side {
    pub(crate) const ALL: [Self; 4] = [Self::West, Self::East, Self::South, Self::North];

    /// Returns the side at one end of a parameter direction.
    pub(crate) fn at(across: usize, high: bool) -> Self {
        Self::ALL[2 * across + usize::from(high)]
    }

    /// Returns the parameter direction that crosses the side: 0 for u, 1 for v.
    pub(crate) fn across(self) -> usize {
        self as usize / 2
    }

    /// Returns the parameter direction that runs along the side.
    pub(crate) fn along(self) -> usize {
        1 - self.across()
    }

    /// Returns whether the crossing parameter is 1 here, not 0.
    pub(crate) fn is_high(self) -> bool {
        self as usize % 2 == 1
    }

    /// Puts a value for the direction along the side and one for that across it in (u, v) order.
    pub(crate) fn arrange<T>(self, along: T, across: T) -> [T; 2] {
        if self.across() == 0 { [across, along] } else { [along, across] }
    }

    /// Returns the point of the parameter square at `t` along the side.
    pub(crate) fn uv(self, t: f64) -> [f64; 2] {
        self.arrange(t, if self.is_high() { 1.0 } else { 0.0 })
    }
}

/// A NURBS patch over [0, 1]² with positive weights.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Patch {
    pub(super) knots: [Knots; 2],
    /// The control points, indexed `[[j, i]]`: u runs fastest.
    pub(super) net: Array2<Control>,
    /// What the net is measured from, if not the origin: the point that a ring closes in on. A ring so keeps
    /// its digits, however small it is.
    pub(super) anchor: Option<DVec2>,
}

impl Patch {
    /// Checks a patch that a test writes out, and rescales its knots to [0, 1].
    /// In `controls`, u runs fastest.
    #[cfg(test)]
    pub(crate) fn new(knots: [Knots; 2], controls: Vec<Control>) -> Result<Self> {
        let rescale =
            |knots: &Knots| Knots::new(knots.degree(), knots.normalised().values().into());
        Self::checked([rescale(&knots[0])?, rescale(&knots[1])?], controls)
    }

    /// Checks the control points, and leaves the knots as they are.
    pub(super) fn checked(knots: [Knots; 2], controls: Vec<Control>) -> Result<Self> {
        let (nu, nv, given) = (knots[0].count(), knots[1].count(), controls.len());
        let net = Array2::from_shape_vec((nv, nu), controls).map_err(|_| {
            Error::input(format!(
                "the knots call for {nu}×{nv} control points, but there are {given}"
            ))
        })?;
        for (k, control) in (1..).zip(&net) {
            if !(control.weight > 0.0 && control.weight.is_finite()) {
                let weight = control.weight;
                return Err(Error::input(format!(
                    "control point {k} has weight {weight}, not a positive one"
                )));
            }
            if !control.point.is_finite() {
                return Err(Error::input(format!("control point {k} is not finite")));
            }
        }
        Ok(Self { knots, net, anchor: None })
    }

    pub(crate) fn knots(&self) -> &[Knots; 2] {
        &self.knots
    }

    /// Returns the control points less the anchor, indexed `[[j, i]]`.
    pub(crate) fn net(&self) -> &Array2<Control> {
        &self.net
    }

    pub(crate) fn anchor(&self) -> DVec2 {
        self.anchor.unwrap_or_default()
    }

    /// Returns whether the patch is a part of a ring, or a core.
    pub(crate) fn is_anchored(&self) -> bool {
        self.anchor.is_some()
    }

    /// Returns the diagonal of a box that holds the patch.
    pub(crate) fn size(&self) -> f64 {
        let [low, high] = hull(&self.net);
        low.distance(high)
    }

    /// Returns the corners of a box that holds the patch.
    pub(crate) fn hull(&self) -> [DVec2; 2] {
        hull(&self.net).map(|corner| corner + self.anchor())
    }

    /// Returns the curve of a side, with the patch's own parameter.
    pub(crate) fn side(&self, side: Side) -> Curve {
        let index = if side.is_high() { self.knots[side.across()].count() - 1 } else { 0 };
        let controls = self.net.index_axis(Axis(side.along()), index).to_vec();
        Curve { knots: self.knots[side.along()].clone(), controls }
            .mapped(|point| point + self.anchor())
    }

    /// Returns the same shape, with one parameter running the other way.
    #[cfg(test)]
    pub(crate) fn flipped(&self, direction: usize) -> Self {
        let (mut knots, mut net) = (self.knots.clone(), self.net.view());
        knots[direction] = knots[direction].reversed();
        net.invert_axis(Axis(1 - direction));
        Self { knots, net: net.as_standard_layout().into_owned(), ..*self }
    }

    /// Returns the same shape, with u and v exchanged.
    pub(crate) fn transposed(&self) -> Self {
        let [u, v] = self.knots.clone();
        Self { knots: [v, u], net: self.net.t().as_standard_layout().into_owned(), ..*self }
    }

    /// Returns the image under an affine map, without an anchor.
    pub(crate) fn mapped(mut self, map: impl Fn(DVec2) -> DVec2) -> Self {
        let anchor = self.anchor.take().unwrap_or_default();
        self.net.map_inplace(|control| control.point = map(anchor + control.point));
        self
    }

    /// Returns F and its derivatives of total order below `N` at one point. Use [`MapLine`] for many.
    pub(crate) fn jet<const N: usize>(&self, at: [Sample; 2]) -> Jet<N> {
        let [u, v] = [0, 1].map(|d| Samples::basis(&self.knots[d], &at[d..=d], N));
        let origin = self.net[[0, 0]].point;
        let columns = (0..u.width()).map(|k| self.column(u.first(0) + k, &v, 0, origin));
        Jet::from_columns(columns, &u, 0, self.anchor() + origin)
    }

    /// Returns [`Self::jet`] on a tensor grid, indexed `[[j, i]]`.
    pub(crate) fn grid<const N: usize>(&self, at: [&[Sample]; 2]) -> Array2<Jet<N>> {
        let [u, v] = [0, 1].map(|d| Samples::basis(&self.knots[d], at[d], N));
        let lines: Vec<_> = (0..at[1].len()).map(|j| MapLine::new(self, &v, j)).collect();
        Array2::from_shape_fn((at[1].len(), at[0].len()), |(j, i)| lines[j].jet(&u, i))
    }

    pub(crate) fn point(&self, uv: [f64; 2]) -> DVec2 {
        self.jet::<1>(uv.map(Sample::at)).point()
    }

    /// Returns each column of the homogeneous net (ωx, ωy, ω), summed against each derivative of the
    /// basis `v` at eight samples from `first` on. Lanes past the last sample repeat it. With
    /// `transposed`, u and v change places.
    #[inline(always)]
    pub(crate) fn columns_on<S: Simd>(
        &self,
        simd: S,
        transposed: bool,
        v: &Samples,
        first: usize,
        origin: DVec2,
    ) -> Vec<[[Wide; 3]; 3]> {
        let net = if transposed { self.net.t() } else { self.net.view() };
        let samples: [usize; LANES] = std::array::from_fn(|lane| (first + lane).min(v.len() - 1));
        let firsts = samples.map(|k| v.first(k));
        let (low, high) = firsts.iter().fold((usize::MAX, 0), |(a, b), &k| (a.min(k), b.max(k)));
        let mut columns = vec![[[Wide::ZERO; 3]; 3]; net.ncols()];
        for j in low..high + v.width() {
            let (mut factors, mut lives) = ([Wide::ZERO; 3], false);
            for lane in 0..LANES {
                if let Some(own) = j.checked_sub(firsts[lane]).filter(|&own| own < v.width()) {
                    (0..3).for_each(|order| {
                        factors[order].0[lane] = v.row(samples[lane], order)[own]
                    });
                    lives = true;
                }
            }
            for (column, control) in columns.iter_mut().zip(net.row(j)).filter(|_| lives) {
                let h = control.homogeneous(origin);
                for order in 0..3 {
                    for x in 0..3 {
                        add_scaled(simd, &mut column[order][x].0, &factors[order].0, h[x]);
                    }
                }
            }
        }
        columns
    }

    /// Returns column `i` of the homogeneous net, summed against each derivative of the basis in v.
    #[inline]
    pub(crate) fn column<const N: usize>(
        &self,
        i: usize,
        v: &Samples,
        k: usize,
        origin: DVec2,
    ) -> [DVec3; N] {
        let mut sums = [DVec3::ZERO; N];
        for j in 0..v.width() {
            let control = self.net[[v.first(k) + j, i]].homogeneous(origin);
            for (order, sum) in sums.iter_mut().enumerate() {
                *sum += control * v.row(k, order)[j];
            }
        }
        sums
    }
}

/// A patch along one line of constant v, where each further point costs one short sum.
pub(crate) struct MapLine<const N: usize> {
    origin: DVec2,
    columns: Vec<[DVec3; N]>,
}

impl<const N: usize> MapLine<N> {
    /// Returns the line through sample `k` of the patch's basis in v.
    pub(crate) fn new(patch: &Patch, v: &Samples, k: usize) -> Self {
        let origin = patch.net[[0, 0]].point;
        let columns = (0..patch.net.ncols()).map(|i| patch.column(i, v, k, origin)).collect();
        Self { origin: patch.anchor() + origin, columns }
    }

    /// Returns the jet at sample `k` of the patch's basis in u.
    #[inline(always)]
    pub(crate) fn jet(&self, u: &Samples, k: usize) -> Jet<N> {
        let columns = self.columns[u.first(k)..][..u.width()].iter().copied();
        Jet::from_columns(columns, u, k, self.origin)
    }
}

/// The derivatives of F of total order below `N` at a point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Jet<const N: usize> {
    /// `d[a][b]` is ∂ᵤᵃ ∂ᵥᵇ F.
    pub(crate) d: [[DVec2; N]; N],
}

impl<const N: usize> Jet<N> {
    /// Sums the columns into a jet. With H = ωF, Leibniz's rule gives ω ∂ᵃᵇF = ∂ᵃᵇH − Σ (a over i)(b
    /// over j) ∂ⁱʲω ∂ᵃ⁻ⁱ˒ᵇ⁻ʲF.
    #[inline(always)]
    fn from_columns(
        columns: impl Iterator<Item = [DVec3; N]>,
        u: &Samples,
        k: usize,
        origin: DVec2,
    ) -> Self {
        const BINOMIAL: [[f64; 4]; 4] =
            [[1., 0., 0., 0.], [1., 1., 0., 0.], [1., 2., 1., 0.], [1., 3., 3., 1.]];
        let rows: [&[f64]; N] = std::array::from_fn(|a| u.row(k, a));
        let mut h = [[DVec3::ZERO; N]; N];
        for (i, column) in columns.enumerate() {
            for a in 0..N {
                for b in 0..N - a {
                    h[a][b] += column[b] * rows[a][i];
                }
            }
        }
        let inverse = 1.0 / h[0][0].z;
        let mut d = [[DVec2::ZERO; N]; N];
        for a in 0..N {
            for b in 0..N - a {
                let mut rest = h[a][b].truncate();
                for i in 0..=a {
                    for j in usize::from(i == 0)..=b {
                        rest -= d[a - i][b - j] * (BINOMIAL[a][i] * BINOMIAL[b][j] * h[i][j].z);
                    }
                }
                d[a][b] = rest * inverse;
            }
        }
        d[0][0] += origin;
        Self { d }
    }

    #[inline]
    pub(crate) fn point(&self) -> DVec2 {
        self.d[0][0]
    }

    /// Returns DF, whose columns are the tangents in u and v.
    #[inline]
    pub(crate) fn jacobian(&self) -> DMat2 {
        DMat2::from_cols(self.d[1][0], self.d[0][1])
    }
}
