//! The coefficients that supports hold fixed.

use std::collections::BTreeSet;

use super::fields::{Field, FieldLayout};
use super::pair::Space;
use crate::domain::{Location, PatchSide};
use crate::model::{Holds, Model, Site, SupportKind, Theory};
use crate::spline::{Sample, Side};

/// Fixed vertices and edges, each marked at its owner.
#[derive(Debug)]
pub(crate) struct Constraints {
    pub(super) fixed_vertex: Vec<bool>,
    pub(super) fixed_slot: Vec<bool>,
    /// Each entry whose residual counts towards a reaction, with the number of the support.
    bearings: Vec<(usize, usize)>,
    /// Each entry that several supports hold, with each of them. Ascending.
    shared: Vec<(usize, usize)>,
    /// The vertices and edges that lie on a support, and not just next to one. Ascending.
    rim: Vec<usize>,
    pub(super) theory: Theory,
    pub(super) layout: FieldLayout,
}

impl Constraints {
    pub(crate) fn new(space: &Space, model: &Model, theory: Theory) -> Self {
        let mut constraints = Self {
            fixed_vertex: vec![false; space.vertex_count()],
            fixed_slot: vec![false; space.slots().len()],
            bearings: Vec::new(),
            shared: Vec::new(),
            rim: Vec::new(),
            theory,
            layout: FieldLayout::of_unknowns(space, theory),
        };
        // The rim comes last, so that a vertex on it bears on the support that it lies on.
        let mut beside = 0;
        for depth in [1, 0] {
            beside = constraints.bearings.len();
            for (number, support) in model.supports.iter().enumerate() {
                for at in support.sides(&model.domain) {
                    constraints.hold_side(space, at, support.kind.holds(), depth, number);
                }
                match &support.site {
                    Site::Point(corners) if depth == 0 && support.kind.holds().deflection => {
                        constraints.hold_vertex(corner_vertex(space, corners[0]), true, number);
                    }
                    Site::Area(patches) if depth == 0 && support.kind == SupportKind::Clamped => {
                        for net in patches.iter().map(|&patch| &space.nets()[patch]) {
                            net.vertices().for_each(|v| {
                                constraints.hold_vertex(space.owner(v), true, number)
                            });
                            let edges = net.slots().filter(|&slot| space.slots()[slot].sign != 0);
                            edges.for_each(|slot| constraints.hold_slot(space, slot, number));
                        }
                    }
                    _ => {}
                }
            }
        }
        constraints.rim = constraints.bearings[beside..].iter().map(|bearing| bearing.0).collect();
        constraints.rim.sort_unstable();
        let bearings = &mut constraints.bearings;
        bearings.reverse();
        bearings.sort_by_key(|&(entry, _)| entry);
        for claims in bearings.chunk_by(|a, b| a.0 == b.0) {
            if claims.iter().any(|claim| claim.1 != claims[0].1) {
                constraints.shared.extend(BTreeSet::from_iter(claims.iter().copied()));
            }
        }
        bearings.dedup_by_key(|&mut (entry, _)| entry);
        constraints
    }

    /// Holds all within one thickness of each point where the energy has no finite limit. No error is sought there.
    pub(crate) fn freeze(&mut self, space: &Space, model: &Model) {
        for point in model.singularities.iter().filter(|point| point.is_infinite()) {
            for (patch, net) in model.domain.patches().iter().zip(space.nets()) {
                let [low, high] = patch.hull();
                if point.point.clamp(low, high).distance(point.point) > point.thickness {
                    continue;
                }
                let [u, v] = [0, 1].map(|d| {
                    (0..net.n[d]).map(|i| Sample::at(net.knots[d].greville(i))).collect::<Vec<_>>()
                });
                let near = patch
                    .grid::<1>([&u, &v])
                    .map(|jet| jet.point().distance(point.point) <= point.thickness);
                for ((j, i), _) in near.indexed_iter().filter(|(_, near)| **near) {
                    self.fixed_vertex[space.owner(net.vertex([i, j]))] = true;
                    for (d, next) in [[j, i + 1], [j + 1, i]].into_iter().enumerate() {
                        if near.get(next) == Some(&true) && self.theory == Theory::ReissnerMindlin {
                            self.fixed_slot[space.slot_owner(net.slot(d, [i, j]))] = true;
                        }
                    }
                }
                for (side, normals) in Side::ALL.into_iter().zip(net.normals) {
                    let rim = if side.is_high() { net.n[side.across()] - 1 } else { 0 };
                    let is_near = |k: usize| {
                        let [i, j] = side.arrange(k, rim);
                        near[[j, i]]
                    };
                    for k in (0..net.n[side.along()] - 1).filter(|&k| is_near(k) && is_near(k + 1))
                    {
                        normals.inspect(|normals| self.fixed_slot[normals.slot(k)] = true);
                    }
                }
            }
        }
    }

