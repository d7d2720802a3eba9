//! Adds nodes until every triangle is well shaped or half of a good quadrilateral: Ruppert's method
//! with off-centres, judged by true angles.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::f64::consts::PI;

use glam::DVec2;

use super::delaunay::{Delaunay, Edge, LEAST_PART, corners, piece_on, sides};
use super::pair;
use super::pair::{Quadrilateral, STRIP_STRETCH};
use super::triangle::{Triangle, circumcentre};
use crate::layout::graph::{Graph, Kind};
use crate::layout::quads::Face;

/// From the given generation of nodes on, the least and the greatest angle of a good triangle, in
/// degrees. Sharp drawings cannot meet the first limits, and the method must end on them too.
const LIMITS: [(usize, [f64; 2]); 3] = [(0, [15.0, 140.0]), (30, [8.0, 150.0]), (60, [0.5, 172.0])];
const MOST_GENERATIONS: usize = 120;

/// How often the triangles are paired, and those improved that counted on a partner in vain.
const PAIRINGS: usize = 2;

/// The height of a new triangle over the short side that it stands on, as a multiple of that side.
const OFF_CENTRE: f64 = 1.75;

/// A node that sees a piece under more than this angle is too near, and the piece is cut instead.
const ENCROACHING: f64 = 1.9;

/// More triangles than this share a circumcircle only inside a faceted circle, where every point
/// would be tried against them all. One point in its middle ends that.
const LARGEST_CAVITY: usize = 100;

/// A piece that starts at a poor triangle is cut this many times as far out as the new point was.
const GRADED: f64 = 1.5;

/// A narrow wedge is cut where it has widened by this factor.
const WIDENING: f64 = 3.5;

/// A triangle that waits to be judged: the order of magnitude of its shortest side, its nodes, and
/// whether it must do without a partner.
type Waiting = Reverse<(u64, [usize; 3], bool)>;

pub(in crate::layout) struct Refiner<'a> {
    mesh: Delaunay<'a>,
    /// The number of additions in a row that have led to each node.
    generations: Vec<usize>,
    /// The finest first, so that sizes grow as fast as they may.
    queue: BinaryHeap<Waiting>,
    /// The number of the last search that came by each triangle.
    seen: Vec<usize>,
    searches: usize,
    most_nodes: usize,
}

impl<'a> Refiner<'a> {
    /// Triangulates a graph. Every step fails with a point of the plate if it takes more than `most_nodes`.
    pub(in crate::layout) fn new(graph: Graph<'a>, most_nodes: usize) -> Result<Self, DVec2> {
        let mesh = Delaunay::new(graph, most_nodes)?;
        let (generations, (queue, seen)) = (vec![0; mesh.graph.points.len()], Default::default());
        Ok(Self { mesh, generations, queue, seen, searches: 0, most_nodes })
    }

    /// Cuts straight pieces across from the nodes that need a line into the plate. A plate of
    /// rectangles then needs nothing more.
    pub(in crate::layout) fn square_up(&mut self) {
        let graph = &self.mesh.graph;
        // At each node: the shortest straight piece, and the arms of the outline.
        let mut beside = vec![f64::INFINITY; graph.points.len()];
        let mut arms = vec![[DVec2::X, DVec2::NEG_X]; graph.points.len()];
        for (number, piece) in graph.pieces.iter().enumerate() {
            for (end, node) in piece.nodes.into_iter().enumerate() {
                if piece.bend.is_none() {
                    beside[node] = beside[node].min(graph.chord(number));
                }
                if graph.track(number).outer {
                    arms[node][end] = graph.arm([node, piece.nodes[1 - end]], Some(number));
                }
            }
        }
        let is_wide = |node: usize| {
            let angle = arms.get(node).map(|[ahead, back]| ahead.angle_to(*back));
            angle.is_some_and(|angle| !(0.0..0.9 * PI).contains(&angle))
        };
        let mut pending: Vec<_> = (0..graph.pieces.len()).rev().collect();
        while let Some(piece) = pending.pop() {
            let graph = &self.mesh.graph;
            let own = graph.pieces[piece];
            let Some(edge) = self.mesh.edge(own.nodes).filter(|_| own.bend.is_none()) else {
                continue;
            };
            let half_edges = [Some(edge), (!graph.track(piece).outer).then(|| edge.rev())];
            let apexes = half_edges.into_iter().flatten().map(|edge| corners(edge)[2]);
            let foot = (apexes.filter(|&apex| graph.kinds[apex] != Kind::Free && is_wide(apex)))
                .find_map(|apex| across(graph, piece, apex, beside[apex]));
            if foot.is_some_and(|t| self.mesh.cut(piece, t)) {
                let edges = self.mesh.edges_from(self.mesh.graph.points.len() - 1);
                pending.extend(edges.flat_map(|edge| [edge, edge.next()]).filter_map(piece_on));
            }
        }
        self.generations.resize(self.mesh.graph.points.len(), 0);
    }

