//! The amplitudes of a chain's profiles, numbered from its first patch to its last.
//!
//! On each patch x runs across the chain, as the profiles do, and y along it; both point the way of their chains.

use super::profiles::Profiles;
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
    /// Each a member, and whether its end at y = 1 is meant.
    pub(super) banks: Vec<(usize, bool, SideMeans)>,
    /// Of a spring; else θ·n is joined, or held.
    pub(super) stiffness: Option<f64>,
}

/// What all chains are made of.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub(super) domain: &'a Domain,
    pub(super) space: &'a Space,
    pub(super) residuals: &'a Residuals<'a>,
    pub(super) constraints: &'a Constraints,
    /// For each chain.
    pub(super) profiles: &'a [std::sync::Arc<Profiles>],
    /// The number of kinds of profile that the model has.
    pub(super) kinds: usize,
}

impl Member {
    /// The side at y = 0 or y = 1.
    fn side(&self, high: bool) -> PatchSide {
        PatchSide { patch: self.patch, side: Side::at(1 - self.across, high != self.flipped[1]) }
    }

    /// The place in the net of a vertex; or of the edge from it along y.
    #[inline(always)]
    pub(super) fn place(&self, net: &Net, [i, j]: [usize; 2], is_edge: bool) -> [usize; 2] {
        let i = if self.flipped[0] { net.n[self.across] - 1 - i } else { i };
        let j =
            if self.flipped[1] { net.n[1 - self.across] - 1 - usize::from(is_edge) - j } else { j };
        if self.across == 0 { [i, j] } else { [j, i] }
    }

    /// The sign of the patch's covariant component along x or y.
    #[inline(always)]
    pub(super) fn sign(&self, axis: usize) -> f64 {
        if self.flipped[axis] { -1.0 } else { 1.0 }
    }

    /// The patch's component, or parameter, that is x or y.
    #[inline(always)]
    pub(super) fn own(&self, axis: usize) -> usize {
        axis ^ self.across
    }

    /// θ·n on a side from the amplitudes: each with its factors for the bending profile, the twist, and the slope.
    pub(super) fn normal(
        &self,
        setting: Setting,
        high: bool,
        means: &SideMeans,
    ) -> [(usize, [f64; 3]); 3] {
        let last = self.amplitudes.len() - 1;
        let (rim, inner, edge, way) =
            if high { (last, last - 1, last - 1, -1.0) } else { (0, 1, 0, 1.0) };
        let [skew, across] = [0, 1].map(|axis| self.sign(axis) * means.normal[self.own(axis)]);
        let across = across * setting.profiles[self.other].ends[usize::from(high)];
        [
            (self.amplitudes[rim][0], [-way * across, 0.0, skew]),
            (self.amplitudes[inner][0], [way * across, 0.0, 0.0]),
            (self.amplitudes[edge][2], [0.0, across, 0.0]),
        ]
    }
}

impl Chain {
    /// The chain of a patch's parameter.
    pub(super) fn new(setting: Setting, patch: usize, across: usize) -> Self {
        let Setting { domain, space, residuals, constraints, .. } = setting;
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
                for kind in 0..setting.kinds {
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
        let bank = |number: usize, at: PatchSide| {
            let high = at == chain.members[number].side(true);
            residuals.means(at).map(move |means| (number, high, means))
        };
        let mut joints = Vec::new();
        for (number, &entry) in entries.iter().enumerate() {
            let (next, exit) = ((number + 1) % entries.len(), opposite(entry));
            let is_joined = |bank: &(usize, bool, SideMeans)| {
                bank.2.normals.is_some() && bank.2.spring.is_none()
            };
            let banks: Vec<_> = bank(number, exit).filter(is_joined).collect();
            if !banks.is_empty() {
                let banks = banks.into_iter().chain(bank(next, entries[next]).filter(is_joined));
                joints.push(Joint { banks: banks.collect(), stiffness: None });
            }
            let alone =
                bank(number, entry).chain(bank(number, exit)).filter(|bank| !is_joined(bank));
            joints.extend(alone.map(|bank| Joint { stiffness: bank.2.spring, banks: vec![bank] }));
        }
        Self { joints, ..chain }
    }

    pub(super) fn normal(
        &self,
        setting: Setting,
        joint: &Joint,
    ) -> impl Iterator<Item = (usize, [f64; 3])> {
        let banks = joint.banks.iter();
        let terms = banks.flat_map(move |(member, high, means)| {
            self.members[*member].normal(setting, *high, means)
        });
        terms.filter(|term| term.0 != HELD)
    }
}
