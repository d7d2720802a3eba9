//! The rigid tilts of the plate, as coefficients.

use std::sync::Arc;

use super::deformation::Deformation;
use super::pair::Space;
use crate::domain::{Domain, PatchSide};
use crate::model::Theory;
use crate::parallel::{self, pieces};

/// Returns the tilts w = x and w = y about the centroid, with θ = ∇w.
///
/// θ comes from each patch's own coordinates. A deep ring is far smaller than the round-off of w.
pub(crate) fn tilts(domain: &Domain, space: &Arc<Space>) -> [Deformation; 2] {
    let mut tilts = [(); 2].map(|()| Deformation::zero(space.clone(), Theory::KirchhoffLove));
    let [x, y] = tilts.each_mut().map(|Deformation { w, theta, .. }| {
        let (nets, edges) = (|| space.nets().iter(), &mut theta[space.first_edge()..]);
        let vertices = pieces(w, nets().map(|net| net.vertices().len()));
        vertices.into_iter().zip(pieces(edges, nets().map(|net| net.slots().len())))
    });
    let parts = domain.patches().iter().zip(space.nets()).zip(x.zip(y));
    parallel::each(parts, |((patch, net), ((x, along_x), (y, along_y)))| {
        // On a patch that keeps its exact map, the projection is still the best tilt that the splines have.
        let own = net.projection.is_none().then(|| patch.projected(&net.knots)).flatten();
        let map = own.as_ref().unwrap_or(net.strain_map(patch)).refined(&net.knots);
        for (k, ((j, i), control)) in map.net().indexed_iter().enumerate() {
            [x[k], y[k]] = (control.point + (map.anchor() - domain.centroid())).into();
            for (d, next) in [[j, i + 1], [j + 1, i]].into_iter().enumerate() {
                if let Some(next) = map.net().get(next) {
                    let slot = net.slot(d, [i, j]) - net.slots().start;
                    [along_x[slot], along_y[slot]] = (next.point - control.point).into();
                }
            }
        }
    });
    for (patch, side, normals) in space.interfaces() {
        let net = &space.nets()[patch];
        let way = if domain.runs_forward(PatchSide { patch, side }) { 1.0 } else { -1.0 };
        for k in 0..net.n[side.along()] - 1 {
            let edge = net.side_slot(side, side.along(), k, 0);
            let [dx, dy] = tilts.each_ref().map(|tilt| way * tilt.theta[edge]);
            (tilts[0].theta[normals.slot(k)], tilts[1].theta[normals.slot(k)]) = (dy, -dx);
        }
    }
    tilts
}
