//! The constrained Delaunay triangulation of the chords, kept up to date as nodes are added.

use glam::DVec2;
use spade::handles::{DirectedEdgeHandle, FixedVertexHandle};
use spade::{CdtEdge, ConstrainedDelaunayTriangulation, Point2, Triangulation, mitigate_underflow};

use super::triangle::Triangle;
use crate::domain::Boxes;
use crate::layout::graph::{Graph, Kind};

/// Each round halves the curves whose chords are in the way, down to the shortest piece.
const MOST_ROUNDS: usize = 60;

/// A curve is cut across from a node if both parts are at least this share of the distance.
pub(super) const LEAST_PART: f64 = 0.3;

/// A cut may call for so many others, in curves that run close beside each other.
const DEEPEST: usize = 8;

/// Vertices have the numbers of their nodes, and constraints hold the numbers of their pieces.
type Cdt = ConstrainedDelaunayTriangulation<Point2<f64>, (), usize>;

/// An edge, which stands for the triangle on its left too.
pub(super) type Edge<'a> = DirectedEdgeHandle<'a, Point2<f64>, (), CdtEdge<usize>, ()>;

pub(super) struct Delaunay<'a> {
    pub(super) graph: Graph<'a>,
    cdt: Cdt,
}

/// A triangle of the plate, with the number of its neighbour across each side that is not drawn.
pub(super) type Linked = (Triangle, [Option<usize>; 3]);

impl<'a> Delaunay<'a> {
    /// Cuts curves until their chords can stand for them. Fails with a point where they cannot,
    /// or where that takes more than `most` nodes.
    pub(super) fn new(mut graph: Graph<'a>, most: usize) -> Result<Self, DVec2> {
        let mut failed_at = graph.points[0];
        for _ in 0..MOST_ROUNDS {
            let mut cuts = intruders(&graph);
            if cuts.is_empty() {
                let mut own = Self { cdt: Cdt::new(), graph };
                let Err(pieces) = own.load() else { return Ok(own) };
                graph = own.graph;
                failed_at = pieces.first().map_or(failed_at, |&piece| graph.ends(piece)[0]);
                let curved = pieces.into_iter().filter(|&piece| graph.pieces[piece].bend.is_some());
                cuts.extend(curved.map(|piece| (piece, graph.middle(piece))));
            }
            failed_at = cuts.first().map_or(failed_at, |&(piece, t)| graph.track(piece).point(t));
            if !graph.cut_all(cuts) || graph.points.len() > most {
                break;
            }
        }
        Err(failed_at)
    }

    /// Triangulates the graph, or returns the pieces whose chords are in the way.
    fn load(&mut self) -> Result<(), Vec<usize>> {
        let points = self.graph.points.iter().map(|&point| self.position(point)).collect();
        self.cdt = (Cdt::bulk_load_cdt(points, Vec::new()).ok())
            .filter(|cdt| cdt.num_vertices() == self.graph.points.len())
            .ok_or_else(Vec::new)?;
        let mut conflicts = Vec::new();
        for piece in 0..self.graph.pieces.len() {
            let nodes = self.graph.pieces[piece].nodes;
            if let Some(twin) = self.edge(nodes).and_then(piece_on) {
                conflicts.extend([twin, piece]);
            } else if !self.constrain(piece) {
                let [from, to] = nodes.map(FixedVertexHandle::from_index);
                let crossed = self.cdt.get_conflicting_edges_between_vertices(from, to);
                conflicts.extend(crossed.filter_map(piece_on).chain([piece]));
            }
        }
        if conflicts.is_empty() { self.flood().map(drop) } else { Err(conflicts) }
    }

    fn position(&self, point: DVec2) -> Point2<f64> {
        let scaled = (point - self.graph.points[0]) / self.graph.size;
        mitigate_underflow(Point2::new(scaled.x, scaled.y))
    }

