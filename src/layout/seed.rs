//! The tracks of a drawing, and the first nodes on them: corners, joints, and cuts where a curve
//! turns too far.

use std::f64::consts::TAU;

use glam::DVec2;
use rustc_hash::FxHashMap;

use super::collar;
use super::collar::Circle;
use super::graph::{Graph, Kind};
use super::track::{Form, Track, samples};
use super::triangles::circumcentre;
use crate::domain::{Inner, Outline, Stroke, hull, signed_angle, smooth_parts};
use crate::spline::Curve;

/// The most that a first piece turns, in radians: a little over a right angle.
const MOST_TURN: f64 = 1.7;

/// A curve is a line or an arc if it is within this share of its size of one.
const EXACT: f64 = 2e-9;

/// What every draft of a layout starts from.
pub(super) struct Seed<'a> {
    tracks: Vec<Track>,
    /// The extent of each track.
    extents: Vec<Extent>,
    points: &'a [DVec2],
    /// The direction of the longest line, in radians.
    axis: f64,
    size: f64,
}

/// How much of its form a track takes.
#[derive(Clone, Copy)]
struct Extent {
    ends: [DVec2; 2],
    range: [f64; 2],
    /// A full circle that meets nothing, and so may start anywhere.
    is_free: bool,
}

type Run = (Track, Extent);

fn key(point: DVec2) -> [u64; 2] {
    // Round numbers differ in their high bits only, which hash badly.
    (point + 0.0).to_array().map(|x| x.to_bits().swap_bytes())
}

impl<'a> Seed<'a> {
    pub(super) fn new(outline: &Outline, inner: &'a Inner) -> Self {
        let mut meeting: FxHashMap<_, usize> =
            inner.points.iter().map(|&point| (key(point), 3)).collect();
        let strokes = outline.loops.iter().flatten().chain(&inner.strokes);
        for end in strokes.flat_map(|stroke| stroke.curve.ends()) {
            *meeting.entry(key(end)).or_default() += 1;
        }
        let junction = |point| meeting.get(&key(point)).is_some_and(|&count| count > 2);
        let loops = outline.loops.iter().flat_map(|strokes| runs(strokes, true, junction));
        let (tracks, extents): (Vec<_>, _) =
            loops.chain(runs(&inner.strokes, false, junction)).unzip();

        let lines = tracks.iter().filter_map(|track| match track.form {
            Form::Line([a, b]) => Some(b - a),
            _ => None,
        });
        let longest = lines.reduce(|a, b| if b.length() > 1.001 * a.length() { b } else { a });
        let [low, high] = hull(&outline.loops[0]);
        let (axis, size) = (longest.map_or(0.0, DVec2::to_angle), low.distance(high));
        Self { tracks, extents, points: &inner.points, axis, size }
    }

    pub(super) fn has_circles(&self) -> bool {
        self.extents.iter().any(|extent| extent.is_free)
    }

    /// Returns the first graph, with full circles cut from the angle `phase` on. It has rings of
    /// nodes round them if `collars` says so.
    pub(super) fn graph(&self, phase: f64, collars: bool) -> Graph<'_> {
        let (points, kinds, pieces) = Default::default();
        let mut graph = Graph { tracks: &self.tracks, points, kinds, pieces, size: self.size };
        let mut nodes = FxHashMap::default();
        let mut fixed = |graph: &mut Graph, point| {
            *nodes.entry(key(point)).or_insert_with(|| graph.add(point, Kind::Fixed))
        };
        let mut circles = Vec::new();
        for (number, (track, extent)) in self.tracks.iter().zip(&self.extents).enumerate() {
            let (first, mut range) = (graph.pieces.len(), extent.range);
            let [mut from, last] = if extent.is_free {
                range = [0.0, TAU.copysign(range[1] - range[0])].map(|t| self.axis + phase + t);
                [graph.add(track.point(range[0]), Kind::Sliding); 2]
            } else {
                extent.ends.map(|end| fixed(&mut graph, end))
            };
            for t in cuts(track, range).windows(2) {
                let is_last = t[1] == range[1];
                let to = if is_last { last } else { graph.add(track.point(t[1]), Kind::Sliding) };
                graph.pieces.push(graph.piece(number, [from, to], [t[0], t[1]]));
                from = to;
            }
            if let (Form::Arc { centre, .. }, true) = (&track.form, extent.is_free)
                && (range[1] < range[0] || !track.outer)
            {
                circles.push(Circle { centre: *centre, pieces: first..graph.pieces.len() });
            }
        }
        self.points.iter().for_each(|&point| _ = fixed(&mut graph, point));
        if collars && !circles.is_empty() {
            collar::add(&mut graph, &circles, self.points);
        }
        graph
    }
}

