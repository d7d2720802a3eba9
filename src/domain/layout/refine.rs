//! Adds nodes until every triangle that found no partner is well shaped: Ruppert's method with
//! off-centres, judged by true angles.

use glam::DVec2;
use rayon::prelude::*;

use super::faces::{self, Face, RECTANGLE_STRETCH};
use super::graph::{Graph, Kind};
use super::triangles::{Conflicts, Triangle, circumcentre, triangulate};

/// From the given round on, the least and the greatest angle of a good triangle, in degrees.
/// Sharp drawings cannot meet the first limits, and the method must end on them too.
const LIMITS: [(usize, [f64; 2]); 4] =
    [(0, [27.0, 122.0]), (16, [20.0, 132.0]), (40, [8.0, 150.0]), (70, [0.5, 172.0])];
const LENIENT: [f64; 2] = [15.0, 140.0];
const MOST_ROUNDS: usize = 150;

/// Curves that graze each other are refused before they fill the memory.
const MOST_CROWDING: f64 = 30.0;

/// The height, over its base, of a triangle whose apex has 32°.
const OFF_CENTRE: f64 = 1.75;

/// A node that sees a piece under more than this angle is too near, and the piece is cut instead.
const ENCROACHING: f64 = 1.9;

/// More triangles than this share a circumcircle only inside a faceted circle, where every point
/// would be tried against them all. One point in its middle ends that.
const LARGEST_CAVITY: usize = 100;

/// A piece is cut across from a node if both parts are at least this share of the distance.
const LEAST_PART: f64 = 0.3;

/// A graph drops out of the race once it has this many times the nodes of a finished one, or of
/// any other.
const BEHIND_FINISHED: f64 = 1.25;
const BEHIND_ANY: f64 = 3.0;

/// Smaller layouts are quickly raced to the end.
const MANY_FACES: usize = 100;

enum State {
    /// With the last place that gave trouble.
    Running(DVec2),
    Failed(DVec2),
    Finished(Vec<Face>),
}

/// Refines rival graphs in step, and gives those that finish with their faces; or else a point
/// where one failed.
pub(super) fn race(graphs: Vec<Graph>) -> Result<Vec<(Graph, Vec<Face>)>, DVec2> {
    if let Some(regular) = graphs.first().and_then(squared_up) {
        return Ok(vec![regular]);
    }
    let mut rivals: Vec<_> =
        graphs.into_iter().map(|graph| (State::Running(graph.points[0]), graph)).collect();
    for number in 0..MOST_ROUNDS {
        rivals.par_iter_mut().for_each(|(state, graph)| {
            if let State::Running(trouble) = *state {
                *state = round(graph, number, trouble);
            }
        });
        let allowed = |(state, graph): &(State, Graph)| match state {
            State::Running(_) => BEHIND_ANY * graph.points.len() as f64 + 50.0,
            State::Finished(_) => BEHIND_FINISHED * graph.points.len() as f64 + 8.0,
            State::Failed(_) => f64::INFINITY,
        };
        let most = rivals.iter().map(allowed).fold(f64::INFINITY, f64::min);
        rivals.retain(|(_, graph)| graph.points.len() as f64 <= most);
        let regular = |state: &State| matches!(state, State::Finished(faces) if is_regular(faces));
        if rivals.iter().any(|(state, _)| regular(state))
            || !rivals.iter().any(|(state, _)| matches!(state, State::Running(_)))
        {
            break;
        }
    }
    let (mut finished, mut trouble) = (Vec::new(), DVec2::ZERO);
    for (state, graph) in rivals {
        match state {
            State::Finished(faces) => finished.push((graph, faces)),
            State::Running(at) | State::Failed(at) => trouble = at,
        }
    }
    if finished.is_empty() { Err(trouble) } else { Ok(finished) }
}

/// A large layout without a triangle will not be beaten.
fn is_regular(faces: &[Face]) -> bool {
    faces.len() > MANY_FACES && faces.iter().all(|face| face.len() == 4)
}

/// Holes in a grid need no node inside the plate, and so no race.
fn squared_up(graph: &Graph) -> Option<(Graph, Vec<Face>)> {
    let mut graph = (graph.points.len() > MANY_FACES).then(|| graph.clone())?;
    for number in 0..MOST_ROUNDS {
        match round(&mut graph, number, DVec2::ZERO) {
            State::Running(_) if graph.squares_up => {}
            State::Finished(faces) if is_regular(&faces) => return Some((graph, faces)),
            _ => break,
        }
    }
    None
}

