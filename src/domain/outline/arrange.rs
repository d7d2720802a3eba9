//! Points, lines and regions laid over an outline, so that all meet only at shared nodes.

use glam::DVec2;

use super::enclose::Enclosure;
use super::figure::Figure;
use super::graph::{Link, between_corners, clusters, duplicates, fitted, stops};
use super::stroke::{Outline, Stroke};
use crate::domain::geometry::{
    Boxes, Intersection, distance, intersections, is_line, nearest, projected,
};
use crate::parallel;
use crate::spline::Curve;

/// The lines and points inside the plate that patch sides and corners must follow.
///
/// They meet each other and the outline only at the ends of strokes, and exactly so.
#[derive(Clone, Debug, Default)]
pub(crate) struct Inner {
    pub(crate) strokes: Vec<Stroke>,
    pub(crate) points: Vec<DVec2>,
}

/// A point that is within this share of the tolerance of a curve is on it, and keeps its digits.
const ON_CURVE: f64 = 1e-8;

/// An outline cut wherever a figure meets it, and what the figures add inside.
pub(crate) struct Arrangement {
    pub(crate) outline: Outline,
    pub(crate) inner: Inner,
    /// The trace of each figure.
    pub(crate) traces: Vec<Trace>,
}

/// What is left of a figure on the plate, after snapping.
#[derive(Clone, Default)]
pub(crate) struct Trace {
    pub(crate) point: Option<DVec2>,
    /// Each stretch once. A region has only those inside the plate, a line those on its boundary too.
    pub(crate) curves: Vec<Curve>,
    /// Whether some of it was outside.
    pub(crate) clipped: bool,
}

/// The curves between corners: those of the outline, loop by loop, then those of the figures.
struct Sources {
    strokes: Vec<Stroke>,
    /// The loop or the figure of each.
    owners: Vec<usize>,
    /// How many belong to the outline.
    rim: usize,
    boxes: Boxes,
    tolerance: f64,
}

impl Arrangement {
    /// Lays figures over an outline. Whatever is within `tolerance` of an earlier curve or point moves
    /// there. The outline is first.
    pub(crate) fn new(outline: &Outline, figures: &[Figure], tolerance: f64) -> Self {
        let sources = Sources::new(outline, figures, tolerance);
        let marks: Vec<_> = figures.iter().filter_map(Figure::point).collect();
        let (nodes, links, marks) = sources.cut(&marks);
        let enclosure = Enclosure::new(&outline.loops);
        let is_inside = |point| enclosure.around(point).len() % 2 == 1;
        let on_rim = |link: usize| links[link].source < sources.rim;

        let mut loops = vec![Vec::new(); outline.loops.len()];
        let (mut inner, mut traces) = (Inner::default(), vec![Trace::default(); figures.len()]);
        // The links that are kept, at each node; and the figures that run along each.
        let (mut stars, mut users) = (vec![Vec::new(); nodes.len()], vec![Vec::new(); links.len()]);
        let mut kept = vec![false; links.len()];
        for (k, (link, (first, _))) in links.iter().zip(duplicates(&links, tolerance)).enumerate() {
            let owner = sources.owners[link.source];
            kept[k] = on_rim(k) || (first == k && is_inside(link.stroke.curve.point(0.5)));
            if kept[k] {
                link.nodes.iter().for_each(|&node| stars[node].push(k));
                let strokes = if on_rim(k) { &mut loops[owner] } else { &mut inner.strokes };
                strokes.push(link.stroke.clone());
            }
            if on_rim(k) {
                continue;
            }
            let counts = !on_rim(first) || matches!(figures[owner], Figure::Line(_));
            if !kept[first] {
                traces[owner].clipped = true;
            } else if counts && !users[first].contains(&owner) {
                users[first].push(owner);
                traces[owner].curves.push(links[first].stroke.curve.clone());
            }
        }

        // The layout runs through a joint of two curves, unless it is told that a figure ends there.
        let ends = |star: &Vec<usize>| matches!(star[..], [a, b] if users[a] != users[b]);
        let mut needed: Vec<_> = stars.iter().map(ends).collect();
        let points = figures.iter().zip(&mut traces).filter(|(figure, _)| figure.point().is_some());
        for ((_, trace), node) in points.zip(marks) {
            trace.clipped = stars[node].is_empty() && !is_inside(nodes[node]);
            trace.point = (!trace.clipped).then_some(nodes[node]);
            needed[node] |= !trace.clipped;
        }
        inner.points = (0..nodes.len()).filter(|&k| needed[k]).map(|k| nodes[k]).collect();
        Self { outline: Outline { loops }, inner, traces }
    }
}

impl Sources {
    fn new(outline: &Outline, figures: &[Figure], tolerance: f64) -> Self {
        fn parts((owner, strokes): (usize, &[Stroke])) -> impl Iterator<Item = (Stroke, usize)> {
            strokes.iter().flat_map(between_corners).map(move |stroke| (stroke, owner))
        }
        let mut all: Vec<_> =
            outline.loops.iter().map(Vec::as_slice).enumerate().flat_map(parts).collect();
        let rim = all.len();
        // Without their layers, which would keep the layout from joining them.
        let drawn = figures.iter().map(Figure::strokes).enumerate().flat_map(parts);
        all.extend(drawn.map(|(stroke, owner)| (Stroke { layer: None, ..stroke }, owner)));
        let (strokes, owners): (Vec<_>, _) = all.into_iter().unzip();
        let boxes = Boxes::new(strokes.iter().map(|stroke| stroke.curve.hull()));
        Self { strokes, owners, rim, boxes, tolerance }
    }

