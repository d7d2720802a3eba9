//! Loose curves as a graph: ends that are near each other are one node, and a curve is cut where a
//! node lies on it. No curve is moved here.

use glam::DVec2;

use crate::domain::geometry::{Boxes, Capsule, diagonal, foot, is_line, nearest, sort_by_keys};
use crate::domain::outline::stroke::Stroke;
use crate::parallel;
use crate::spline::Curve;

/// Ends at one node are up to two tolerances apart, and the box round a curve is wider than it.
const SAME: f64 = 3.0;

/// The sides of a link are probed at this parameter, which symmetry puts in line with no joint.
const PROBE: f64 = 0.381_966;

/// A stretch of a stroke between two nodes.
#[derive(Clone, Debug)]
pub(crate) struct Link {
    pub(crate) stroke: Stroke,
    pub(crate) nodes: [usize; 2],
    /// The stroke that it is cut from, and its parameters there.
    pub(crate) source: usize,
    pub(crate) range: [f64; 2],
}

impl Link {
    /// Returns whether the link never leaves its node.
    pub(crate) fn is_empty(&self, tolerance: f64) -> bool {
        self.nodes[0] == self.nodes[1] && diagonal(self.stroke.curve.hull()) <= SAME * tolerance
    }
}

/// A link, and whether it is walked from its end to its start.
pub(crate) type HalfEdge = (usize, bool);

/// The links between the nodes at which some strokes meet.
pub(crate) struct Network {
    /// The strokes, cut where they may have a corner.
    pub(crate) sources: Vec<Stroke>,
    /// The links, in the order of the strokes.
    pub(crate) links: Vec<Link>,
    /// The first link that is the same curve as each, and whether that runs the other way.
    pub(crate) duplicates: Vec<HalfEdge>,
    pub(crate) nodes: usize,
    pub(crate) tolerance: f64,
}

impl Network {
    pub(crate) fn new(strokes: &[Stroke], tolerance: f64) -> Self {
        let sources: Vec<_> = strokes.iter().flat_map(between_corners).collect();
        let ends: Vec<_> = sources.iter().flat_map(|stroke| stroke.curve.ends()).collect();
        let (points, node_of) = clusters(&ends, tolerance);
        let tree = Boxes::new(points.iter().map(|&point| [point; 2]));
        let cut = |(source, Stroke { curve, layer }): (usize, &Stroke)| {
            let own = [node_of[2 * source], node_of[2 * source + 1]];
            let stops = stops(curve, own, &points, &tree, tolerance);
            let link = |pair: &[(f64, usize)]| {
                let (range, nodes) = ([pair[0].0, pair[1].0], [pair[0].1, pair[1].1]);
                let stroke = Stroke { curve: curve.piece(range), layer: layer.clone() };
                Some(Link { stroke, nodes, source, range }).filter(|link| !link.is_empty(tolerance))
            };
            stops.windows(2).filter_map(link).collect::<Vec<_>>()
        };
        let links =
            Vec::from_iter(parallel::map(sources.iter().enumerate(), cut).into_iter().flatten());
        Self {
            duplicates: duplicates(&links, tolerance),
            sources,
            links,
            nodes: points.len(),
            tolerance,
        }
    }

    /// Returns the first of `links` along each curve.
    pub(crate) fn without_duplicates(&self, mut links: Vec<usize>) -> Vec<usize> {
        let mut seen = vec![false; self.links.len()];
        links.retain(|&link| !std::mem::replace(&mut seen[self.duplicates[link].0], true));
        links
    }

    /// Returns a point on either side of a link, clear of its duplicates within `tolerance`.
    pub(crate) fn beside(&self, link: usize, tolerance: f64) -> [DVec2; 2] {
        let [point, tangent] = self.links[link].stroke.curve.derivatives(PROBE);
        let step = (SAME + 1.0) * tolerance * tangent.perp().normalize_or_zero();
        [point + step, point - step]
    }

    /// Returns the ends, as a link and 0 or 1, of those among `links` that meet nothing in `all`.
    pub(crate) fn loose_ends(&self, links: &[usize], all: &[usize]) -> Vec<[usize; 2]> {
        let mut meeting = vec![0; self.nodes];
        all.iter().flat_map(|&link| self.links[link].nodes).for_each(|node| meeting[node] += 1);
        let ends = links.iter().flat_map(|&link| [[link, 0], [link, 1]]);
        ends.filter(|&[link, end]| meeting[self.links[link].nodes[end]] == 1).collect()
    }

    pub(crate) fn point(&self, [link, end]: [usize; 2]) -> DVec2 {
        self.links[link].stroke.curve.ends()[end]
    }

    /// Pairs ends that are at most `reach` apart, the nearest first.
    pub(crate) fn pairs(&self, mut ends: Vec<[usize; 2]>, reach: f64) -> Vec<[[usize; 2]; 2]> {
        let (mut pairs, mut radius) = (Vec::new(), 0.0);
        // The radius doubles, so that each search finds only a few ends.
        while ends.len() > 1 && radius < reach {
            radius = reach.min(self.tolerance.max(2.0 * radius));
            let points: Vec<_> = ends.iter().map(|&end| self.point(end)).collect();
            let tree = Boxes::new(points.iter().map(|&point| [point; 2]));
            let mut near = Vec::new();
            for (a, &point) in points.iter().enumerate() {
                let link = ends[a][0];
                let folds =
                    |b: usize| ends[b][0] == link && is_line(&self.links[link].stroke.curve);
                let later = tree.near([point; 2], radius).filter(|&b| b > a && !folds(b));
                near.extend(later.map(|b| (point.distance(points[b]), [a, b])));
            }
            sort_by_keys(&mut near, |&(distance, [a, b])| [distance, a as f64, b as f64]);
            let mut taken = vec![false; ends.len()];
            for (distance, [a, b]) in near {
                if distance <= radius && !taken[a] && !taken[b] {
                    (taken[a], taken[b]) = (true, true);
                    pairs.push([ends[a], ends[b]]);
                }
            }
            ends = ends.into_iter().zip(taken).filter(|(_, taken)| !taken).map(|e| e.0).collect();
        }
        pairs
    }

