//! Finds the runs of short straight segments that stand for a curve.

use std::ops::Range;

use glam::DVec2;

use crate::domain::geometry::{Boxes, diagonal, sort_by_keys};
use crate::domain::outline::stroke::Stroke;
use crate::spline::Curve;

/// Two or three segments round a corner are a chamfer.
pub(super) const FEWEST: usize = 4;

/// Half the joints of a curve turn by no more, in radians. So a right angle in four chords is a
/// curve, and a regular polygon is one from 15 sides on.
const GENTLE: f64 = 25f64.to_radians();

/// The most that a joint turns where a curve tightens, as at the tip of a slender ellipse.
const TIGHT: f64 = 65f64.to_radians();

/// A joint is a corner if it turns this many times as far as its neighbours.
const SPIKE: f64 = 4.0;

/// A turn that rounded coordinates can give. A run must bend by more than this in all.
const FAINT: f64 = 3f64.to_radians();

/// A segment this many times as long as the next two is a true edge. Programs that halve chords
/// leave ratios of two.
const LONG: f64 = 3.0;

/// The angle within which six-digit points are in line.
const IN_LINE: f64 = 1e-4;

/// A row of strokes that follow each other.
pub(super) struct Path {
    pub(super) legs: Vec<Leg>,
    pub(super) closed: bool,
}

/// A curved stroke, or the straight ones of one line.
pub(super) struct Leg {
    pub(super) strokes: Vec<Stroke>,
    straight: bool,
}

/// A stretch of straight segments that stands for a curve.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Faceted {
    pub(crate) segments: usize,
    /// The first and the last vertex, which are equal for a loop.
    pub(crate) ends: [DVec2; 2],
    /// A vertex halfway along.
    pub(crate) middle: DVec2,
}

impl Faceted {
    /// Finds the faceted stretches among curves in any order and direction, whose ends meet within `tolerance`.
    pub(crate) fn among(curves: impl Iterator<Item = Curve>, tolerance: f64) -> Vec<Self> {
        let strokes: Vec<_> = curves.map(|curve| Stroke { curve, layer: None }).collect();
        let mut found = Vec::new();
        for path in Path::among(&strokes, tolerance) {
            found.extend(path.runs().into_iter().map(|run| Self {
                segments: run.len(),
                ends: [run.start, run.end].map(|k| path.vertex(k)),
                middle: path.vertex(run.start + run.len() / 2),
            }));
        }
        found
    }
}

impl Leg {
    fn ends(&self) -> [DVec2; 2] {
        [self.strokes[0].curve.ends()[0], self.strokes[self.strokes.len() - 1].curve.ends()[1]]
    }

    fn chord(&self) -> DVec2 {
        let [from, to] = self.ends();
        to - from
    }

    /// Returns the direction of travel at the start and at the end of the leg.
    pub(super) fn headings(&self) -> [DVec2; 2] {
        match self.straight {
            true => [self.chord().normalize_or_zero(); 2],
            false => outward(&self.strokes[0].curve)
                .map(|[start, end]| [-start, end])
                .unwrap_or_default(),
        }
    }

    fn runs_on_into(&self, next: &Self) -> bool {
        self.straight && next.straight && self.chord().angle_to(next.chord()).abs() < IN_LINE
    }
}

impl Path {
    pub(super) fn new(strokes: &[Stroke], closed: bool) -> Self {
        let mut legs: Vec<Leg> = Vec::new();
        for stroke in strokes.iter().flat_map(segments) {
            let leg = Leg { straight: is_straight(&stroke.curve), strokes: vec![stroke] };
            match legs.last_mut() {
                Some(last) if last.runs_on_into(&leg) => last.strokes.extend(leg.strokes),
                _ => legs.push(leg),
            }
        }
        if closed && legs.len() > 1 && legs[legs.len() - 1].runs_on_into(&legs[0]) {
            let first = legs.remove(0);
            let last = legs.len() - 1;
            legs[last].strokes.extend(first.strokes);
        }
        Self { legs, closed }
    }

    /// Strings loose strokes together. At a junction, the straightest ways go through.
    pub(super) fn among(strokes: &[Stroke], tolerance: f64) -> Vec<Self> {
        // Stroke k has the ends 2k and 2k + 1.
        let ends: Vec<_> = strokes.iter().flat_map(|stroke| stroke.curve.ends()).collect();
        let out: Vec<_> =
            strokes.iter().flat_map(|s| outward(&s.curve).unwrap_or_default()).collect();
        let boxes = Boxes::new(ends.iter().map(|&end| [end; 2]));
        let mut pairs = Vec::new();
        for (a, &end) in ends.iter().enumerate() {
            pairs.extend(boxes.near([end; 2], tolerance).filter(|&b| b > a).map(|b| [a, b]));
        }
        sort_by_keys(&mut pairs, |&[a, b]| [out[a].dot(out[b]), a as f64, b as f64]);
        let mut mates = vec![None; ends.len()];
        for [a, b] in pairs {
            if mates[a].is_none() && mates[b].is_none() {
                (mates[a], mates[b]) = (Some(b), Some(a));
            }
        }
        let (mut paths, mut seen) = (Vec::new(), vec![false; strokes.len()]);
        let loose = (0..ends.len()).filter(|&end| mates[end].is_none());
        for start in loose.chain(0..ends.len()) {
            let (mut walk, mut next) = (Vec::new(), Some(start));
            while let Some(end) = next.filter(|end| !std::mem::replace(&mut seen[end / 2], true)) {
                let stroke = &strokes[end / 2];
                walk.push(if end % 2 == 0 { stroke.clone() } else { stroke.reversed() });
                next = mates[end ^ 1];
            }
            if !walk.is_empty() {
                paths.push(Self::new(&walk, next.is_some()));
            }
        }
        paths
    }

