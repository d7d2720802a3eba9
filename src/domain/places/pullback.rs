//! Curves of the plane in the parameters of the patches that they run over.

use glam::{DMat2, DVec2};

use crate::domain::geometry::{SHARE_OF_SIDE, nearest, overlap};
use crate::domain::patches::{Domain, Location};
use crate::spline::{Curve, Patch, Series, Side, TERMS};

/// The last terms of a series may sweep this share of the area at hand. Integrals are a hundred
/// times more accurate still.
pub(super) const ACCURACY: f64 = 1e-10;

/// So many halvings end the work at a corner where det DF vanishes, and the parameters go like a root.
pub(super) const MOST_HALVINGS: usize = 20;

/// A piece within this share of its length of its chord turns by ten degrees, and so crosses
/// another such piece at most twice.
const GENTLE: f64 = 0.02;

/// At a tangency or a singular corner Newton's method only halves the error in each step.
const MOST_STEPS: usize = 60;

/// Curves that meet at a smaller angle run along each other.
const PARALLEL: f64 = 1e-10;

/// A curve in the parameters of one patch. Both are monotone on it, and v does not fall.
#[derive(Clone, Copy, Debug)]
pub(super) struct MonotoneArc {
    pub(super) patch: usize,
    pub(super) uv: [Series; 2],
}

/// A part of a Bézier curve, which lies within `radius` of its chord.
struct Chord {
    range: [f64; 2],
    ends: [DVec2; 2],
    radius: f64,
}

impl Domain {
    /// Returns the parts of a curve that are on the plate. A part along an interface goes to one
    /// of its patches. `near` holds the patches that may matter, with their boxes.
    pub(super) fn pull_back(
        &self,
        curve: &Curve,
        near: &[(usize, [DVec2; 2])],
    ) -> Vec<MonotoneArc> {
        let mut arcs = Vec::new();
        for bezier in curve.beziers() {
            for range in self.cuts(&bezier, near).windows(2) {
                let range = [range[0], range[1]];
                if let Some(start) = self.host(&bezier, range) {
                    self.fit(&bezier, range, start, 0, &mut arcs);
                }
            }
        }
        arcs
    }

    /// Returns ascending parameters, between which a Bézier curve stays in one element or outside.
    fn cuts(&self, bezier: &Curve, near: &[(usize, [DVec2; 2])]) -> Vec<f64> {
        let (own, hull, mut cuts) = (chords(bezier), bezier.hull(), Vec::new());
        let patches = near.iter().filter(|(_, other)| overlap(hull, *other, self.snap()));
        for (_, element) in patches.flat_map(|&(patch, _)| self.patches[patch].beziers()) {
            let reach = self.snap().min(SHARE_OF_SIDE * element.size());
            for side in Side::ALL.map(|side| element.side(side)) {
                if !overlap(hull, side.hull(), reach) {
                    continue;
                }
                for b in chords(&side) {
                    for a in own.iter().filter(|a| !a.is_clear_of(&b) && !b.is_clear_of(a)) {
                        cuts.extend(crossings([bezier, &side], [a, &b], self.tolerance.rounding));
                    }
                }
                // A curve that runs along sides crosses none of them.
                for end in side.ends() {
                    if own.iter().any(|chord| chord.distance(end) <= chord.radius + reach) {
                        let (t, distance) = match bezier.controls() {
                            [a, b] if a.weight == b.weight => {
                                (own[0].foot(end), own[0].distance(end))
                            }
                            _ => nearest(bezier, end),
                        };
                        cuts.extend((distance <= reach).then_some(t));
                    }
                }
            }
        }
        let least = 4.0 * self.tolerance.rounding / hull[0].distance(hull[1]);
        cuts.retain(|&t| least < t && t < 1.0 - least);
        cuts.extend([0.0, 1.0]);
        cuts.sort_by(f64::total_cmp);
        cuts.dedup_by(|later, earlier| *later - *earlier <= least);
        cuts
    }

