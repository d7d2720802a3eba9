//! The knots that a first mesh gets for edge layers, concave curves, weak corners and small loads.
//!
//! Each is taken to disturb a plate whose energy is spread evenly. That is rough, but a knot in the right
//! place gains so much that few are wasted, and it spares a second solve.

use std::collections::BTreeMap;

use crate::estimate::refine::LAYER_LEAVES;
use crate::estimate::rings::spokes;
use crate::model::{LoadedBox, Model, Theory};
use crate::space::{Gradings, MOST_LEVELS, Mesh, chain_end};

/// The energy of a strong layer is about that of a strip of this many decay lengths. That of a weak one, over the
/// plate's, is this times the cube of its decay length as a share of its patch.
const STRONG_LAYER: f64 = 0.5;
const WEAK_LAYER: f64 = 30.0;

/// What each knot leaves of the error at a concave curve; at most so many.
const CONCAVITY_LEAVES: f64 = 0.04;
const CONCAVITY_KNOTS: usize = 4;

/// A layer's knot within this factor does the job of one for a concave curve.
const SERVES: f64 = 1.7;

/// Elements under a small load are at most as wide as it is, times this and the degree. If a case has no others, its
/// largest counts.
const LOADED_WIDTH: f64 = 0.13;

/// Among other loads, a small one with the share s of its case acts like a point force. Bending needs elements as for a
/// load of this size times √area · tolerance / s.
const BENT: f64 = 0.5;

/// Shear needs the load's own size, if s · thickness is more than this times √area · tolerance.
const SHEARED: f64 = 0.08;

/// The first knot from a singular point lies this many times p as far as the mesh is to follow it, and each further
/// one at about the second factor.
const CORNER_REACH: f64 = 2.5;
const CORNER_RATIO: f64 = 4.0;

/// One more knot at an end of a chain.
struct Candidate {
    chain: usize,
    high: bool,
    is_layer: bool,
    /// The share of the energy that it gains.
    gain: f64,
    cost: f64,
}

/// Adds knots until `allowed` is about the share of the energy that layers and concave curves leave.
pub(super) fn add_end_knots(model: &Model, mesh: &mut Mesh, allowed: f64) {
    let gradings = Gradings::new(model, mesh.degree());
    let (mut candidates, mut concavities) =
        (candidates(model, mesh, &gradings), vec![[0; 2]; gradings.chains.len()]);
    candidates.sort_by(|a, b| (a.gain / a.cost).total_cmp(&(b.gain / b.cost)));
    let mut left = 0.0;
    let first = candidates.iter().position(|candidate| {
        left += candidate.gain;
        left > allowed
    });
    // Ends that symmetry makes equal are treated alike.
    let least = first.map_or(f64::INFINITY, |k| 0.99 * candidates[k].gain / candidates[k].cost);
    for &Candidate { chain, high, is_layer, .. } in
        candidates.iter().filter(|candidate| candidate.gain / candidate.cost >= least)
    {
        match is_layer {
            true => mesh.set_layer_level(chain, high, mesh.layer_level(chain, high) + 1),
            false => concavities[chain][usize::from(high)] += 1,
        }
    }
    let plain = mesh.clone();
    mesh.place_layers(&gradings);
    for (chain, high, end) in gradings.ends() {
        let Some(concavity) = end.concavity else { continue };
        for distance in
            concavity.knots(plain.first_span(chain, high), concavities[chain][usize::from(high)])
        {
            if distance >= end.floor && !mesh.has_knot_near(chain, high, distance, SERVES) {
                mesh.grade(chain, high, distance);
            }
        }
    }
}

