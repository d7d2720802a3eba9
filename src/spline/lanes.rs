//! B-splines and the map at points that lie on no grid: at one, or at eight in one element.

use glam::{DMat2, DVec2, DVec3};

use super::knots::{Knots, MAX_DEGREE};
use super::patch::Patch;
use crate::simd::{Real, Wide};

impl Knots {
    /// Writes the B-splines `first..=first + degree` at `t`, and their slopes.
    #[inline(always)]
    pub(crate) fn basis_and_slopes<T: Real>(
        &self,
        first: usize,
        t: T,
        [values, slopes]: [&mut [T]; 2],
    ) {
        let (knots, right) = (self.values(), first + self.degree() + 1);
        values[0] = 1.0.into();
        for degree in 1..=self.degree() {
            let (mut carried, mut rising) = (T::from(0.0), T::from(0.0));
            for k in 0..degree {
                let (low, high) = (knots[right + k - degree], knots[right + k]);
                let scaled = values[k] * (high - low).recip().into();
                values[k] = carried + (T::from(high) - t) * scaled;
                carried = (t - low.into()) * scaled;
                if degree == self.degree() {
                    let slope = scaled * (degree as f64).into();
                    (slopes[k], rising) = (rising - slope, slope);
                }
            }
            (values[degree], slopes[degree]) = (carried, rising);
        }
    }
}

impl Patch {
    /// Returns F and DF at one point, without allocating.
    pub(crate) fn with_jacobian(&self, uv: [f64; 2]) -> (DVec2, DMat2) {
        let (mut basis, origin) = ([[[0.0; MAX_DEGREE + 1]; 2]; 2], self.net[[0, 0]].point);
        let first = [0, 1].map(|d| self.knots[d].first_at(uv[d]));
        for (d, [values, slopes]) in basis.iter_mut().enumerate() {
            self.knots[d].basis_and_slopes(first[d], uv[d], [values, slopes]);
        }
        let ([u, v], mut h) = (&basis, [DVec3::ZERO; 3]);
        for j in 0..=self.knots[1].degree() {
            let (mut sum, mut slope) = (DVec3::ZERO, DVec3::ZERO);
            for i in 0..=self.knots[0].degree() {
                let control = self.net[[first[1] + j, first[0] + i]].homogeneous(origin);
                (sum, slope) = (sum + control * u[0][i], slope + control * u[1][i]);
            }
            h = [h[0] + sum * v[0][j], h[1] + slope * v[0][j], h[2] + sum * v[1][j]];
        }
        let inverse = h[0].z.recip();
        let point = h[0].truncate() * inverse;
        let [along_u, along_v] = [h[1], h[2]].map(|h| (h.truncate() - point * h.z) * inverse);
        (self.anchor() + origin + point, DMat2::from_cols(along_u, along_v))
    }
}

/// One element of a patch along eight lines of constant v.
pub(crate) struct WideLines<'a> {
    patch: &'a Patch,
    first: usize,
    /// The homogeneous net summed against the basis in v, and against its slopes.
    columns: Vec<[[Wide; 3]; 2]>,
    basis: [[Wide; MAX_DEGREE + 1]; 2],
}

impl<'a> WideLines<'a> {
    pub(crate) fn new(patch: &'a Patch) -> Self {
        Self { patch, first: 0, columns: Vec::new(), basis: Default::default() }
    }

    /// Moves to the lines `v` of the element that holds the parameters `inside`.
    #[inline(always)]
    pub(crate) fn move_to(&mut self, inside: [f64; 2], v: Wide) {
        let (Patch { knots, net, .. }, [values, slopes]) = (self.patch, &mut self.basis);
        let row = knots[1].first_at(inside[1]);
        knots[1].basis_and_slopes(row, v, [values, slopes]);
        self.first = knots[0].first_at(inside[0]);
        self.columns.clear();
        for i in self.first..=self.first + knots[0].degree() {
            let mut sums = [[Wide::ZERO; 3]; 2];
            for j in 0..=knots[1].degree() {
                let control = net[[row + j, i]].homogeneous(net[[0, 0]].point);
                for c in 0..3 {
                    sums[0][c] = sums[0][c] + values[j] * control[c].into();
                    sums[1][c] = sums[1][c] + slopes[j] * control[c].into();
                }
            }
            self.columns.push(sums);
        }
    }

    /// Returns F, ∂ᵤF and ∂ᵥF at one parameter on each line.
    #[inline(always)]
    pub(crate) fn jet(&mut self, u: Wide) -> [[Wide; 2]; 3] {
        let [values, slopes] = &mut self.basis;
        self.patch.knots[0].basis_and_slopes(self.first, u, [values, slopes]);
        let mut h = [[Wide::ZERO; 3]; 3];
        for (i, [column, slope]) in self.columns.iter().enumerate() {
            for c in 0..3 {
                h[0][c] = h[0][c] + column[c] * values[i];
                h[1][c] = h[1][c] + column[c] * slopes[i];
                h[2][c] = h[2][c] + slope[c] * values[i];
            }
        }
        let origin = self.patch.anchor() + self.patch.net[[0, 0]].point;
        let (inverse, mut jet) = (Wide::from(1.0) / h[0][2], [[Wide::ZERO; 2]; 3]);
        for c in 0..2 {
            let point = h[0][c] * inverse;
            jet[0][c] = point + origin[c].into();
            jet[1][c] = (h[1][c] - point * h[1][2]) * inverse;
            jet[2][c] = (h[2][c] - point * h[2][2]) * inverse;
        }
        jet
    }
}