    /// Locates the middle of a stretch that crosses no side, unless that is off the plate.
    fn host(&self, curve: &Curve, [from, to]: [f64; 2]) -> Option<Location> {
        let locate = |share: f64| self.locate(curve.point(from + share * (to - from)));
        let mut found = locate(0.5);
        let is_clear = |at: &Location| at.uv.iter().all(|t| (t - 0.5).abs() < 0.5 - SHARE_OF_SIDE);
        if found.iter().all(is_clear) {
            return found.first().copied();
        }
        // The middle may be just where the stretch touches a side.
        for others in [0.17, 0.79].map(locate) {
            let holds = |at: &Location| others.iter().any(|other| other.patch == at.patch);
            if others.is_empty() || found.iter().any(holds) {
                found.retain(holds);
            }
        }
        found.first().copied()
    }

    /// Adds the arcs of a stretch whose middle is near `start`.
    fn fit(
        &self,
        curve: &Curve,
        range: [f64; 2],
        start: Location,
        depth: usize,
        arcs: &mut Vec<MonotoneArc>,
    ) {
        let (patch, middle) = (&self.patches[start.patch], TERMS / 2);
        let points = Series::nodes(range).map(|t| curve.point(t));
        let (mut found, mut floor) = ([DVec2::from(start.uv); TERMS], self.tolerance.rounding);
        let outwards = (middle..TERMS).map(|k| (k, middle.max(k - 1)));
        for (k, before) in outwards.chain((0..middle).rev().map(|k| (k, k + 1))) {
            let (uv, miss) = self.invert(start.patch, points[k], found[before]);
            (found[k], floor) = (uv, floor.max(miss));
        }
        let uv = [0, 1].map(|d| Series::through(found.map(|uv| uv[d])));
        let jacobian = patch.with_jacobian(found[middle].into()).1;
        let error: f64 = (0..2).map(|d| uv[d].tail() * jacobian.col(d).length()).sum();
        let length: f64 = points.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
        let [low, high] = curve.hull();
        let size = low.distance(high).min(patch.size());
        if depth < MOST_HALVINGS && error > floor && error * length > ACCURACY * size * size {
            let half = range[0].midpoint(range[1]);
            for (range, t) in [([range[0], half], -0.5), ([half, range[1]], 0.5)] {
                let uv = uv.map(|series| series.at(t).clamp(0.0, 1.0));
                self.fit(curve, range, Location { uv, ..start }, depth + 1, arcs);
            }
            return;
        }
        let noise = |d: usize| floor / jacobian.col(d).length();
        let mut turns = [vec![-1.0, 1.0], uv[0].turns(noise(0)), uv[1].turns(noise(1))].concat();
        turns.sort_by(f64::total_cmp);
        for pair in turns.windows(2) {
            let rises = uv[1].at(pair[0]) <= uv[1].at(pair[1]);
            let range = if rises { [pair[0], pair[1]] } else { [pair[1], pair[0]] };
            arcs.push(MonotoneArc { patch: start.patch, uv: uv.map(|series| series.piece(range)) });
        }
    }

    /// Returns the parameters of the place of a patch that is nearest to `point`, and its distance.
    fn invert(&self, patch: usize, point: DVec2, start: DVec2) -> (DVec2, f64) {
        let (uv, miss) = descend(&self.patches[patch], point, start, self.tolerance.rounding);
        if miss <= self.snap() {
            return (uv, miss);
        }
        let found = self.elements.within(point, miss).into_iter().find(|(at, _)| at.patch == patch);
        found.map_or((uv, miss), |(at, miss)| (at.uv.into(), miss))
    }
}

