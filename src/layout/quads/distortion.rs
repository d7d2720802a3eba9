//! What a face costs to solve on: a fixed amount, and more as its map departs from a square's or as
//! it outgrows a hole nearby.
//!
//! The four corners are worked out side by side, in single precision.

use glam::{DVec2, Vec4, Vec4Swizzles};

use super::face::Face;
use crate::layout::graph::Graph;

/// The cost of a face, in units of the distortion of a square.
pub(super) const FACE: f64 = 4.0;

/// The cost of a square.
pub(super) const SQUARE: f64 = FACE + 1.0;

/// The weight of uneven area, beside that of skew.
const UNEVEN: f32 = 0.25;

/// The weight of stretch, which does little harm.
const STRETCH: f32 = 0.03;

/// Stretch counts less and less beyond this ratio: only a narrow gap leads to such a patch.
const SLENDER: f32 = 30.0;

/// Moments fade with the distance from the centre of a hole or a fillet. A side that is this many
/// times as long as that distance costs a unit.
const OVERSIZE: f32 = 2.5;

/// Far beyond that, the cost grows only like the length times this, and up to a limit. Knots can grade such a patch.
const SATURATION: f32 = 6.0;
const MOST_OVERSIZE: f32 = 1e3;

/// The cost of touching the outline at a corner only. It breaks the chain of patches along the
/// edge, so that the knots of a boundary layer run off into the plate.
pub(super) const TOUCH: f64 = 1.0;

/// The most that a side may turn, in radians, and the cost of each radian beyond.
const MOST_TURN: f64 = 1.8;
const OVERTURN: f64 = 100.0;

/// A face that costs more is as good as folded.
pub(super) const UNFIT: f64 = 1e4;

/// This is above the distortion of any face whose sides have a direction at all.
const FOLDED: f32 = 1e12;

/// Four plane vectors side by side.
#[derive(Clone, Copy)]
struct Lanes {
    x: Vec4,
    y: Vec4,
}

impl Lanes {
    #[inline(always)]
    fn new(vector: impl Fn(usize) -> DVec2) -> Self {
        let [a, b, c, d] = [vector(0), vector(1), vector(2), vector(3)];
        let lanes =
            |a: f64, b: f64, c: f64, d: f64| Vec4::new(a as f32, b as f32, c as f32, d as f32);
        Self { x: lanes(a.x, b.x, c.x, d.x), y: lanes(a.y, b.y, c.y, d.y) }
    }

    #[inline(always)]
    fn with(self, other: Self, join: impl Fn(Vec4, Vec4) -> Vec4) -> Self {
        Self { x: join(self.x, other.x), y: join(self.y, other.y) }
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, vector: DVec2) {
        let is_lane = Vec4::AXES[lane].cmpgt(Vec4::ZERO);
        self.x = Vec4::select(is_lane, Vec4::splat(vector.x as f32), self.x);
        self.y = Vec4::select(is_lane, Vec4::splat(vector.y as f32), self.y);
    }

    #[inline(always)]
    fn squared(self) -> Vec4 {
        self.x * self.x + self.y * self.y
    }

    #[inline(always)]
    fn cross(self, other: Self) -> Vec4 {
        self.x * other.y - self.y * other.x
    }
}

/// Returns the cost of a face, given the centre of the nearest hole or fillet for each node. It is
/// large but finite for a folded face, which can so be unfolded.
pub(super) fn cost(graph: &Graph, centres: &[DVec2], face: &Face) -> f64 {
    let nodes = face.padded();
    let origin = graph.points[nodes[0]];
    let scale = 1.0 / (graph.points[nodes[2]] - origin).abs().element_sum();
    let at = Lanes::new(|k| (graph.points[nodes[k]] - origin) * scale);
    // The derivatives that leave each corner, forwards and backwards.
    let (chords, mut back) = match face.len() {
        3 => (at.with(at, |a, b| a.yzxy() - b), at.with(at, |a, b| a.zxyz() - b)),
        _ => (at.with(at, |a, b| a.yzwx() - b), at.with(at, |a, b| a.wxyz() - b)),
    };
    let (mut ahead, mut sags) = (chords, Lanes { x: Vec4::ZERO, y: Vec4::ZERO });
    let mut cost = face.fixed_cost;
    for k in (0..4).filter(|k| face.curved & (1 << k) != 0) {
        let Some(piece) = face.pieces[k].map(|piece| &graph.pieces[piece]) else { continue };
        let (Some(bend), end) = (&piece.bend, piece.end_at(nodes[k])) else { continue };
        ahead.set(k, bend.arms[end] * scale);
        back.set(face.wrap(k + 1), bend.arms[1 - end] * scale);
        sags.set(k, bend.sag * scale);
        cost += OVERTURN * (bend.turn - MOST_TURN).max(0.0);
    }
    let mean = 0.25 * ahead.cross(back).abs().element_sum();
    let mut distortion = terms([ahead, back], mean).dot(face.weights);
    if face.curved != 0 && face.len() == 4 {
        // At the middle of each side, the derivative of the Coons patch across it.
        let across = back.with(ahead, |back, ahead| 0.5 * (back + ahead.yzwx()));
        let across = across.with(sags, |across, sags| across + sags.zwxy() - sags);
        let at_middles = 0.25 * terms([chords, across], mean).element_sum();
        distortion = distortion.max(0.5 * (distortion + at_middles));
    }
    let room = Lanes::new(|k| (centres[nodes[k]] - graph.points[nodes[k]]) * scale).squared();
    let size = ahead.squared().max(back.squared()) / (room * (OVERSIZE * OVERSIZE));
    let oversize = (size * size).min(SATURATION * size.sqrt()).min(Vec4::splat(MOST_OVERSIZE));
    distortion += 0.25 * oversize.element_sum();
    // A side of no length gives NaN, which is dropped here.
    cost + f64::from(distortion.min(FOLDED))
}

/// Returns the square of 1/sin² of the angle between two derivatives, with terms for their
/// determinant beside its `mean` and for their ratio. Squares keep one sliver of a corner from
/// being averaged away.
#[inline(always)]
fn terms([u, v]: [Lanes; 2], mean: f32) -> Vec4 {
    let (det, uu, vv) = (u.cross(v), u.squared(), v.squared());
    let inverse = 2.0 / (det + (det * det + 1e-3 * uu * vv + f32::MIN_POSITIVE).sqrt());
    let stretch = ((uu + vv) * inverse).min(Vec4::splat(SLENDER));
    let term = uu * vv * inverse * inverse + UNEVEN * (mean * inverse - 1.0) + STRETCH * stretch;
    (term * term).min(Vec4::splat(FOLDED))
}

/// Returns the part of a face's cost that is due to its shape; 1 for a square.
pub(super) fn distortion(face: &Face) -> f64 {
    face.cost - face.fixed_cost
}
