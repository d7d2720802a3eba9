//! The control nets of all patches, glued into one graph.

use std::ops::Range;
use std::sync::Arc;

use super::mesh::Mesh;
use super::net::{Net, Normals};
use crate::domain::{Domain, Interface, PatchSide};
use crate::model::Model;
use crate::parallel;
use crate::spline::{Patch, Side};

/// Empty slots before and after the edges, so that kernels may read past the end of a line.
pub(crate) const MARGIN: usize = 16;

/// A side that leaves its chord by less than this share of it is straight, as the digits of a file go.
const STRAIGHT: f64 = 1e-5;

/// Up to this degree, a projection changes the compliance about as much as the mesh does.
const COARSE_DEGREE: usize = 3;

/// No side of a stout patch is shorter than this share of its size, so no small part of it tilts on its own.
const STOUT: f64 = 0.2;

/// One patch's copy of an edge.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Slot {
    /// The owners of the vertices that it leaves and reaches.
    pub(crate) tail: u32,
    pub(crate) head: u32,
    /// The copy across an interface, or this slot itself.
    pub(crate) twin: u32,
    /// +1 if it runs like its owner, −1 if against it, 0 if the slot is empty.
    pub(crate) sign: i8,
}

/// The spaces W and Θ on a mesh.
///
/// Each patch keeps its own copy of the vertices and edges on its sides, so that kernels see plain
/// tensor grids. The first copy is the *owner*, and holds the unknown. The slots start with an empty one,
/// and then the [`Normals`] of the interfaces.
#[derive(Debug)]
pub(crate) struct Space {
    degree: usize,
    nets: Vec<Net>,
    owner: Vec<u32>,
    /// Links the copies of each vertex in a ring.
    next_copy: Vec<u32>,
    slots: Vec<Slot>,
    /// The slots that leave a vertex along u and v, then those that reach it; 0 for none.
    star: Vec<[u32; 4]>,
}

impl Space {
    /// Returns the spaces for a solution, in which every patch can tilt that its supports allow to.
    ///
    /// One that is held at rest along a curve cannot. It keeps the exact map, and so that curve's exact place.
    /// At a low degree, where a projection is rough, so does a stout one that is clamped along a line.
    pub(crate) fn new(model: &Model, mesh: &Mesh) -> Self {
        let (domain, mut space) = (&model.domain, Self::on_exact_map(&model.domain, mesh));
        let mut is_held = vec![false; space.nets.len()];
        if model.supports.iter().all(|support| support.prescribed.is_none()) {
            let rigid = model.supports.iter().filter(|support| support.kind.holds().deflection);
            for support in rigid {
                let is_pinned = support.kind.holds().normal && mesh.degree() <= COARSE_DEGREE;
                for at in support.sides(domain) {
                    let patch = &domain.patches()[at.patch];
                    is_held[at.patch] |=
                        is_curved(patch, at.side) || (is_pinned && is_stout(patch));
                }
            }
        }
        let patches = space.nets.iter_mut().zip(domain.patches()).zip(is_held);
        parallel::each(patches.filter(|(_, is_held)| !is_held), |((net, patch), _)| {
            net.projection = patch.projected(&net.knots).map(Arc::new);
        });
        space
    }

    /// Returns the spaces on another mesh, under the same maps: what both hold has the same strains in each.
    pub(crate) fn remeshed(&self, domain: &Domain, mesh: &Mesh) -> Self {
        let mut space = Self::on_exact_map(domain, mesh);
        for (net, old) in space.nets.iter_mut().zip(&self.nets) {
            net.projection.clone_from(&old.projection);
        }
        space
    }

