//! The nodes and pieces that the triangulation is made of.

use glam::DVec2;

use super::piece::Piece;

/// No piece is cut below this share of the plate: its points would be lost in rounding.
const SHORTEST: f64 = 1e-7;

/// Ordinary drawings stay well below this many nodes for each of theirs, and some to spare.
const NODES_PER_DRAWN: usize = 8;
const SPARE_NODES: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// There from the start.
    Drawn,
    /// Made by cutting a piece.
    Cut,
    /// Inside the plate, and free to move.
    Free,
    /// A free node that a curve has come too near to.
    Removed,
}

#[derive(Clone, Debug)]
pub(super) struct Graph {
    pub(super) points: Vec<DVec2>,
    pub(super) kinds: Vec<Kind>,
    pub(super) pieces: Vec<Piece>,
    /// Whether drawn nodes get a node straight across from them: the layout for a plate of rectangles.
    pub(super) squares_up: bool,
    /// Whether faces may be poorer, on the chance that smoothing repairs them.
    pub(super) lenient: bool,
    pub(super) size: f64,
}

impl Graph {
    pub(super) fn add(&mut self, point: DVec2, kind: Kind) -> usize {
        self.points.push(point);
        self.kinds.push(kind);
        self.points.len() - 1
    }

    /// How many nodes it has, over what its drawing explains. Above 1, a long narrow gap is at work.
    pub(super) fn crowding(&self) -> f64 {
        let drawn = self.kinds.iter().filter(|&&kind| kind == Kind::Drawn).count();
        self.points.len() as f64 / (NODES_PER_DRAWN * drawn + SPARE_NODES) as f64
    }

    /// Cuts each piece at the first parameter given for it, and says whether any was long enough.
    pub(super) fn cut(&mut self, mut cuts: Vec<(usize, f64)>) -> bool {
        cuts.sort_by_key(|cut| cut.0);
        cuts.dedup_by_key(|cut| cut.0);
        cuts.retain(|&(piece, _)| self.pieces[piece].chord() > SHORTEST * self.size);
        for &(piece, t) in &cuts {
            let [first, second] = self.pieces[piece].cut(t, self.points.len());
            self.add(first.curve.ends()[1], Kind::Cut);
            self.pieces[piece] = first;
            self.pieces.push(second);
        }
        !cuts.is_empty()
    }
}
