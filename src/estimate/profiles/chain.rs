//! The amplitudes of a chain's profiles, numbered from its first patch to its last.
//!
//! On each patch x runs across the chain, as the profiles do, and y along it; both point the way of their chains.

use super::basis::Profiles;
use crate::assembly::{Residuals, SideMeans};
use crate::domain::{Domain, PatchSide};
use crate::space::{Constraints, Net, Space};
use crate::spline::Side;

/// An unknown that a support holds, or that the model lacks.
pub(super) const HELD: usize = usize::MAX;

pub(super) struct Chain {
    pub(super) members: Vec<Member>,
    pub(super) joints: Vec<Joint>,
    /// The amplitudes of one profile.
    pub(super) size: usize,
}

/// One patch of a chain.
pub(super) struct Member {
    pub(super) patch: usize,
    /// The parameter that is x.
    pub(super) across: usize,
    /// The chain of y.
    pub(super) other: usize,
    /// Whether x and y run against the patch's parameters.
    pub(super) flipped: [bool; 2],
    /// For each spline in y, the amplitude of each kind.
    pub(super) amplitudes: Vec<[usize; 3]>,
}

/// A term in the sum of θ·n over some sides that cross the chain.
pub(super) struct Joint {
    /// For each side: its member, whether it lies at y = 1, and the means along it.
    pub(super) sides: Vec<(usize, bool, SideMeans)>,
    /// The stiffness of a spring. Without one, θ·n is joined, or held.
    pub(super) stiffness: Option<f64>,
}

/// The richer mesh's splines, stiffness and supports, which all chains share.
#[derive(Clone, Copy)]
pub(super) struct RichSpace<'a> {
    pub(super) domain: &'a Domain,
    pub(super) space: &'a Space,
    pub(super) residuals: &'a Residuals<'a>,
    pub(super) constraints: &'a Constraints,
    /// The profiles of each chain.
    pub(super) profiles: &'a [std::sync::Arc<Profiles>],
    /// The number of kinds of profile that the model has.
    pub(super) kinds: usize,
}

impl Member {
    /// Returns the side at y = 0 or y = 1.
    fn side(&self, high: bool) -> PatchSide {
        PatchSide { patch: self.patch, side: Side::at(1 - self.across, high != self.flipped[1]) }
    }

    /// Returns the place in the net of a vertex, or of the edge from it along y.
    #[inline(always)]
    pub(super) fn place(&self, net: &Net, [i, j]: [usize; 2], is_edge: bool) -> [usize; 2] {
        let i = if self.flipped[0] { net.n[self.across] - 1 - i } else { i };
        let j =
            if self.flipped[1] { net.n[1 - self.across] - 1 - usize::from(is_edge) - j } else { j };
        if self.across == 0 { [i, j] } else { [j, i] }
    }

    /// Returns the sign of the patch's covariant component along x or y.
    #[inline(always)]
    pub(super) fn sign(&self, axis: usize) -> f64 {
        if self.flipped[axis] { -1.0 } else { 1.0 }
    }

    /// Returns the patch's component, or parameter, that is x or y.
    #[inline(always)]
    pub(super) fn own(&self, axis: usize) -> usize {
        axis ^ self.across
    }

    /// Returns the amplitudes that make θ·n on a side, with its factors for the bending profile, the twist, and the slope.
    pub(super) fn normal(
        &self,
        rich: RichSpace,
        high: bool,
        means: &SideMeans,
    ) -> [(usize, [f64; 3]); 3] {
        let last = self.amplitudes.len() - 1;
        let (rim, inner, edge, way) =
            if high { (last, last - 1, last - 1, -1.0) } else { (0, 1, 0, 1.0) };
        let [skew, across] = [0, 1].map(|axis| self.sign(axis) * means.normal[self.own(axis)]);
        let across = across * rich.profiles[self.other].ends[usize::from(high)];
        [
            (self.amplitudes[rim][0], [-way * across, 0.0, skew]),
            (self.amplitudes[inner][0], [way * across, 0.0, 0.0]),
            (self.amplitudes[edge][2], [0.0, across, 0.0]),
        ]
    }
}

