//! A plate of conforming patches: how it is put together, and what it knows of itself.

use std::sync::Arc;

use glam::{DVec2, DVec3};
use ndarray::Array2;

use super::chains::Chains;
use super::edges::{Start, boundary_loops, number_edges};
use super::fault::Fault;
use super::join::{Adjacency, find_interfaces};
use super::locate::Elements;
use super::split::{Origin, split_at_kinks};
use super::topology::{Break, ChainLink, Edge, Interface, Location, PatchSide, Ring};
use crate::domain::geometry::{
    Orientation, Tolerance, area_and_centroid, bounds, orientation, swept,
};
use crate::error::Result;
use crate::parallel;
use crate::spline::{Curve, Patch};

/// Conforming patches, each with a C¹ map whose Jacobian keeps its sign.
#[derive(Clone, Debug)]
pub(crate) struct Domain {
    pub(in crate::domain) patches: Vec<Patch>,
    pub(in crate::domain) origins: Vec<Origin>,
    /// The layer of each side of each patch; empty unless the plate comes from an outline.
    pub(in crate::domain) layers: Vec<[Option<Arc<str>>; 4]>,
    pub(super) orientations: Vec<Orientation>,
    pub(super) interfaces: Vec<Interface>,
    pub(in crate::domain) adjacency: Adjacency,
    pub(super) chains: Chains,
    pub(in crate::domain) edges: Vec<Edge>,
    pub(in crate::domain) holes: usize,
    pub(super) rings: Vec<Ring>,
    pub(in crate::domain) elements: Elements,
    pub(in crate::domain) tolerance: Tolerance,
    pub(in crate::domain) area: f64,
    pub(in crate::domain) centroid: DVec2,
    pub(in crate::domain) bounds: [DVec2; 2],
}

impl Domain {
    /// Joins patches that have a positive Jacobian and are known to meet at `interfaces`.
    pub(crate) fn from_layout(
        patches: Vec<Patch>,
        layers: Vec<[Option<Arc<str>>; 4]>,
        interfaces: Vec<Interface>,
    ) -> Result<Self> {
        let tolerance = Tolerance::of_patches(patches.iter().enumerate())?;
        let whole = |number| Origin { number, outermost: [true; 4] };
        let origins = (1..=patches.len()).map(whole).collect();
        let orientations = vec![Orientation::Positive; patches.len()];
        let domain =
            Self::new((patches, origins, orientations), interfaces, tolerance, Start::Point)?;
        Ok(Self { layers, ..domain })
    }

    /// Returns the layer that a side was drawn on.
    pub(crate) fn layer(&self, at: PatchSide) -> Option<&str> {
        self.layers.get(at.patch)?[at.side as usize].as_deref()
    }

    /// Returns the plate, without the search for patches that touch or overlap away from an interface.
    pub(in crate::domain) fn joined(grids: Vec<Array2<Patch>>) -> Result<Self> {
        let tolerance = Tolerance::new(&grids)?;
        let (patches, origins) = split_at_kinks(grids, tolerance);
        let orient = |(patch, origin): (&Patch, &Origin)| {
            let number = origin.number;
            if let Some(side) = tolerance.collapsed_side(patch) {
                return Err(Fault::Collapsed { patch: number, at: patch.point(side.uv(0.5)) });
            }
            orientation(patch).map_err(|uv| Fault::Folded { patch: number, at: patch.point(uv) })
        };
        let orientations = parallel::try_map(patches.iter().zip(&origins), orient)?;
        let interfaces = find_interfaces(&patches, tolerance);
        Self::new((patches, origins, orientations), interfaces, tolerance, Start::Joint)
    }

