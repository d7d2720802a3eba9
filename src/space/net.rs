//! Where one patch's coefficients lie in the vectors of the whole plate.

use std::ops::Range;
use std::sync::Arc;

use ndarray::{ArrayView2, s};

use crate::spline::{Knots, Patch, Sample, Samples, Side};

/// The control net of W on one patch.
///
/// Vertices lie row by row. Edges lie in *slots*, line by line: line 2j holds the edges along u of
/// row j (the last slot stays empty), and line 2j + 1 those along v from row j to row j + 1.
#[derive(Clone, Debug)]
pub(crate) struct Net {
    pub(crate) knots: [Knots; 2],
    /// Vertices along u and v.
    pub(crate) n: [usize; 2],
    pub(super) first_vertex: usize,
    pub(super) first_slot: usize,
    /// The patch's map projected onto splines, if they do not hold the map itself.
    pub(crate) projection: Option<Arc<Patch>>,
    /// For each side that is an interface.
    pub(crate) normals: [Option<Normals>; 4],
}

/// The normal rotation of an interface, as one of its sides sees it: θ·n |F_t| = sign · λ, with n outward.
///
/// λ has a slot for each edge along the interface, and the same splines. So it holds any tilt.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Normals {
    /// The slot of the side's first edge.
    pub(super) first: usize,
    pub(crate) reversed: bool,
    pub(crate) sign: f64,
}

impl Normals {
    #[inline]
    pub(crate) fn slot(self, edge: usize) -> usize {
        if self.reversed { self.first - edge } else { self.first + edge }
    }
}

impl Net {
    /// Returns the map that rotations and strains are taken under. The splines hold it, so a rigid tilt is one of their
    /// functions, and bends nothing. Areas, loads and positions come from the `exact` map.
    pub(crate) fn strain_map<'a>(&'a self, exact: &'a Patch) -> &'a Patch {
        self.projection.as_deref().unwrap_or(exact)
    }

    pub(crate) fn lines(&self) -> usize {
        2 * self.n[1] - 1
    }

    pub(crate) fn vertices(&self) -> Range<usize> {
        self.first_vertex..self.first_vertex + self.n[0] * self.n[1]
    }

    pub(crate) fn slots(&self) -> Range<usize> {
        self.first_slot..self.first_slot + self.n[0] * self.lines()
    }

    pub(crate) fn elements(&self) -> usize {
        self.knots.iter().map(|knots| knots.spans().count()).product()
    }

    #[inline]
    pub(crate) fn vertex(&self, [i, j]: [usize; 2]) -> usize {
        self.first_vertex + j * self.n[0] + i
    }

    /// Returns the edge that leaves vertex (i, j) in the given direction.
    #[inline]
    pub(crate) fn slot(&self, direction: usize, [i, j]: [usize; 2]) -> usize {
        self.first_slot + (2 * j + direction) * self.n[0] + i
    }

    /// Returns the vertex `depth` rows in from place `k` of a side.
    pub(crate) fn side_vertex(&self, side: Side, k: usize, depth: usize) -> usize {
        let across = if side.is_high() { self.n[side.across()] - 1 - depth } else { depth };
        self.vertex(side.arrange(k, across))
    }

    /// Returns the edge in the given direction that lies `depth` rows in from place `k` of a side.
    pub(crate) fn side_slot(&self, side: Side, direction: usize, k: usize, depth: usize) -> usize {
        let rows = self.n[side.across()] - usize::from(direction == side.across());
        self.slot(direction, side.arrange(k, if side.is_high() { rows - 1 - depth } else { depth }))
    }

    /// Returns this patch's part of a vector over vertices, indexed `[[j, i]]`.
    pub(crate) fn deflections<'a>(&self, values: &'a [f64]) -> ArrayView2<'a, f64> {
        table(&values[self.vertices()], self.n[0])
    }

    /// Returns one covariant component of this patch's part of a vector over slots, indexed `[[j, i]]`.
    pub(crate) fn component<'a>(&self, direction: usize, values: &'a [f64]) -> ArrayView2<'a, f64> {
        table(&values[self.slots()], self.n[0])
            .slice_move(s![direction..;2, ..self.n[0] + direction - 1])
    }

    /// Returns for each component of Θ its factor along parameter `d`: one degree less along itself.
    pub(crate) fn factors(&self, d: usize, at: &[Sample], orders: usize) -> [Samples; 2] {
        let tabulate =
            |component| if component == d { Samples::edge_basis } else { Samples::basis };
        [0, 1].map(|component| tabulate(component)(&self.knots[d], at, orders))
    }
}

fn table(values: &[f64], columns: usize) -> ArrayView2<'_, f64> {
    ArrayView2::from_shape((values.len() / columns, columns), values).expect("a net has whole rows")
}
