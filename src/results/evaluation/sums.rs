//! Sum factorisation: a spline is summed across the lines of a grid first, and then along each.

use std::ops::Range;

use glam::DVec2;
use pulp::Simd;

use super::state::Derivatives;
use super::table::{ORDERS, Rows, Table};
use crate::simd::{LANES, Pack};
use crate::spline::Patch;

/// Sums a table of coefficients across the lines, with the derivatives in v below order `N`.
#[inline(always)]
pub(super) fn across<S: Simd, T: Pack, const N: usize>(
    simd: S,
    rows: &Rows<T>,
    columns: &Range<usize>,
    out: &mut Vec<[T; ORDERS]>,
    coefficient: impl Fn(usize, usize) -> f64,
) {
    if out.len() < columns.len() {
        out.resize(columns.len(), [0.0.into(); ORDERS]);
    }
    for (i, out) in columns.clone().zip(out) {
        let mut sums = [T::from(0.0); N];
        for (j, weights) in (rows.first..).zip(&rows.weights) {
            let value = coefficient(j, i);
            for b in 0..N {
                sums[b].add_scaled(simd, &weights[b], value);
            }
        }
        out[..N].copy_from_slice(&sums);
    }
}

/// Sums the columns from `first` on against the splines at sample `i` in u.
#[inline(always)]
pub(super) fn along_line<S: Simd, T: Pack, const N: usize>(
    simd: S,
    u: &Table,
    i: usize,
    first: usize,
    columns: &[[T; ORDERS]],
) -> Derivatives<T, N> {
    let mut sums = [[T::from(0.0); N]; N];
    let terms = columns[u.first[i] - first..].iter().zip(u.block(i));
    if T::WIDTH > 1 && u.is_diagonal {
        for (column, weights) in terms {
            for a in 0..N {
                for b in 0..N - a {
                    sums[a][b] = sums[a][b] + column[b] * T::gather(|lane| weights[a].0[lane]);
                }
            }
        }
        return sums;
    }
    for (column, weights) in terms {
        for a in 0..N {
            for b in 0..N - a {
                sums[a][b].add_scaled(simd, &column[b], weights[a].0[i % LANES]);
            }
        }
    }
    sums
}

/// A map along some lines of constant v.
pub(super) struct MapSums<'a, T> {
    u: &'a Table,
    first: usize,
    origin: DVec2,
    /// The sums of ωx and ωy; and of ω, unless that is 1.
    columns: &'a [Vec<[T; ORDERS]>],
}

impl<'a, T: Pack> MapSums<'a, T> {
    #[inline(always)]
    pub(super) fn new<S: Simd, const N: usize>(
        simd: S,
        map: &Patch,
        [u, v]: &'a [Table; 2],
        start: usize,
        (rows, sums): (&mut Rows<T>, &'a mut [Vec<[T; ORDERS]>]),
    ) -> Self {
        rows.fill(v, start);
        let (net, columns) = (map.net(), u.splines());
        let origin = net[[0, 0]].point;
        let mut living = (rows.first..rows.first + rows.weights.len())
            .flat_map(|j| columns.clone().map(move |i| [j, i]));
        let count = if living.all(|place| net[place].weight == 1.0) { 2 } else { 3 };
        for c in 0..count {
            across::<S, T, N>(simd, rows, &columns, &mut sums[c], |j, i| {
                let control = &net[[j, i]];
                control.weight
                    * if c == 2 {
                        1.0
                    } else if c == 1 {
                        control.point.y - origin.y
                    } else {
                        control.point.x - origin.x
                    }
            });
        }
        Self { u, first: columns.start, origin: map.anchor() + origin, columns: &sums[..count] }
    }

    /// With H = ωF, Leibniz's rule gives ω ∂ᵃᵇF = ∂ᵃᵇH − Σ (a over i)(b over j) ∂ⁱʲω ∂ᵃ⁻ⁱ˒ᵇ⁻ʲF.
    #[inline(always)]
    pub(super) fn jet<S: Simd, const N: usize>(
        &self,
        simd: S,
        sample: usize,
    ) -> [Derivatives<T, N>; 2] {
        const BINOMIAL: [[f64; 4]; 4] =
            [[1., 0., 0., 0.], [1., 1., 0., 0.], [1., 2., 1., 0.], [1., 3., 3., 1.]];
        let mut f = [
            along_line::<S, T, N>(simd, self.u, sample, self.first, &self.columns[0]),
            along_line::<S, T, N>(simd, self.u, sample, self.first, &self.columns[1]),
        ];
        if let Some(weights) = self.columns.get(2) {
            let omega = along_line::<S, T, N>(simd, self.u, sample, self.first, weights);
            let inverse = T::from(1.0) / omega[0][0];
            for f in &mut f {
                for a in 0..N {
                    for b in 0..N - a {
                        let mut rest = f[a][b];
                        for i in 0..a + 1 {
                            for j in usize::from(i == 0)..b + 1 {
                                rest.add_scaled(
                                    simd,
                                    &(f[a - i][b - j] * omega[i][j]),
                                    -BINOMIAL[a][i] * BINOMIAL[b][j],
                                );
                            }
                        }
                        f[a][b] = rest * inverse;
                    }
                }
            }
        }
        for c in 0..2 {
            f[c][0][0] = f[c][0][0] + self.origin[c].into();
        }
        f
    }
}
