//! Transfinite interpolation: the patch between four curves.

use glam::{DVec2, DVec3};
use ndarray::Array2;

use super::curve::{Control, Curve};
use super::knots::Knots;
use super::patch::Patch;

impl Curve {
    /// Returns the same shape with weight 1 at both ends, by the change of parameter t = s / D(s) with
    /// D = ρ(1 − s) + s. A circular arc then has the same speed at both ends.
    pub(crate) fn balanced(mut self) -> Self {
        let degree = self.knots.degree();
        let [first, last] =
            [self.controls[0].weight, self.controls[self.controls.len() - 1].weight];
        let rho = (last / first).powf(1.0 / degree as f64);
        self.knots = Knots::open(
            degree,
            self.knots.inner().map(|(t, times)| (rho * t / (1.0 - t + rho * t), times)),
        );
        for (control, knots) in
            self.controls.iter_mut().zip(self.knots.values()[1..].windows(degree))
        {
            control.weight *= knots.iter().map(|s| rho + s * (1.0 - rho)).product::<f64>() / last;
        }
        self.controls[0].weight = 1.0;
        self
    }

    /// Returns the curve with its ends moved, for closing a gap of rounding size.
    pub(crate) fn pinned(mut self, [from, to]: [DVec2; 2]) -> Self {
        let last = self.controls.len() - 1;
        (self.controls[0].point, self.controls[last].point) = (from, to);
        self
    }
}

impl Patch {
    /// Returns the Coons patch, in homogeneous coordinates, with these balanced curves as its sides in
    /// the order of [`Side`](super::Side). None if a weight comes out negative.
    pub(crate) fn coons([west, east, south, north]: [&Curve; 4]) -> Option<Self> {
        let (along_u, along_v) = (Self::ruled(south, north), Self::ruled(west, east));
        let knots = [along_u.knots[0].clone(), along_v.knots[0].clone()];
        let (origin, [nu, nv]) = (south.ends()[0], knots.each_ref().map(Knots::count));
        let h = |control: Control| control.homogeneous(origin);
        let control = |(j, i): (usize, usize)| {
            if j == 0 || j + 1 == nv {
                return along_u.net[[j.min(1), i]];
            } else if i == 0 || i + 1 == nu {
                return along_v.net[[i.min(1), j]];
            }
            let (u, v) = (knots[0].greville(i), knots[1].greville(j));
            let across = |i: usize| h(along_u.net[[0, i]]).lerp(h(along_u.net[[1, i]]), v);
            let sum: DVec3 = across(i) + h(along_v.net[[0, j]]).lerp(h(along_v.net[[1, j]]), u)
                - across(0).lerp(across(nu - 1), u);
            Control { point: origin + sum.truncate() / sum.z, weight: sum.z }
        };
        let net = Array2::from_shape_fn((nv, nu), control);
        net.iter().all(|control| control.weight > 0.0).then_some(Self { knots, net, anchor: None })
    }
}
