//! The fields along a section line, in global axes and in the line's own.

use glam::DVec2;
use rayon::prelude::*;

use super::fields::{FIELD_NAMES, FIELDS};
use super::plate::Plate;
use crate::model::{SectionLine, Station};

/// s runs along the line, and n points to its left.
const OWN_NAMES: [&str; 5] = ["mss", "mnn", "msn", "qs", "qn"];

/// The values at a station, in the order of [`names`]; NaN for a stress that is not known.
pub(crate) type Values = [f64; FIELDS + OWN_NAMES.len()];

pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    FIELD_NAMES.into_iter().chain(OWN_NAMES)
}

/// The values at each station of a line, as a probe there would give them.
pub(crate) fn sample(plate: Plate, line: &SectionLine) -> Vec<Values> {
    line.stations.par_iter().map(|station| values(plate, station)).collect()
}

fn values(plate: Plate, station: &Station) -> Values {
    let reading = plate.reading(station.point).expect("a station is on the plate");
    let (s, n, m) = (station.direction, station.direction.perp(), reading.moment);
    let moment =
        |a: DVec2, b: DVec2| m.x * a.x * b.x + m.y * a.y * b.y + m.z * (a.x * b.y + a.y * b.x);
    let own =
        [moment(s, s), moment(n, n), moment(s, n), reading.shear.dot(s), reading.shear.dot(n)];
    let global = reading.values();
    std::array::from_fn(|k| if k < FIELDS { global[k] } else { own[k - FIELDS] + 0.0 })
}