    fn hold_side(
        &mut self,
        space: &Space,
        at: PatchSide,
        holds: Holds,
        depth: usize,
        support: usize,
    ) {
        let (net, side) = (&space.nets()[at.patch], at.side);
        let n = net.n[side.along()];
        let (vertices, direction, edges) = match depth {
            0 => (holds.deflection, side.along(), if holds.tangential { n - 1 } else { 0 }),
            _ => {
                (holds.whole_rotation(), side.across(), if holds.whole_rotation() { n } else { 0 })
            }
        };
        (0..edges)
            .for_each(|k| self.hold_slot(space, net.side_slot(side, direction, k, 0), support));
        if let Some(normals) = net.normals[side as usize].filter(|_| holds.normal && depth == 0) {
            for slot in (0..n - 1).map(|k| normals.slot(k)) {
                self.fixed_slot[slot] = true;
                self.bearings.push((self.layout.entry(Field::Rotation, slot), support));
            }
        }
        // In a thin plate, a clamp holds the second row too. In a thick one the residual there
        // vanishes, but counting it keeps the shear stiffness out of the reaction.
        let fixed = depth == 0 || self.theory == Theory::KirchhoffLove;
        for k in 0..if vertices { n } else { 0 } {
            self.hold_vertex(space.owner(net.side_vertex(side, k, depth)), fixed, support);
        }
    }

    fn hold_vertex(&mut self, owner: usize, fixed: bool, support: usize) {
        self.fixed_vertex[owner] |= fixed;
        self.bearings.push((owner, support));
    }

    fn hold_slot(&mut self, space: &Space, slot: usize, support: usize) {
        if self.theory == Theory::ReissnerMindlin {
            self.fixed_slot[space.slot_owner(slot)] = true;
            self.bearings
                .push((self.layout.entry(Field::Rotation, space.slot_owner(slot)), support));
        }
    }

    pub(crate) fn holds_vertex(&self, space: &Space, copy: usize) -> bool {
        self.fixed_vertex[space.owner(copy)]
    }

    pub(crate) fn holds_slot(&self, space: &Space, slot: usize) -> bool {
        self.fixed_slot[space.slot_owner(slot)]
    }

    /// Returns each entry that counts towards a reaction, ascending, with its support.
    pub(crate) fn bearings(&self) -> &[(usize, usize)] {
        &self.bearings
    }

    /// Returns each entry that several supports hold, ascending, once with each of them.
    pub(crate) fn shared(&self) -> &[(usize, usize)] {
        &self.shared
    }

    pub(super) fn is_on_rim(&self, entry: usize) -> bool {
        self.rim.binary_search(&entry).is_ok()
    }

    /// Returns the support that an entry bears on.
    pub(crate) fn bearer(&self, entry: usize) -> Option<usize> {
        self.bearings
            .binary_search_by_key(&entry, |bearing| bearing.0)
            .ok()
            .map(|k| self.bearings[k].1)
    }
}

/// Returns the owner of the vertex at a corner of a patch.
pub(crate) fn corner_vertex(space: &Space, corner: Location) -> usize {
    let net = &space.nets()[corner.patch];
    space.owner(net.vertex([0, 1].map(|d| if corner.uv[d] == 0.0 { 0 } else { net.n[d] - 1 })))
}
