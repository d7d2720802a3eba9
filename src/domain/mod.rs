//! Patches joined into a plate: interfaces, edges, built-in shapes and point location.

mod tolerance;
mod boxes;
mod fault;
mod bernstein;
mod jacobian;
mod measure;
mod join;
mod chains;
mod split;
mod edges;
mod locate;
mod contact;
mod shapes;
mod scale;
mod finer;
pub(crate) mod outline;
mod boundary;
mod select;
mod plate;
mod conform;
mod pullback;
mod overlay;
mod cut_cells;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use glam::{DVec2, DVec3};
use ndarray::Array2;
use rayon::prelude::*;

use crate::error::Result;
use crate::spline::{Curve, Patch, Side};
use chains::Chains;
use edges::Start;
use fault::Fault;
use join::Partners;
use locate::Elements;
use split::Origin;
use tolerance::Tolerance;

pub(crate) use boundary::Boundary;
pub(crate) use boxes::Boxes;
pub(crate) use conform::Cover;
pub(crate) use cut_cells::Band;
pub(crate) use fault::place;
pub(crate) use finer::{Lineage, Quad, Ring};
pub(crate) use jacobian::{Orientation, orientation};
pub(crate) use outline::{Figure, Inner, Outline, Stroke};
pub(crate) use overlay::{Extent, Overlay, Part};
pub(crate) use plate::Plate;
pub(crate) use shapes::Shape;

/// One side of one patch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct PatchSide {
    pub(crate) patch: usize,
    pub(crate) side: Side,
}

impl PatchSide {
    /// The two corners of the patch that it joins.
    pub(crate) fn corners(self) -> [Location; 2] {
        [0.0, 1.0].map(|t| Location { patch: self.patch, uv: self.side.uv(t) })
    }

    pub(crate) fn curve(self, patches: &[Patch]) -> Curve {
        patches[self.patch].side(self.side)
    }
}

/// Two sides that are one curve, parametrised alike: t on the first is t, or 1 − t, on the second.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Interface {
    pub(crate) sides: [PatchSide; 2],
    pub(crate) reversed: bool,
}

/// A stretch of the boundary from corner to corner, as users number it.
#[derive(Clone, Debug)]
pub(crate) struct Edge<T = PatchSide> {
    pub(crate) sides: Vec<T>,
    pub(crate) on_hole: bool,
    pub(crate) length: f64,
    pub(crate) from: DVec2,
    pub(crate) to: DVec2,
}

/// An inner knot of the geometry.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Break {
    pub(crate) t: f64,
    /// How often every map on the chain is differentiable here; at least 1.
    pub(crate) continuity: usize,
}

/// The place of a patch direction on a chain: the directions that interfaces force to share knots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ChainLink {
    pub(crate) chain: usize,
    /// The patch's t is 1 − t on the chain.
    pub(crate) reversed: bool,
}

/// A point of the plate, as a patch and its parameters.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Location {
    pub(crate) patch: usize,
    pub(crate) uv: [f64; 2],
}

impl Location {
    /// At a corner, whether each parameter is 1.
    pub(crate) fn high(self) -> [bool; 2] {
        self.uv.map(|t| t > 0.5)
    }
}

/// A choice of boundary sides.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Selector {
    Boundary,
    Outer,
    Holes,
    /// Counted from 1.
    Number(usize),
    Near(DVec2),
    X(f64),
    Y(f64),
    /// The sides drawn on a layer, in any letter case.
    Layer(String),
    /// A side of a patch as the file has it, before any split; the patch is counted from 1.
    Side {
        patch: usize,
        side: Side,
    },
}

/// Conforming patches, each with a C¹ map whose Jacobian keeps its sign.
#[derive(Clone, Debug)]
pub(crate) struct Domain {
    patches: Vec<Patch>,
    origins: Vec<Origin>,
    /// The layer of each side of each patch; empty unless the plate comes from an outline.
    layers: Vec<[Option<Arc<str>>; 4]>,
    orientations: Vec<Orientation>,
    interfaces: Vec<Interface>,
    partners: Partners,
    chains: Chains,
    edges: Vec<Edge>,
    holes: usize,
    rings: Vec<Ring>,
    elements: Elements,
    tolerance: Tolerance,
    area: f64,
    centroid: DVec2,
    bounds: [DVec2; 2],
}

impl Domain {
    /// Joins patches where their sides coincide, and refuses those that do not make a plate.
    #[cfg(test)]
    pub(crate) fn from_patches(patches: Vec<Patch>) -> Result<Self> {
        Self::from_grids(patches.into_iter().map(|patch| ndarray::arr2(&[[patch]])).collect())
    }

    /// Joins the patches of a file, which have each fallen into a grid, indexed `[[j, i]]`.
    pub(crate) fn from_grids(grids: Vec<Array2<Patch>>) -> Result<Self> {
        let domain = Self::joined(grids)?;
        domain.check_contacts()?;
        Ok(domain)
    }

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