/// Runs Newton's method from a good start, and slides along a side where it would leave the square.
fn descend(patch: &Patch, point: DVec2, start: DVec2, rounding: f64) -> (DVec2, f64) {
    let state = |uv: DVec2| {
        let (here, jacobian) = patch.with_jacobian(uv.into());
        (uv, point - here, jacobian)
    };
    let (mut uv, mut miss, mut jacobian) = state(start);
    for _ in 0..MOST_STEPS {
        let [du, dv] = [jacobian.x_axis, jacobian.y_axis];
        let mut step = DVec2::new(miss.perp_dot(dv), du.perp_dot(miss)) / du.perp_dot(dv);
        let leaves = |d: usize| (uv[d] == 0.0 && step[d] < 0.0) || (uv[d] == 1.0 && step[d] > 0.0);
        if leaves(0) || leaves(1) {
            let slides = DVec2::new(miss.dot(du) / du.dot(du), miss.dot(dv) / dv.dot(dv));
            step = if leaves(0) { slides.with_x(0.0) } else { slides.with_y(0.0) };
        }
        let next = |share: f64| (uv + share * step).clamp(DVec2::ZERO, DVec2::ONE);
        if !step.is_finite() || (jacobian * step).length() <= 0.25 * rounding {
            break;
        }
        let mut trials = [1.0, 0.5, 0.1, 0.01].into_iter().map(|share| state(next(share)));
        let Some(nearer) = trials.find(|end| end.1.length() < miss.length()) else { break };
        (uv, miss, jacobian) = nearer;
    }
    (uv, miss.length())
}

/// Returns where the first of two gentle parts crosses the second, perhaps several times over.
fn crossings(curves: [&Curve; 2], chords: [&Chord; 2], rounding: f64) -> impl Iterator<Item = f64> {
    let shorter = chords[usize::from(chords[1].length() < chords[0].length())];
    let is_straight = chords.iter().all(|chord| chord.radius <= rounding);
    let starts: &[f64] = if is_straight { &[0.5] } else { &[0.0, 0.5, 1.0] };
    starts.iter().filter_map(move |&share| {
        let start = shorter.ends[0].lerp(shorter.ends[1], share);
        let mut t =
            DVec2::from(chords.map(|c| c.range[0] + c.foot(start) * (c.range[1] - c.range[0])));
        for _ in 0..MOST_STEPS {
            let [[a, da], [b, db]] = [0, 1].map(|k| curves[k].derivatives(t[k]));
            if da.perp_dot(db).abs() <= PARALLEL * da.length() * db.length() {
                return None;
            }
            let step = DMat2::from_cols(da, -db).inverse() * (b - a);
            let next = (t + step).clamp(DVec2::ZERO, DVec2::ONE);
            if a.distance(b) <= rounding {
                return Some(t.x);
            } else if next == t || !next.is_finite() {
                return None;
            }
            t = next;
        }
        None
    })
}

/// Cuts a Bézier curve into gentle parts.
fn chords(bezier: &Curve) -> Vec<Chord> {
    fn add(piece: &Curve, range: [f64; 2], chords: &mut Vec<Chord>) {
        let mut chord = Chord { range, ends: piece.ends(), radius: 0.0 };
        chord.radius = piece.controls().iter().map(|c| chord.distance(c.point)).fold(0.0, f64::max);
        if chord.radius <= 2.0 * GENTLE * chord.length() || range[1] - range[0] < GENTLE {
            return chords.push(chord);
        }
        let half = range[0].midpoint(range[1]);
        add(&piece.piece([0.0, 0.5]), [range[0], half], chords);
        add(&piece.piece([0.5, 1.0]), [half, range[1]], chords);
    }
    let mut chords = Vec::new();
    add(bezier, [0.0, 1.0], &mut chords);
    chords
}

impl Chord {
    fn length(&self) -> f64 {
        self.ends[0].distance(self.ends[1])
    }

    /// Returns the share of the way at which the chord is nearest to a point.
    fn foot(&self, point: DVec2) -> f64 {
        let [a, b] = self.ends;
        let share = (point - a).dot(b - a) / a.distance_squared(b);
        if share > 0.0 { share.min(1.0) } else { 0.0 }
    }

    fn distance(&self, point: DVec2) -> f64 {
        self.ends[0].lerp(self.ends[1], self.foot(point)).distance(point)
    }

    /// Returns whether the other part lies wholly to one side of this one, or beyond one of its ends.
    fn is_clear_of(&self, other: &Self) -> bool {
        let (along, margin) =
            ((self.ends[1] - self.ends[0]).normalize_or_zero(), self.radius + other.radius);
        let [a, b] = other
            .ends
            .map(|end| end - self.ends[0])
            .map(|r| DVec2::new(along.dot(r), along.perp_dot(r)));
        !overlap([DVec2::ZERO, DVec2::new(self.length(), 0.0)], [a.min(b), a.max(b)], margin)
    }
}