fn round(graph: &mut Graph, number: usize, trouble: DVec2) -> State {
    if graph.crowding() > MOST_CROWDING {
        return State::Failed(trouble);
    }
    let triangles = match triangulate(graph) {
        Ok(triangles) => triangles,
        Err(Conflicts { pieces, nodes }) => {
            let trouble =
                pieces.first().map_or(trouble, |&piece| graph.pieces[piece].curve.point(0.5));
            nodes.iter().for_each(|&node| graph.kinds[node] = Kind::Removed);
            let curved = pieces.into_iter().filter(|&piece| !graph.pieces[piece].is_straight());
            let cut =
                graph.cut(curved.map(|piece| (piece, graph.pieces[piece].middle())).collect());
            return if cut || !nodes.is_empty() {
                State::Running(trouble)
            } else {
                State::Failed(trouble)
            };
        }
    };
    if graph.squares_up && graph.cut(perpendiculars(graph, &triangles)) {
        return State::Running(trouble);
    }
    graph.squares_up = false;
    let partners = faces::pair(graph, &triangles);
    let [mut least, mut most] =
        LIMITS.iter().rfind(|(from, _)| *from <= number).map_or([0.0; 2], |stage| stage.1);
    if graph.lenient {
        (least, most) = (least.min(LENIENT[0]), most.max(LENIENT[1]));
    }
    let mut work = Work {
        graph,
        triangles: &triangles,
        taken: vec![false; triangles.len()],
        rivals: vec![Vec::new(); triangles.len()],
        seen: vec![usize::MAX; triangles.len()],
        cuts: Vec::new(),
        points: Vec::new(),
    };
    for single in
        (0..triangles.len()).filter(|&k| partners[k].is_none() && number + 1 < MOST_ROUNDS)
    {
        work.improve(single, [least, most].map(f64::to_radians));
    }
    let Work { cuts, points, .. } = work;
    if !graph.cut(cuts) && points.is_empty() {
        return State::Finished(faces::faces(&triangles, &partners));
    }
    points.iter().for_each(|&point| _ = graph.add(point, Kind::Free));
    State::Running(points.last().copied().unwrap_or(trouble))
}

/// Where a piece has room for a node straight across from `point`. A part as long as `beside`, a
/// straight piece at that point, may be short: the two make a rectangle.
fn across(graph: &Graph, piece: usize, point: DVec2, beside: f64) -> Option<f64> {
    let piece = &graph.pieces[piece];
    let t = piece.foot(point);
    let foot = piece.curve.point(t);
    let height = foot.distance(point);
    let least = (0.99 * beside)
        .clamp(height / RECTANGLE_STRETCH, LEAST_PART * height)
        .max(1e-3 * piece.chord());
    piece.curve.ends().iter().all(|end| end.distance(foot) >= least).then_some(t)
}

/// Cuts of straight pieces across from the drawn nodes that need a line into the plate.
fn perpendiculars(graph: &Graph, triangles: &[Triangle]) -> Vec<(usize, f64)> {
    let mut angles = vec![0.0; graph.points.len()];
    triangles
        .iter()
        .flat_map(|triangle| triangle.nodes.into_iter().zip(triangle.angles))
        .for_each(|(node, angle)| angles[node] += angle);
    let mut beside = vec![f64::INFINITY; graph.points.len()];
    for piece in graph.pieces.iter().filter(|piece| piece.is_straight()) {
        piece.nodes.iter().for_each(|&node| beside[node] = beside[node].min(piece.chord()));
    }
    let cut = |(triangle, k): (&Triangle, usize)| {
        let (piece, apex) = (triangle.pieces[k]?, triangle.nodes[(k + 2) % 3]);
        let wanted = graph.pieces[piece].is_straight()
            && graph.kinds[apex] == Kind::Drawn
            && angles[apex] > 0.9 * std::f64::consts::PI;
        wanted.then(|| across(graph, piece, graph.points[apex], beside[apex]))?.map(|t| (piece, t))
    };
    triangles
        .iter()
        .flat_map(|triangle| (0..3).map(move |k| (triangle, k)))
        .filter_map(cut)
        .collect()
}

/// The changes of one round, which keep out of each other's way.
struct Work<'a> {
    graph: &'a Graph,
    triangles: &'a [Triangle],
    taken: Vec<bool>,
    /// For each triangle, the new points that will replace it.
    rivals: Vec<Vec<DVec2>>,
    /// For each triangle, the last whose cavity it was in.
    seen: Vec<usize>,
    cuts: Vec<(usize, f64)>,
    points: Vec<DVec2>,
}

