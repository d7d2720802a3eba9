//! The boundary of a plate as it was drawn, with its numbered edges. It needs no patches, so that
//! edges can be chosen before the plate is laid out, and keep their numbers however it is.

use std::collections::BTreeSet;

use glam::{DVec2, DVec3};

use crate::domain::geometry::{Boxes, Tolerance, bounds, distance, swept};
use crate::domain::outline::{Figure, Outline, Portion, Stroke, smooth_parts};
use crate::domain::patches::{Domain, Edge, PatchSide, Start, number_edges};
use crate::error::Result;
use crate::parallel;
use crate::spline::{Curve, Side};

/// A smooth piece of the boundary, with the plate on its left.
#[derive(Clone, Debug)]
pub(crate) struct Stretch {
    pub(crate) stroke: Stroke,
    /// The patch of the file, counted from 1, and the side of that which it lies on.
    pub(crate) origin: Option<(usize, Side)>,
}

/// The boundary of a plate as smooth stretches, with its numbered edges and its measures.
#[derive(Clone, Debug)]
pub(crate) struct Boundary {
    pub(super) stretches: Vec<Stretch>,
    /// The edges, with the numbers of their stretches.
    pub(super) edges: Vec<Edge<usize>>,
    /// The number of stretches in each loop, if the plate came as an outline.
    loops: Vec<usize>,
    /// How many patches the file has; none if the plate came as an outline.
    pub(super) file_patches: Option<usize>,
    pub(super) tolerance: Tolerance,
    pub(crate) area: f64,
    pub(crate) centroid: DVec2,
    /// The lower left and upper right corners of the tight box round the plate.
    pub(crate) bounds: [DVec2; 2],
    pub(crate) holes: usize,
}

impl Outline {
    pub(crate) fn boundary(&self) -> Result<Boundary> {
        let (mut stretches, mut loops) = (Vec::new(), Vec::new());
        for strokes in &self.loops {
            let mut own = Vec::new();
            for Stroke { curve, layer } in strokes {
                for curve in smooth_parts(curve) {
                    own.push((stretches.len(), curve.clone()));
                    let stroke = Stroke { curve, layer: layer.clone() };
                    stretches.push(Stretch { stroke, origin: None });
                }
            }
            loops.extend((!own.is_empty()).then_some(own));
        }
        let bounds = bounds(self.loops[0].iter().map(|stroke| stroke.curve.clone()));
        let tolerance = Tolerance::of_box(bounds)?;
        let moments = parallel::map(&stretches, |own| swept(&own.stroke.curve, bounds[0]));
        let moments: DVec3 = moments.into_iter().sum();
        Ok(Boundary {
            stretches,
            holes: self.loops.len() - 1,
            loops: loops.iter().map(Vec::len).collect(),
            edges: number_edges(loops, bounds, Start::Point),
            file_patches: None,
            tolerance,
            area: moments.z,
            centroid: bounds[0] + moments.truncate() / moments.z,
            bounds,
        })
    }
}

impl Domain {
    pub(crate) fn boundary(&self) -> Boundary {
        let mut stretches = Vec::new();
        let mut number = |&side: &PatchSide| {
            let (curve, origin) = (side.curve(&self.patches), self.origins[side.patch]);
            let curve = if self.runs_forward(side) { curve } else { curve.reversed() };
            let stroke = Stroke { curve, layer: self.layer(side).map(Into::into) };
            let origin = origin.outermost[side.side as usize].then_some((origin.number, side.side));
            stretches.push(Stretch { stroke, origin });
            stretches.len() - 1
        };
        let numbered = |edge: &Edge| edge.with_sides(edge.sides.iter().map(&mut number).collect());
        let edges = self.edges.iter().map(numbered).collect();
        let file_patches = self.origins.last().map(|origin| origin.number);
        Boundary {
            stretches,
            edges,
            loops: Vec::new(),
            file_patches: file_patches.filter(|_| self.layers.is_empty()),
            tolerance: self.tolerance,
            area: self.area,
            centroid: self.centroid,
            bounds: self.bounds,
            holes: self.holes,
        }
    }

    /// Returns each boundary side, ascending, with the stretch that its middle is nearest to.
    pub(crate) fn stretches_of(&self, boundary: &Boundary) -> Vec<(PatchSide, usize)> {
        let (boxes, sides) = (boundary.boxes(), Vec::from_iter(self.adjacency.boundary()));
        let pair = |side: PatchSide| {
            let middle = side.curve(&self.patches).point(0.5);
            let mut reaches =
                std::iter::successors(Some(boundary.snap()), |reach| Some(4.0 * reach));
            let nearest = reaches.find_map(|reach| {
                let near = boxes.near([middle; 2], reach);
                let near = near.map(|k| (distance(boundary.curve(k), middle), k));
                let is_last = reach > boundary.size();
                let nearest = near.min_by(|a, b| a.0.total_cmp(&b.0));
                (is_last || nearest.is_some_and(|own| own.0 <= reach)).then_some(nearest)
            });
            Some((side, nearest??.1))
        };
        parallel::map(sides, pair).into_iter().flatten().collect()
    }
}