    /// Returns the graph with its faces, if its triangles all pair up as they are.
    pub(in crate::layout) fn paired(self) -> Option<(Graph<'a>, Vec<Face>)> {
        let triangles = self.mesh.triangles().ok()?;
        let partners = pair::pair(&self.mesh.graph, &triangles, &vec![false; triangles.len()]);
        let faces = || pair::faces(&triangles, &partners);
        partners.iter().all(Option::is_some).then(|| (self.mesh.graph, faces()))
    }

    /// Returns the refined graph with its faces.
    pub(in crate::layout) fn finish(mut self) -> Result<(Graph<'a>, Vec<Face>), DVec2> {
        let inside = self.mesh.flood().unwrap_or_default();
        self.queue.extend(inside.into_iter().map(|edge| waiting(&self.mesh, corners(edge), false)));
        for pairing in 1.. {
            self.work()?;
            let triangles = self.mesh.triangles()?;
            let poor: Vec<_> = triangles.iter().map(|(t, _)| self.fault(t).is_some()).collect();
            let partners = pair::pair(&self.mesh.graph, &triangles, &poor);
            let left = (0..triangles.len()).filter(|&k| poor[k] && partners[k].is_none());
            self.queue.extend(left.map(|k| waiting(&self.mesh, triangles[k].0.nodes, true)));
            if self.queue.is_empty() || pairing == PAIRINGS {
                return Ok((self.mesh.graph, pair::faces(&triangles, &partners)));
            }
        }
        unreachable!("the last pairing returns")
    }

    fn work(&mut self) -> Result<(), DVec2> {
        while let Some(Reverse((_, nodes, is_alone))) = self.queue.pop() {
            let edge = self.mesh.edge([nodes[0], nodes[1]]);
            let Some(edge) = edge.filter(|&edge| corners(edge) == nodes) else { continue };
            let triangle = self.mesh.triangle(edge);
            let before = self.mesh.graph.points.len();
            if let Some((piece, t)) = self.lens_cut(&triangle) {
                self.mesh.cut(piece, t);
            } else if let Some(corner) = self.fault(&triangle)
                && (is_alone || !self.has_partner(edge, &triangle))
            {
                self.improve(&triangle, corner);
            }
            let count = self.mesh.graph.points.len();
            if count > self.most_nodes {
                return Err(triangle.points[0]);
            } else if count > before {
                self.generations.resize(count, self.generation(&triangle) + 1);
                self.queue.push(waiting(&self.mesh, nodes, is_alone));
            }
            // Those beyond the new triangles may have lost their partner.
            for edge in (before..count).flat_map(|node| self.mesh.edges_from(node)) {
                if self.mesh.is_inside(edge) {
                    let beyond = Some(edge.next().rev()).filter(|edge| !edge.is_constraint_edge());
                    let changed = [edge].into_iter().chain(beyond);
                    self.queue.extend(changed.map(|e| waiting(&self.mesh, corners(e), false)));
                }
            }
        }
        Ok(())
    }

    fn generation(&self, triangle: &Triangle) -> usize {
        triangle.nodes.iter().map(|&node| self.generations[node]).max().unwrap_or(0)
    }

    /// Returns the cut for a side that curves past the opposite corner, or nearly so.
    fn lens_cut(&self, triangle: &Triangle) -> Option<(usize, f64)> {
        let graph = &self.mesh.graph;
        (0..3).find_map(|k| {
            let (piece, apex) = (triangle.pieces[k]?, triangle.points[(k + 2) % 3]);
            let cut = || (piece, graph.foot_or_middle(piece, apex, LEAST_PART));
            graph.lens_holds(piece, apex).then(cut)
        })
    }

    /// Returns the cut for a side that is too near to the opposite corner, across from that.
    fn foot_cut(&self, triangle: &Triangle) -> Option<(usize, f64)> {
        let apex = (0..3).find(|&k| triangle.chord_angles[k] > ENCROACHING)?;
        let piece = triangle.pieces[(apex + 1) % 3]?;
        Some((piece, across(&self.mesh.graph, piece, triangle.nodes[apex], f64::INFINITY)?))
    }

    fn fits(&self, triangle: &Triangle, corner: usize, angle: f64) -> bool {
        let generation = self.generation(triangle);
        let stage = LIMITS.iter().rfind(|(from, _)| *from <= generation);
        let [least, most] = stage.map_or([0.0; 2], |stage| stage.1).map(f64::to_radians);
        generation >= MOST_GENERATIONS
            || (angle <= most && (angle >= least || triangle.is_drawn_corner(corner)))
    }

