//! Cuts each triangle in three, and carries the cuts on through the quadrilaterals. This always
//! works, but may take many faces.

use glam::DVec2;
use rustc_hash::FxHashMap;

use super::face::Face;
use super::mesh::Mesh;

/// Returns an edge by its nodes, the lesser first.
fn key(face: &Face, side: usize) -> [usize; 2] {
    let [a, b] = [side, side + 1].map(|k| face.node(k));
    [a.min(b), a.max(b)]
}

impl Mesh<'_> {
    pub(in crate::layout) fn bisect_triangles(&mut self) {
        let triangles = self.faces.iter().filter(|face| face.len() == 3);
        let mut pending: Vec<_> =
            triangles.flat_map(|face| [0, 1, 2].map(|k| key(face, k))).collect();
        let (mut middles, mut crossed) = (FxHashMap::default(), Vec::new());
        while let Some([a, b]) = pending.pop() {
            if middles.contains_key(&[a, b]) {
                continue;
            }
            for edge in [[a, b], [b, a]] {
                let Some(number) = self.left_of(edge) else { continue };
                let face = &self.faces[number];
                pending.push(key(face, face.corner(edge[0]) + 2));
                crossed.push(number);
            }
            middles.insert([a, b], self.halfway([a, b]));
        }
        crossed.sort_unstable();
        crossed.dedup();
        for number in crossed {
            let face = self.faces[number];
            let cut = (0..face.len()).filter_map(|k| Some((k, *middles.get(&key(&face, k))?)));
            let parts = self.parts(&face, &cut.collect::<Vec<_>>());
            self.set_face(number, Face::new(&[]));
            parts.iter().for_each(|nodes| _ = self.add_face(Face::new(nodes)));
            self.commit();
        }
    }

    /// Cuts one triangle in three. Returns the triangles that this cuts off its neighbours.
    pub(super) fn trisect(&mut self, number: usize) -> Vec<usize> {
        let (face, mut triangles) = (self.faces[number], Vec::new());
        let middles = [0, 1, 2].map(|k| (k, self.halfway([face.node(k), face.node(k + 1)])));
        self.set_face(number, Face::new(&[]));
        for (k, middle) in middles {
            let (b, a) = (face.node(k), face.node(k + 1));
            let Some(other) = self.left_of([a, b]) else { continue };
            let old = self.faces[other];
            let [c, d] = [2, old.len() - 1].map(|step| old.node(old.corner(a) + step));
            let ways = [
                (old.replaced(a, middle), [a, middle, d]),
                (old.replaced(b, middle), [middle, b, c]),
            ];
            let cost = |&(rest, triangle): &(Face, [usize; 3])| {
                self.weighed(rest).cost + self.weighed(Face::new(&triangle)).cost
            };
            let (rest, triangle) = ways[usize::from(cost(&ways[1]) < cost(&ways[0]))];
            self.set_face(other, rest);
            triangles.extend([other, self.add_face(Face::new(&triangle))]);
        }
        self.parts(&face, &middles).iter().for_each(|nodes| _ = self.add_face(Face::new(nodes)));
        triangles
    }

    /// Returns a new node in the middle of an edge.
    fn halfway(&mut self, [a, b]: [usize; 2]) -> usize {
        match self.piece_between([a, b]) {
            Some(piece) => self.cut(piece, self.graph.middle(piece)),
            None => self.add_node(self.graph.points[a].midpoint(self.graph.points[b]), a),
        }
    }

    /// Returns the parts of a face, given the sides that are cut with their middles.
    fn parts(&mut self, face: &Face, middles: &[(usize, usize)]) -> Vec<[usize; 4]> {
        if let [(k, a), (_, b)] = *middles {
            let half = |k: usize, a, b| [face.node(k), a, b, face.node(k + 3)];
            return vec![half(k, a, b), half(k + 2, b, a)];
        }
        // The centre of the quadratic map through the corners and the middles.
        let (count, origin) = (face.len(), self.graph.points[face.node(0)]);
        let [on_middles, on_corners] =
            if count == 3 { [4.0 / 9.0, -1.0 / 9.0] } else { [0.5, -0.25] };
        let term = |&(k, middle): &(usize, usize)| {
            on_middles * (self.graph.points[middle] - origin)
                + on_corners * (self.graph.points[face.node(k)] - origin)
        };
        let centre = self.add_node(origin + middles.iter().map(term).sum::<DVec2>(), face.node(0));
        let part =
            |k: usize| [face.node(k), middles[k].1, centre, middles[(k + count - 1) % count].1];
        (0..count).map(part).collect()
    }
}
