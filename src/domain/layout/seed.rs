//! The first nodes and pieces: corners, joints, and cuts where a curve turns too far.

use std::collections::BTreeMap;
use std::f64::consts::{FRAC_PI_4, TAU};

use glam::DVec2;
use rayon::prelude::*;

use super::Inner;
use super::collar::{self, Circle};
use super::graph::{Graph, Kind};
use super::piece::{Piece, heading, samples, to_knot};
use crate::domain::outline::{Outline, Stroke};
use crate::spline::Curve;

/// The most that a piece turns, in radians: a little over a right angle.
const MOST_TURN: f64 = 1.7;

/// A curve is a line or an arc if it is within this share of its size of one.
const EXACT: f64 = 2e-9;

/// With more nodes than this, only the lenient styles are tried: they nearly always win.
const LARGE: usize = 200;

/// What a run of curves is, where it matters not how it was drawn.
#[derive(Clone, Copy, Debug)]
enum Form {
    Line,
    Arc { centre: DVec2, radius: f64, sweep: f64 },
    Other,
}

#[derive(Clone)]
struct Run {
    form: Form,
    ends: [DVec2; 2],
    strokes: Vec<Stroke>,
}

/// The starting points worth trying. They differ in where full circles are cut, in collars, and in style.
pub(super) fn variants(outline: &Outline, inner: &Inner) -> Vec<Graph> {
    let key = |point: DVec2| (point + 0.0).to_array().map(f64::to_bits);
    let mut meeting: BTreeMap<_, usize> =
        inner.points.iter().map(|&point| (key(point), 3)).collect();
    for end in
        outline.loops.iter().flatten().chain(&inner.strokes).flat_map(|stroke| stroke.curve.ends())
    {
        *meeting.entry(key(end)).or_default() += 1;
    }
    let junction = |point| meeting.get(&key(point)).is_some_and(|&count| count > 2);
    let mut runs = Vec::new();
    for (strokes, outer) in
        outline.loops.iter().map(|strokes| (strokes, true)).chain([(&inner.strokes, false)])
    {
        runs.extend(merged(strokes, outer, junction).into_iter().map(|run| (run, outer)));
    }

    let lines = runs
        .iter()
        .filter(|(run, _)| matches!(run.form, Form::Line))
        .map(|(run, _)| run.ends[1] - run.ends[0]);
    let axis = lines
        .reduce(|a, b| if b.length() > 1.001 * a.length() { b } else { a })
        .map_or(0.0, DVec2::to_angle);
    let free = |run: &Run| {
        matches!(run.form, Form::Arc { .. }) && run.ends[0] == run.ends[1] && !junction(run.ends[0])
    };
    let phases = if runs.iter().any(|(run, _)| free(run)) { &[FRAC_PI_4, 0.0][..] } else { &[0.0] };
    let hulls = outline.loops[0].iter().map(|stroke| stroke.curve.hull());
    let [low, high] = hulls.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or_default();

    let variant = |phase: &f64| {
        let mut graph = Graph {
            points: Vec::new(),
            kinds: Vec::new(),
            pieces: Vec::new(),
            squares_up: true,
            lenient: false,
            size: low.distance(high),
        };
        let mut nodes = BTreeMap::new();
        let mut node = |graph: &mut Graph, point| {
            *nodes.entry(key(point)).or_insert_with(|| graph.add(point, Kind::Drawn))
        };
        let mut circles = Vec::new();
        for (run, outer) in &runs {
            let first = graph.pieces.len();
            for curve in curves(run, free(run).then_some(axis + phase)) {
                let ends = curve.ends().map(|end| node(&mut graph, end));
                graph.pieces.push(Piece::new(ends, curve, run.strokes[0].layer.clone(), *outer));
            }
            if let (Form::Arc { centre, sweep, .. }, true) = (run.form, free(run)) {
                circles.extend(
                    (sweep < 0.0 || !outer)
                        .then_some(Circle { centre, pieces: first..graph.pieces.len() }),
                );
            }
        }
        for &point in &inner.points {
            node(&mut graph, point);
        }
        let mut collared = graph.clone();
        collar::add(&mut collared, &circles, &inner.points);
        let graphs = if collared.points.len() > graph.points.len() {
            vec![graph, collared]
        } else {
            vec![graph]
        };
        let styles = [(true, true), (false, true), (true, false), (false, false)];
        let styles = &styles[..if graphs[0].points.len() > LARGE { 2 } else { 4 }];
        graphs
            .iter()
            .flat_map(|graph| {
                styles.iter().map(|&(squares_up, lenient)| Graph {
                    squares_up,
                    lenient,
                    ..graph.clone()
                })
            })
            .collect::<Vec<_>>()
    };
    phases.par_iter().flat_map_iter(variant).collect()
}

