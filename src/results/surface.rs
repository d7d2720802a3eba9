//! The plate sampled for viewers: a mesh of flat cells, and values at its points.

use std::iter::repeat_n;

use glam::DVec2;
use ndarray::s;
use rayon::prelude::*;

use super::envelope::enveloped;
use super::error_map::ErrorMap;
use super::fields::{FIELD_NAMES, FIELDS};
use super::lattice::{Curves, lattice};
use super::plate::{Plate, Reading};
use crate::spline::{Patch, Sample};

/// Finer than a screen shows, and about 15 MB. Load cases share them; an envelope counts as two.
const MOST_POINTS: usize = 100_000;

/// This many modes take the room of one load case.
const MODES_PER_CASE: usize = 4;

/// What a load case gets, however many there are.
const LEAST_POINTS: usize = 10_000;

/// Rings below this share of the plate are left out: no screen shows them, and their values would
/// take over any colour scale.
const SMALLEST_RING: f64 = 1e-4;

/// Energy densities below this share of the plate's mean are taken for nothing.
const NO_ENERGY: f64 = 1e-8;

/// Quadrilaterals that cover the plate.
#[derive(Clone, Debug, Default)]
pub(crate) struct Surface {
    pub(crate) points: Vec<DVec2>,
    /// Indices into `points`, counter-clockwise as seen from +z.
    pub(crate) quads: Vec<[u32; 4]>,
    /// The parameters of the points in u and v, patch by patch.
    pub(crate) lattice: Vec<[Vec<f64>; 2]>,
}

impl Surface {
    /// With about `budget` points, unless the patches alone need more.
    pub(crate) fn new(plate: Plate, budget: usize, curves: Curves) -> Self {
        let (mut lattice, domain) = (lattice(plate, budget, curves), &plate.model.domain);
        let points = |(patch, at): (&Patch, &mut [Vec<f64>; 2])| {
            if patch.is_anchored() && patch.size() < SMALLEST_RING * domain.size() {
                *at = Default::default();
            }
            let [u, v] = at.each_ref().map(|at| Vec::from_iter(at.iter().copied().map(Sample::at)));
            patch.grid::<1>([&u, &v]).map(|jet| jet.point())
        };
        let points = domain.patches().par_iter().zip(&mut lattice).flat_map_iter(points).collect();
        Self { points, quads: quads(plate, &lattice), lattice }
    }

    fn readings(&self, plate: Plate) -> Vec<Reading> {
        let patches = self.lattice.par_iter().enumerate().filter(|(_, [u, _])| !u.is_empty());
        patches.flat_map_iter(|(k, at)| means(plate, k, at)).collect()
    }

    /// All fields at each point, in the order of their names.
    pub(crate) fn fields(&self, plate: Plate) -> Vec<[f64; FIELDS]> {
        self.readings(plate).iter().map(Reading::values).collect()
    }

    pub(crate) fn errors(&self, map: &ErrorMap) -> Vec<f64> {
        self.lattice.iter().enumerate().flat_map(|(patch, at)| map.sample(patch, at)).collect()
    }
}

/// A field at the points of a [`Surface`].
#[derive(Clone, Debug)]
pub(crate) struct PointArray {
    pub(crate) name: String,
    pub(crate) components: usize,
    /// Point by point: the component runs fastest.
    pub(crate) values: Vec<f64>,
}

/// Samples one plate under each of its named load cases and in each mode; one of them at least.
/// The arrays of all cases but the first have the name of their case as a suffix. Those of the
/// envelope follow, if there is one.
pub(crate) fn sample(
    cases: &[(&str, Plate)],
    errors: &[ErrorMap],
    modes: &[Plate],
) -> (Surface, Vec<PointArray>) {
    let first = cases.first().map_or_else(|| modes[0], |case| case.1);
    let enveloped = enveloped(first.model);
    let envelope_shares = if enveloped.is_empty() { 0 } else { 2 };
    let shares = cases.len() + envelope_shares + modes.len().div_ceil(MODES_PER_CASE);
    let budget = (MOST_POINTS / shares).clamp(LEAST_POINTS, MOST_POINTS);
    let mut surface = Surface::new(first, budget, Curves::Round);
    // Many small circles in many cases would make a file of hundreds of megabytes.
    if surface.points.len() > budget {
        surface = Surface::new(first, budget, Curves::Pictured);
    }
    let mut arrays = Vec::new();
    let mut bounds = Vec::new();
    for (k, &(name, plate)) in cases.iter().enumerate() {
        let readings = surface.readings(plate);
        let suffix = if k == 0 { String::new() } else { format!(" ({name})") };
        let named = |field: &str| format!("{field}{suffix}");
        arrays.extend([
            array(named("deflection"), &readings, |r| [r.w]),
            array(named("displacement"), &readings, |r| [0.0, 0.0, -r.w]),
            array(named("rotation"), &readings, |r| r.theta.extend(0.0).to_array()),
            array(named("moment"), &readings, |r| r.moment.to_array()),
            array(named("principal_moment"), &readings, Reading::principal_moments),
            array(named("shear"), &readings, |r| r.shear.extend(0.0).to_array()),
        ]);
        if readings.iter().any(Reading::has_stress) {
            arrays.push(array(named("stress"), &readings, |r| r.stress.to_array()));
            arrays.push(array(named("von_mises"), &readings, |r| [r.von_mises()]));
        }
        let values = shear_shares(plate, &surface.lattice, &readings);
        arrays.push(PointArray { name: named("shear_share"), components: 1, values });
        if let Some(map) = errors.get(k) {
            arrays.push(PointArray {
                name: named("error"),
                components: 1,
                values: surface.errors(map),
            });
        }
        if enveloped.contains(&k) {
            widen(&mut bounds, &readings);
        }
    }
    arrays.extend(envelope(&bounds));
    for (number, &plate) in (1..).zip(modes) {
        let readings = surface.readings(plate);
        arrays.extend([
            array(format!("mode {number}"), &readings, |r| [r.w]),
            array(format!("mode {number} displacement"), &readings, |r| [0.0, 0.0, -r.w]),
        ]);
    }
    (surface, arrays)
}