    /// Returns the nodes, the stretches between them in the order of the curves, and the node of each mark.
    fn cut(&self, marks: &[DVec2]) -> (Vec<DVec2>, Vec<Link>, Vec<usize>) {
        let (count, tolerance) = (self.strokes.len(), self.tolerance);
        let mut points: Vec<_> = self.strokes.iter().flat_map(|s| s.curve.ends()).collect();
        points.extend(marks);
        points.extend(parallel::map(self.rim..count, |k| self.crossings(k)).concat());
        parallel::each(&mut points[2 * self.rim..], |point| *point = self.snapped(*point));

        // The outline keeps all its joints, however close they are.
        let (clustered, cluster_of) = clusters(&points, tolerance);
        let mut nodes: Vec<_> = (0..self.rim).map(|k| points[2 * k]).collect();
        let mut node_of_cluster = vec![None; clustered.len()];
        (0..self.rim).rev().for_each(|k| node_of_cluster[cluster_of[2 * k]] = Some(k));
        let mut node = |cluster: usize| {
            *node_of_cluster[cluster].get_or_insert_with(|| {
                nodes.push(clustered[cluster]);
                nodes.len() - 1
            })
        };
        let node_of: Vec<_> = cluster_of.into_iter().map(&mut node).collect();

        let tree = Boxes::new(nodes.iter().map(|&point| [point; 2]));
        let links = |(source, Stroke { curve, layer }): (usize, &Stroke)| {
            let on_rim = source < self.rim;
            let own = match on_rim {
                true => [source, self.following(source)],
                false => [node_of[2 * source], node_of[2 * source + 1]],
            };
            let mut stops = stops(curve, own, &nodes, &tree, tolerance);
            stops.retain(|&(_, node)| !on_rim || node >= self.rim || own.contains(&node));
            let link = |pair: &[(f64, usize)]| {
                let (range, ends) = ([pair[0].0, pair[1].0], [pair[0].1, pair[1].1]);
                let curve = fitted(curve.piece(range), ends.map(|node| nodes[node]));
                Link { stroke: Stroke { curve, layer: layer.clone() }, nodes: ends, source, range }
            };
            stops.windows(2).map(link).filter(|link| on_rim || !link.is_empty(tolerance)).collect()
        };
        let links: Vec<Vec<_>> = parallel::map(self.strokes.iter().enumerate(), links);
        (nodes, links.into_iter().flatten().collect(), node_of[2 * count..][..marks.len()].into())
    }

    /// Returns the next curve on a loop of the outline.
    fn following(&self, source: usize) -> usize {
        let (rings, ring) = (&self.owners[..self.rim], self.owners[source]);
        match rings.get(source + 1) == Some(&ring) {
            true => source + 1,
            false => rings.partition_point(|&other| other < ring),
        }
    }

    fn near(&self, hull: [DVec2; 2]) -> Vec<usize> {
        let mut near: Vec<_> = self.boxes.near(hull, self.tolerance).collect();
        near.sort_unstable();
        near
    }

    /// Returns the points of earlier curves at which a curve meets them. A meeting at an end has its node already.
    fn crossings(&self, source: usize) -> Vec<DVec2> {
        let mut found = Vec::new();
        let own = &self.strokes[source].curve;
        for other in self.near(own.hull()).into_iter().filter(|&other| other < source) {
            let curves = [&self.strokes[other].curve, own];
            for intersection in intersections(curves, self.tolerance) {
                let has_end = |[k, end]: [usize; 2]| {
                    intersection.ranges[k][end] == end as f64
                        && distance(curves[1 - k], curves[k].ends()[end]) <= self.tolerance
                };
                if ![[0, 0], [0, 1], [1, 0], [1, 1]].into_iter().any(has_end) {
                    let crossing = || curves[0].point(intersection.parameters(curves)[0]);
                    let touches = |&point: &DVec2| distance(own, point) <= self.tolerance;
                    found.push(
                        tangency(curves, &intersection).filter(touches).unwrap_or_else(crossing),
                    );
                }
            }
        }
        found
    }

    /// Moves a point onto the first curve that it is near to.
    fn snapped(&self, point: DVec2) -> DVec2 {
        let feet = self.near([point; 2]).into_iter();
        let mut feet = feet.map(|source| projected(&self.strokes[source].curve, point));
        let foot = feet.find(|foot| foot.distance(point) <= self.tolerance);
        foot.filter(|foot| foot.distance(point) > ON_CURVE * self.tolerance).unwrap_or(point)
    }
}

/// Returns where two curves that touch are parallel, to rounding. From any other node they would leave
/// in the wrong order, and fold the patch between them.
fn tangency(curves: [&Curve; 2], intersection: &Intersection) -> Option<DVec2> {
    // The range on a line is all of it.
    let lead = usize::from(is_line(curves[0]));
    let turns_left = |t: f64| {
        let ([point, tangent], other) = (curves[lead].derivatives(t), curves[1 - lead]);
        tangent.perp_dot(other.derivatives::<2>(nearest(other, point).0)[1]) > 0.0
    };
    let [mut from, mut to] = intersection.ranges[lead];
    let first = turns_left(from);
    if is_line(curves[lead]) || first == turns_left(to) {
        return None;
    }
    while to - from > f64::EPSILON {
        let middle = 0.5 * (from + to);
        *(if turns_left(middle) == first { &mut from } else { &mut to }) = middle;
    }
    Some(projected(curves[0], curves[lead].point(from)))
}