    /// Makes the chord of a piece an edge, and returns whether it could.
    fn constrain(&mut self, piece: usize) -> bool {
        let [from, to] = self.graph.pieces[piece].nodes.map(FixedVertexHandle::from_index);
        let edges = self.cdt.try_add_constraint(from, to);
        for edge in &edges {
            *self.cdt.undirected_edge_data_mut(edge.as_undirected()).data_mut() = piece;
        }
        edges.len() == 1
    }

    pub(super) fn edge(&self, nodes: [usize; 2]) -> Option<Edge<'_>> {
        let [from, to] = nodes.map(FixedVertexHandle::from_index);
        self.cdt.get_edge_from_neighbors(from, to)
    }

    pub(super) fn edges_from(&self, node: usize) -> impl Iterator<Item = Edge<'_>> {
        self.cdt.vertex(FixedVertexHandle::from_index(node)).out_edges()
    }

    pub(super) fn face_count(&self) -> usize {
        self.cdt.num_all_faces()
    }

    /// Returns the triangle on the left of an edge, which is its first side.
    pub(super) fn triangle(&self, edge: Edge) -> Triangle {
        Triangle::new(&self.graph, corners(edge), sides(edge).map(piece_on))
    }

    fn outer_piece(&self, edge: Edge) -> Option<usize> {
        piece_on(edge).filter(|&piece| self.graph.track(piece).outer)
    }

    /// Returns whether the plate is on the left of an edge.
    pub(super) fn is_inside(&self, edge: Edge) -> bool {
        if corners(edge).iter().any(|&node| self.graph.kinds[node] == Kind::Free) {
            return !edge.face().is_outer();
        }
        let mut ray = edge;
        loop {
            if let Some(piece) = self.outer_piece(ray) {
                return self.graph.pieces[piece].nodes[0] == edge.from().index()
                    && !edge.face().is_outer();
            }
            ray = ray.cw();
            if ray == edge {
                return !edge.face().is_outer();
            }
        }
    }

    /// Returns an edge of each triangle of the plate; or the pieces past which the plate leaks.
    pub(super) fn flood(&self) -> Result<Vec<Edge<'_>>, Vec<usize>> {
        let outer = (0..self.graph.pieces.len()).filter(|&piece| self.graph.track(piece).outer);
        let outer: Vec<_> =
            outer.map(|piece| (piece, self.edge(self.graph.pieces[piece].nodes))).collect();
        let (mut seen, mut inside) = (vec![false; self.face_count()], Vec::new());
        let mut pending: Vec<_> = outer.iter().filter_map(|&(_, edge)| edge).collect();
        while let Some(edge) = pending.pop() {
            if !edge.face().is_outer() && !std::mem::replace(&mut seen[edge.face().index()], true) {
                let open = sides(edge).into_iter().filter(|&side| self.outer_piece(side).is_none());
                pending.extend(open.map(|side| side.rev()));
                inside.push(edge);
            }
        }
        let leaks = |edge: Edge| edge.face().is_outer() || seen[edge.rev().face().index()];
        let leaks = outer.iter().filter(|(_, edge)| edge.is_none_or(leaks));
        let leaks: Vec<_> = leaks.map(|&(piece, _)| piece).collect();
        if leaks.is_empty() { Ok(inside) } else { Err(leaks) }
    }

    /// Returns the triangles of the plate, or a point where it leaks.
    pub(super) fn triangles(&self) -> Result<Vec<Linked>, DVec2> {
        let inside = self.flood().map_err(|leaks| self.graph.ends(leaks[0])[0])?;
        let mut numbers = vec![None; self.face_count()];
        inside.iter().enumerate().for_each(|(k, edge)| numbers[edge.face().index()] = Some(k));
        let across =
            |side: Edge| numbers[side.rev().face().index()].filter(|_| !side.is_constraint_edge());
        Ok(inside.into_iter().map(|edge| (self.triangle(edge), sides(edge).map(across))).collect())
    }

    /// Returns whether a point that was to become the next vertex did.
    fn insert(&mut self, point: DVec2, near: usize) -> bool {
        let (count, near) = (self.cdt.num_vertices(), FixedVertexHandle::from_index(near));
        let vertex = self.cdt.insert_with_hint(self.position(point), near);
        vertex.is_ok_and(|vertex| vertex.index() == count)
    }

    /// Adds a free node, starting the search for its place at another.
    pub(super) fn add(&mut self, point: DVec2, near: usize) {
        if self.insert(point, near) {
            self.graph.add(point, Kind::Free);
        }
    }

    /// Cuts a piece at a parameter, and returns whether it could. Chords that the new node would
    /// land beyond are cut first.
    pub(super) fn cut(&mut self, piece: usize, t: f64) -> bool {
        self.cut_within(piece, t, DEEPEST)
    }

    fn cut_within(&mut self, piece: usize, t: f64, depth: usize) -> bool {
        if !self.graph.can_cut(piece, t) {
            return false;
        }
        let (point, nodes) = (self.graph.track(piece).point(t), self.graph.pieces[piece].nodes);
        if let Some(other) = self.chord_before(piece, point) {
            let foot = self.graph.foot_or_middle(other, point, LEAST_PART);
            return depth > 0
                && self.graph.pieces[other].bend.is_some()
                && self.cut_within(other, foot, depth - 1)
                && self.graph.pieces[piece].nodes == nodes
                && self.cut_within(piece, t, depth - 1);
        }
        let Some(edge) = self.edge(nodes).map(|edge| edge.as_undirected().fix()) else {
            return false;
        };
        self.cdt.remove_constraint_edge(edge);
        let is_cut = self.insert(point, nodes[0]);
        if is_cut {
            self.graph.cut(piece, t);
            self.constrain(self.graph.pieces.len() - 1);
        }
        self.constrain(piece);
        is_cut
    }

    /// Returns the first chord on the way from the middle of a piece's own to a point.
    fn chord_before(&self, piece: usize, point: DVec2) -> Option<usize> {
        self.graph.pieces[piece].bend?;
        let [a, b] = self.graph.ends(piece);
        let is_left = |[a, b]: [DVec2; 2], point: DVec2| (b - a).perp_dot(point - a) > 0.0;
        let chord = self.edge(self.graph.pieces[piece].nodes)?;
        let mut edge = if is_left([a, b], point) { chord } else { chord.rev() };
        for _ in 0..self.face_count() {
            let apex = self.graph.points[edge.opposite_vertex()?.index()];
            let exit =
                if is_left([a.midpoint(b), point], apex) { edge.next() } else { edge.prev() };
            if is_left(exit.vertices().map(|vertex| self.graph.points[vertex.index()]), point) {
                break;
            } else if exit.is_constraint_edge() {
                return piece_on(exit);
            }
            edge = exit.rev();
        }
        None
    }
}

