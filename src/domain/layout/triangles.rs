//! The constrained Delaunay triangulation of the chords, with the true angles at its corners.

use glam::DVec2;
use spade::handles::{DirectedEdgeHandle, FixedVertexHandle};
use spade::{CdtEdge, ConstrainedDelaunayTriangulation, Point2, Triangulation, mitigate_underflow};

use super::graph::{Graph, Kind};

/// A node keeps out of the lens between a curve and its chord, widened by this factor.
const CLEARANCE: f64 = 1.15;

/// Loading all at once takes cubic time on the rows of nodes along a sliver.
const CROWDED: f64 = 2.0;

/// Side k runs from node k to node k + 1, counter-clockwise.
#[derive(Clone, Debug)]
pub(super) struct Triangle {
    pub(super) nodes: [usize; 3],
    pub(super) across: [Option<usize>; 3],
    pub(super) pieces: [Option<usize>; 3],
    pub(super) chord_angles: [f64; 3],
    pub(super) angles: [f64; 3],
}

/// Why the chords do not stand for the curves yet.
#[derive(Default)]
pub(super) struct Conflicts {
    /// Pieces to cut.
    pub(super) pieces: Vec<usize>,
    /// Free nodes to remove.
    pub(super) nodes: Vec<usize>,
}

type Cdt = ConstrainedDelaunayTriangulation<Point2<f64>>;
type Edge<'a> = DirectedEdgeHandle<'a, Point2<f64>, (), CdtEdge<()>, ()>;

/// The triangles inside the plate.
pub(super) fn triangulate(graph: &Graph) -> Result<Vec<Triangle>, Conflicts> {
    let nodes: Vec<_> =
        (0..graph.points.len()).filter(|&node| graph.kinds[node] != Kind::Removed).collect();
    let scaled = |&node: &usize| (graph.points[node] - graph.points[0]) / graph.size;
    let points: Vec<_> = nodes
        .iter()
        .map(scaled)
        .map(|point| mitigate_underflow(Point2::new(point.x, point.y)))
        .collect();
    let loaded = if graph.crowding() < CROWDED {
        Cdt::bulk_load_cdt(points, Vec::new())
    } else {
        points.into_iter().try_fold(Cdt::new(), |mut cdt, point| cdt.insert(point).map(|_| cdt))
    };
    let mut cdt = (loaded.ok())
        .filter(|cdt| cdt.num_vertices() == nodes.len())
        .ok_or_else(Conflicts::default)?;
    let vertex =
        |node: usize| FixedVertexHandle::from_index(nodes.partition_point(|&other| other < node));

    let mut conflicts = Conflicts::default();
    let mut owners = std::collections::BTreeMap::new();
    for (number, piece) in graph.pieces.iter().enumerate() {
        let [from, to] = piece.nodes.map(vertex);
        match cdt.try_add_constraint(from, to)[..] {
            [edge] => conflicts.pieces.extend(
                owners
                    .insert(edge.as_undirected(), number)
                    .into_iter()
                    .flat_map(|twin| [twin, number]),
            ),
            _ => {
                let crossed = cdt.get_conflicting_edges_between_vertices(from, to);
                conflicts.pieces.extend(
                    crossed
                        .filter_map(|edge| owners.get(&edge.fix().as_undirected()))
                        .chain([&number]),
                );
            }
        }
    }
    let sides = |number: usize| {
        let [from, to] = graph.pieces[number].nodes.map(vertex);
        cdt.get_edge_from_neighbors(from, to).map(|edge| [edge, edge.rev()])
    };
    for (number, piece) in graph.pieces.iter().enumerate().filter(|(_, piece)| !piece.is_straight())
    {
        for (edge, lens) in sides(number).into_iter().flatten().zip(piece.lens) {
            let Some(apex) = edge.opposite_vertex().map(|apex| nodes[apex.index()]) else {
                continue;
            };
            let [a, b] = piece.curve.ends().map(|end| end - graph.points[apex]);
            if std::f64::consts::PI - a.angle_to(b).abs()
                < CLEARANCE * (std::f64::consts::PI - lens)
            {
                match graph.kinds[apex] {
                    Kind::Free => conflicts.nodes.push(apex),
                    _ => conflicts.pieces.push(number),
                }
            }
        }
    }
    if !(conflicts.pieces.is_empty() && conflicts.nodes.is_empty()) {
        return Err(conflicts);
    }

    let mut piece_of = vec![None; cdt.num_undirected_edges()];
    owners.into_iter().for_each(|(edge, number)| piece_of[edge.index()] = Some(number));
    let piece = |edge: Edge| piece_of[edge.as_undirected().index()];
    let is_outer = |edge: Edge| piece(edge).is_some_and(|number: usize| graph.pieces[number].outer);
    let outer = || (0..graph.pieces.len()).filter(|&number| graph.pieces[number].outer);

    // Flood the plate from the left of its outline.
    let (mut numbers, mut inside) = (vec![None; cdt.num_all_faces()], Vec::new());
    let mut pending: Vec<_> = outer().filter_map(sides).map(|[left, _]| left).collect();
    while let Some(edge) = pending.pop() {
        if !edge.face().is_outer() && numbers[edge.face().index()].is_none() {
            numbers[edge.face().index()] = Some(inside.len());
            let edges = [edge, edge.next(), edge.prev()];
            pending
                .extend(edges.into_iter().filter(|&edge| !is_outer(edge)).map(|edge| edge.rev()));
            inside.push(edges);
        }
    }
    let leaks = |&number: &usize| {
        sides(number).is_none_or(|[left, right]| {
            left.face().is_outer() || numbers[right.face().index()].is_some()
        })
    };
    conflicts.pieces.extend(outer().filter(leaks));
    if !conflicts.pieces.is_empty() {
        return Err(conflicts);
    }

    let triangle = |edges: [Edge; 3]| {
        let (corners, pieces) = (edges.map(|edge| nodes[edge.from().index()]), edges.map(piece));
        let arm = |k: usize, step: usize| {
            graph.points[corners[(k + step) % 3]] - graph.points[corners[k]]
        };
        let lean = |side: usize, k: usize| {
            pieces[side % 3].map_or(0.0, |number| graph.pieces[number].lean_at(corners[k]))
        };
        let chord_angles = [0, 1, 2].map(|k| arm(k, 1).angle_to(arm(k, 2)).abs());
        let angles = [0, 1, 2].map(|k| chord_angles[k] - lean(k, k) + lean(k + 2, k));
        Triangle {
            nodes: corners,
            across: edges.map(|edge| numbers[edge.rev().face().index()]),
            pieces,
            chord_angles,
            angles,
        }
    };
    Ok(inside.into_iter().map(triangle).collect())
}

impl Triangle {
    /// Whether corner k lies between two drawn curves, so that no layout can widen it.
    pub(super) fn is_drawn_corner(&self, k: usize) -> bool {
        self.pieces[k].is_some() && self.pieces[(k + 2) % 3].is_some()
    }

    pub(super) fn points(&self, graph: &Graph) -> [DVec2; 3] {
        self.nodes.map(|node| graph.points[node])
    }
}

pub(super) fn circumcentre([a, b, c]: [DVec2; 3]) -> DVec2 {
    let (b, c) = (b - a, c - a);
    a + (c.length_squared() * b.perp() - b.length_squared() * c.perp()) / (2.0 * b.perp_dot(c))
}
