//! The edges round a node, in order.

use glam::DVec2;

use super::mesh::Mesh;

/// An edge that leaves a node.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ray {
    pub(super) to: usize,
    /// The unit tangent.
    pub(super) heading: DVec2,
    pub(super) length: f64,
    pub(super) piece: Option<usize>,
    /// The face on its left, unless the plate ends there.
    pub(super) face: Option<usize>,
}

impl Mesh<'_> {
    /// Returns the edges at a node, counter-clockwise, always from the same one.
    pub(super) fn fan(&self, node: usize) -> Vec<Ray> {
        let faces = &self.stars[node].faces;
        let ray = |to: usize, piece: Option<usize>, face: Option<usize>| Ray {
            to,
            heading: self.graph.arm([node, to], piece).normalize_or_zero(),
            length: self.graph.points[node].distance(self.graph.points[to]),
            piece,
            face,
        };
        let leaves_along_outline = |&&face: &&usize| {
            let piece = self.faces[face].piece(self.faces[face].corner(node));
            piece.is_some_and(|piece| self.graph.track(piece).outer)
        };
        let mut next = faces.iter().find(leaves_along_outline).or(faces.iter().min()).copied();
        let mut fan = Vec::with_capacity(faces.len() + 1);
        while let Some(number) = next.filter(|_| fan.len() < faces.len()) {
            let face = &self.faces[number];
            let (corner, last) = (face.corner(node), face.corner(node) + face.len() - 1);
            fan.push(ray(face.node(corner + 1), face.piece(corner), Some(number)));
            next = self.left_of([node, face.node(last)]);
            if next.is_none() {
                fan.push(ray(face.node(last), face.piece(last), None));
            }
        }
        fan
    }
}
