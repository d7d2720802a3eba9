//! The readings that are reported: means across jumps, and limits at singular corners.

use glam::DVec2;
use ndarray::Array2;

use super::corner;
use super::plate::Plate;
use super::reading::Reading;
use crate::results::fields::{FieldSet, Fields};
use crate::results::records::Probe;
use crate::spline::Sample;

impl Plate<'_> {
    /// Returns the fields at a point, unless it is outside the plate.
    pub(crate) fn probe(self, point: DVec2) -> Option<Probe> {
        let reading = self.reading(point)?;
        let values = reading.values();
        let known = FieldSet::such_that(&|field| !values[field].is_nan());
        let fields = Fields::from_fn(known, |field| values[field]);
        Some(Probe { at: point.to_array(), fields, errors: None })
    }

    /// Returns the mean over the elements that meet at a point, unless it is outside the plate.
    pub(crate) fn reading(self, point: DVec2) -> Option<Reading> {
        let each_patch = self.model.domain.locate(point).into_iter().map(|place| {
            let [u, v] = [0, 1].map(|d| self.samples(place.patch, d, [place.uv[d]]));
            Reading::mean(self.readings(place.patch, [&u, &v]).iter())
        });
        let readings: Vec<_> = each_patch.collect();
        (!readings.is_empty()).then(|| Reading::mean(readings.iter()))
    }

    /// Returns the fields on a tensor grid, indexed `[[j, i]]`; finite everywhere.
    pub(crate) fn readings(self, patch: usize, at: [&[Sample]; 2]) -> Array2<Reading> {
        let mut readings = self.plain_readings(patch, at);
        corner::take_limits(self, patch, at, &mut readings);
        readings
    }
}