    /// Moves the first of two ends to the node of the second, and returns the node that it had.
    pub(crate) fn join(&mut self, [[link, end], [other, its_end]]: [[usize; 2]; 2]) -> usize {
        let node = self.links[other].nodes[its_end];
        std::mem::replace(&mut self.links[link].nodes[end], node)
    }

    pub(crate) fn walked(&self, (link, backwards): HalfEdge) -> Stroke {
        let stroke = &self.links[link].stroke;
        if backwards { stroke.reversed() } else { stroke.clone() }
    }
}

/// Cuts a stroke at the knots where it may have a corner.
pub(crate) fn between_corners(Stroke { curve, layer }: &Stroke) -> Vec<Stroke> {
    let corners = curve.knots().inner().filter(|&(_, times)| times == curve.knots().degree());
    let cuts: Vec<_> = [0.0].into_iter().chain(corners.map(|(t, _)| t)).chain([1.0]).collect();
    let part = |t: &[f64]| Stroke { curve: curve.piece([t[0], t[1]]), layer: layer.clone() };
    cuts.windows(2).map(part).collect()
}

/// Returns the nodes, and the node of each point. A node takes only what is near its first point, so
/// that a row of short curves does not shrink to one.
pub(crate) fn clusters(points: &[DVec2], tolerance: f64) -> (Vec<DVec2>, Vec<usize>) {
    let tree = Boxes::new(points.iter().map(|&point| [point; 2]));
    let (mut nodes, mut node_of) = (Vec::new(), vec![None; points.len()]);
    for (k, &point) in points.iter().enumerate() {
        if node_of[k].is_none() {
            for near in tree.near([point; 2], tolerance) {
                if points[near].distance(point) <= tolerance {
                    node_of[near].get_or_insert(nodes.len());
                }
            }
            nodes.push(point);
        }
    }
    (nodes, node_of.into_iter().flatten().collect())
}

/// Returns the nodes along a curve, from one of its `own` to the other, with their parameters.
pub(crate) fn stops(
    curve: &Curve,
    own: [usize; 2],
    points: &[DVec2],
    tree: &Boxes,
    tolerance: f64,
) -> Vec<(f64, usize)> {
    let mut found = Vec::new();
    for span in curve.knots().spans().map(|range| Capsule::new(curve.piece(range), range)) {
        for node in tree.near(span.curve.hull(), tolerance).filter(|node| !own.contains(node)) {
            let point = points[node];
            if foot(span.curve.ends(), point).distance(point) <= span.radius + tolerance {
                let (t, distance) = nearest(&span.curve, point);
                found.push((node, distance, span.range[0] + t * (span.range[1] - span.range[0])));
            }
        }
    }
    sort_by_keys(&mut found, |&(node, distance, _)| [node as f64, distance]);
    found.dedup_by_key(|stop| stop.0);
    found.retain(|&(_, distance, t)| distance <= tolerance && 0.0 < t && t < 1.0);
    sort_by_keys(&mut found, |&(.., t)| [t]);
    let inner = found.into_iter().map(|(node, _, t)| (t, node));
    let mut stops: Vec<_> =
        [(0.0, own[0])].into_iter().chain(inner).chain([(1.0, own[1])]).collect();
    stops.dedup_by_key(|stop| stop.0);
    stops
}

/// Returns the first link that is the same curve as each, and whether that runs the other way.
pub(crate) fn duplicates(links: &[Link], tolerance: f64) -> Vec<HalfEdge> {
    let pair = |&link: &usize| {
        let [a, b] = links[link].nodes;
        [a.min(b), a.max(b)]
    };
    let mut order: Vec<_> = (0..links.len()).collect();
    sort_by_keys(&mut order, |link| pair(link).map(|node| node as f64));
    let mut duplicates: Vec<_> = (0..links.len()).map(|link| (link, false)).collect();
    for group in order.chunk_by(|a, b| pair(a) == pair(b)) {
        let mut distinct = Vec::new();
        for &link in group {
            let twin =
                |&first: &usize| Some((first, opposed(&links[first], &links[link], tolerance)?));
            match distinct.iter().find_map(twin) {
                Some(twin) => duplicates[link] = twin,
                None => distinct.push(link),
            }
        }
    }
    duplicates
}

/// Returns whether two links between the same nodes run against each other, if they are one curve.
fn opposed(a: &Link, b: &Link, tolerance: f64) -> Option<bool> {
    let [p, q] = [a, b].map(|link| &link.stroke.curve);
    let follows = |lead: &Curve, other: &Curve| {
        // Enough to catch a curve that leaves the other over a single span.
        let count = (2 * lead.controls().len()).min(64);
        let mut points = (1..count).map(|k| lead.point(k as f64 / count as f64));
        points.all(|point| nearest(other, point).1 <= SAME * tolerance)
    };
    if !(is_line(p) && is_line(q) || follows(p, q) && follows(q, p)) {
        return None;
    }
    let [point, tangent] = p.derivatives(0.5);
    Some(match a.nodes[0] == a.nodes[1] {
        true => tangent.dot(q.derivatives::<2>(nearest(q, point).0)[1]) < 0.0,
        false => a.nodes != b.nodes,
    })
}