/// Splits strokes where they are not smooth, and joins what is one line or one circle.
fn runs(strokes: &[Stroke], outer: bool, junction: impl Fn(DVec2) -> bool) -> Vec<Run> {
    let join = |(track, a): &Run, (next, b): &Run| {
        let joint = a.ends[1];
        if joint != b.ends[0] || joint == a.ends[0] || junction(joint) || track.layer != next.layer
        {
            return None;
        }
        let (ends, [sweep, more]) =
            ([a.ends[0], b.ends[1]], [a, b].map(|e| e.range[1] - e.range[0]));
        let (form, range) = match (&track.form, &next.form) {
            (Form::Line(_), Form::Line(_)) if on_chord(ends, joint) => (Form::Line(ends), a.range),
            (&Form::Arc { centre, radius }, &Form::Arc { centre: other, .. })
                if sweep * more > 0.0 && centre.distance(other) < 10.0 * slack(centre, radius) =>
            {
                (track.form.clone(), [a.range[0], a.range[1] + more])
            }
            _ => return None,
        };
        Some((Track { form, layer: track.layer.clone(), outer }, Extent { ends, range, ..*a }))
    };
    let mut runs: Vec<Run> = Vec::new();
    for stroke in strokes {
        for curve in smooth_parts(&stroke.curve) {
            let (ends, (form, range)) = (curve.ends(), form(curve));
            let track = Track { form, layer: stroke.layer.clone(), outer };
            let run = (track, Extent { ends, range, is_free: false });
            match runs.last().and_then(|last| join(last, &run)) {
                Some(longer) => drop(runs.splice(runs.len() - 1.., [longer])),
                None => runs.push(run),
            }
        }
    }
    if let (true, [first, .., last]) = (outer, &runs[..])
        && let Some(longer) = join(last, first)
    {
        runs[0] = longer;
        runs.pop();
    }
    for (track, Extent { ends: [from, to], is_free, .. }) in &mut runs {
        *is_free = matches!(track.form, Form::Arc { .. }) && from == to && !junction(*from);
    }
    runs
}

/// Returns what counts as no distance near a point, on something of a given size.
fn slack(point: DVec2, size: f64) -> f64 {
    EXACT * size + 16.0 * f64::EPSILON * point.abs().max_element()
}

fn on_chord([a, b]: [DVec2; 2], point: DVec2) -> bool {
    let along = ((point - a).dot(b - a) / a.distance_squared(b)).clamp(0.0, 1.0);
    a != b && (point - a).distance(along * (b - a)) <= slack(a, a.distance(b))
}

/// Returns what a curve is, however it was drawn, and its range there.
fn form(curve: Curve) -> (Form, [f64; 2]) {
    let [a, b] = curve.ends();
    if curve.controls().iter().all(|control| on_chord([a, b], control.point)) {
        return (Form::Line([a, b]), [0.0, 1.0]);
    }
    let points: Vec<_> = samples(&curve).map(|(_, point)| point).collect();
    let [second, third] = if a == b { [2, 4] } else { [3, 6] }.map(|k| k * (points.len() - 1) / 6);
    let centre = circumcentre([a, points[second], points[third]]);
    let radius = centre.distance(a);
    let thirds: Vec<_> = points.iter().step_by(4).map(|point| point - centre).collect();
    let sweep: f64 = thirds.windows(2).map(|pair| signed_angle(pair[0], pair[1])).sum();
    let round = |point: &DVec2| {
        (point.distance(centre) - radius).abs() <= slack(centre, radius * sweep.abs().min(1.0))
    };
    // The centre of a very flat arc is too uncertain to draw it from.
    if sweep.abs() > 0.05 && points.iter().all(round) {
        let from = (a - centre).to_angle();
        (Form::Arc { centre, radius }, [from, from + sweep])
    } else {
        (Form::spline(curve), [0.0, 1.0])
    }
}

/// Returns the parameters that cut a range into parts of about equal turn, ends included.
fn cuts(track: &Track, range: [f64; 2]) -> Vec<f64> {
    let parts = (track.turn(range) / MOST_TURN).ceil().max(1.0);
    let even = |k: usize| track.at_turn(range, k as f64 / parts);
    let inner = (1..parts as usize).map(|k| {
        let room = f64::min(even(k + 1) - even(k), even(k) - even(k - 1));
        track.snapped(even(k), 0.2 * room)
    });
    let mut cuts: Vec<_> = [range[0]].into_iter().chain(inner).chain([range[1]]).collect();
    cuts.dedup();
    cuts
}
