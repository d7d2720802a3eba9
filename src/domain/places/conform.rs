//! Patches that follow given points, lines and regions, and which of them make up each.

use std::slice::from_ref;

use glam::DVec2;

use crate::domain::geometry::{
    Boxes, FILE_PRECISION, abscissae, area_and_centroid, distance, length,
};
use crate::domain::outline::{Arrangement, Enclosure, Figure, Outline, Trace};
use crate::domain::patches::{Domain, Location, PatchSide};
use crate::parallel;
use crate::spline::{Curve, Side};

/// The sides on a line may fall short of it by this many snapping distances: two at each end.
const SHORTFALL: f64 = 4.0;

/// The parameters of the corners of a patch.
const CORNERS: [[f64; 2]; 4] = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]];

/// A figure in terms of the patches, ascending. Only the list for its kind has entries.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cover {
    pub(crate) corners: Vec<Location>,
    /// The sides along a line, with both sides of each interface.
    pub(crate) sides: Vec<PatchSide>,
    pub(crate) patches: Vec<usize>,
    /// Whether some of the figure is outside the plate.
    pub(crate) clipped: bool,
}

impl Domain {
    /// Returns how near figures must come to each other or to the boundary to meet there.
    pub(crate) fn snap(&self) -> f64 {
        self.tolerance.file
    }

    /// Returns the cover of each figure, if the patches follow them all as they are.
    pub(crate) fn covers(&self, outline: &Outline, figures: &[Figure]) -> Option<Vec<Cover>> {
        let arrangement = Arrangement::new(outline, figures, self.snap());
        self.covers_of(figures, &arrangement, self.snap()).ok()
    }

    /// Returns the cover of each figure, or a point of the first that no sides follow within `reach`.
    pub(crate) fn covers_of(
        &self,
        figures: &[Figure],
        arrangement: &Arrangement,
        reach: f64,
    ) -> Result<Vec<Cover>, DVec2> {
        let index = PatchIndex::new(self, reach);
        let cover = |(figure, trace): (&Figure, &Trace)| {
            let mut cover = Cover { clipped: trace.clipped, ..Cover::default() };
            if let Some(point) = trace.point {
                cover.corners = index.corners_at(point).ok_or(point)?;
            }
            let sides = index.sides_on(&trace.curves).ok_or_else(|| trace.curves[0].ends()[0])?;
            match figure {
                Figure::Region(_) => (cover.patches, cover.clipped) = index.patches_in(figure),
                _ => cover.sides = sides,
            }
            Ok(cover)
        };
        parallel::try_map(figures.iter().zip(&arrangement.traces), cover)
    }
}

/// The corners, sides and middles of the patches, indexed for search.
struct PatchIndex<'a> {
    domain: &'a Domain,
    /// The corners, four to a patch.
    corners: Boxes,
    /// The middles of the sides, four to a patch.
    sides: Boxes,
    middles: Boxes,
    reach: f64,
}

impl<'a> PatchIndex<'a> {
    fn new(domain: &'a Domain, reach: f64) -> Self {
        let index = |at: &[[f64; 2]]| {
            let points = domain.patches.iter().flat_map(|p| at.iter().map(|&uv| [p.point(uv); 2]));
            Boxes::new(points.collect::<Vec<_>>().into_iter())
        };
        let sides = index(&Side::ALL.map(|side| side.uv(0.5)));
        Self { domain, corners: index(&CORNERS), sides, middles: index(&[[0.5; 2]]), reach }
    }

    fn corners_at(&self, point: DVec2) -> Option<Vec<Location>> {
        let Domain { patches, tolerance, .. } = self.domain;
        let mut near: Vec<_> = self.corners.near([point; 2], self.reach).collect();
        near.sort_unstable();
        let near = near.into_iter().map(|k| Location { patch: k / 4, uv: CORNERS[k % 4] });
        let position = |at: Location| patches[at.patch].point(at.uv);
        let positions = near.clone().map(position);
        let node = positions.min_by(|a, b| a.distance(point).total_cmp(&b.distance(point)))?;
        let joined =
            |&at: &Location| position(at).distance(node) <= tolerance.of(&patches[at.patch]);
        Some(near.filter(joined).collect())
    }

    /// Returns the sides that lie on some curves, if they make up the whole of them.
    fn sides_on(&self, curves: &[Curve]) -> Option<Vec<PatchSide>> {
        let boxes = Boxes::new(curves.iter().map(Curve::hull));
        let is_on = |point| {
            boxes.near([point; 2], self.reach).any(|k| distance(&curves[k], point) <= self.reach)
        };
        let near = curves.iter().flat_map(|curve| self.sides.near(curve.hull(), self.reach));
        let mut sides: Vec<_> = near.map(PatchSide::numbered).collect();
        sides.sort_unstable();
        sides.dedup();
        let mut covered = 0.0;
        sides.retain(|&side| {
            let curve = side.curve(&self.domain.patches);
            let abscissae = abscissae(&curve, 2 * curve.knots().degree());
            let follows = abscissae.into_iter().all(|t| is_on(curve.point(t)));
            if follows && self.domain.across(side).is_none_or(|other| side < other) {
                covered += length(&curve);
            }
            follows
        });
        let wanted: f64 = curves.iter().map(length).sum();
        let slack = SHORTFALL * self.reach + FILE_PRECISION * wanted;
        ((covered - wanted).abs() <= slack && sides.is_empty() == curves.is_empty())
            .then_some(sides)
    }

    /// Returns the patches in a region, and whether they leave some of it empty.
    fn patches_in(&self, region: &Figure) -> (Vec<usize>, bool) {
        let (all, enclosure) = (&self.domain.patches, Enclosure::new(&[region.strokes().into()]));
        let mut patches: Vec<_> = self.middles.near(region.hull(), 0.0).collect();
        patches.retain(|&patch| !enclosure.around(all[patch].point([0.5; 2])).is_empty());
        patches.sort_unstable();
        let area: f64 = patches.iter().map(|&k| area_and_centroid(from_ref(&all[k])).0).sum();
        let perimeter: f64 = region.strokes().iter().map(|stroke| length(&stroke.curve)).sum();
        (patches, region.area() - area > perimeter * self.domain.snap())
    }
}
