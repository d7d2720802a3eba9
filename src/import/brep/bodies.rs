//! Sorts loose faces into bodies, by the edges that they share.

use glam::DVec3;

use super::curve;
use super::extent::{Extent, Extents, TOLERANCE};
use super::face::{Face, Surface};
use crate::import::raw::RawCurve;

/// An edge is probed at this share of its range, where symmetry puts no vertex of a neighbour.
const PROBE: f64 = 0.381_966;

/// Returns the bodies. Faces that close up are one. The others belong together if their boxes meet,
/// because an edge may be too rough to be recognised.
pub(super) fn of_loose(faces: Vec<Face>, uncertainty: f64) -> Vec<Vec<Face>> {
    if is_level(&faces) {
        return touching(faces, uncertainty, |face| face);
    }
    let (mut bodies, mut open) = (Vec::new(), Vec::new());
    for (shell, is_closed) in shells(faces, uncertainty) {
        if is_closed && !is_level(&shell) { bodies.push(shell) } else { open.push(shell) }
    }
    let is_curved = |shell: &Vec<Face>| !shell.iter().any(Face::is_flat);
    let marked = open.into_iter().flat_map(|shell| {
        let is_stray = is_curved(&shell);
        shell.into_iter().map(move |face| (face, is_stray))
    });
    for group in touching(marked.collect(), uncertainty, |(face, _)| face) {
        let (strays, own): (Vec<_>, _) = group.into_iter().partition(|(_, is_stray)| *is_stray);
        let [mut strays, mut own]: [Vec<_>; 2] =
            [strays, own].map(|faces| faces.into_iter().map(|(face, _)| face).collect());
        // A flat sheet has no walls, so a curved surface that is not sewn to it is a body of its own.
        if !is_level(&own) {
            own.append(&mut strays);
        }
        bodies.extend([own, strays].into_iter().filter(|body| !body.is_empty()));
    }
    bodies
}

/// Returns whether the faces are flat and lie in one plane.
fn is_level(faces: &[Face]) -> bool {
    let points = || faces.iter().flat_map(Face::points).collect();
    faces.iter().all(Face::is_flat)
        && !matches!(Surface::of_net(&[points()]), Surface::Curved(_) | Surface::Swept(_))
}

/// A piece of the bounds of a face.
struct Edge<'a> {
    face: usize,
    curve: &'a RawCurve,
    extent: Extent,
    polygon: Vec<DVec3>,
}

impl Edge<'_> {
    fn at(&self, share: f64) -> DVec3 {
        let [start, end] = curve::range(self.curve);
        curve::point(self.curve, start + share * (end - start))
    }

    fn passes(&self, point: DVec3, gap: f64) -> bool {
        /// A curve stays within this share of the length of each chord of its polygon.
        const SAG: f64 = 0.25;
        let is_near_chord = |sag: f64| {
            self.polygon.windows(2).any(|ends| {
                let (chord, offset) = (ends[1] - ends[0], point - ends[0]);
                let foot = chord * (offset.dot(chord) / chord.length_squared()).clamp(0.0, 1.0);
                foot.distance(offset) <= gap + sag * chord.length()
            })
        };
        if self.curve.degree == 1 {
            return is_near_chord(0.0);
        }
        [PROBE, 1.0 - PROBE].iter().any(|&share| self.at(share).distance(point) <= gap)
            || is_near_chord(SAG)
                && curve::point(self.curve, curve::nearest(self.curve, point)).distance(point)
                    <= gap
    }
}

/// Returns for each edge the faces that run along it, ascending. A face is there twice at a seam.
fn faces_at_edges(faces: &[Face], uncertainty: f64) -> Option<Vec<(usize, Vec<usize>)>> {
    let exact = TOLERANCE * Extent::of(faces.iter().flat_map(Face::points)).size();
    let mut edges = Vec::new();
    for (face, own) in faces.iter().enumerate() {
        for curve in own.curves() {
            let polygon = curve::samples(curve).into_iter().map(|t| curve::point(curve, t));
            let extent = Extent::of_curves([curve]);
            edges.push(Edge { face, curve, extent, polygon: polygon.collect() });
        }
    }
    edges.retain(|edge| edge.extent.size() > exact);
    // The two sides of a foil may be nearer to each other than the uncertainty.
    let shortest = edges.iter().map(|edge| edge.extent.size()).fold(f64::MAX, f64::min);
    let gap = exact.max(2.0 * uncertainty).min(0.25 * shortest);
    let index = Extents::new(edges.iter().map(|edge| edge.extent).collect())?;
    let along = |edge: &Edge| {
        let point = edge.at(PROBE);
        let near = index.near(point, gap).map(|k| &edges[k]);
        let mut faces: Vec<_> = near.filter(|e| e.passes(point, gap)).map(|e| e.face).collect();
        faces.sort_unstable();
        (edge.face, faces)
    };
    Some(edges.iter().map(along).collect())
}

/// Returns the sets of faces that edges join, and whether each has no free edge.
fn shells(faces: Vec<Face>, uncertainty: f64) -> Vec<(Vec<Face>, bool)> {
    let Some(edges) = faces_at_edges(&faces, uncertainty) else { return vec![(faces, false)] };
    // Where two bodies touch, four faces meet. A file lists the faces of one body together.
    let mut neighbours = vec![Vec::new(); faces.len()];
    for (_, along) in edges.iter().filter(|(_, along)| along.len() % 2 == 0) {
        for pair in along.chunks(2) {
            neighbours[pair[0]].push(pair[1]);
            neighbours[pair[1]].push(pair[0]);
        }
    }
    let (mut shell_of, mut shells) = (vec![usize::MAX; faces.len()], Vec::new());
    for (first, face) in faces.into_iter().enumerate() {
        if shell_of[first] == usize::MAX {
            let mut open = vec![first];
            while let Some(next) = open.pop() {
                shell_of[next] = shells.len();
                open.append(&mut neighbours[next]);
            }
            shells.push((Vec::new(), face.points().next().is_some()));
        }
        shells[shell_of[first]].0.push(face);
    }
    for (face, along) in edges {
        let own = along.iter().filter(|&&other| shell_of[other] == shell_of[face]);
        shells[shell_of[face]].1 &= own.count() > 1;
    }
    shells
}

/// Groups items so that the boxes of the groups' faces are apart.
fn touching<T>(items: Vec<T>, uncertainty: f64, face: impl Fn(&T) -> &Face) -> Vec<Vec<T>> {
    let size = Extent::of(items.iter().flat_map(|item| face(item).points())).size();
    let gap = uncertainty.max(TOLERANCE * size);
    let (mut groups, mut unplaced) = (Vec::<(Extent, Vec<T>)>::new(), Vec::new());
    for item in items {
        if face(&item).points().next().is_none() {
            unplaced.push(item);
            continue;
        }
        let (mut extent, mut members) = (Extent::of(face(&item).points()), vec![item]);
        while let Some(i) = groups.iter().position(|group| group.0.meets(extent, gap)) {
            let (other, mut earlier) = groups.remove(i);
            earlier.append(&mut members);
            (extent, members) = (extent.with(other), earlier);
        }
        groups.push((extent, members));
    }
    let mut groups: Vec<_> = groups.into_iter().map(|group| group.1).collect();
    match groups.first_mut() {
        Some(first) => first.append(&mut unplaced),
        None if unplaced.is_empty() => {}
        None => groups.push(unplaced),
    }
    groups
}
