//! A piece with its place on the plate: sample points, a box round it, and its size.

use glam::{DMat2, DVec2};

use crate::domain::Piece;
use crate::spec::{Program, Settled};
use crate::spline::{Patch, Sample, gauss};

/// The samples along each direction of a piece.
pub(super) const SAMPLES: usize = 9;

/// Samples stay this far inside, since a formula need not be defined beyond the rim.
const INSET: f64 = 1e-11;

#[derive(Clone)]
pub(super) struct Cell<'a> {
    /// The number of the part that it belongs to.
    pub(super) part: usize,
    patch: &'a Patch,
    pub(super) piece: Piece,
    /// The operations that are known not to switch within it.
    pub(super) settled: Vec<Settled>,
    /// How often it has been halved along s and along t.
    pub(super) depth: [usize; 2],
    /// The samples, with s running fastest. A line has one for each t.
    pub(super) points: Vec<DVec2>,
}

/// Returns the coordinate of a sample.
pub(super) fn node(k: usize) -> f64 {
    2.0 * k as f64 / (SAMPLES - 1) as f64 - 1.0
}

impl<'a> Cell<'a> {
    pub(super) fn new(part: usize, patch: &'a Patch, piece: Piece) -> Self {
        let (settled, depth, points) = Default::default();
        Self { part, patch, piece, settled, depth, points }.with(piece)
    }

    /// Returns the cell of a piece within this one.
    pub(super) fn with(&self, piece: Piece) -> Self {
        let mut cell = Self { piece, points: Vec::new(), settled: self.settled.clone(), ..*self };
        let across = if piece.is_line() { 1 } else { SAMPLES };
        let at = |k: usize| cell.point([node(k % across), node(k / across)]);
        cell.points = (0..across * SAMPLES).map(at).collect();
        cell
    }

    pub(super) fn halves(&self, direction: usize) -> [Self; 2] {
        self.piece.halves(direction).map(|half| {
            let mut cell = self.with(half);
            cell.depth[direction] += 1;
            cell
        })
    }

    pub(super) fn point(&self, at: [f64; 2]) -> DVec2 {
        self.patch.point(self.piece.uv(at.map(|x| x * (1.0 - INSET))))
    }

    pub(super) fn middle(&self) -> DVec2 {
        self.points[self.points.len() / 2]
    }

    pub(super) fn values(&self, program: &Program) -> Vec<f64> {
        let mut values = vec![0.0; self.points.len()];
        program.fill(&self.points, &mut values);
        values
    }

    /// Returns the corners of a box that holds it. The samples' second differences tell how far it bulges.
    pub(super) fn hull(&self) -> [DVec2; 2] {
        let (points, across) = (&self.points, self.points.len() / SAMPLES);
        let along_s =
            points.chunks(across).flat_map(|row| row.windows(3)).map(|p| [p[0], p[1], p[2]]);
        let along_t = points.windows(2 * across + 1).map(|p| [p[0], p[across], p[2 * across]]);
        let bends = along_s.chain(along_t).map(|[a, b, c]| (a - 2.0 * b + c).abs());
        let bulge = 0.25 * bends.fold(DVec2::ZERO, DVec2::max);
        let corner = |pick| points.iter().copied().fold(points[0], pick);
        [corner(DVec2::min as fn(_, _) -> _) - bulge, corner(DVec2::max) + bulge]
    }

    /// Returns the lengths of its middle lines, along s and along t.
    pub(super) fn extents(&self) -> [f64; 2] {
        let across = self.points.len() / SAMPLES;
        let length = |first: usize, step: usize, count: usize| -> f64 {
            let at = |k: usize| self.points[first + k * step];
            (1..count).map(|k| at(k).distance(at(k - 1))).sum()
        };
        [length(SAMPLES / 2 * across, 1, across), length(across / 2, across, SAMPLES)]
    }

    /// Returns its area or its length, roughly.
    pub(super) fn size(&self) -> f64 {
        self.integral([2; 2], &|_| 1.0)
    }

    /// Returns ∫ f by a Gauss rule with so many points along s and along t. Where f is undefined, it counts as zero.
    pub(super) fn integral(&self, counts: [usize; 2], f: &dyn Fn(DVec2) -> f64) -> f64 {
        let mut sum = 0.0;
        for &(y, along) in gauss(counts[1]) {
            let [by_s, by_t] = self.piece.rates(2.0 * y - 1.0).map(DVec2::from);
            for &(x, across) in gauss(if self.piece.is_line() { 1 } else { counts[0] }) {
                let uv = self.piece.uv([x, y].map(|share| 2.0 * share - 1.0));
                let jet = self.patch.jet::<2>(uv.map(Sample::at));
                let size = match self.piece.is_line() {
                    true => 2.0 * (jet.jacobian() * by_t).length(),
                    false => 4.0 * (jet.jacobian() * DMat2::from_cols(by_s, by_t)).determinant(),
                };
                let term = along * across * size.abs() * f(jet.point());
                sum += if term.is_finite() { term } else { 0.0 };
            }
        }
        sum
    }
}
