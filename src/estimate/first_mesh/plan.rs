//! The degree, the size of the elements and the rings of a first mesh.

use super::knots::{add_corner_knots, add_end_knots, cut_under_loads};
use crate::assembly::memory;
use crate::error::Result;
use crate::estimate::memory::with_estimate;
use crate::estimate::rings::{SHARE, core_size, possible_rings, wants_rings};
use crate::estimate::twins::Twins;
use crate::model::{DEGREES, Density, MeshSettings, Model, Singularity};
use crate::space::{Mesh, missed_along_concavities};

/// The degree is this plus so much for each digit that is asked for.
const DEGREE: [f64; 2] = [3.7, 1.0];

/// The degree is one more if the spans along holes would use this share of the squared tolerance: knots in all are dearer.
const ALONG_CONCAVITIES: f64 = 0.2;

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

/// The share of the squared tolerance that is planned for all cores, for all rings, and for all layers and concave curves.
const BUDGET: f64 = 0.1;

/// A first mesh past `max_unknowns` or the memory is planned anew, for a tolerance this many times as wide.
const WIDER: f64 = 3.0;

/// Returns the first mesh for a tolerance, and gives the twins the patches for it.
pub(crate) fn first_mesh(twins: &mut Twins, mut tolerance: f64) -> Result<Mesh> {
    loop {
        let mut ringed = twins.clone();
        let mesh = planned(&mut ringed, tolerance)?;
        let model = &ringed.problem.model;
        let unknowns = model.theory.fields() * mesh.distinct_vertices(&model.domain);
        let fits = with_estimate(model, &mesh) <= memory::room(model)
            && unknowns <= ringed.problem.mesh.max_unknowns;
        if fits || tolerance > 0.1 {
            *twins = ringed;
            return Ok(mesh);
        }
        tolerance *= WIDER;
    }
}

fn planned(twins: &mut Twins, tolerance: f64) -> Result<Mesh> {
    let (given, model) = (twins.problem.mesh.clone(), &twins.problem.model);
    let usual = ((DEGREE[0] - DEGREE[1] * tolerance.log10()).round() as usize).max(3);
    let is_crowded =
        missed_along_concavities(&model.domain, usual) > ALONG_CONCAVITIES * tolerance.powi(2);
    let chosen = (usual + usize::from(is_crowded)).min(*DEGREES.end());
    let (degree, continuity) =
        if given.keeps_degree { (given.degree, given.continuity) } else { (chosen, chosen - 1) };
    let strong = model.singularities.iter().filter(|point| wants_rings(point)).count();
    let allowed = BUDGET * tolerance.powi(2) / strong as f64;
    let counts = |point: &Singularity| {
        let p = degree as f64;
        let is_deep = || core_size(model, point) > DEEP * p * p * finest(model, point, p, allowed);
        wants_rings(point)
            && (point.is_infinite() || is_deep())
            && !rings(model, point, p, allowed).is_empty()
    };
    let ringed: Vec<_> = model.singularities.iter().map(counts).collect();
    twins.separate(&ringed);

    let model = &twins.problem.model;
    let (digits, points) = ((-tolerance.log10()).max(1.0), &model.singularities);
    let has_mild_corners = !points.is_empty() && !points.iter().any(wants_rings);
    let elements = digits.powi(POWERS[usize::from(has_mild_corners)]) * (1 + model.modes) as f64;
    let size = (model.domain.area() / elements).sqrt().max(model.domain.size() / LONGEST_ROW);
    let with = |density| {
        Mesh::new(&model.domain, &MeshSettings { degree, continuity, density, ..given.clone() })
    };
    let uncut = with(Density::Subdivide(1))?;
    let most = MOST_GROWTH * (uncut.vertices(&model.domain) as f64 + elements);
    let mut mesh = (0..WIDENINGS)
        .filter_map(|k| with(Density::Size(size * 4_f64.powi(k))).ok())
        .find(|mesh| mesh.vertices(&model.domain) as f64 <= most)
        .unwrap_or(uncut);

    let (mut deep, mut shallow, p) = (Vec::new(), Vec::new(), degree as f64);
    for (number, point) in points.iter().enumerate().filter(|(_, point)| wants_rings(point)) {
        match ringed[number] {
            true => deep.push((number, rings(model, point, p, allowed))),
            false => shallow.push((number, finest(model, point, p, allowed))),
        }
    }
    deep.retain(|(_, spans)| !spans.is_empty());
    twins.add_rings(&mut mesh, &deep);

    let model = &twins.problem.model;
    cut_under_loads(model, &mut mesh, tolerance);
    add_end_knots(model, &mut mesh, BUDGET * tolerance.powi(2));
    add_corner_knots(model, &mut mesh, &shallow);
    Ok(mesh)
}

/// Returns the share of the energy within a radius of a point, if the patches there hold their due share of it.
fn energy_within(model: &Model, point: &Singularity) -> impl Fn(f64) -> f64 {
    let size = core_size(model, point);
    let share = (size * size / model.domain.area()).min(1.0);
    move |radius| {
        share * point.energy_within(radius) / point.energy_within(size).max(f64::MIN_POSITIVE)
    }
}

/// Returns the distance from a point down to which a mesh of degree `p` should follow its singularity.
fn finest(model: &Model, point: &Singularity, p: f64, allowed: f64) -> f64 {
    let (energy, size) = (energy_within(model, point), core_size(model, point));
    let misses = CORE_MISSES * (1.0 - point.least_exponent()).abs().max(LEAST_STRENGTH).powi(2);
    // Values are read at the point's radius, so the mesh must resolve that.
    let mut radius = (size / (p * p)).min(RESOLVED * point.radius(model.domain.size()));
    while misses * energy(radius) > allowed && radius > f64::EPSILON.powi(2) * size {
        radius *= 0.8;
    }
    radius
}

/// Returns the spans of each ring round a point.
fn rings(model: &Model, point: &Singularity, p: f64, allowed: f64) -> Vec<usize> {
    let (energy, finest) = (energy_within(model, point), finest(model, point, p, allowed));
    let (mut spans, mut core) = (Vec::new(), core_size(model, point));
    for ring in possible_rings(model, point) {
        if core / (p * p) <= finest && !point.is_infinite() {
            break;
        }
        let missed = RING_MISSES * 0.25_f64.powf(p - 4.0) * (energy(core) - energy(core * SHARE));
        spans.push((missed / allowed).powf(1.0 / (1.0 + p)).ceil().max(1.0) as usize);
        core *= ring;
    }
    spans
}