pub(super) fn piece_on(edge: Edge) -> Option<usize> {
    edge.is_constraint_edge().then(|| *edge.as_undirected().data().data())
}

pub(super) fn sides(edge: Edge<'_>) -> [Edge<'_>; 3] {
    [edge, edge.next(), edge.prev()]
}

pub(super) fn corners(edge: Edge) -> [usize; 3] {
    sides(edge).map(|side| side.from().index())
}

/// Returns a cut for each curved piece with a node in its lens: across from the one that is
/// nearest to its middle, so that curves side by side get their nodes side by side.
fn intruders(graph: &Graph) -> Vec<(usize, f64)> {
    let boxes = Boxes::new(graph.points.iter().map(|&point| [point; 2]));
    let cut = |piece: usize| {
        let (own, [a, b]) = (&graph.pieces[piece], graph.ends(piece));
        own.bend?;
        let near = boxes.near(graph.hull(piece), 0.0).filter(|node| !own.nodes.contains(node));
        let held = near.map(|node| graph.points[node]).filter(|&at| graph.lens_holds(piece, at));
        let distance = |point: &DVec2| point.distance_squared(a.midpoint(b));
        let point = held.min_by(|p, q| distance(p).total_cmp(&distance(q)))?;
        Some((piece, graph.foot_or_middle(piece, point, LEAST_PART)))
    };
    (0..graph.pieces.len()).filter_map(cut).collect()
}
