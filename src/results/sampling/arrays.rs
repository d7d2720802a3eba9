//! The arrays that a viewer gets: the fields of each case, their envelope, and the mode shapes.

use std::iter::repeat_n;

use super::lattice::Curves;
use super::surface::Surface;
use crate::parallel;
use crate::results::evaluation::{Plate, Reading};
use crate::results::fields::{FIELDS, Field, FieldSet};
use crate::results::integrals::ErrorMap;
use crate::results::records::enveloped;

/// The load cases share this many points, which make about 15 MB. An envelope counts as two cases.
const MOST_POINTS: usize = 100_000;

/// This many modes take the room of one load case.
const MODES_PER_CASE: usize = 4;

/// A load case gets this many points, however many cases there are.
const LEAST_POINTS: usize = 10_000;

/// Energy densities below this share of the plate's mean are taken for nothing.
const NO_ENERGY: f64 = 1e-8;

/// A scalar, vector or tensor at the points of a [`Surface`].
#[derive(Clone, Debug)]
pub(crate) struct PointArray {
    pub(crate) name: String,
    pub(crate) components: usize,
    /// The name of each component, unless the array is a scalar.
    pub(crate) labels: Vec<&'static str>,
    /// The values point by point: the component runs fastest.
    pub(crate) values: Vec<f64>,
}

impl PointArray {
    fn scalar(name: String, values: Vec<f64>) -> Self {
        Self { name, components: 1, labels: Vec::new(), values }
    }

    /// Returns the vector by which a viewer warps the plate. Its z points upwards.
    fn displacement(name: String, readings: &[Reading]) -> Self {
        let values = readings.iter().flat_map(|at| [0.0, 0.0, -at.w]).collect();
        Self { name, components: 3, labels: vec!["x", "y", "z"], values }
    }
}

/// Samples one plate under each of its named load cases and in each mode, of which there is at least
/// one. The arrays of all cases but the first have the name of their case as a suffix.
pub(crate) fn point_arrays(
    cases: &[(&str, Plate)],
    errors: &[ErrorMap],
    modes: &[Plate],
) -> (Surface, Vec<PointArray>) {
    let first = cases.first().map_or_else(|| modes[0], |case| case.1);
    let (enveloped, known) = (enveloped(first.model), FieldSet::known_in(first.model));
    let envelope_shares = if enveloped.is_empty() { 0 } else { 2 };
    let shares = cases.len() + envelope_shares + modes.len().div_ceil(MODES_PER_CASE);
    let budget = (MOST_POINTS / shares).clamp(LEAST_POINTS, MOST_POINTS);
    let mut surface = Surface::new(first, budget, Curves::Round);
    // Many small circles in many cases would make a file of hundreds of megabytes.
    if surface.points.len() > budget {
        surface = Surface::new(first, budget, Curves::Pictured);
    }
    let mut each_case = parallel::map(cases.iter().enumerate(), |(k, &(_, plate))| {
        of_case(&surface, plate, known, errors.get(k))
    });
    let enveloped = &each_case[enveloped];
    let bounded = known.iter().filter(|_| !enveloped.is_empty());
    let bounds = parallel::map(bounded, |field| envelope(&FIELDS[field], enveloped));
    for (arrays, (name, _)) in each_case.iter_mut().zip(cases).skip(1) {
        arrays.iter_mut().for_each(|array| array.name += &format!(" ({name})"));
    }
    let each_mode = parallel::map(modes.iter().zip(1..), |(&plate, number): (_, usize)| {
        let readings = surface.readings(plate);
        vec![
            PointArray::scalar(format!("mode {number}"), readings.iter().map(|at| at.w).collect()),
            PointArray::displacement(format!("mode {number} displacement"), &readings),
        ]
    });
    (surface, [each_case, bounds, each_mode].into_iter().flatten().flatten().collect())
}

fn of_case(
    surface: &Surface,
    plate: Plate,
    known: FieldSet,
    errors: Option<&ErrorMap>,
) -> Vec<PointArray> {
    let (readings, mut arrays) = (surface.readings(plate), Vec::<PointArray>::new());
    let mut places = Vec::new();
    for field in known.iter() {
        let Field { array: (name, components), component, .. } = FIELDS[field];
        let array = arrays.iter().position(|array| array.name == name).unwrap_or_else(|| {
            let values = vec![0.0; components * readings.len()];
            // A vector in the plane is padded with a z of zero, as viewers want three components.
            let label = |k| {
                let own = FIELDS.iter().find(|field| field.array.0 == name && field.component == k);
                own.map_or("z", |field| field.name)
            };
            let labels = (0..components).filter(|_| components > 1).map(label).collect();
            arrays.push(PointArray { name: name.into(), components, labels, values });
            arrays.len() - 1
        });
        places.push((field, array, components, component));
    }
    for (point, values) in readings.iter().map(Reading::values).enumerate() {
        for &(field, array, components, component) in &places {
            arrays[array].values[point * components + component] = values[field];
        }
    }
    arrays.insert(1, PointArray::displacement("displacement".into(), &readings));
    arrays.push(PointArray::scalar("shear_share".into(), shear_shares(plate, surface, &readings)));
    arrays.extend(errors.map(|map| PointArray::scalar("error".into(), surface.errors(map))));
    arrays
}

/// Returns Q·S⁻¹Q / (M·C⁻¹M + Q·S⁻¹Q) at each reading, or 0 where both vanish.
fn shear_shares(plate: Plate, surface: &Surface, readings: &[Reading]) -> Vec<f64> {
    let energy: f64 = plate.energy_samples().iter().map(|at| at.area * at.bending).sum();
    let floor = (NO_ENERGY * energy / plate.model.domain.area()).max(f64::MIN_POSITIVE);
    let lattice = surface.lattice.iter().enumerate();
    let patches = lattice.flat_map(|(k, [u, v])| repeat_n(k, u.len() * v.len()));
    let share = |(patch, r): (usize, &Reading)| {
        let stiffness = plate.model.section.stiffness(patch, r.point);
        let bending = r.moment.dot(stiffness.bending.inverse_or_zero() * r.moment);
        let shear = r.shear.dot(stiffness.shear.inverse_or_zero() * r.shear);
        shear / (bending + shear).max(floor)
    };
    patches.zip(readings).map(share).collect()
}

/// Returns the least and the greatest value of a field over some cases. They are scalars, since the
/// least components of a tensor come from different cases and make no tensor.
fn envelope(field: &Field, cases: &[Vec<PointArray>]) -> Vec<PointArray> {
    let (mut low, mut high) = (Vec::new(), Vec::new());
    for array in cases.iter().flatten().filter(|array| array.name == field.array.0) {
        let points = array.values.chunks(array.components);
        // `min` and `max` pass over a NaN, so only a value that no case knows stays one.
        low.resize(points.len(), f64::NAN);
        high.resize(points.len(), f64::NAN);
        for ((low, high), point) in low.iter_mut().zip(&mut high).zip(points) {
            (*low, *high) = (low.min(point[field.component]), high.max(point[field.component]));
        }
    }
    let named = |end, values| PointArray::scalar(format!("envelope_{end}_{}", field.name), values);
    vec![named("min", low), named("max", high)]
}
