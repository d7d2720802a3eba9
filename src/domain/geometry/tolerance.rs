//! When two points are one.

use glam::DVec2;
use ndarray::Array2;

use crate::error::{Error, Result};
use crate::spline::{Control, Patch, Side};

/// The relative error of numbers written with six digits.
pub(crate) const FILE_PRECISION: f64 = 1e-5;

/// No gap wider than this share of a patch's shortest side is closed, so that tiny and thin patches
/// keep their sides apart.
pub(crate) const SHARE_OF_SIDE: f64 = 1e-3;

/// The relative error that a few operations leave in a coordinate.
pub(crate) const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// Rounding may be this share of a file's precision: a plate of 20 cm may stand in map coordinates.
const MOST_ROUNDING: f64 = 0.03;

/// Sizes and weights whose powers in the plate's energy stay far inside the range of a float.
pub(crate) const SIZES: [f64; 2] = [1e-20, 1e20];

/// The least turn in radians that makes a corner; six-digit control points give smaller ones.
pub(crate) const CORNER: f64 = 1e-3;

/// The distances below which a plate's data mean nothing.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tolerance {
    /// What a file of six digits may be off by.
    pub(crate) file: f64,
    /// What arithmetic may be off by; it grows with the distance from the origin.
    pub(crate) rounding: f64,
}

impl Tolerance {
    /// Refuses numbers that are too large or too small to compute with.
    pub(crate) fn new(grids: &[Array2<Patch>]) -> Result<Self> {
        let numbered = grids.iter().enumerate();
        Self::of_patches(numbered.flat_map(|(k, grid)| grid.iter().map(move |patch| (k, patch))))
    }

    /// Returns the tolerance for patches, each of which comes with the index that a message is to name.
    pub(crate) fn of_patches<'a>(
        patches: impl Iterator<Item = (usize, &'a Patch)> + Clone,
    ) -> Result<Self> {
        let usable = |c: &Control| c.point.is_finite() && (SIZES[0]..=SIZES[1]).contains(&c.weight);
        if let Some((k, _)) = patches.clone().find(|(_, patch)| !patch.net().iter().all(usable)) {
            return Err(Error::input(format!(
                "patch {} has a weight or a coordinate past the limits of {:e} and {:e}",
                k + 1,
                SIZES[0],
                SIZES[1]
            )));
        }
        let [low, high] = (patches.map(|(_, patch)| patch.hull()))
            .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
            .ok_or_else(|| Error::input("the geometry has no patches"))?;
        Self::of_box([low, high])
    }

    /// Returns the tolerance for a plate in a box, unless it is too large, too small or too far out.
    pub(crate) fn of_box([low, high]: [DVec2; 2]) -> Result<Self> {
        let size = (high.x - low.x).hypot(high.y - low.y);
        if !(SIZES[0]..=SIZES[1]).contains(&size) {
            return Err(Error::input(format!(
                "the plate measures {size:.1e} across; the limits are {:e} and {:e}",
                SIZES[0], SIZES[1]
            )));
        }
        let distance = DVec2::max(low.abs(), high.abs()).max_element();
        let (file, rounding) = (FILE_PRECISION * size, ROUNDING * distance);
        if rounding > MOST_ROUNDING * file {
            return Err(Error::input(format!(
                "the plate measures {size:.1e} across but lies {distance:.1e} from the origin, \
                 which leaves its coordinates too few digits"
            ))
            .help("move it nearer to the origin"));
        }
        Ok(Self { file, rounding })
    }

    pub(crate) fn scaled(self, factor: f64) -> Self {
        Self { file: self.file * factor, rounding: self.rounding * factor }
    }

    /// Returns the widest gap that is closed at the sides of a patch.
    pub(crate) fn of(self, patch: &Patch) -> f64 {
        let shortest = extents(patch).into_iter().fold(f64::INFINITY, f64::min);
        self.file.min(SHARE_OF_SIDE * shortest) + self.rounding
    }

    /// Returns a side that is a point. It is judged by the opposite side, since a patch may be thin.
    pub(crate) fn collapsed_side(self, patch: &Patch) -> Option<Side> {
        let extents = extents(patch);
        let collapsed = |k: usize| extents[k] <= FILE_PRECISION * extents[k ^ 1] + self.rounding;
        Side::ALL.into_iter().find(|&side| collapsed(side as usize))
    }
}

fn extents(patch: &Patch) -> [f64; 4] {
    Side::ALL.map(|side| {
        let [low, high] = patch.side(side).hull();
        low.distance(high)
    })
}