    fn new(
        (patches, origins, orientations): (Vec<Patch>, Vec<Origin>, Vec<Orientation>),
        interfaces: Vec<Interface>,
        tolerance: Tolerance,
        start: Start,
    ) -> Result<Self> {
        let adjacency = Adjacency::new(&interfaces, &orientations).map_err(|[a, b]| {
            let at = patches[a.patch].point(a.side.uv(0.5));
            Fault::Overlap { patches: [a, b].map(|s| origins[s.patch].number), at }
        })?;
        let loops = boundary_loops(&patches, &orientations, &adjacency);
        let bounds = bounds(loops.iter().flatten().map(|(_, curve)| curve.clone()));
        let moments = |sides: &Vec<(_, Curve)>| {
            let own = sides[0].1.ends()[0];
            let sum: DVec3 = sides.iter().map(|(_, curve)| swept(curve, own)).sum();
            (sum.truncate() + (own - bounds[0]) * sum.z).extend(sum.z)
        };
        let moments = parallel::map(&loops, moments);
        let holes = moments.iter().filter(|moments| moments.z < 0.0).count();
        let moments: DVec3 = moments.into_iter().sum();
        let (area, centroid) = match start {
            Start::Point => (moments.z, bounds[0] + moments.truncate() / moments.z),
            // The patches of a file may leave gaps, which are no part of the plate.
            Start::Joint => area_and_centroid(&patches),
        };
        let named = |edge: &Edge<usize>| {
            edge.with_sides(edge.sides.iter().map(|&k| PatchSide::numbered(k)).collect())
        };
        let edges = number_edges(loops, bounds, start).iter().map(named).collect();
        Ok(Self {
            chains: Chains::new(&patches, &interfaces),
            elements: Elements::new(&patches, tolerance),
            rings: Vec::new(),
            patches,
            origins,
            layers: Vec::new(),
            orientations,
            interfaces,
            adjacency,
            edges,
            holes,
            tolerance,
            area,
            centroid,
            bounds,
        })
    }

    pub(crate) fn patches(&self) -> &[Patch] {
        &self.patches
    }

    pub(crate) fn interfaces(&self) -> &[Interface] {
        &self.interfaces
    }

    /// Returns the edges: outer loops first, each from its lowest corner, with the plate on the left.
    pub(crate) fn edges(&self) -> &[Edge] {
        &self.edges
    }

    /// Returns the side across the interface, unless `side` is on the boundary.
    pub(crate) fn across(&self, side: PatchSide) -> Option<PatchSide> {
        self.adjacency.of(side)
    }

    /// Returns whether the parameter of a side rises when one walks it with its patch on the left.
    pub(crate) fn runs_forward(&self, side: PatchSide) -> bool {
        self.orientations[side.patch].runs_forward(side.side)
    }

    /// Returns the merged inner knots of each chain, ascending.
    pub(crate) fn chains(&self) -> &[Vec<Break>] {
        &self.chains.breaks
    }

    /// Returns the chains of a patch's u and v directions.
    pub(crate) fn links(&self, patch: usize) -> [ChainLink; 2] {
        self.chains.links[patch]
    }

    /// Returns the patches of each part that interfaces hold together.
    pub(crate) fn parts(&self) -> Vec<Vec<usize>> {
        self.adjacency.parts()
    }

    pub(crate) fn area(&self) -> f64 {
        self.area
    }

    pub(crate) fn centroid(&self) -> DVec2 {
        self.centroid
    }

    /// Returns the lower left and upper right corners of the tight box round the plate.
    pub(crate) fn bounds(&self) -> [DVec2; 2] {
        self.bounds
    }

    /// Returns the diagonal of [`Self::bounds`], which tolerances are relative to.
    pub(crate) fn size(&self) -> f64 {
        self.bounds[0].distance(self.bounds[1])
    }

    /// Returns every patch that holds `point`: none outside the plate, several on an interface. A point
    /// that misses the plate by no more than six digits do is moved onto it.
    pub(crate) fn locate(&self, point: DVec2) -> Vec<Location> {
        self.elements.locate(point, self.size())
    }

    /// Returns the plate with every length times a positive `factor`. Patches, sides and edges keep their numbers.
    pub(crate) fn scaled(mut self, factor: f64) -> Self {
        if factor == 1.0 {
            return self;
        }
        self.patches = self.patches.into_iter().map(|patch| patch.mapped(|p| p * factor)).collect();
        self.edges.iter_mut().for_each(|edge| edge.scale(factor));
        self.tolerance = self.tolerance.scaled(factor);
        self.elements = Elements::new(&self.patches, self.tolerance);
        self.area *= factor * factor;
        self.centroid *= factor;
        self.bounds = self.bounds.map(|corner| corner * factor);
        self
    }

    #[cfg(test)]
    pub(crate) fn holes(&self) -> usize {
        self.holes
    }
}
