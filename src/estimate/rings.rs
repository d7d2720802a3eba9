//! Which singular points get rings of patches, and how small those may be.

use crate::domain::{Domain, Location, PatchSide};
use crate::model::{Model, Singularity, Theory};
use crate::space::{Mesh, chain_end, sides_at};
use crate::spline::Sample;

/// The size of a core over that of the ring round it. A ring gets knots to match.
pub(super) const SHARE: f64 = 0.125;

/// Above these exponents, outside and inside one thickness, a knot or two do as well as rings.
const STRONG: [f64; 2] = [0.85, 0.6];

/// The smallest core over the size of the plate. Stiffnesses go with its inverse fourth power, and
/// must fit a float.
const SMALLEST: f64 = 1e-30;

/// The smallest core where w is found from its differences and is not zero at the point, but given: its
/// round-off then bends the core.
const SMALLEST_MOVED: f64 = 1e-9;

/// The smallest core where w is unknown at the point: the core's stiffness then hides the plate's from Cholesky.
const SMALLEST_FREE: f64 = 1e-5;

/// Tells whether rings are the way to refine a point. An exponent of 1 is that of a point force.
pub(super) fn wants_rings(point: &Singularity) -> bool {
    point.exponents[0] < STRONG[0] || point.exponents[0] == 1.0 || point.exponents[1] < STRONG[1]
}

pub(super) fn has_rings(model: &Model, point: &Singularity) -> bool {
    let core = point.corners[0].patch;
    model.domain.patches()[core].is_anchored()
        && model.domain.rings().iter().any(|ring| ring.core == core)
}

/// Returns each side of a patch at a point, with the length of the other side there.
pub(super) fn spokes<'a>(
    domain: &'a Domain,
    point: &'a Singularity,
) -> impl Iterator<Item = (PatchSide, f64)> + 'a {
    point.corners.iter().flat_map(|&corner: &Location| {
        let patch = &domain.patches()[corner.patch];
        // A little way in, as a tangent may vanish at the corner itself.
        let jacobian =
            patch.jet::<2>(corner.uv.map(|t| Sample::at(t.clamp(0.02, 0.98)))).jacobian();
        sides_at(corner).map(|at| (at, jacobian.col(at.side.across()).length()))
    })
}

/// Returns the first span from a side.
pub(super) fn first_span(domain: &Domain, mesh: &Mesh, at: PatchSide) -> f64 {
    let (chain, high) = chain_end(domain, at);
    mesh.first_span(chain, high)
}

/// Returns the longest side of the elements at a point.
pub(super) fn corner_size(model: &Model, mesh: &Mesh, point: &Singularity) -> f64 {
    spokes(&model.domain, point)
        .map(|(at, speed)| speed * first_span(&model.domain, mesh, at))
        .fold(0.0, f64::max)
}

/// Returns the longest side of the patches at a point.
pub(super) fn core_size(model: &Model, point: &Singularity) -> f64 {
    spokes(&model.domain, point).map(|(_, speed)| speed).fold(0.0, f64::max)
}

/// Returns the shares of all the rings that a point may still get.
pub(super) fn possible_rings(model: &Model, point: &Singularity) -> Vec<f64> {
    let size = model.domain.size();
    let is_thin = model.theory == Theory::KirchhoffLove || point.thickness < SMALLEST_FREE * size;
    let smallest = match () {
        () if point.is_infinite() => point.thickness.max(SMALLEST_FREE * size),
        () if is_thin && !point.held => SMALLEST_FREE * size,
        () if is_thin && model.supports.iter().any(|support| support.prescribed.is_some()) => {
            SMALLEST_MOVED * size
        }
        () => SMALLEST * size,
    };
    let (mut shares, mut core) = (Vec::new(), core_size(model, point));
    while core > 2.0 * smallest {
        shares.push(SHARE.max(smallest / core));
        core *= shares[shares.len() - 1];
    }
    shares
}

/// Returns the distance from a point down to which a mesh follows its singularity.
pub(super) fn resolution(model: &Model, mesh: &Mesh, point: &Singularity) -> f64 {
    corner_size(model, mesh, point) / mesh.degree() as f64
}