    /// Returns the spaces for a coarse level. A projection of its own would be further from the fine level's than the
    /// exact map is.
    pub(crate) fn on_exact_map(domain: &Domain, mesh: &Mesh) -> Self {
        let edges = |at: PatchSide| mesh.splines(domain.links(at.patch)[at.side.along()].chain) - 1;
        let normals: usize =
            domain.interfaces().iter().map(|interface| edges(interface.sides[0])).sum();
        let (mut first_vertex, mut first_slot) = (0, 1 + normals + MARGIN);
        let net = |patch| {
            let knots = mesh.knots(domain, patch);
            let n = knots.each_ref().map(|knots| knots.count());
            let net =
                Net { n, knots, first_vertex, first_slot, projection: None, normals: [None; 4] };
            (first_vertex, first_slot) = (net.vertices().end, net.slots().end);
            net
        };
        let nets = (0..domain.patches().len()).map(net).collect();
        let mut space = Self {
            degree: mesh.degree(),
            nets,
            owner: (0..first_vertex as u32).collect(),
            next_copy: (0..first_vertex as u32).collect(),
            slots: (0..(first_slot + MARGIN) as u32)
                .map(|twin| Slot { twin, ..Slot::default() })
                .collect(),
            star: vec![[0; 4]; first_vertex],
        };
        domain.interfaces().iter().for_each(|interface| space.join_vertices(interface));
        space.draw_edges();
        domain.interfaces().iter().fold(1, |first, interface| space.join_edges(interface, first));
        space
    }

    fn join_vertices(&mut self, &Interface { sides, reversed }: &Interface) {
        let n = self.nets[sides[0].patch].n[sides[0].side.along()];
        for k in 0..n {
            let places = [k, if reversed { n - 1 - k } else { k }];
            let [a, b] =
                [0, 1].map(|s| self.nets[sides[s].patch].side_vertex(sides[s].side, places[s], 0));
            if self.owner[a] != self.owner[b] {
                let owner = self.owner[a].min(self.owner[b]);
                self.next_copy.swap(a, b);
                for copy in self.copies(a).collect::<Vec<_>>() {
                    self.owner[copy] = owner;
                }
            }
        }
    }

    fn draw_edges(&mut self) {
        for net in &self.nets {
            for (j, i) in ndarray::indices((net.n[1], net.n[0])) {
                for (d, to) in [[i + 1, j], [i, j + 1]].into_iter().enumerate() {
                    if to[d] < net.n[d] {
                        let (slot, tail, head) =
                            (net.slot(d, [i, j]), net.vertex([i, j]), net.vertex(to));
                        let twin = slot as u32;
                        self.slots[slot] =
                            Slot { tail: self.owner[tail], head: self.owner[head], twin, sign: 1 };
                        self.star[tail][d] = twin;
                        self.star[head][2 + d] = twin;
                    }
                }
            }
        }
    }

    /// Gives the interface the slots of λ from `first` on, and returns the slot after them.
    fn join_edges(&mut self, &Interface { sides, reversed }: &Interface, first: usize) -> usize {
        let edges = self.nets[sides[0].patch].n[sides[0].side.along()] - 1;
        for (at, reversed, sign) in [(sides[0], false, 1.0), (sides[1], reversed, -1.0)] {
            let first = if reversed { first + edges - 1 } else { first };
            self.nets[at.patch].normals[at.side as usize] = Some(Normals { first, reversed, sign });
        }
        for k in 0..edges {
            self.slots[first + k].sign = 1;
            let places = [k, if reversed { edges - 1 - k } else { k }];
            let slot = |net: &Net, side: Side, k| net.side_slot(side, side.along(), k, 0);
            let [a, b] = [0, 1].map(|s| slot(&self.nets[sides[s].patch], sides[s].side, places[s]));
            (self.slots[a].twin, self.slots[b].twin) = (b as u32, a as u32);
            self.slots[a.max(b)].sign = if reversed { -1 } else { 1 };
        }
        first + edges
    }

    /// Returns the slots of λ.
    pub(crate) fn normals(&self) -> Range<usize> {
        1..self.first_edge() - MARGIN
    }

    /// Returns the first slot of the first net.
    pub(crate) fn first_edge(&self) -> usize {
        self.nets[0].first_slot
    }

