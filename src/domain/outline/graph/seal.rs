//! Makes each curve of a loop end on the very point where the next begins.

use glam::DVec2;

use super::network::{HalfEdge, Network};
use crate::domain::geometry::{diagonal, is_line};
use crate::domain::outline::stroke::Stroke;
use crate::spline::Curve;

/// Two lines are run on to their crossing if that is within this many gaps of both ends.
const MITRE: f64 = 2.0;

/// Returns the strokes of a loop, whole again where other curves had cut them.
pub(crate) fn sealed(network: &Network, steps: &[HalfEdge]) -> Vec<Stroke> {
    let continues = |&(a, backwards): &HalfEdge, &(b, same): &HalfEdge| {
        let [first, second] = if backwards { [b, a] } else { [a, b] }.map(|k| &network.links[k]);
        backwards == same && first.source == second.source && first.range[1] == second.range[0]
    };
    let mut steps = steps.to_vec();
    let count = steps.len();
    let start = (0..count).find(|&k| !continues(&steps[(k + count - 1) % count], &steps[k]));
    steps.rotate_left(start.unwrap_or(0));
    let whole = |run: &[HalfEdge]| {
        let [a, b] = [run[0], run[run.len() - 1]].map(|(link, _)| &network.links[link]);
        let range = [a.range[0].min(b.range[0]), a.range[1].max(b.range[1])];
        let curve = network.sources[a.source].curve.piece(range);
        let curve = if run[0].1 { curve.reversed() } else { curve };
        Stroke { curve, layer: a.stroke.layer.clone() }
    };
    let strokes: Vec<_> = steps.chunk_by(continues).map(whole).collect();
    let count = strokes.len();
    let joints: Vec<_> = (0..count)
        .map(|k| joint(&strokes[(k + count - 1) % count].curve, &strokes[k].curve))
        .collect();
    let fit = |(k, Stroke { curve, layer })| Stroke {
        curve: fitted(curve, [joints[k], joints[(k + 1) % count]]),
        layer,
    };
    strokes.into_iter().enumerate().map(fit).collect()
}

fn is_conic(curve: &Curve) -> bool {
    curve.knots().degree() == 2 && curve.controls().len() == 3
}

/// Returns where one curve is to end and the next to begin. A line gives way first, and an arc last.
fn joint(before: &Curve, after: &Curve) -> DVec2 {
    let ([start, a], [b, end]) = (before.ends(), after.ends());
    let firmness = |curve: &Curve| (!is_line(curve), is_conic(curve));
    if a == b || firmness(before) > firmness(after) {
        return a;
    } else if firmness(before) < firmness(after) {
        return b;
    }
    let (u, v) = (a - start, end - b);
    let crossing = a + u * ((b - a).perp_dot(v) / u.perp_dot(v));
    let near = [a, b].iter().all(|end| end.distance(crossing) <= MITRE * a.distance(b));
    if is_line(before) && near { crossing } else { a.midpoint(b) }
}

/// Returns the curve between new ends. An arc is turned and scaled as a whole, so that it stays an arc.
pub(crate) fn fitted(curve: Curve, [from, to]: [DVec2; 2]) -> Curve {
    let [a, b] = curve.ends();
    if [a, b] == [from, to] || !is_conic(&curve) || 2.0 * a.distance(b) < diagonal(curve.hull()) {
        return curve.pinned([from, to]);
    }
    let (old, new) = (b - a, to - from);
    let turn = DVec2::new(old.dot(new), old.perp_dot(new)) / old.length_squared();
    curve.mapped(|point| from + turn.rotate(point - a)).pinned([from, to])
}
