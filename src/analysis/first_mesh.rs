//! The mesh that geometry, thickness and tolerance suggest before anything is solved.

use super::first_knots::{add_corner_knots, add_end_knots, cut_under_loads};
use super::memory;
use super::rings::{SHARE, core_size, deepen, part, room, wants_rings};
use crate::error::Result;
use crate::model::{DEGREES, Density, MeshSettings, Problem, Singularity};
use crate::space::{Mesh, missed_along_hollows};

/// The degree is this plus so much for each digit that is asked for.
const DEGREE: [f64; 2] = [3.7, 1.0];

/// It is one more if the spans along holes would use this share of the squared tolerance: knots in all are dearer.
const ALONG_HOLLOWS: f64 = 0.2;

/// Elements are at most as large as if their number were this power of the digits, and as many more for
/// each mode. The second is for a plate whose error sits in singular corners that get no rings.
const POWERS: [i32; 2] = [2, 3];

/// A thin strip starts with no more elements along it.
const LONGEST_ROW: f64 = 200.0;

/// Spans are cut by their greatest speed, which uneven weights make absurd. The size is widened until
/// the mesh has at most this many times the vertices that were meant.
const MOST_GROWTH: f64 = 50.0;
const WIDENINGS: i32 = 8;

/// A core misses this times (1 − λ)² of the energy within 1/p² of its size. A point force has λ = 1, with a logarithm.
const CORE_MISSES: f64 = 0.6;
const LEAST_STRENGTH: f64 = 0.2;

/// A core resolves the fields from its size over this many times p².
const RESOLVED: f64 = 0.15;

/// A point gets rings if it must be followed this many times closer than its patches can. Else knots are cheaper.
const DEEP: f64 = 30.0;

/// The share of its energy that a ring of one span misses at degree 4.
const RING_MISSES: f64 = 5e-4;

/// The share of the squared tolerance that is planned for all cores, for all rings, and for all layers and hollow curves.
const BUDGET: f64 = 0.1;

/// A first mesh past `max_unknowns` or the memory is planned anew, for a tolerance this many times as wide.
const WIDER: f64 = 3.0;

/// Gives the problems the patches for it. The first decides, and the others are its twins.
pub(super) fn first_mesh(problems: &mut Vec<Problem>, mut tolerance: f64) -> Result<Mesh> {
    loop {
        let mut ringed = problems.clone();
        let mesh = planned(&mut ringed, tolerance)?;
        let Problem { model: crate::model::Model { domain, theory, .. }, mesh: settings, .. } =
            &ringed[0];
        let fits = memory::with_estimate(&ringed[0], &mesh) <= memory::room(&ringed[0]);
        if (fits && theory.fields() * mesh.distinct_vertices(domain) <= settings.max_unknowns)
            || tolerance > 0.1
        {
            *problems = ringed;
            return Ok(mesh);
        }
        tolerance *= WIDER;
    }
}

fn planned(problems: &mut [Problem], tolerance: f64) -> Result<Mesh> {
    let given = problems[0].mesh.clone();
    let usual = ((DEGREE[0] - DEGREE[1] * tolerance.log10()).round() as usize).max(3);
    let is_crowded =
        missed_along_hollows(&problems[0].domain, usual) > ALONG_HOLLOWS * tolerance.powi(2);
    let chosen = (usual + usize::from(is_crowded)).min(*DEGREES.end());
    let (degree, continuity) =
        if given.keeps_degree { (given.degree, given.continuity) } else { (chosen, chosen - 1) };
    let strong = problems[0].singularities.iter().filter(|point| wants_rings(point)).count();
    let allowed = BUDGET * tolerance.powi(2) / strong as f64;
    let counts = |point: &Singularity| {
        let (problem, p) = (&problems[0], degree as f64);
        let is_deep =
            || core_size(problem, point) > DEEP * p * p * finest(problem, point, p, allowed);
        wants_rings(point)
            && (point.is_infinite() || is_deep())
            && !rings(problem, point, p, allowed).is_empty()
    };
    let ringed: Vec<_> = problems[0].singularities.iter().map(counts).collect();
    part(problems, &ringed);

    let problem = &problems[0];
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

    let (mut deep, mut shallow, p) = (Vec::new(), Vec::new(), degree as f64);
    for (number, point) in points.iter().enumerate().filter(|(_, point)| wants_rings(point)) {
        match ringed[number] {
            true => deep.push((number, rings(problem, point, p, allowed))),
            false => shallow.push((number, finest(problem, point, p, allowed))),
        }
    }
    deep.retain(|(_, spans)| !spans.is_empty());
    deepen(problems, &mut mesh, &deep);

    cut_under_loads(&problems[0], &mut mesh);
    add_end_knots(&problems[0], &mut mesh, BUDGET * tolerance.powi(2));
    add_corner_knots(&problems[0], &mut mesh, &shallow);
    Ok(mesh)
}

/// Returns the share of the energy within a radius of a point, if the patches there hold their due share of it.
fn energy_within(problem: &Problem, point: &Singularity) -> impl Fn(f64) -> f64 {
    let size = core_size(problem, point);
    let share = (size * size / problem.domain.area()).min(1.0);
    move |radius| {
        share * point.energy_within(radius) / point.energy_within(size).max(f64::MIN_POSITIVE)
    }
}

/// Returns the distance from a point down to which a mesh of degree `p` should follow its singularity.
fn finest(problem: &Problem, point: &Singularity, p: f64, allowed: f64) -> f64 {
    let (energy, size) = (energy_within(problem, point), core_size(problem, point));
    let misses = CORE_MISSES * (1.0 - point.least_exponent()).abs().max(LEAST_STRENGTH).powi(2);
    // Values are read at the point's radius, so the mesh must resolve that.
    let mut radius = (size / (p * p)).min(RESOLVED * point.radius(problem.domain.size()));
    while misses * energy(radius) > allowed && radius > f64::EPSILON.powi(2) * size {
        radius *= 0.8;
    }
    radius
}

/// Returns the spans of each ring round a point.
fn rings(problem: &Problem, point: &Singularity, p: f64, allowed: f64) -> Vec<usize> {
    let (energy, finest) = (energy_within(problem, point), finest(problem, point, p, allowed));
    let (mut spans, mut core) = (Vec::new(), core_size(problem, point));
    for ring in room(problem, point) {
        if core / (p * p) <= finest && !point.is_infinite() {
            break;
        }
        let missed = RING_MISSES * 0.25_f64.powf(p - 4.0) * (energy(core) - energy(core * SHARE));
        spans.push((missed / allowed).powf(1.0 / (1.0 + p)).ceil().max(1.0) as usize);
        core *= ring;
    }
    spans
}
