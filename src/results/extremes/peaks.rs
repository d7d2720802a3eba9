//! What the search for an extreme looks for, and the peaks that may yet turn out to be it.

use glam::DVec2;

use super::discs::{Cover, Zone};
use crate::domain::Location;
use crate::results::fields::FIELD_COUNT;

/// The minimum, then the maximum, of each field.
pub(super) const OBJECTIVES: usize = 2 * FIELD_COUNT;

/// A sampled peak this far below the highest, as a share of the field's range, may yet beat it.
pub(super) const CONTENTION: f64 = 0.03;

/// A sample this far below the highest, as a share of its size, might beat it but for the error of the mesh.
pub(super) const RIVALRY: f64 = 0.25;

/// The most peaks refined for one extreme in one zone.
const CANDIDATES: usize = 4;

/// Peaks that differ by less than this share of the range are mirror images: one serves for all.
pub(super) const MIRRORED: f64 = 1e-7;

/// A field, the sign that makes the extreme sought its maximum, and where it is sought.
#[derive(Clone, Copy)]
pub(super) struct Objective {
    pub(super) field: usize,
    pub(super) sign: f64,
    /// Whether it is sought within the discs where the field is unbounded, or outside them.
    pub(super) within: bool,
    /// The highest sample.
    pub(super) top: f64,
    /// The distance from the lowest sample to the highest.
    pub(super) range: f64,
}

impl Objective {
    /// Returns objective `number` of [`OBJECTIVES`], given the least and the greatest sample of its field.
    pub(super) fn new(number: usize, within: bool, [low, high]: [f64; 2]) -> Self {
        let (sign, top) = if number.is_multiple_of(2) { (-1.0, -low) } else { (1.0, high) };
        Self { field: number / 2, sign, within, top, range: (high - low).max(0.0) }
    }

    pub(super) fn admits(self, cover: Cover) -> bool {
        cover.zone(self.field).is_some_and(|zone| (zone == Zone::Within) == self.within)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Peak {
    pub(super) height: f64,
    pub(super) point: DVec2,
    pub(super) at: Location,
}

/// A place at which a field has an extreme, or comes so near to it that the error there matters too.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Contender {
    pub(crate) at: Location,
    /// By how much the value there falls short of the extreme.
    pub(crate) gap: f64,
}

/// Returns the highest of some peaks; of equal ones, the first.
pub(super) fn highest(peaks: impl IntoIterator<Item = Peak>) -> Option<Peak> {
    peaks.into_iter().reduce(|best, peak| if peak.height > best.height { peak } else { best })
}

/// The highest few of the items offered so far, descending, less mirror images.
#[derive(Clone)]
pub(super) struct Candidates<T>(Vec<(f64, T)>);

impl<T> Default for Candidates<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Candidates<T> {
    /// Returns the height that an item must pass to be kept.
    pub(super) fn floor(&self) -> f64 {
        self.0.get(CANDIDATES - 1).map_or(f64::NEG_INFINITY, |last| last.0)
    }

    /// Tells whether an item of this height would be kept, in a field of the given range.
    pub(super) fn wants(&self, height: f64, range: f64) -> bool {
        height > self.floor()
            && self.0.iter().all(|other| (other.0 - height).abs() > MIRRORED * range)
    }

    pub(super) fn offer(&mut self, height: f64, range: f64, item: T) {
        if self.wants(height, range) {
            self.0.truncate(CANDIDATES - 1);
            self.0.insert(self.0.partition_point(|other| other.0 > height), (height, item));
        }
    }

    /// Returns the items that are at least as high as `least`, the highest first.
    pub(super) fn above(&self, least: f64) -> impl Iterator<Item = &T> {
        self.0.iter().take_while(move |(height, _)| *height >= least).map(|(_, item)| item)
    }
}
