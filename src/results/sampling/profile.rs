//! The fields along a section line, in global axes and in the line's own.

use glam::DVec2;

use crate::model::{SectionLine, Station};
use crate::parallel;
use crate::results::evaluation::{Plate, Reading};
use crate::results::fields::{FIELD_COUNT, FIELDS, Quantity};

/// A formula in the reading and in s, the direction of the line. n points to its left.
type Formula = fn(&Reading, DVec2) -> f64;

/// The components in the line's own axes.
const ALONG_LINE: [(&str, Quantity, Formula); 5] = [
    ("mss", Quantity::MomentPerLength, |at, s| moment(at, s, s)),
    ("mnn", Quantity::MomentPerLength, |at, s| moment(at, s.perp(), s.perp())),
    ("msn", Quantity::MomentPerLength, |at, s| moment(at, s, s.perp())),
    ("qs", Quantity::ForcePerLength, |at, s| at.shear.dot(s)),
    ("qn", Quantity::ForcePerLength, |at, s| at.shear.dot(s.perp())),
];

/// The values at a station, in the order of [`columns`]. A field that is not known is NaN.
pub(crate) type Values = [f64; FIELD_COUNT + ALONG_LINE.len()];

/// Returns the name and the quantity of each of the [`Values`].
pub(crate) fn columns() -> impl Iterator<Item = (&'static str, Quantity)> {
    let global = FIELDS.iter().map(|field| (field.name, field.quantity));
    global.chain(ALONG_LINE.map(|(name, quantity, _)| (name, quantity)))
}

/// Returns the values at each station of a line, as a probe there would give them.
pub(crate) fn sample(plate: Plate, line: &SectionLine) -> Vec<Values> {
    parallel::map(&line.stations, |station| values(plate, station))
}

fn values(plate: Plate, station: &Station) -> Values {
    let reading = plate.reading(station.point).expect("a station is on the plate");
    let global = reading.values();
    std::array::from_fn(|k| match k.checked_sub(FIELD_COUNT) {
        None => global[k],
        Some(own) => ALONG_LINE[own].2(&reading, station.direction) + 0.0,
    })
}

/// Returns a · M b.
fn moment(&Reading { moment: m, .. }: &Reading, a: DVec2, b: DVec2) -> f64 {
    m.x * a.x * b.x + m.y * a.y * b.y + m.z * (a.x * b.y + a.y * b.x)
}
