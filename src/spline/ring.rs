//! A corner of a patch as a smaller patch and two trapezoids.

use glam::{DVec2, DVec3};
use ndarray::Array2;

use super::curve::{Control, Curve};
use super::interpolate::Interpolation;
use super::knots::Knots;
use super::patch::{Patch, Side};
use super::samples::{Sample, Samples};

impl Patch {
    /// Returns the *core*, which is `share` of each parameter from a corner, then the trapezoids that
    /// lie beyond it in u and in v. All keep the directions of the parameters, and are anchored at the
    /// corner. The trapezoids meet in a curve of the given degree near the image of the diagonal.
    pub(crate) fn ring(&self, high: [bool; 2], share: f64, degree: usize) -> Option<[Self; 3]> {
        let index = |d: usize| if high[d] { self.knots[d].count() - 1 } else { 0 };
        let corner = self.net[[index(1), index(0)]].point;
        let net = self.net.map(|control| Control { point: control.point - corner, ..*control });
        let local = Self { knots: self.knots.clone(), net, anchor: None };

        let near = |d: usize| if high[d] { [1.0 - share, 1.0] } else { [0.0, share] };
        let far = |d: usize| if high[d] { [0.0, 1.0 - share] } else { [share, 1.0] };
        let core = local.strip(0, near(0)).strip(1, near(1));
        let outwards = local.diagonal(high, share, degree)?;
        let trapezoid = |d: usize| {
            let (outer, rim) = (Side::at(d, !high[d]), Side::at(1 - d, high[1 - d]));
            let mut sides = Side::ALL.map(|side| match side {
                _ if side == outer => local.side(outer),
                _ if side == rim => local.side(rim).piece(far(d)),
                _ if side.across() == d => core.side(outer),
                _ if high[d] => outwards.reversed(),
                _ => outwards.clone(),
            });
            // Interpolation leaves the ends of the diagonal a rounding off.
            let ends = [false, true].map(|end| sides[Side::at(d, end) as usize].ends());
            let diagonal = Side::at(1 - d, !high[1 - d]) as usize;
            let ends = ends.map(|ends| ends[usize::from(!high[1 - d])]);
            sides[diagonal] = sides[diagonal].clone().pinned(ends);
            Self::coons(sides.each_ref())
        };
        let pieces = [core.clone(), trapezoid(0)?, trapezoid(1)?];
        Some(pieces.map(|piece| Self { anchor: Some(self.anchor() + corner), ..piece }))
    }

    /// Interpolates the homogeneous map on a diagonal, from `share` of it to its far end.
    fn diagonal(&self, high: [bool; 2], share: f64, degree: usize) -> Option<Curve> {
        let knots = Knots::open(degree, []);
        let interpolation = Interpolation::basis(&knots);
        let mut values = Array2::zeros((3, degree + 1));
        for (k, &t) in interpolation.at.iter().enumerate() {
            let s = share + t * (1.0 - share);
            let [u, v] = [0, 1].map(|d| {
                Samples::basis(&self.knots[d], &[Sample::at(if high[d] { 1.0 - s } else { s })], 1)
            });
            let column = |i: usize| self.column::<1>(i, &v, 0, DVec2::ZERO)[0];
            let sum: DVec3 = (u.first(0)..).zip(u.row(0, 0)).map(|(i, &b)| column(i) * b).sum();
            values.column_mut(k).assign(&ndarray::aview1(&sum.to_array()));
        }
        values.rows_mut().into_iter().for_each(|row| interpolation.solve(row));
        let control = |h: ndarray::ArrayView1<f64>| {
            (h[2] > 0.0).then(|| Control { point: DVec2::new(h[0], h[1]) / h[2], weight: h[2] })
        };
        Some(Curve {
            knots,
            controls: values.columns().into_iter().map(control).collect::<Option<_>>()?,
        })
    }
}