    /// Returns a corner that is too sharp or too flat.
    fn fault(&self, triangle: &Triangle) -> Option<usize> {
        // A curve may open the tip of a needle, which is a needle all the same.
        let is_needle =
            |k: usize| !self.fits(triangle, k, (2.0 * triangle.chord_angles[k]).min(1.0));
        (0..3).find(|&k| !self.fits(triangle, k, triangle.angles[k]) || is_needle(k))
    }

    fn has_partner(&self, edge: Edge, triangle: &Triangle) -> bool {
        sides(edge).into_iter().enumerate().any(|(k, side)| {
            let quadrilateral =
                || Quadrilateral::new((triangle, k), (&self.mesh.triangle(side.rev()), 0));
            !side.is_constraint_edge() && quadrilateral().distortion(&self.mesh.graph).is_some()
        })
    }

    fn improve(&mut self, triangle: &Triangle, corner: usize) {
        // If the chords would do, a curve is to blame; but no cut takes the flat corner out of an ear.
        let is_curve_to_blame = self.fits(triangle, corner, triangle.chord_angles[corner])
            && !triangle.is_drawn_corner(corner);
        if let Some((piece, t)) = self.foot_cut(triangle) {
            self.mesh.cut(piece, t);
            return;
        } else if is_curve_to_blame {
            let side = if triangle.pieces[corner].is_some() { corner } else { (corner + 2) % 3 };
            return self.cut(triangle, side, None);
        }
        let mut seen = std::mem::take(&mut self.seen);
        self.searches += 1;
        seen.resize(self.mesh.face_count(), 0);
        let (mut point, mut cavity) = (candidate(triangle), Vec::new());
        let obstacle = self.search(triangle, point, &mut seen, &mut cavity);
        let obstacle = obstacle.filter(|_| cavity.len() <= LARGEST_CAVITY);
        let obstacle = obstacle.map(|edge| self.mesh.triangle(edge));
        if cavity.len() > LARGEST_CAVITY {
            let area = |[a, b, c]: &[DVec2; 3]| (*b - *a).perp_dot(*c - *a);
            let all = cavity.iter().map(|&edge| self.points(edge));
            let largest = all.max_by(|a, b| area(a).total_cmp(&area(b)));
            point = largest.map_or(point, |[a, b, c]| a + ((b - a) + (c - a)) / 3.0);
        }
        self.seen = seen;
        match obstacle {
            Some(obstacle) => self.cut(&obstacle, 0, Some((triangle, point))),
            None if point.is_finite() => self.mesh.add(point, triangle.nodes[0]),
            None => {}
        }
    }

    fn points(&self, edge: Edge) -> [DVec2; 3] {
        corners(edge).map(|node| self.mesh.graph.points[node])
    }

