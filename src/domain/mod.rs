//! Patches joined into a plate: interfaces, edges, built-in shapes and point location.

use glam::DVec2;

use crate::error::Result;
use crate::spline::{Patch, Side};

/// One side of one patch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct PatchSide {
    pub(crate) patch: usize,
    pub(crate) side: Side,
}

/// Two sides that are one curve, parametrised alike: t on the first is t, or 1 − t, on the second.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Interface {
    pub(crate) sides: [PatchSide; 2],
    pub(crate) reversed: bool,
}

/// A stretch of the boundary from corner to corner, as users number it.
#[derive(Clone, Debug)]
pub(crate) struct Edge {
    pub(crate) sides: Vec<PatchSide>,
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
    /// A side of a patch as the file has it, before any split; the patch is counted from 1.
    Side {
        patch: usize,
        side: Side,
    },
}

/// A built-in shape. Angles are in degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shape {
    Rectangle { width: f64, height: f64 },
    Parallelogram { width: f64, side: f64, angle: f64 },
    Disk { radius: f64 },
    Ellipse { a: f64, b: f64 },
    Annulus { inner: f64, outer: f64 },
    Sector { inner: f64, outer: f64, angle: f64 },
}

impl Shape {
    pub(crate) fn domain(self) -> Result<Domain> {
        todo!()
    }
}

/// Conforming patches, each with a C¹ map whose Jacobian keeps its sign.
#[derive(Clone, Debug)]
pub(crate) struct Domain {
    patches: Vec<Patch>,
}

impl Domain {
    pub(crate) fn from_patches(_patches: Vec<Patch>) -> Result<Self> {
        todo!()
    }

    pub(crate) fn patches(&self) -> &[Patch] {
        &self.patches
    }

    pub(crate) fn interfaces(&self) -> &[Interface] {
        todo!()
    }

    pub(crate) fn edges(&self) -> &[Edge] {
        todo!()
    }

    /// The merged inner knots of each chain, ascending.
    pub(crate) fn chains(&self) -> &[Vec<Break>] {
        todo!()
    }

    /// The chains of a patch's u and v directions.
    pub(crate) fn links(&self, _patch: usize) -> [ChainLink; 2] {
        todo!()
    }

    /// The patches of each part that interfaces hold together.
    pub(crate) fn parts(&self) -> Vec<Vec<usize>> {
        todo!()
    }

    /// Every patch that holds `point`: none outside the plate, several on an interface.
    pub(crate) fn locate(&self, _point: DVec2) -> Vec<Location> {
        todo!()
    }

    /// The boundary sides chosen; choosing none is an error.
    pub(crate) fn select(&self, _selector: &Selector) -> Result<Vec<PatchSide>> {
        todo!()
    }

    pub(crate) fn area(&self) -> f64 {
        todo!()
    }

    pub(crate) fn centroid(&self) -> DVec2 {
        todo!()
    }

    /// The lower left and upper right corners of the tight box round the plate.
    pub(crate) fn bounds(&self) -> [DVec2; 2] {
        todo!()
    }

    /// The diagonal of [`Self::bounds`], which tolerances are relative to.
    pub(crate) fn size(&self) -> f64 {
        todo!()
    }

    pub(crate) fn holes(&self) -> usize {
        todo!()
    }
}