/// Splits strokes where they are not smooth, and joins what is one line or one circle.
fn merged(strokes: &[Stroke], closed: bool, junction: impl Fn(DVec2) -> bool) -> Vec<Run> {
    let join = |a: &Run, b: &Run| {
        if a.ends[1] != b.ends[0]
            || a.ends[0] == a.ends[1]
            || junction(a.ends[1])
            || a.strokes[0].layer != b.strokes[0].layer
        {
            return None;
        }
        let ends = [a.ends[0], b.ends[1]];
        let form = match (a.form, b.form) {
            (Form::Line, Form::Line) if on_chord(ends, a.ends[1]) => Form::Line,
            (Form::Arc { centre, radius, sweep }, Form::Arc { centre: other, sweep: more, .. })
                if sweep * more > 0.0 && centre.distance(other) < 10.0 * slack(centre, radius) =>
            {
                Form::Arc { centre, radius, sweep: sweep + more }
            }
            _ => return None,
        };
        Some(Run { form, ends, strokes: [&a.strokes[..], &b.strokes].concat() })
    };
    let mut runs: Vec<Run> = Vec::new();
    for stroke in strokes {
        for curve in smooth_parts(&stroke.curve) {
            let run = Run {
                form: form(&curve),
                ends: curve.ends(),
                strokes: vec![Stroke { curve, layer: stroke.layer.clone() }],
            };
            match runs.last().and_then(|last| join(last, &run)) {
                Some(longer) => drop(runs.splice(runs.len() - 1.., [longer])),
                None => runs.push(run),
            }
        }
    }
    if let (true, [first, .., last]) = (closed, &runs[..])
        && let Some(longer) = join(last, first)
    {
        runs[0] = longer;
        runs.pop();
    }
    runs
}

/// The stretches between knots where a curve may have a corner, or stands still.
fn smooth_parts(curve: &Curve) -> Vec<Curve> {
    let [low, high] = curve.hull();
    let rough = |&(t, times): &(f64, usize)| {
        times == curve.knots().degree()
            || curve.derivatives::<2>(t)[1].length() < 1e-5 * low.distance(high)
    };
    let cuts: Vec<_> = [0.0]
        .into_iter()
        .chain(curve.knots().inner().filter(rough).map(|knot| knot.0))
        .chain([1.0])
        .collect();
    let mut parts = between(curve, &cuts);
    parts.retain(|part| part.controls().iter().any(|control| control.point != part.ends()[0]));
    parts
}

/// The pieces between ascending parameters from 0 to 1, each ending exactly where the next starts.
fn between(curve: &Curve, cuts: &[f64]) -> Vec<Curve> {
    let point =
        |t: f64| if t == 0.0 || t == 1.0 { curve.ends()[t as usize] } else { curve.point(t) };
    cuts.windows(2).map(|t| curve.piece([t[0], t[1]]).pinned([point(t[0]), point(t[1])])).collect()
}

