//! From patches back to their outline, and new patches for those that do not fit together.

use ndarray::Array2;

use super::source::Plate;
use crate::domain::geometry::{FILE_PRECISION, Orientation, Tolerance, diagonal, digits};
use crate::domain::outline::{Healing, Outline, OutlineFault, Source, Stroke, area, heal, hull};
use crate::domain::patches::{Domain, SLIP_OF_PLATE, SLIP_OF_SIDE};
use crate::error::{Result, Warning};
use crate::spline::{Patch, Side};

/// Gaps are closed up to this many times the width at which they are found.
const MARGIN: f64 = 1.5;

impl Plate {
    /// Returns the outline, traced round the patches if there is none yet.
    pub(crate) fn outline(&self) -> Result<Outline> {
        match self {
            Self::Patches(domain) => domain.outline(),
            Self::Outline(outline) => Ok(outline.clone()),
        }
    }
}

impl Domain {
    /// Returns the boundary of a plate in one part.
    pub(crate) fn outline(&self) -> Result<Outline> {
        self.outline_of(None)
    }

    fn outline_of(&self, part: Option<usize>) -> Result<Outline> {
        let strokes: Vec<_> = self.boundary().stretches.into_iter().map(|own| own.stroke).collect();
        // Sides meet as closely as their patches were joined, and some may be tiny.
        let gaps = self.patches.iter().map(|patch| self.tolerance.of(patch));
        let [least, most] = gaps.fold([f64::INFINITY, 0.0], |[a, b], gap| [a.min(gap), gap.max(b)]);
        let healing = Healing { join: Some(MARGIN * most), part, ..Healing::default() };
        Ok(heal(&strokes, Source::Patches, healing, least).map_err(|fault| fault.error(None))?.0)
    }

    /// Returns the plate of a file's patches: as they are if they can be, and else their outline.
    pub(crate) fn from_grids_or_outline(
        grids: Vec<Array2<Patch>>,
        healing: Healing,
        warnings: &mut Vec<Warning>,
    ) -> Result<Plate> {
        let tolerance = Tolerance::new(&grids)?;
        let outline = match Self::from_grids(grids.clone()) {
            Ok(domain)
                if healing.part.is_none_or(|part| part == 1 && domain.parts().len() == 1) =>
            {
                return Ok(domain.into());
            }
            Ok(domain) => domain.outline_of(healing.part)?,
            Err(fault) => {
                let strokes: Vec<_> = grids.iter().flatten().flat_map(sides).collect();
                let gap = healing.join.unwrap_or_else(|| widest_slip(&strokes, tolerance));
                let at = |gap| Ok((heal(&strokes, Source::Patches, healing, gap)?.0, gap));
                let (outline, gap) =
                    match at(gap).or_else(|_: OutlineFault| at(gap.min(tolerance.file))) {
                        Ok(healed) => healed,
                        Err(parts @ OutlineFault::Parts { .. }) => return Err(parts.error(None)),
                        Err(_) => return Err(fault),
                    };
                let message = format!(
                    "{}; the plate is laid out anew from its outline, with points less than {:e} \
                     apart taken as one",
                    fault.to_string().lines().next().unwrap_or_default(),
                    digits(gap, 2)
                );
                warnings.push(Warning::new("rebuilt", message));
                outline
            }
        };
        Ok(Plate::Outline(outline))
    }
}

/// Returns the sides of a patch that are no points, counter-clockwise.
fn sides(patch: &Patch) -> Vec<Stroke> {
    let least = FILE_PRECISION * diagonal(patch.hull());
    let stroke = |side| {
        let (curve, forward) = (patch.side(side), Orientation::Positive.runs_forward(side));
        Stroke { curve: if forward { curve } else { curve.reversed() }, layer: None }
    };
    let mut strokes = Vec::from([Side::South, Side::East, Side::North, Side::West].map(stroke));
    strokes.retain(|stroke| diagonal(stroke.curve.hull()) > least);
    if !strokes.is_empty() && area(&strokes) < 0.0 {
        strokes = strokes.iter().rev().map(Stroke::reversed).collect();
    }
    strokes
}

fn widest_slip(sides: &[Stroke], tolerance: Tolerance) -> f64 {
    let shortest = sides.iter().map(|side| diagonal(side.curve.hull())).fold(f64::MAX, f64::min);
    let slip = f64::min(SLIP_OF_PLATE * diagonal(hull(sides)), SLIP_OF_SIDE * shortest);
    tolerance.file.max(MARGIN * slip)
}