    /// The layer that a side was drawn on.
    pub(crate) fn layer(&self, at: PatchSide) -> Option<&str> {
        self.layers.get(at.patch)?[at.side as usize].as_deref()
    }

    /// The plate, without the search for patches that touch or overlap away from an interface.
    fn joined(grids: Vec<Array2<Patch>>) -> Result<Self> {
        let tolerance = Tolerance::new(&grids)?;
        let (patches, origins) = split::at_kinks(grids, tolerance);
        let orient = |(patch, origin): (&Patch, &Origin)| {
            let number = origin.number;
            if let Some(side) = tolerance.collapsed_side(patch) {
                return Err(Fault::Collapsed { patch: number, at: patch.point(side.uv(0.5)) });
            }
            orientation(patch).map_err(|uv| Fault::Folded { patch: number, at: patch.point(uv) })
        };
        // In two steps, so that the fault reported is the first for any number of threads.
        let orientations: Vec<_> = patches.par_iter().zip(&origins).map(orient).collect();
        let orientations = orientations.into_iter().collect::<std::result::Result<Vec<_>, _>>()?;
        let interfaces = join::interfaces(&patches, tolerance);
        Self::new((patches, origins, orientations), interfaces, tolerance, Start::Joint)
    }

    fn new(
        (patches, origins, orientations): (Vec<Patch>, Vec<Origin>, Vec<Orientation>),
        interfaces: Vec<Interface>,
        tolerance: Tolerance,
        start: Start,
    ) -> Result<Self> {
        let partners = Partners::new(&interfaces, &orientations).map_err(|[a, b]| {
            let at = patches[a.patch].point(a.side.uv(0.5));
            Fault::Overlap { patches: [a, b].map(|s| origins[s.patch].number), at }
        })?;
        let loops = edges::loops(&patches, &orientations, &partners);
        let bounds = measure::bounds(loops.iter().flatten().map(|(_, curve)| curve.clone()));
        let moments = |sides: &Vec<(_, Curve)>| {
            let own = sides[0].1.ends()[0];
            let sum: DVec3 = sides.iter().map(|(_, curve)| measure::swept(curve, own)).sum();
            (sum.truncate() + (own - bounds[0]) * sum.z).extend(sum.z)
        };
        let moments: Vec<_> = loops.par_iter().map(moments).collect();
        let holes = moments.iter().filter(|moments| moments.z < 0.0).count();
        let moments: DVec3 = moments.into_iter().sum();
        let (area, centroid) = match start {
            Start::Point => (moments.z, bounds[0] + moments.truncate() / moments.z),
            // The patches of a file may leave gaps, which are no part of the plate.
            Start::Joint => measure::area_and_centroid(&patches),
        };
        let edges = edges::numbered(loops, bounds, start);
        Ok(Self {
            chains: Chains::new(&patches, &interfaces),
            elements: Elements::new(&patches, tolerance),
            rings: Vec::new(),
            patches,
            origins,
            layers: Vec::new(),
            orientations,
            interfaces,
            partners,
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

    /// Outer loops first, each from its lowest corner, with the plate on the left.
    pub(crate) fn edges(&self) -> &[Edge] {
        &self.edges
    }

    /// The side on the other bank, unless this one is on the boundary.
    pub(crate) fn across(&self, side: PatchSide) -> Option<PatchSide> {
        self.partners.of(side)
    }

    /// Whether the parameter of a side rises when one walks it with its patch on the left.
    pub(crate) fn runs_forward(&self, side: PatchSide) -> bool {
        self.orientations[side.patch].runs_forward(side.side)
    }

    /// The merged inner knots of each chain, ascending.
    pub(crate) fn chains(&self) -> &[Vec<Break>] {
        &self.chains.breaks
    }

    /// The chains of a patch's u and v directions.
    pub(crate) fn links(&self, patch: usize) -> [ChainLink; 2] {
        self.chains.links[patch]
    }

    /// The patches of each part that interfaces hold together.
    pub(crate) fn parts(&self) -> Vec<Vec<usize>> {
        self.partners.parts()
    }

    pub(crate) fn area(&self) -> f64 {
        self.area
    }

    pub(crate) fn centroid(&self) -> DVec2 {
        self.centroid
    }

    /// The lower left and upper right corners of the tight box round the plate.
    pub(crate) fn bounds(&self) -> [DVec2; 2] {
        self.bounds
    }

    /// The diagonal of [`Self::bounds`], which tolerances are relative to.
    pub(crate) fn size(&self) -> f64 {
        self.bounds[0].distance(self.bounds[1])
    }

    #[cfg(test)]
    pub(crate) fn holes(&self) -> usize {
        self.holes
    }
}
