//! Tells the side of a plate with narrow bars from the cross-section of a bent strip. Both solids are
//! prisms, so only their proportions differ.

use std::f64::consts::PI;

use glam::DVec3;
use rustc_hash::FxHashSet;

/// Bars are deep if the thickness is more than this many times their width. A cube has exactly 2.
const DEEP: f64 = 2.01;
/// Beyond this ratio they are the wall of a strip or a hoop, unless they form a grating.
const WALL: f64 = 3.5;
/// A grating has at least this many openings. A sheet cannot be bent into such a section.
const GRATING: usize = 4;
/// A plate with deep bars measures at least this many thicknesses in every direction.
const BROAD: f64 = 3.0;

/// What the bars of a prism are, by their width and its thickness.
pub(super) enum Bars {
    Wide,
    /// They have this mean width.
    Deep(f64),
    /// They are the wall of a shell, and this thick.
    Wall(f64),
}

/// The faces at one end of a prism.
pub(super) struct Section<'a> {
    /// The bounds of each face.
    pub(super) faces: Vec<&'a [Vec<DVec3>]>,
    pub(super) normal: DVec3,
    pub(super) area: f64,
}

impl Section<'_> {
    /// Judges the bars. Points within `gap` are one.
    pub(super) fn bars(&self, thickness: f64, gap: f64) -> Bars {
        // This is exact for a ring, and nearly so for any long bar.
        let width = 2.0 * self.area / self.perimeter(gap);
        let openings: usize = self.faces.iter().map(|bounds| bounds.len().saturating_sub(1)).sum();
        if thickness <= DEEP * width {
            Bars::Wide
        } else if (thickness <= WALL * width || openings >= GRATING)
            && self.breadth() >= BROAD * thickness
        {
            Bars::Deep(width)
        } else {
            Bars::Wall(width)
        }
    }

    /// Returns the length of the chords that no two faces share.
    fn perimeter(&self, gap: f64) -> f64 {
        let (mut middles, mut length) = (FxHashSet::default(), 0.0);
        for ends in self.polygons().flat_map(|polygon| polygon.windows(2)) {
            let middle = (ends[0].midpoint(ends[1]) / gap).round().to_array().map(|x| x as i64);
            let is_new =
                self.faces.len() == 1 || middles.insert(middle) || !middles.remove(&middle);
            length += ends[0].distance(ends[1]) * if is_new { 1.0 } else { -1.0 };
        }
        length
    }

    /// Returns the least distance between two parallel lines that enclose the section.
    pub(super) fn breadth(&self) -> f64 {
        const DIRECTIONS: usize = 720;
        let (x, y) = self.normal.any_orthonormal_pair();
        let across = |k: usize| {
            let (sin, cos) = (PI * k as f64 / DIRECTIONS as f64).sin_cos();
            let heights = self.polygons().flatten().map(|p| p.dot(x * cos + y * sin));
            let [low, high] = heights.fold([f64::MAX, f64::MIN], |[a, b], h| [a.min(h), b.max(h)]);
            high - low
        };
        (0..DIRECTIONS).map(across).fold(f64::MAX, f64::min)
    }

    fn polygons(&self) -> impl Iterator<Item = &Vec<DVec3>> {
        self.faces.iter().copied().flatten()
    }
}