fn candidates(model: &Model, mesh: &Mesh, gradings: &Gradings) -> Vec<Candidate> {
    let (degree, area) = (mesh.degree(), model.domain.area());
    let (widths, mut candidates) = (mesh.widths(&model.domain), Vec::new());
    for (chain, high, end) in gradings.ends() {
        let (first, cost) = (mesh.first_span(chain, high), widths[chain]);
        let mut candidate =
            |is_layer, gain| candidates.push(Candidate { chain, high, is_layer, gain, cost });
        if let Some(layer) = end.layer {
            let energy = match layer.strong {
                true => STRONG_LAYER * layer.area / area,
                false => WEAK_LAYER * layer.thinnest.powi(3),
            };
            let missed = energy * layer.missed(first, degree);
            // Shear forces at a free edge are those of its layer, so a thin one always has a knot.
            candidate(
                true,
                if layer.strong && layer.is_thin(degree) { f64::INFINITY } else { missed },
            );
            let further = |level| missed * LAYER_LEAVES[0] * LAYER_LEAVES[1].powi(level as i32);
            (0..MOST_LEVELS - 1).for_each(|level| candidate(true, further(level)));
        }
        if let Some(concavity) = end.concavity.filter(|_| !gradings.chains[chain].is_ring()) {
            let missed = concavity.missed(first, degree) / area;
            (0..CONCAVITY_KNOTS)
                .for_each(|knots| candidate(false, missed * CONCAVITY_LEAVES.powi(knots as i32)));
        }
    }
    candidates
}

/// Cuts the spans under small loads, such as the wheels of a vehicle, as far as they count in their case.
pub(super) fn cut_under_loads(model: &Model, mesh: &mut Mesh, tolerance: f64) {
    let (domain, boxes) = (&model.domain, model.loaded_boxes());
    let mut limits = vec![Vec::new(); domain.chains().len()];
    for own in boxes.chunk_by(|a, b| a.case == b.case) {
        let are_alone = model.cases[own[0].case].loads.iter().all(|load| load.overlay.is_some());
        let largest = own.iter().map(|part| part.size).fold(0.0, f64::max);
        for &LoadedBox { patch, ranges, size, share, .. } in own {
            let middle = ranges.map(|[from, to]| crate::spline::Sample::at(from.midpoint(to)));
            let jet = domain.patches()[patch].jet::<2>(middle);
            let (reach, t) = (
                domain.area().sqrt() * tolerance / share,
                model.section.thickness(patch, jet.point()),
            );
            let size = match model.theory {
                _ if are_alone => largest,
                Theory::ReissnerMindlin if t > SHEARED * reach => size,
                _ => size.max(BENT * reach),
            };
            let jacobian = jet.jacobian();
            for (d, link) in domain.links(patch).into_iter().enumerate() {
                let [from, to] = ranges[d];
                let width = LOADED_WIDTH * mesh.degree() as f64 * size / jacobian.col(d).length();
                limits[link.chain]
                    .push((if link.reversed { [1.0 - to, 1.0 - from] } else { [from, to] }, width));
            }
        }
    }
    limits.iter().enumerate().for_each(|(chain, limits)| mesh.narrow(chain, limits));
}

/// Adds knots towards some singular points, each given with the distance down to which the mesh is to follow it.
pub(super) fn add_corner_knots(model: &Model, mesh: &mut Mesh, points: &[(usize, f64)]) {
    let (domain, gradings) = (&model.domain, Gradings::new(model, mesh.degree()));
    let mut nearest = BTreeMap::new();
    for &(point, finest) in points {
        for (at, speed) in spokes(domain, &model.singularities[point]) {
            let least = nearest.entry(chain_end(domain, at)).or_insert(f64::INFINITY);
            *least = least.min(CORNER_REACH * mesh.degree() as f64 * finest / speed);
        }
    }
    for ((chain, high), wanted) in nearest {
        let wanted = wanted.max(gradings.chains[chain].0[usize::from(high)].floor);
        let first = mesh.first_span(chain, high).min(0.5);
        let count = (first / wanted).log(CORNER_RATIO).round();
        for k in 1..=count as usize {
            let distance = first * (wanted / first).powf(k as f64 / count);
            // Few distinct knots let many patches share their tables.
            mesh.grade(chain, high, (0.5 * (2.0 * distance.log2()).round()).exp2());
        }
    }
}
