//! The mesh that geometry, thickness and tolerance suggest before anything is solved.

use super::refine::LAYER_LEAVES;
use super::rings::{SHARE, core_size, deepen, part, room, wants_rings};
use crate::domain::Domain;
use crate::error::Result;
use crate::problem::{DEGREES, Density, MeshSettings, Problem, Singularity};
use crate::space::{Gradings, MOST_LEVELS, Mesh};
use crate::spline::Patch;

/// The degree is this plus so much for each digit that is asked for.
const DEGREE: [f64; 2] = [2.6, 1.15];

/// And so much for each digit that is lost to tilting.
const TILT: f64 = 2.5;

/// The spread of the weights of a quarter circle.
const QUARTER_CIRCLE: f64 = std::f64::consts::SQRT_2 - 1.0;

/// Elements are at most as large as if their number were this power of the digits, and as many more for
/// each mode. The second is for a plate whose error sits in singular corners that get no rings.
const POWERS: [i32; 2] = [2, 3];

/// A thin strip starts with no more elements along it.
const LONGEST_ROW: f64 = 200.0;

/// Spans are cut by their greatest speed, which uneven weights make absurd. The size is widened until
/// the mesh has at most this many times the vertices that were meant.
const MOST_GROWTH: f64 = 50.0;
const WIDENINGS: i32 = 8;

/// The energy of a layer over the plate's is about this times its decay length as a share of its
/// patch, and for a weak one this times the cube.
const STRONG_LAYER: f64 = 0.3;
const WEAK_LAYER: f64 = 30.0;

/// The share of a core's energy that it misses, and that a ring of one span misses at degree 4.
const CORE_MISSES: f64 = 0.03;
const RING_MISSES: f64 = 0.003;

/// The share of the squared tolerance that is planned for all cores, for all rings, and for a layer.
const BUDGET: f64 = 0.1;

/// A first mesh past `max_unknowns` is planned anew, for a tolerance this many times as wide.
const WIDER: f64 = 3.0;

/// Gives the problems the patches for it. The first decides, and the others are its twins.
pub(super) fn first_mesh(problems: &mut Vec<Problem>, mut tolerance: f64) -> Result<Mesh> {
    part(problems);
    loop {
        let mut ringed = problems.clone();
        let mesh = planned(&mut ringed, tolerance)?;
        let Problem { domain, model, mesh: settings, .. } = &ringed[0];
        if model.fields() * mesh.distinct_vertices(domain) <= settings.max_unknowns
            || tolerance > 0.1
        {
            *problems = ringed;
            return Ok(mesh);
        }
        tolerance *= WIDER;
    }
}

fn planned(problems: &mut [Problem], tolerance: f64) -> Result<Mesh> {
    let (problem, given) = (&problems[0], &problems[0].mesh);
    let chosen = ((DEGREE[0] - DEGREE[1] * tolerance.log10() + TILT * tilt_digits(&problem.domain))
        .round() as usize)
        .clamp(3, *DEGREES.end());
    let (degree, continuity) =
        if given.keeps_degree { (given.degree, given.continuity) } else { (chosen, chosen - 1) };
    let (digits, points) = ((-tolerance.log10()).max(1.0), &problem.singularities);
    let has_mild_corners = !points.is_empty() && !points.iter().any(wants_rings);
    let elements = digits.powi(POWERS[usize::from(has_mild_corners)]) * (1 + problem.modes) as f64;
    let size = (problem.domain.area() / elements).sqrt().max(problem.domain.size() / LONGEST_ROW);
    let with = |density| {
        Mesh::new(&problem.domain, &MeshSettings { degree, continuity, density, ..given.clone() })
    };
    let uncut = with(Density::Subdivide(1))?;
    let most = MOST_GROWTH * (uncut.vertices(&problem.domain) as f64 + elements);
    let mut mesh = (0..WIDENINGS)
        .filter_map(|k| with(Density::Size(size * 4_f64.powi(k))).ok())
        .find(|mesh| mesh.vertices(&problem.domain) as f64 <= most)
        .unwrap_or(uncut);

    let points =
        || problem.singularities.iter().enumerate().filter(|(_, point)| wants_rings(point));
    let allowed = BUDGET * tolerance.powi(2) / points().count() as f64;
    let rings: Vec<_> =
        points().map(|(number, point)| (number, rings(problem, point, degree, allowed))).collect();
    deepen(problems, &mut mesh, &rings);

    let gradings = Gradings::new(&problems[0], degree);
    for (chain, grading) in gradings.chains.iter().enumerate() {
        for (high, layer) in [false, true]
            .into_iter()
            .zip(&grading.0)
            .filter_map(|(high, end)| Some((high, end.layer?)))
        {
            let energy = if layer.strong {
                STRONG_LAYER * layer.thinnest
            } else {
                WEAK_LAYER * layer.thinnest.powi(3)
            };
            let over = energy / (BUDGET * tolerance.powi(2));
            // Shear forces at a free edge are those of its layer, so a strong one always has a knot.
            if layer.strong || over > 1.0 {
                let further = (over * LAYER_LEAVES[0]).log(LAYER_LEAVES[1].recip()).ceil() as usize;
                mesh.set_layer_level(chain, high, MOST_LEVELS.min(1 + further));
            }
        }
    }
    mesh.place_layers(&gradings);
    Ok(mesh)
}

/// Where a map is rational, splines only approximate a tilt, and the plate tilts a small patch far
/// more than it bends it. This is the logarithm of that ratio, in the root mean square.
fn tilt_digits(domain: &Domain) -> f64 {
    let spread = |patch: &Patch| {
        let weights = || patch.net().iter().map(|control| control.weight);
        weights().fold(0.0, f64::max) / weights().fold(f64::INFINITY, f64::min) - 1.0
    };
    // The area of each patch cancels against the square of its size.
    let sum: f64 = domain
        .patches()
        .iter()
        .map(|patch| (spread(patch) / QUARTER_CIRCLE).min(1.0).powi(4))
        .sum();
    0.5 * sum.max(1.0).log10()
}

/// The spans of each ring, if the patches at the point hold their due share of the energy.
fn rings(problem: &Problem, point: &Singularity, degree: usize, allowed: f64) -> Vec<usize> {
    let (size, p) = (core_size(problem, point), degree as f64);
    let share = (size * size / problem.domain.area()).min(1.0);
    let energy = |radius: f64| {
        share * point.energy_within(radius) / point.energy_within(size).max(f64::MIN_POSITIVE)
    };
    let (mut spans, mut core) = (Vec::new(), size);
    for ring in room(problem, point) {
        // Values are read at the point's radius, so that must lie outside the core.
        let is_enough = CORE_MISSES * energy(core) < allowed
            && core < 2.0 * point.radius(problem.domain.size());
        if is_enough && !spans.is_empty() && !point.is_infinite() {
            break;
        }
        let missed = RING_MISSES * 0.25_f64.powf(p - 4.0) * (energy(core) - energy(core * SHARE));
        spans.push((missed / allowed).powf(1.0 / (1.0 + p)).ceil().max(1.0) as usize);
        core *= ring;
    }
    spans
}