impl Work<'_> {
    fn improve(&mut self, number: usize, [least, most]: [f64; 2]) {
        let triangle = &self.triangles[number];
        let fits =
            |k: usize, angle: f64| angle <= most && (angle >= least || triangle.is_drawn_corner(k));
        let Some(k) =
            (0..3).find(|&k| !fits(k, triangle.angles[k])).filter(|_| !self.taken[number])
        else {
            return;
        };
        // If the chords would do, a curve is to blame; but no cut takes the flat corner out of an ear.
        if fits(k, triangle.chord_angles[k]) && !triangle.is_drawn_corner(k) {
            let side = if triangle.pieces[k].is_some() { k } else { (k + 2) % 3 };
            return self.cut(number, side);
        }
        let point = candidate(triangle.points(self.graph));
        let room = triangle
            .points(self.graph)
            .iter()
            .map(|corner| corner.distance(point))
            .fold(f64::INFINITY, f64::min);
        let is_clear = |rivals: &[DVec2]| rivals.iter().all(|rival| rival.distance(point) > room);
        if !is_clear(&self.rivals[number]) {
            return;
        }
        // The triangles that the point would replace, and the longest piece in its way.
        let (mut cavity, mut obstacle) = (vec![number], None::<(f64, usize, usize)>);
        self.seen[number] = number;
        let mut next = 0;
        while let Some(&here) = cavity.get(next) {
            let (triangle, corners) =
                (&self.triangles[here], self.triangles[here].points(self.graph));
            for side in 0..3 {
                let [a, b] = [corners[side], corners[(side + 1) % 3]];
                let seen = (a - point).angle_to(b - point);
                match (triangle.pieces[side], triangle.across[side]) {
                    (Some(_), _)
                        if !(0.0..ENCROACHING).contains(&seen)
                            && obstacle.is_none_or(|(length, ..)| length < a.distance(b)) =>
                    {
                        obstacle = Some((a.distance(b), here, side));
                    }
                    (None, Some(other))
                        if self.seen[other] != number && self.surrounds(other, point) =>
                    {
                        self.seen[other] = number;
                        cavity.push(other);
                    }
                    _ => {}
                }
            }
            next += 1;
        }
        if cavity.len() > LARGEST_CAVITY
            && cavity.iter().all(|&k| !self.taken[k] && self.rivals[k].is_empty())
        {
            let area = |[a, b, c]: &[DVec2; 3]| (*b - *a).perp_dot(*c - *a);
            let largest = cavity
                .iter()
                .map(|&k| self.triangles[k].points(self.graph))
                .max_by(|a, b| area(a).total_cmp(&area(b)));
            self.points.extend(largest.map(|[a, b, c]| a + ((b - a) + (c - a)) / 3.0));
            cavity.iter().for_each(|&k| self.taken[k] = true);
        } else if let Some((_, triangle, side)) = obstacle {
            self.cut(triangle, side);
        } else if point.is_finite()
            && cavity.iter().all(|&k| !self.taken[k] && is_clear(&self.rivals[k]))
        {
            cavity.iter().for_each(|&k| self.rivals[k].push(point));
            self.points.push(point);
        }
    }

    /// Whether the circumcircle of a triangle holds a point.
    fn surrounds(&self, triangle: usize, point: DVec2) -> bool {
        let corners = self.triangles[triangle].points(self.graph);
        let centre = circumcentre(corners);
        centre.distance(point) < centre.distance(corners[0])
    }

    /// Cuts the piece on a side: across from the opposite corner, which may then make two rectangles.
    fn cut(&mut self, number: usize, side: usize) {
        let triangle = &self.triangles[number];
        if let (Some(piece), false) = (triangle.pieces[side], self.taken[number]) {
            let apex = triangle.nodes[(side + 2) % 3];
            let foot =
                across(self.graph, piece, self.graph.points[apex], f64::INFINITY).filter(|_| {
                    self.graph.pieces[piece].is_straight()
                        || triangle.chord_angles[(side + 2) % 3] > ENCROACHING
                });
            self.cuts.push((piece, foot.unwrap_or_else(|| self.graph.pieces[piece].middle())));
            self.taken[number] = true;
        }
    }
}

/// The circumcentre; or, if that is far from the shortest side, the point on the way to it that
/// just makes a good triangle with that side. Sizes then grow as fast as they may.
fn candidate(corners: [DVec2; 3]) -> DVec2 {
    let sides = [0, 1, 2].map(|k| [corners[k], corners[(k + 1) % 3]]);
    let length = |[a, b]: &[DVec2; 2]| a.distance(*b);
    let shortest =
        sides.into_iter().min_by(|a, b| length(a).total_cmp(&length(b))).unwrap_or(sides[0]);
    let middle = shortest[0].midpoint(shortest[1]);
    middle + (circumcentre(corners) - middle).clamp_length_max(OFF_CENTRE * length(&shortest))
}