    /// Returns each interface by its first side: the patch, the side, and its λ.
    pub(crate) fn interfaces(&self) -> impl Iterator<Item = (usize, Side, Normals)> + '_ {
        self.nets.iter().enumerate().flat_map(|(patch, net)| {
            let banks = Side::ALL.into_iter().zip(net.normals);
            banks.filter_map(move |(side, normals)| {
                Some((patch, side, normals.filter(|n| n.sign > 0.0)?))
            })
        })
    }

    pub(crate) fn degree(&self) -> usize {
        self.degree
    }

    pub(crate) fn nets(&self) -> &[Net] {
        &self.nets
    }

    /// Returns the length of a vector over vertices.
    pub(crate) fn vertex_count(&self) -> usize {
        self.owner.len()
    }

    /// Returns all slots: a vector over edges is as long.
    #[inline]
    pub(crate) fn slots(&self) -> &[Slot] {
        &self.slots
    }

    #[inline]
    pub(crate) fn owner(&self, vertex: usize) -> usize {
        self.owner[vertex] as usize
    }

    #[inline]
    pub(crate) fn slot_owner(&self, slot: usize) -> usize {
        slot.min(self.slots[slot].twin as usize)
    }

    /// Returns a vertex and its other copies.
    #[inline]
    pub(crate) fn copies(&self, vertex: usize) -> impl Iterator<Item = usize> + '_ {
        std::iter::successors(Some(vertex), move |&v| {
            Some(self.next_copy[v] as usize).filter(|&next| next != vertex)
        })
    }

    /// Returns a slot and its twin, if it has one.
    #[inline]
    pub(crate) fn slot_copies(&self, slot: usize) -> impl Iterator<Item = usize> + use<> {
        let twin = self.slots[slot].twin as usize;
        [slot, twin].into_iter().take(1 + usize::from(twin != slot))
    }

    /// Returns the column of G for a vertex: each slot that touches one of its copies, with ±1.
    #[inline]
    pub(crate) fn gradient_column(&self, vertex: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let star = |copy: usize| self.star[copy].into_iter().zip([-1.0, -1.0, 1.0, 1.0]);
        self.copies(vertex)
            .flat_map(star)
            .filter(|&(slot, _)| slot != 0)
            .map(|(slot, sign)| (slot as usize, sign))
    }

    /// Returns the slots that leave a copy of a vertex along u and v, then those that reach it; 0 for none.
    #[inline]
    pub(crate) fn star(&self, copy: usize) -> [usize; 4] {
        self.star[copy].map(|slot| slot as usize)
    }

    /// Returns the patch and the place in its net of a vertex.
    pub(crate) fn place(&self, vertex: usize) -> (usize, [usize; 2]) {
        let patch = self.nets.partition_point(|net| net.first_vertex <= vertex) - 1;
        let (net, local) = (&self.nets[patch], vertex - self.nets[patch].first_vertex);
        (patch, [local % net.n[0], local / net.n[0]])
    }

    /// Returns the patch, the line and the place on that line of a slot.
    pub(crate) fn slot_place(&self, slot: usize) -> (usize, usize, usize) {
        let patch = self.nets.partition_point(|net| net.first_slot <= slot) - 1;
        let (net, local) = (&self.nets[patch], slot - self.nets[patch].first_slot);
        (patch, local / net.n[0], local % net.n[0])
    }
}

fn is_stout(patch: &Patch) -> bool {
    let chord = |side: Side| patch.point(side.uv(0.0)).distance(patch.point(side.uv(1.0)));
    Side::ALL.into_iter().all(|side| chord(side) >= STOUT * patch.size())
}

fn is_curved(patch: &Patch, side: Side) -> bool {
    let index = if side.is_high() { patch.knots()[side.across()].count() - 1 } else { 0 };
    let controls = patch.net().index_axis(ndarray::Axis(side.along()), index);
    let (start, chord) =
        (controls[0].point, controls[controls.len() - 1].point - controls[0].point);
    controls.iter().any(|control| {
        chord.perp_dot(control.point - start).abs() >= STRAIGHT * chord.length_squared()
    })
}