impl Boundary {
    pub(crate) fn stretches(&self) -> &[Stretch] {
        &self.stretches
    }

    pub(crate) fn curve(&self, stretch: usize) -> &Curve {
        &self.stretches[stretch].stroke.curve
    }

    /// Returns the edges: outer loops first, each from its lowest corner.
    pub(crate) fn edges(&self) -> &[Edge<usize>] {
        &self.edges
    }

    /// Returns the diagonal of [`Self::bounds`].
    pub(crate) fn size(&self) -> f64 {
        self.bounds[0].distance(self.bounds[1])
    }

    /// Returns how near figures must come to each other or to the boundary to meet there.
    pub(crate) fn snap(&self) -> f64 {
        self.tolerance.file
    }

    /// Returns the layer of an edge, or its layers in order, with commas between them.
    pub(crate) fn layers_of(&self, edge: &Edge<usize>) -> Option<String> {
        let mut seen = BTreeSet::new();
        let all = edge.sides.iter().filter_map(|&k| self.stretches[k].stroke.layer.as_deref());
        let layers: Vec<_> = all.filter(|&layer| seen.insert(layer)).collect();
        (!layers.is_empty()).then(|| layers.join(", "))
    }

    fn boxes(&self) -> Boxes {
        Boxes::new(self.stretches.iter().map(|stretch| stretch.stroke.curve.hull()))
    }

    /// Returns for each stretch whether it comes within a share of its own size of some figure.
    pub(crate) fn is_near<'a>(
        &self,
        figures: impl Iterator<Item = &'a Figure>,
        share: f64,
    ) -> Vec<bool> {
        let mut curves = Vec::new();
        for figure in figures {
            curves.extend(figure.point().map(|point| Curve::line(point, point)));
            curves.extend(figure.strokes().iter().map(|stroke| stroke.curve.clone()));
        }
        let boxes = Boxes::new(curves.iter().map(Curve::hull));
        let is_near = |stretch: &Stretch| {
            let (own, [low, high]) = (&stretch.stroke.curve, stretch.stroke.curve.hull());
            let (centre, size) = (low.midpoint(high), low.distance(high));
            let reach = share * size + self.snap();
            let mut near = boxes.near(own.hull(), reach);
            near.any(|k| distance(&curves[k], centre) <= 0.5 * size + reach)
        };
        self.stretches.iter().map(is_near).collect()
    }

    /// Returns where some ascending stretches begin or end, other than at a corner of the plate.
    pub(crate) fn ends_within_edges(&self, stretches: &[usize]) -> Vec<DVec2> {
        let has = |stretch| stretches.binary_search(&stretch).is_ok();
        let mut ends = Vec::new();
        for edge in &self.edges {
            for (&own, &next) in edge.sides.iter().zip(edge.sides.iter().cycle().skip(1)) {
                let end = self.curve(own).ends()[1];
                if has(own) != has(next) && end.distance(self.curve(next).ends()[0]) <= self.snap()
                {
                    ends.push(end);
                }
            }
        }
        ends
    }

    /// Returns the loops of an outline, cut where the layer or the `class` of the stretches changes.
    /// A class has the longest facet that may be fitted, and a number that sets it apart.
    pub(crate) fn portions(&self, class: impl Fn(usize) -> (f64, usize)) -> Vec<Vec<Portion>> {
        let is_alike = |&a: &usize, &b: &usize| {
            class(a) == class(b) && self.stretches[a].stroke.layer == self.stretches[b].stroke.layer
        };
        let portion = |run: &[usize]| Portion {
            strokes: run.iter().map(|&k| self.stretches[k].stroke.clone()).collect(),
            longest_facet: class(run[0]).0,
        };
        let mut first = 0;
        let portions = |&count: &usize| {
            let mut own: Vec<_> = (first..first + count).collect();
            let start = (0..count).find(|&k| !is_alike(&own[(k + count - 1) % count], &own[k]));
            own.rotate_left(start.unwrap_or(0));
            first += count;
            own.chunk_by(is_alike).map(portion).collect()
        };
        self.loops.iter().map(portions).collect()
    }

    /// Returns the boundary with every length times a positive `factor`.
    pub(crate) fn scaled(mut self, factor: f64) -> Self {
        self.stretches.iter_mut().for_each(|stretch| stretch.stroke.scale(factor));
        self.edges.iter_mut().for_each(|edge| edge.scale(factor));
        self.tolerance = self.tolerance.scaled(factor);
        self.area *= factor * factor;
        self.centroid *= factor;
        self.bounds = self.bounds.map(|corner| corner * factor);
        self
    }
}