impl Chain {
    /// Numbers the chain of a patch's parameter.
    pub(super) fn new(rich: RichSpace, patch: usize, across: usize) -> Self {
        let RichSpace { domain, space, residuals, constraints, .. } = rich;
        let opposite = |at: PatchSide| PatchSide {
            side: Side::at(at.side.across(), !at.side.is_high()),
            ..at
        };
        let walk = |start: PatchSide| {
            std::iter::successors(Some(start), move |&at| {
                domain.across(opposite(at)).filter(|&next| next != start)
            })
        };
        // Each patch by the side through which it is entered.
        let seed = PatchSide { patch, side: Side::at(1 - across, true) };
        let entries: Vec<_> = walk(opposite(walk(seed).last().unwrap_or(seed))).collect();
        let is_closed = domain.across(entries[0]).is_some();

        let mut chain = Self { members: Vec::new(), joints: Vec::new(), size: 0 };
        let (mut first, mut shared) = (None, None);
        for (number, &entry) in entries.iter().enumerate() {
            let (across, links) = (entry.side.along(), domain.links(entry.patch));
            let (net, flipped) =
                (&space.nets()[entry.patch], [links[across].reversed, links[1 - across].reversed]);
            let (count, is_backward) = (net.n[1 - across], entry.side.is_high() != flipped[1]);
            let other = links[1 - across].chain;
            let mut member = Member {
                patch: entry.patch,
                across,
                other,
                flipped,
                amplitudes: vec![[HELD; 3]; count],
            };
            let place = |j: usize, is_edge| member.place(net, [net.n[across] / 2, j], is_edge);
            let holds_edge = |j: usize| {
                j < count - 1 && constraints.holds_slot(space, net.slot(1 - across, place(j, true)))
            };
            let free = |j: usize| {
                let moves = !constraints.holds_vertex(space, net.vertex(place(j, false)));
                [
                    moves && !holds_edge(j) && !holds_edge(j.wrapping_sub(1)),
                    moves,
                    j + 1 < count && !holds_edge(j),
                ]
            };
            let free: Vec<_> = (0..count).map(free).collect();
            for step in 0..count {
                let j = if is_backward { count - 1 - step } else { step };
                let known: Option<[usize; 3]> = match step {
                    0 => shared,
                    _ => first
                        .filter(|_| is_closed && step + 1 == count && number + 1 == entries.len()),
                };
                for kind in 0..rich.kinds {
                    member.amplitudes[j][kind] = match known.filter(|_| kind < 2) {
                        Some(known) => known[kind],
                        None if free[j][kind] => {
                            chain.size += 1;
                            chain.size - 1
                        }
                        None => HELD,
                    };
                }
                first.get_or_insert(member.amplitudes[j]);
                shared = Some(member.amplitudes[j]);
            }
            chain.members.push(member);
        }
        let side = |number: usize, at: PatchSide| {
            let high = at == chain.members[number].side(true);
            residuals.means(at).map(move |means| (number, high, means))
        };
        let mut joints = Vec::new();
        for (number, &entry) in entries.iter().enumerate() {
            let (next, exit) = ((number + 1) % entries.len(), opposite(entry));
            let is_joined = |side: &(usize, bool, SideMeans)| {
                side.2.normals.is_some() && side.2.spring.is_none()
            };
            let sides: Vec<_> = side(number, exit).filter(is_joined).collect();
            if !sides.is_empty() {
                let sides = sides.into_iter().chain(side(next, entries[next]).filter(is_joined));
                joints.push(Joint { sides: sides.collect(), stiffness: None });
            }
            let alone =
                side(number, entry).chain(side(number, exit)).filter(|side| !is_joined(side));
            joints.extend(alone.map(|side| Joint { stiffness: side.2.spring, sides: vec![side] }));
        }
        Self { joints, ..chain }
    }

    pub(super) fn normal(
        &self,
        rich: RichSpace,
        joint: &Joint,
    ) -> impl Iterator<Item = (usize, [f64; 3])> {
        let sides = joint.sides.iter();
        let terms = sides.flat_map(move |(member, high, means)| {
            self.members[*member].normal(rich, *high, means)
        });
        terms.filter(|term| term.0 != HELD)
    }
}