    /// Gathers the triangles that a point would replace, and returns the longest piece in its way.
    fn search<'e>(
        &'e self,
        triangle: &Triangle,
        point: DVec2,
        seen: &mut [usize],
        cavity: &mut Vec<Edge<'e>>,
    ) -> Option<Edge<'e>> {
        cavity.push(self.mesh.edge([triangle.nodes[0], triangle.nodes[1]])?);
        seen[cavity[0].face().index()] = self.searches;
        let (mut obstacle, mut longest, mut next) = (None, 0.0, 0);
        while let Some(&here) = cavity.get(next) {
            for side in sides(here) {
                let [b, a, apex] = self.points(side.rev());
                let face = side.rev().face();
                if side.is_constraint_edge() {
                    let is_clear = (0.0..ENCROACHING).contains(&(a - point).angle_to(b - point));
                    if !is_clear && a.distance(b) > longest {
                        (obstacle, longest) = (Some(side), a.distance(b));
                    }
                } else if seen[face.index()] != self.searches && !face.is_outer() {
                    let centre = circumcentre([b, a, apex]);
                    if centre.distance_squared(point) < centre.distance_squared(a) {
                        seen[face.index()] = self.searches;
                        cavity.push(side.rev());
                    }
                }
            }
            next += 1;
        }
        obstacle
    }

    /// Cuts the piece on a side: across from the opposite corner, which may then make two
    /// rectangles; or else for the sake of a poor triangle, whose new point the piece is too near to.
    fn cut(&mut self, triangle: &Triangle, side: usize, poor: Option<(&Triangle, DVec2)>) {
        let (Some(piece), graph) = (triangle.pieces[side], &self.mesh.graph) else { return };
        let apex = (side + 2) % 3;
        let is_flat =
            graph.pieces[piece].bend.is_none() || triangle.chord_angles[apex] > ENCROACHING;
        let foot = is_flat.then(|| across(graph, piece, triangle.nodes[apex], f64::INFINITY));
        let graded = || poor.and_then(|(poor, point)| self.graded(piece, poor, point));
        let t = foot.flatten().or_else(graded).unwrap_or_else(|| graph.middle(piece));
        self.mesh.cut(piece, t);
    }

    /// Returns where to cut a long piece that starts at the short side of a poor triangle. Halving
    /// it down to that size would waste nodes.
    fn graded(&self, piece: usize, poor: &Triangle, point: DVec2) -> Option<f64> {
        let (graph, short) = (&self.mesh.graph, poor.shortest_side());
        let (own, width) = (&graph.pieces[piece], poor.length(short));
        let [near, far] = graph.ends(piece).map(|end| end.distance(point));
        let end = usize::from(far < near);
        let share = match self.far_width(poor, short) {
            None if near.min(far) > 2.0 * OFF_CENTRE * width => {
                return Some(graph.foot_or_middle(piece, point, 1.0));
            }
            Some(far) => (WIDENING - 1.0) * width / (far - width).max(f64::MIN_POSITIVE),
            None => GRADED * near.min(far).max(width) / graph.chord(piece),
        };
        let t = own.at(end, share);
        (share < 1.0 / 3.0).then(|| graph.track(piece).snapped(t, LEAST_PART * own.depth(t)))
    }

    /// Returns the width at the other end, if a triangle lies in a gap between two pieces that
    /// start at the ends of its short side.
    fn far_width(&self, triangle: &Triangle, short: usize) -> Option<f64> {
        let graph = &self.mesh.graph;
        let (next, last) = ((short + 1) % 3, (short + 2) % 3);
        let (own, diagonal) = match (triangle.pieces[next], triangle.pieces[last]) {
            (Some(own), None) => (own, last),
            (None, Some(own)) => (own, next),
            _ => return None,
        };
        let beyond = [(diagonal + 1) % 3, diagonal].map(|k| triangle.nodes[k]);
        let beyond = self.mesh.edge(beyond)?;
        let other = piece_on(if diagonal == last { beyond.prev() } else { beyond.next() })?;
        let gap = |piece: usize, point: DVec2| {
            graph.track(piece).point(graph.foot(piece, point)).distance(point)
        };
        Some(gap(other, triangle.points[last]).min(gap(own, self.points(beyond)[2])))
    }
}

fn waiting(mesh: &Delaunay, nodes: [usize; 3], is_alone: bool) -> Waiting {
    let [a, b, c] = nodes.map(|node| mesh.graph.points[node]);
    let shortest = a.distance_squared(b).min(b.distance_squared(c)).min(c.distance_squared(a));
    // A node close beside a piece comes first: the cut across from it may make a strip of a gap.
    let is_close = |[from, to, apex]: [usize; 3]| {
        let [a, b] =
            [from, to].map(|k| mesh.graph.points[nodes[k]] - mesh.graph.points[nodes[apex]]);
        a.dot(b) < -a.perp_dot(b).abs()
            && mesh.edge([nodes[from], nodes[to]]).is_some_and(|edge| edge.is_constraint_edge())
    };
    let is_urgent = [[0, 1, 2], [1, 2, 0], [2, 0, 1]].into_iter().any(is_close);
    // The exponent alone, so that rounding does not decide the order.
    let order = if is_urgent { 0 } else { (shortest / mesh.graph.size.powi(2)).to_bits() >> 52 };
    Reverse((order, nodes, is_alone))
}

/// Returns where a piece has room for a node straight across from another. A part as long as
/// `beside`, a straight piece at that node, may be short: the two make a rectangle.
fn across(graph: &Graph, piece: usize, node: usize, beside: f64) -> Option<f64> {
    let t = graph.foot(piece, graph.points[node]);
    let foot = graph.track(piece).point(t);
    let height = foot.distance(graph.points[node]);
    let least = (0.99 * beside).clamp(height / STRIP_STRETCH, LEAST_PART * height);
    graph.ends(piece).iter().all(|end| end.distance(foot) >= least).then_some(t)
}

/// Returns the circumcentre; or, if that is far from the shortest side, the point on the way to it
/// that just makes a good triangle with that side.
fn candidate(triangle: &Triangle) -> DVec2 {
    let short = triangle.shortest_side();
    let middle = triangle.points[short].midpoint(triangle.points[(short + 1) % 3]);
    let reach = OFF_CENTRE * triangle.length(short);
    middle + (circumcentre(triangle.points) - middle).clamp_length_max(reach)
}
