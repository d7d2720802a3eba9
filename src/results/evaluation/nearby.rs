//! The fields at places that are given by their parameters, and the size of an error's fields round them.

use super::plate::Plate;
use super::sampler::Sampler;
use crate::domain::Location;
use crate::results::fields::{FIELD_COUNT, FIELDS};
use crate::spline::Sample;

/// What is known of one component of an error bounds the others to this share, as it is only an estimate.
const SIBLINGS: f64 = 0.25;

impl Plate<'_> {
    /// Returns the value of each field at a place.
    pub(crate) fn values_at(self, Location { patch, uv }: Location) -> [f64; FIELD_COUNT] {
        let [u, v] = uv.map(|t| [Sample::at(t)]);
        self.readings(patch, [&u, &v])[[0, 0]].values()
    }

    /// Returns the greatest size of each field at each place, and at a step to either side of it in u and in v.
    ///
    /// The deformation is taken for an error, which may pass through zero at the place itself by mere chance.
    pub(crate) fn sizes_near(self, places: &[(Location, [f64; 2])]) -> Vec<[f64; FIELD_COUNT]> {
        let widened = |ranges: [[f64; 2]; FIELD_COUNT]| {
            let own = ranges.map(|[low, high]| high.max(-low).max(0.0));
            std::array::from_fn(|field| {
                let share = if FIELDS[field].is_principal { 1.0 } else { SIBLINGS };
                let siblings = (0..FIELD_COUNT).filter(|&k| FIELDS[k].array == FIELDS[field].array);
                siblings.map(|k| share * own[k]).fold(own[field], f64::max)
            })
        };
        self.ranges_near(places).map(widened).collect()
    }

    /// Returns by how much each field varies over the same points.
    pub(crate) fn spreads_near(self, places: &[(Location, [f64; 2])]) -> Vec<[f64; FIELD_COUNT]> {
        self.ranges_near(places)
            .map(|ranges| ranges.map(|[low, high]| (high - low).max(0.0)))
            .collect()
    }

    fn ranges_near(
        self,
        places: &[(Location, [f64; 2])],
    ) -> impl Iterator<Item = [[f64; 2]; FIELD_COUNT]> {
        let mut sampler = Sampler::new(self);
        places.iter().map(move |&(Location { patch, uv }, steps)| {
            let [u, v] =
                [0, 1].map(|d| [-1.0, 0.0, 1.0].map(|k| (uv[d] + k * steps[d]).clamp(0.0, 1.0)));
            sampler.move_to(patch, [&u, &v]);
            sampler.read(self.deformation);
            std::array::from_fn(|field| {
                let values = sampler.samples().map(|at| sampler.value(field, at));
                values.fold([f64::INFINITY, f64::NEG_INFINITY], |[a, b], own| {
                    [a.min(own), b.max(own)]
                })
            })
        })
    }
}