/// What counts as no distance near a point, on something of a given size.
fn slack(point: DVec2, size: f64) -> f64 {
    EXACT * size + 16.0 * f64::EPSILON * point.abs().max_element()
}

fn on_chord([a, b]: [DVec2; 2], point: DVec2) -> bool {
    let along = ((point - a).dot(b - a) / a.distance_squared(b)).clamp(0.0, 1.0);
    a != b && (point - a).distance(along * (b - a)) <= slack(a, a.distance(b))
}

fn form(curve: &Curve) -> Form {
    let [a, b] = curve.ends();
    if curve.controls().iter().all(|control| on_chord([a, b], control.point)) {
        return Form::Line;
    }
    let points: Vec<_> = samples(curve).map(|(_, point)| point).collect();
    let third = if a == b { points[2 * points.len() / 3] } else { b };
    let centre = super::triangles::circumcentre([a, points[points.len() / 3], third]);
    let radius = centre.distance(a);
    let sweep: f64 =
        points.windows(2).map(|pair| (pair[0] - centre).angle_to(pair[1] - centre)).sum();
    let round = |point: &DVec2| {
        (point.distance(centre) - radius).abs() <= slack(centre, radius * sweep.abs().min(1.0))
    };
    // The centre of a very flat arc is too uncertain to draw it from.
    if sweep.abs() > 0.05 && points.iter().all(round) {
        Form::Arc { centre, radius, sweep }
    } else {
        Form::Other
    }
}

/// A run as curves that turn little enough. A full circle may be given an angle to start from.
fn curves(run: &Run, start: Option<f64>) -> Vec<Curve> {
    match run.form {
        Form::Line => vec![Curve::line(run.ends[0], run.ends[1])],
        Form::Other => gentle(run.strokes[0].curve.clone().balanced()),
        Form::Arc { centre, radius, sweep } => {
            let from = start.unwrap_or((run.ends[0] - centre).to_angle());
            let sweep = if run.ends[0] == run.ends[1] { TAU.copysign(sweep) } else { sweep };
            let count = (sweep.abs() / MOST_TURN).ceil() as usize;
            let angle = |k: usize| from + sweep * k as f64 / count as f64;
            let point = |k: usize| match start {
                None if k.is_multiple_of(count) => run.ends[k / count],
                _ => centre + radius * crate::spline::direction(angle(k % count)),
            };
            (0..count)
                .map(|k| {
                    Curve::short_arc(centre, radius, [angle(k), angle(k + 1)])
                        .pinned([point(k), point(k + 1)])
                })
                .collect()
        }
    }
}

/// Cuts a curve into parts of about equal turn.
fn gentle(curve: Curve) -> Vec<Curve> {
    let points: Vec<_> = samples(&curve).collect();
    let (mut before, mut turned) = (heading(&curve), vec![0.0]);
    for pair in points.windows(2) {
        let step = pair[1].1 - pair[0].1;
        turned.push(
            turned[turned.len() - 1]
                + if step == DVec2::ZERO {
                    0.0
                } else {
                    std::mem::replace(&mut before, step).angle_to(step).abs()
                },
        );
    }
    let total = turned[turned.len() - 1] + before.angle_to(-heading(&curve.reversed())).abs();
    let parts = (total / MOST_TURN).ceil();
    if parts <= 1.0 {
        return vec![curve];
    }
    let after = |k: usize| turned.partition_point(|&angle| angle < total * k as f64 / parts);
    let mut cuts: Vec<_> = (1..parts as usize)
        .map(|k| points[(after(k).max(2) - 1).min(points.len() - 2)].0)
        .collect();
    for (k, t) in cuts.clone().into_iter().enumerate() {
        let knot = to_knot(&curve, t);
        cuts[k] = if (knot - t).abs() < 0.3 / parts { knot } else { t };
    }
    cuts.extend([0.0, 1.0]);
    cuts.sort_by(f64::total_cmp);
    cuts.dedup();
    between(&curve, &cuts)
}
