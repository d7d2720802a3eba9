//! Which singular points get rings of patches, and how small those may be.

use crate::domain::{Domain, Lineage, Location, PatchSide};
use crate::model::{Problem, Singularity, Theory};
use crate::space::{Mesh, chain_end, sides_at};
use crate::spline::Sample;

/// The size of a core over that of the ring round it. A ring gets knots to match.
pub(super) const SHARE: f64 = 0.125;

/// Above these exponents, outside and inside one thickness, a knot or two do as well as rings.
const STRONG: [f64; 2] = [0.85, 0.6];

/// The smallest core over the size of the plate. Stiffnesses go with its inverse fourth power, and
/// must fit a float.
const SMALLEST: f64 = 1e-30;

/// The same where w is found from its differences and is not zero at the point, but given: its
/// round-off then bends the core.
const SMALLEST_MOVED: f64 = 1e-9;

/// And where it is unknown: the core's stiffness then hides the plate's from Cholesky.
const SMALLEST_FREE: f64 = 1e-5;

/// Whether rings are the way to refine a point. An exponent of 1 is that of a point force.
pub(super) fn wants_rings(point: &Singularity) -> bool {
    point.exponents[0] < STRONG[0] || point.exponents[0] == 1.0 || point.exponents[1] < STRONG[1]
}

pub(super) fn has_rings(problem: &Problem, point: &Singularity) -> bool {
    let core = point.corners[0].patch;
    problem.domain.patches()[core].is_anchored()
        && problem.domain.rings().iter().any(|ring| ring.core == core)
}

/// Each side of a patch at a point, with the length of the other side there.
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

/// The first span from a side.
pub(super) fn first_span(domain: &Domain, mesh: &Mesh, at: PatchSide) -> f64 {
    let (chain, high) = chain_end(domain, at);
    mesh.first_span(chain, high)
}

/// The longest side of the elements at a point.
pub(super) fn corner_size(problem: &Problem, mesh: &Mesh, point: &Singularity) -> f64 {
    spokes(&problem.domain, point)
        .map(|(at, speed)| speed * first_span(&problem.domain, mesh, at))
        .fold(0.0, f64::max)
}

/// The longest side of the patches at a point.
pub(super) fn core_size(problem: &Problem, point: &Singularity) -> f64 {
    spokes(&problem.domain, point).map(|(_, speed)| speed).fold(0.0, f64::max)
}

/// The shares of all the rings that a point may still get.
pub(super) fn room(problem: &Problem, point: &Singularity) -> Vec<f64> {
    let size = problem.domain.size();
    let is_thin = problem.theory == Theory::KirchhoffLove || point.thickness < SMALLEST_FREE * size;
    let smallest = match () {
        () if point.is_infinite() => point.thickness.max(SMALLEST_FREE * size),
        () if is_thin && !point.held => SMALLEST_FREE * size,
        () if is_thin && problem.supports.iter().any(|support| support.prescribed.is_some()) => {
            SMALLEST_MOVED * size
        }
        () => SMALLEST * size,
    };
    let (mut shares, mut core) = (Vec::new(), core_size(problem, point));
    while core > 2.0 * smallest {
        shares.push(SHARE.max(smallest / core));
        core *= shares[shares.len() - 1];
    }
    shares
}

/// Cuts patches until none has two corners at points that are to be `ringed`. The first problem decides, and the
/// others are its twins in another model.
pub(super) fn part(problems: &mut [Problem], ringed: &[bool]) {
    let points = problems[0].singularities.iter().zip(ringed).filter(|point| *point.1);
    let (domain, lineage) =
        problems[0].domain.parted(points.flat_map(|point| point.0.corners.iter().copied()));
    problems.iter_mut().for_each(|problem| problem.move_to(domain.clone(), &lineage));
}

/// Adds rings to some points, by their numbers: one for each count of spans that is given.
pub(super) fn deepen(
    problems: &mut [Problem],
    mesh: &mut Mesh,
    rings: &[(usize, Vec<usize>)],
) -> Lineage {
    let problem = &problems[0];
    let request = |(number, spans): &(usize, Vec<usize>)| {
        let point = &problem.singularities[*number];
        (&point.corners[..], room(problem, point).into_iter().take(spans.len()).collect())
    };
    let (old, (domain, lineage)) = (
        problem.domain.rings().len(),
        problem.domain.ringed(&rings.iter().map(request).collect::<Vec<_>>()),
    );
    mesh.extend_to(&domain);
    for new in domain.rings()[old..].chunk_by(|a, b| a.core == b.core) {
        let asked = rings
            .iter()
            .filter(|(number, _)| problem.singularities[*number].corners[0].patch == new[0].core);
        for (ring, &count) in new.iter().zip(asked.flat_map(|(_, spans)| spans)) {
            mesh.cut_ring(&domain, ring, count);
        }
    }
    problems.iter_mut().for_each(|problem| problem.move_to(domain.clone(), &lineage));
    lineage
}