    /// Returns the leg that is `offset` on from leg `k`. Numbers go round a closed path.
    pub(super) fn leg(&self, k: usize, offset: isize) -> Option<&Leg> {
        let k = k as isize + offset;
        let k = if self.closed { k.rem_euclid(self.legs.len() as isize) } else { k };
        self.legs.get(usize::try_from(k).ok()?)
    }

    /// Returns where leg `k` starts, or the last one ends.
    pub(super) fn vertex(&self, k: usize) -> DVec2 {
        self.leg(k, 0).map_or_else(|| self.legs[k - 1].ends()[1], |leg| leg.ends()[0])
    }

    /// Returns the angle at the start of the leg that is `offset` on from `k`; zero at a loose end.
    pub(super) fn turn(&self, k: usize, offset: isize) -> f64 {
        let legs = self.leg(k, offset - 1).zip(self.leg(k, offset));
        legs.map_or(0.0, |(a, b)| a.headings()[1].angle_to(b.headings()[0]))
    }

    /// Returns whether a leg is straight, and no true edge.
    fn is_facet(&self, k: usize) -> bool {
        let Some(leg) = self.leg(k, 0).filter(|leg| leg.straight) else { return false };
        let is_dwarfed = |offset| {
            let other = self.leg(k, offset).filter(|other| other.straight);
            other.is_some_and(|other| LONG * other.chord().length() < leg.chord().length())
        };
        let dwarfs = |joint, next: [isize; 2]| {
            self.turn(k, joint).abs() <= TIGHT && next.into_iter().all(is_dwarfed)
        };
        !dwarfs(0, [-1, -2]) && !dwarfs(1, [1, 2])
    }

    /// Returns whether a curve runs on from the leg before into leg `k`.
    fn flows(&self, k: usize) -> bool {
        let turn = self.turn(k, 0);
        // Positive if they turn the same way, which those of a zigzag do not.
        let [before, after] = [-1, 1].map(|offset| self.turn(k, offset) * turn.signum());
        let backing = if turn.abs() <= GENTLE { before.max(after) } else { before.min(after) };
        let is_smooth = turn.abs() <= FAINT || turn.abs() <= TIGHT.min(SPIKE * backing);
        let previous = if self.closed { Some(k + self.legs.len() - 1) } else { k.checked_sub(1) };
        is_smooth && self.is_facet(k) && previous.is_some_and(|k| self.is_facet(k))
    }

    /// Returns whether a run is a whole loop without a corner.
    pub(super) fn is_ring(&self, run: &Range<usize>) -> bool {
        run.len() == self.legs.len() && self.flows(run.start)
    }

    /// Returns the legs of each faceted curve, ascending. On a closed path, the last may go past the end.
    pub(super) fn runs(&self) -> Vec<Range<usize>> {
        let count = self.legs.len();
        let mut starts: Vec<_> = (0..count).filter(|&k| !self.flows(k)).collect();
        if starts.is_empty() {
            starts.push(0);
        }
        starts.push(starts[0] + count);
        let runs = starts.windows(2).map(|pair| pair[0]..pair[1]);
        runs.filter(|run| run.len() >= FEWEST && self.is_curve(run)).collect()
    }

    fn is_curve(&self, run: &Range<usize>) -> bool {
        let (mut heading, mut least, mut most, mut gentle) = (0.0, 0.0, 0.0, 0);
        for turn in (run.start + 1..run.end).map(|k| self.turn(k, 0)) {
            heading += turn;
            (least, most) = (f64::min(least, heading), f64::max(most, heading));
            gentle += usize::from(turn.abs() <= GENTLE);
        }
        most - least > FAINT && 2 * gentle >= run.len() - 1
    }
}

/// Returns the unit vectors in which a curve would go on past its start and past its end.
pub(super) fn outward(curve: &Curve) -> Option<[DVec2; 2]> {
    let ([start, end], apart) = (curve.ends(), f64::EPSILON.sqrt() * diagonal(curve.hull()));
    let points = || curve.controls().iter().map(|control| control.point);
    let second = points().find(|point| point.distance(start) > apart)?;
    let last_but_one = points().rfind(|point| point.distance(end) > apart)?;
    Some([(start - second).normalize(), (end - last_but_one).normalize()])
}

/// Returns whether a curve of any degree is a line.
fn is_straight(curve: &Curve) -> bool {
    let [from, to] = curve.ends();
    let (chord, mut points) = (to - from, curve.controls().iter().map(|control| control.point));
    points.all(|point| chord.perp_dot(point - from).abs() < IN_LINE * chord.length_squared())
}

/// Returns a stroke, in pieces if it is a polyline in the form of one spline.
fn segments(stroke: &Stroke) -> Vec<Stroke> {
    let (curve, knots) = (&stroke.curve, stroke.curve.knots());
    let joints = knots.breaks().into_iter().filter(|&(_, times)| times >= knots.degree());
    let joints: Vec<_> = joints.map(|(t, _)| t).collect();
    if joints.len() == 2 {
        return vec![stroke.clone()];
    }
    let point = |t: f64| if t < 1.0 { curve.point(t) } else { curve.ends()[1] };
    let piece = |t: &[f64]| curve.piece([t[0], t[1]]).pinned([point(t[0]), point(t[1])]);
    let pieces: Vec<_> = joints.windows(2).map(piece).collect();
    match pieces.iter().any(is_straight) {
        true => {
            pieces.into_iter().map(|curve| Stroke { curve, layer: stroke.layer.clone() }).collect()
        }
        false => vec![stroke.clone()],
    }
}
