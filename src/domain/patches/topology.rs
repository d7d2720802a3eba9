//! The names for the parts of a plate of patches: sides, interfaces, edges, chains and locations.

use glam::DVec2;

use crate::spline::{Curve, Patch, Side};

/// One side of one patch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct PatchSide {
    pub(crate) patch: usize,
    pub(crate) side: Side,
}

impl PatchSide {
    /// Returns the side with a number, counted four to a patch.
    pub(in crate::domain) fn numbered(number: usize) -> Self {
        Self { patch: number / 4, side: Side::ALL[number % 4] }
    }

    /// Returns the two corners of the patch that this side joins.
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

impl<T> Edge<T> {
    /// Returns the same edge, with its sides named in another way.
    pub(in crate::domain) fn with_sides<U>(&self, sides: Vec<U>) -> Edge<U> {
        let Self { on_hole, length, from, to, .. } = *self;
        Edge { sides, on_hole, length, from, to }
    }

    pub(in crate::domain) fn scale(&mut self, factor: f64) {
        self.length *= factor;
        self.from *= factor;
        self.to *= factor;
    }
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
    /// Returns whether each parameter of a corner is 1.
    pub(crate) fn high(self) -> [bool; 2] {
        self.uv.map(|t| t > 0.5)
    }
}

/// The trapezoids round one core.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ring {
    /// The first of the patches that they enclose.
    pub(crate) core: usize,
    /// The side that one of them turns to the core.
    pub(crate) inner: PatchSide,
    /// The size of the core, as a share of the ring's.
    pub(crate) share: f64,
}
