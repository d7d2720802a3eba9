//! What every reader of patches ends in: surfaces in space, and their way into the plane.

use glam::DVec3;
use ndarray::Array2;

use super::plane::Plane;
use crate::error::{Error, Result, Warning};
use crate::spline::{Control, Patch};

/// A patch as its file has it, unchecked but for one weight to each point.
#[derive(Clone, Debug)]
pub(crate) struct RawPatch {
    /// Where it starts in the file.
    pub(crate) line: usize,
    pub(crate) degrees: [usize; 2],
    pub(crate) knots: [Vec<f64>; 2],
    /// The control points, finite and not multiplied by the weights; u runs fastest.
    pub(crate) points: Vec<DVec3>,
    pub(crate) weights: Vec<f64>,
}

/// Checks the patches, and gives them coordinates in their common plane.
pub(crate) fn flatten_patches(
    raw: Vec<RawPatch>,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Array2<Patch>>> {
    let points: Vec<_> = raw.iter().flat_map(|patch| &patch.points).copied().collect();
    let plane = Plane::through(&points, warnings)?;
    let mut patches = Vec::new();
    for (number, RawPatch { line, degrees, knots, points, weights }) in (1..).zip(raw) {
        let control = |(point, weight)| Control { point: plane.project(point), weight };
        let controls = points.into_iter().zip(weights).map(control).collect();
        let pieces = Patch::from_raw(degrees, knots, controls)
            .map_err(|error| error.within(format!("patch {number}, line {line}")))?;
        patches.push(pieces);
    }
    Ok(patches)
}

/// Returns the refusal of a solid, in the same words for every format.
pub(crate) fn volume_error() -> Error {
    Error::input("the geometry is a volume, not a surface")
        .help("give the plate's mid-surface, and its thickness in the problem file")
}

/// Returns the refusal of a trimmed surface in a file of patches.
pub(crate) fn trimmed_error() -> Error {
    Error::input("the surface is trimmed, and trims cannot be read from this format")
        .help("give the plate as STEP or IGES, or its boundary curves alone")
}