/// Q·S⁻¹Q / (M·C⁻¹M + Q·S⁻¹Q) at each reading; 0 where both vanish.
fn shear_shares(plate: Plate, lattice: &[[Vec<f64>; 2]], readings: &[Reading]) -> Vec<f64> {
    let energy: f64 = plate.parcels().iter().map(|parcel| parcel.area * parcel.bending).sum();
    let floor = (NO_ENERGY * energy / plate.model.domain.area()).max(f64::MIN_POSITIVE);
    let patches = lattice.iter().enumerate().flat_map(|(k, [u, v])| repeat_n(k, u.len() * v.len()));
    let share = |(patch, r): (usize, &Reading)| {
        let stiffness = plate.model.section.stiffness(patch, r.point);
        let bending = r.moment.dot(stiffness.bending.inverse_or_zero() * r.moment);
        let shear = r.shear.dot(stiffness.shear.inverse_or_zero() * r.shear);
        shear / (bending + shear).max(floor)
    };
    patches.zip(readings).map(share).collect()
}

/// Makes the least and greatest of each field at each point take in one more case.
fn widen(bounds: &mut Vec<[[f64; FIELDS]; 2]>, readings: &[Reading]) {
    // `min` and `max` pass over a NaN, so only a stress that no case knows stays one.
    bounds.resize(readings.len(), [[f64::NAN; FIELDS]; 2]);
    for ([low, high], reading) in bounds.iter_mut().zip(readings) {
        for (field, value) in reading.values().into_iter().enumerate() {
            (low[field], high[field]) = (low[field].min(value), high[field].max(value));
        }
    }
}

/// Scalars, since the least components of a tensor come from different cases and make no tensor.
fn envelope(bounds: &[[[f64; FIELDS]; 2]]) -> impl Iterator<Item = PointArray> {
    let known = (0..FIELDS).filter(|&field| bounds.iter().any(|[low, _]| !low[field].is_nan()));
    known.flat_map(move |field| {
        [(0, "min"), (1, "max")].map(|(end, word)| PointArray {
            name: format!("envelope_{word}_{}", FIELD_NAMES[field]),
            components: 1,
            values: bounds.iter().map(|point| point[end][field]).collect(),
        })
    })
}

fn array<const N: usize>(
    name: String,
    readings: &[Reading],
    field: impl Fn(&Reading) -> [f64; N],
) -> PointArray {
    PointArray { name, components: N, values: readings.iter().flat_map(field).collect() }
}

/// The readings on a patch, u running fastest. Where a field jumps they are means, as at a probe.
fn means(plate: Plate, patch: usize, parameters: &[Vec<f64>; 2]) -> Vec<Reading> {
    let at = [0, 1].map(|d| plate.samples(patch, d, parameters[d].iter().copied()));
    let readings = plate.readings(patch, [&at[0], &at[1]]);
    let [u, v] = [0, 1].map(|d| {
        let from = |t: f64| at[d].partition_point(|sample| sample.t < t);
        let to = |t: f64| at[d].partition_point(|sample| sample.t <= t);
        parameters[d].iter().map(|&t| from(t)..to(t)).collect::<Vec<_>>()
    });
    ndarray::indices((v.len(), u.len()))
        .into_iter()
        .map(|(j, i)| Reading::mean(readings.slice(s![v[j].clone(), u[i].clone()]).iter()))
        .collect()
}

/// Patches share no points, so that each shows its own side of a jump.
fn quads(plate: Plate, lattice: &[[Vec<f64>; 2]]) -> Vec<[u32; 4]> {
    let mut quads = Vec::new();
    let mut first = 0;
    for (patch, [u, v]) in plate.model.domain.patches().iter().zip(lattice) {
        let mirrored = patch.jet::<2>([Sample::at(0.5); 2]).jacobian().determinant() < 0.0;
        let n = u.len();
        let corners = if mirrored { [0, n, n + 1, 1] } else { [0, 1, n + 1, n] };
        for (j, i) in ndarray::indices((v.len().saturating_sub(1), n.saturating_sub(1))) {
            quads.push(corners.map(|corner| (first + j * n + i + corner) as u32));
        }
        first += n * v.len();
    }
    quads
}
