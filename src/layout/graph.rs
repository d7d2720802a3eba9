//! The nodes of a layout, and the pieces of the drawing between them.

use std::f64::consts::PI;

use glam::DVec2;

use super::piece::{Bend, Piece};
use super::track::{Form, Track};
use crate::domain::sort_by_keys;
use crate::spline::Curve;

/// No piece is cut below this share of the plate: its points would be lost in rounding.
const SHORTEST: f64 = 1e-7;

/// A cut moves to a knot that is within this share of its way to the nearer end.
pub(super) const TO_KNOT: f64 = 0.4;

/// A node keeps out of the lens between a curve and its chord, widened by this factor.
const CLEARANCE: f64 = 1.15;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A corner, a joint or a point of the drawing.
    Fixed,
    /// A node between two pieces of one track, along which it may move.
    Sliding,
    /// A node inside the plate, which is free to move.
    Free,
}

#[derive(Clone, Debug)]
pub(super) struct Graph<'a> {
    pub(super) tracks: &'a [Track],
    pub(super) points: Vec<DVec2>,
    pub(super) kinds: Vec<Kind>,
    pub(super) pieces: Vec<Piece>,
    /// The diagonal of the plate.
    pub(super) size: f64,
}

impl Graph<'_> {
    pub(super) fn add(&mut self, point: DVec2, kind: Kind) -> usize {
        self.points.push(point);
        self.kinds.push(kind);
        self.points.len() - 1
    }

    pub(super) fn piece(&self, track: usize, nodes: [usize; 2], range: [f64; 2]) -> Piece {
        let ends = nodes.map(|node| self.points[node]);
        Piece { nodes, track, range, bend: Bend::new(&self.tracks[track], range, ends) }
    }

    pub(super) fn track(&self, piece: usize) -> &Track {
        &self.tracks[self.pieces[piece].track]
    }

    pub(super) fn ends(&self, piece: usize) -> [DVec2; 2] {
        self.pieces[piece].nodes.map(|node| self.points[node])
    }

    pub(super) fn chord(&self, piece: usize) -> f64 {
        let [a, b] = self.ends(piece);
        a.distance(b)
    }

    pub(super) fn curve(&self, piece: usize) -> Curve {
        self.track(piece).curve(self.pieces[piece].range, self.ends(piece))
    }

    /// Returns the corners of a box that holds a piece and its widened lens.
    pub(super) fn hull(&self, piece: usize) -> [DVec2; 2] {
        let [a, b] = self.ends(piece);
        let turn = self.pieces[piece].bend.map_or(0.0, |bend| bend.turn);
        let margin = 0.25 * turn * a.distance(b);
        [a.min(b) - margin, a.max(b) + margin]
    }

    /// Returns the direction in which an edge leaves `from`: that of its piece, or else of its chord.
    pub(super) fn arm(&self, [from, to]: [usize; 2], piece: Option<usize>) -> DVec2 {
        match piece.map(|piece| &self.pieces[piece]) {
            Some(piece @ Piece { bend: Some(bend), .. }) => bend.arms[piece.end_at(from)],
            _ => self.points[to] - self.points[from],
        }
    }

    /// Returns whether a point lies between a piece and its chord, or nearly so.
    pub(super) fn lens_holds(&self, piece: usize, point: DVec2) -> bool {
        let (&Piece { range, bend: Some(bend), .. }, [a, b]) =
            (&self.pieces[piece], self.ends(piece))
        else {
            return false;
        };
        // The turn from one chord to the next on the way through a point; positive to the left.
        let kink = |point: DVec2| (point - a).angle_to(b - point);
        if (point - a).dot(b - point) <= 0.0 && bend.turn < 0.8 * PI {
            return false;
        }
        let (own, track) = (kink(point), self.track(piece));
        let holds = |curve: f64| own * curve >= 0.0 && own.abs() < CLEARANCE * curve.abs();
        match track.form {
            Form::Arc { .. } => holds(0.5 * (range[1] - range[0])),
            _ => {
                own.abs() < CLEARANCE * bend.turn
                    && track.abscissae(range).any(|t| holds(kink(track.point(t))))
            }
        }
    }

    /// Returns the parameter at about half the length of a piece.
    pub(super) fn middle(&self, piece: usize) -> f64 {
        let (own, track, [a, b]) = (&self.pieces[piece], self.track(piece), self.ends(piece));
        let half = own.at(0, 0.5);
        if !matches!(track.form, Form::Spline { .. }) {
            return half;
        }
        let lead = |t: f64| (track.point(t).distance(a) - track.point(t).distance(b)).abs();
        let leads = track.abscissae(own.range).map(|t| (t, lead(t)));
        let t = leads.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(half, |best| best.0);
        // Symmetric curves keep their symmetry.
        let t = if own.depth(t) > 0.8 * own.depth(half) { half } else { t };
        track.snapped(t, TO_KNOT * own.depth(t))
    }

    /// Returns the parameter of a piece that is straight across from a point.
    pub(super) fn foot(&self, piece: usize, point: DVec2) -> f64 {
        let (own, track) = (&self.pieces[piece], self.track(piece));
        let t = track.foot(own.range, point);
        // In a narrow wedge only the very foot will do, or each cut calls for another.
        let knot = track.snapped(t, TO_KNOT * own.depth(t));
        let stays = || {
            let foot = track.point(t);
            track.point(knot).distance(foot) < 0.5 * foot.distance(point)
        };
        if knot != t && stays() { knot } else { t }
    }

    /// Returns the foot of a point if both parts of the piece are at least a share of the point's
    /// distance, and else the middle.
    pub(super) fn foot_or_middle(&self, piece: usize, point: DVec2, share: f64) -> f64 {
        let t = self.foot(piece, point);
        let foot = self.track(piece).point(t);
        let least = (share * foot.distance(point)).max(SHORTEST * self.size);
        let has_room = self.ends(piece).iter().all(|end| end.distance(foot) > least);
        if has_room { t } else { self.middle(piece) }
    }

    /// Returns whether a cut at `t` leaves two parts that are long enough to compute with.
    pub(super) fn can_cut(&self, piece: usize, t: f64) -> bool {
        let point = self.track(piece).point(t);
        self.pieces[piece].depth(t) > 0.0
            && self.ends(piece).iter().all(|end| end.distance(point) > 0.5 * SHORTEST * self.size)
    }

    /// Cuts a piece at a new node, which is returned. The second part becomes the last piece.
    pub(super) fn cut(&mut self, piece: usize, t: f64) -> usize {
        let Piece { nodes, track, range, .. } = self.pieces[piece];
        let node = self.add(self.tracks[track].point(t), Kind::Sliding);
        self.pieces[piece] = self.piece(track, [nodes[0], node], [range[0], t]);
        self.pieces.push(self.piece(track, [node, nodes[1]], [t, range[1]]));
        node
    }

    /// Cuts each piece at the first parameter given for it, and returns whether any could be cut.
    pub(super) fn cut_all(&mut self, mut cuts: Vec<(usize, f64)>) -> bool {
        cuts.retain(|&(piece, t)| self.can_cut(piece, t));
        sort_by_keys(&mut cuts, |cut| [cut.0 as f64]);
        cuts.dedup_by_key(|cut| cut.0);
        cuts.iter().for_each(|&(piece, t)| _ = self.cut(piece, t));
        !cuts.is_empty()
    }
}
