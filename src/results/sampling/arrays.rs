//! The arrays that a viewer gets: the fields of each case, their envelope, and the mode shapes.

use std::iter::repeat_n;

use super::fitting::fitted;
use super::lattice::{Curves, Spacing, count};
use super::summits;
use super::surface::{Surface, means};
use crate::domain::Location;
use crate::parallel;
use crate::results::evaluation::{Plate, Reading};
use crate::results::fields::{FIELDS, Field, FieldSet};
use crate::results::integrals::ErrorMap;
use crate::results::records::{Summary, enveloped};

/// The load cases share this many points, which make about 12 MB. An envelope counts as two cases.
const MOST_POINTS: usize = 80_000;

/// A plate of many patches wants this many points for each.
const PER_PATCH: usize = 30;

/// For that, the cases share up to this many points, which make about 30 MB in single precision.
const MOST_FOR_PATCHES: usize = 320_000;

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

/// A surface, and where its points lie that follow those of its lattice.
struct Samples {
    surface: Surface,
    summits: Vec<Location>,
}

impl Samples {
    fn readings(&self, plate: Plate) -> Vec<Reading> {
        let read = |at: &Location| means(plate, at.patch, &at.uv.map(|t| vec![t]))[0];
        let mut readings = self.surface.readings(plate);
        readings.extend(self.summits.iter().map(read));
        readings
    }

    fn errors(&self, map: &ErrorMap) -> Vec<f64> {
        let read = |at: &Location| map.sample(at.patch, &at.uv.map(|t| vec![t]));
        self.surface.errors(map).into_iter().chain(self.summits.iter().flat_map(read)).collect()
    }

    /// Returns the patch of each point.
    fn patches(&self) -> impl Iterator<Item = usize> {
        let lattice = self.surface.lattice.iter().enumerate();
        let patches = lattice.flat_map(|(k, [u, v])| repeat_n(k, u.len() * v.len()));
        patches.chain(self.summits.iter().map(|at| at.patch))
    }
}

/// Returns the number of points for a plate whose arrays take the room of so many load cases.
fn budget(patches: usize, shares: usize) -> usize {
    let wanted = (PER_PATCH * patches).min(MOST_FOR_PATCHES / shares);
    wanted.max(MOST_POINTS / shares).clamp(LEAST_POINTS, MOST_POINTS)
}

/// Samples one plate under each of its named load cases and in each mode, of which there is at least
/// one. The arrays of all cases but the first have the name of their case as a suffix. The surface has
/// points at the extremes of a `summary` of the cases.
pub(crate) fn point_arrays(
    named: &[(&str, Plate)],
    errors: &[ErrorMap],
    modes: &[Plate],
    summary: Option<&Summary>,
) -> (Surface, Vec<PointArray>) {
    let cases = &Vec::from_iter(named.iter().map(|case| case.1))[..];
    let plates = [cases, modes].concat();
    let first = plates[0];
    let (enveloped, known) = (enveloped(first.model), FieldSet::known_in(first.model));
    let envelope_shares = if enveloped.is_empty() { 0 } else { 2 };
    let shares = cases.len() + envelope_shares + modes.len().div_ceil(MODES_PER_CASE);
    let budget = budget(first.model.domain.patches().len(), shares);
    // Many small circles in many cases would make a file of hundreds of megabytes.
    let round = count(&Spacing::sparse(first, 0, Curves::Round).lattice(0.0));
    let curves = if 2 * round <= budget { Curves::Round } else { Curves::Pictured };
    let mut surface = Surface::on(first, fitted(&plates, budget, curves));
    let summits = summary.map(|summary| summits::insert(&mut surface, cases, summary, budget / 2));
    let samples = Samples { surface, summits: summits.unwrap_or_default() };
    let mut each_case = parallel::map(cases.iter().enumerate(), |(k, &plate)| {
        of_case(&samples, plate, known, errors.get(k))
    });
    let enveloped = &each_case[enveloped];
    let bounded = known.iter().filter(|_| !enveloped.is_empty());
    let bounds = parallel::map(bounded, |field| envelope(&FIELDS[field], enveloped));
    for (arrays, (name, _)) in each_case.iter_mut().zip(named).skip(1) {
        arrays.iter_mut().for_each(|array| array.name += &format!(" ({name})"));
    }
    let each_mode = parallel::map(modes.iter().zip(1..), |(&plate, number): (_, usize)| {
        let readings = samples.readings(plate);
        vec![
            PointArray::scalar(format!("mode {number}"), readings.iter().map(|at| at.w).collect()),
            PointArray::displacement(format!("mode {number} displacement"), &readings),
        ]
    });
    (samples.surface, [each_case, bounds, each_mode].into_iter().flatten().flatten().collect())
}

fn of_case(
    samples: &Samples,
    plate: Plate,
    known: FieldSet,
    errors: Option<&ErrorMap>,
) -> Vec<PointArray> {
    let (readings, mut arrays) = (samples.readings(plate), Vec::<PointArray>::new());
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
    arrays.push(PointArray::scalar("shear_share".into(), shear_shares(plate, samples, &readings)));
    arrays.extend(errors.map(|map| PointArray::scalar("error".into(), samples.errors(map))));
    arrays
}

/// Returns Q·S⁻¹Q / (M·C⁻¹M + Q·S⁻¹Q) at each reading, or 0 where both vanish.
fn shear_shares(plate: Plate, samples: &Samples, readings: &[Reading]) -> Vec<f64> {
    let energy: f64 = plate.energy_samples().iter().map(|at| at.area * at.bending).sum();
    let floor = (NO_ENERGY * energy / plate.model.domain.area()).max(f64::MIN_POSITIVE);
    let share = |(patch, r): (usize, &Reading)| {
        let stiffness = plate.model.section.stiffness(patch, r.point);
        let bending = r.moment.dot(stiffness.bending.inverse_or_zero() * r.moment);
        let shear = r.shear.dot(stiffness.shear.inverse_or_zero() * r.shear);
        shear / (bending + shear).max(floor)
    };
    samples.patches().zip(readings).map(share).collect()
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
