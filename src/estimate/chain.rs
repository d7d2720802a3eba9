//! The problem for the amplitudes of a chain's profiles, from its first patch to its last.
//!
//! On each patch x runs across the chain, as the profiles do, and y along it; both point the way of their
//! chains. The law is taken at the middle of each element: this matrix only measures a residual.

use std::ops::Range;

use pulp::Simd;

use super::profiles::{Group, Kind, Profiles};
use super::skyline::{Skyline, inner};
use crate::assembly::{Law, Residuals, SideMeans};
use crate::domain::{Domain, PatchSide};
use crate::simd::{Wide, add_product, add_scaled, total};
use crate::space::{Constraints, Deformation, Forces, Net, Space};
use crate::spline::Side;

/// An unknown that a support holds, or that the model lacks.
const HELD: usize = usize::MAX;

const KINDS: [Kind; 3] = [Kind::Bending, Kind::Shear, Kind::Twist];

/// The ways in which an amplitude strains the plate: its kind, and the family of its spline in y.
const FIELDS: [(Kind, usize); 7] = [
    (Kind::Bending, 0),
    (Kind::Bending, 1),
    (Kind::Bending, 2),
    (Kind::Shear, 0),
    (Kind::Shear, 1),
    (Kind::Twist, 3),
    (Kind::Twist, 4),
];

/// Each part of θ: its field, its shape in x, its component, and its derivative as in [`Law`].
const ROTATIONS: [[usize; 4]; 9] = [
    [0, 1, 0, 0],
    [0, 2, 0, 1],
    [1, 1, 0, 2],
    [1, 0, 1, 0],
    [1, 1, 1, 1],
    [2, 0, 1, 2],
    [5, 5, 1, 0],
    [5, 6, 1, 1],
    [6, 5, 1, 2],
];

/// The same for γ, with a sign in the place of the derivative.
const SLIPS: [([usize; 3], f64); 3] = [([3, 4, 0], -1.0), ([4, 3, 1], -1.0), ([5, 5, 1], 1.0)];

/// A jump of θ·n with wave number k takes about D k times its square to smooth out. That is the penalty
/// for the part that a skewed patch adds, which only other profiles can match. The rest has this many times as much.
const CONFORMING: f64 = 10.0;

pub(super) struct Chain {
    pub(super) members: Vec<Member>,
    joints: Vec<Joint>,
    /// The amplitudes of one profile.
    pub(super) size: usize,
}

/// One patch of a chain.
pub(super) struct Member {
    pub(super) patch: usize,
    /// The parameter that is x.
    pub(super) across: usize,
    /// The chain of y.
    other: usize,
    /// Whether x and y run against the patch's parameters.
    flipped: [bool; 2],
    /// For each spline in y, the amplitude of each kind.
    amplitudes: Vec<[usize; 3]>,
}

/// A term in the sum of θ·n over some sides that cross the chain.
struct Joint {
    /// Each a member, and whether its end at y = 1 is meant.
    banks: Vec<(usize, bool, SideMeans)>,
    /// Of a spring; else θ·n is joined, or held.
    stiffness: Option<f64>,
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
    /// The number of [`KINDS`] that the model has.
    pub(super) kinds: usize,
}

impl Member {
    /// The side at y = 0 or y = 1.
    fn side(&self, high: bool) -> PatchSide {
        PatchSide { patch: self.patch, side: Side::at(1 - self.across, high != self.flipped[1]) }
    }

    /// The place in the net of a vertex; or of the edge from it along y.
    #[inline(always)]
    fn place(&self, net: &Net, [i, j]: [usize; 2], is_edge: bool) -> [usize; 2] {
        let i = if self.flipped[0] { net.n[self.across] - 1 - i } else { i };
        let j =
            if self.flipped[1] { net.n[1 - self.across] - 1 - usize::from(is_edge) - j } else { j };
        if self.across == 0 { [i, j] } else { [j, i] }
    }

    /// The sign of the patch's covariant component along x or y.
    #[inline(always)]
    fn sign(&self, axis: usize) -> f64 {
        if self.flipped[axis] { -1.0 } else { 1.0 }
    }

    /// The patch's component, or parameter, that is x or y.
    #[inline(always)]
    fn own(&self, axis: usize) -> usize {
        axis ^ self.across
    }

    /// θ·n on a side from the amplitudes: each with its factors for the bending profile, the twist, and the slope.
    fn normal(&self, setting: Setting, high: bool, means: &SideMeans) -> [(usize, [f64; 3]); 3] {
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

    /// For each amplitude, the first that it meets.
    fn envelope(&self, setting: Setting) -> Vec<usize> {
        let mut firsts = Vec::from_iter(0..self.size);
        let mut meet = |amplitudes: &[usize]| {
            let least = amplitudes.iter().copied().min().unwrap_or(HELD);
            amplitudes
                .iter()
                .filter(|&&k| k != HELD)
                .for_each(|&k| firsts[k] = firsts[k].min(least));
        };
        for member in &self.members {
            for span in &setting.profiles[member.other].spans {
                meet(member.amplitudes[span.first..][..span.products.nrows()].as_flattened());
            }
        }
        for joint in &self.joints {
            meet(&Vec::from_iter(self.normal(setting, joint).map(|term| term.0)));
        }
        firsts
    }

    fn normal(&self, setting: Setting, joint: &Joint) -> impl Iterator<Item = (usize, [f64; 3])> {
        let banks = joint.banks.iter();
        let terms = banks.flat_map(move |(member, high, means)| {
            self.members[*member].normal(setting, *high, means)
        });
        terms.filter(|term| term.0 != HELD)
    }

    /// For each group of profiles, turns each vector of works into the amplitudes of the error.
    pub(super) fn solve(
        &self,
        setting: Setting,
        own: &Profiles,
        laws: &[Vec<Law>],
        works: &mut [&mut [Wide]],
    ) {
        let envelope = self.envelope(setting);
        for (k, group) in own.groups.iter().enumerate() {
            let mut vectors: Vec<_> =
                works.iter_mut().map(|all| &mut all[k * self.size..][..self.size]).collect();
            solve(
                self,
                setting,
                (group, own.spans.len()),
                laws,
                Skyline::zeros(&envelope),
                &mut vectors,
            );
        }
    }

    /// The work of a residual on each amplitude, for one group after another.
    pub(super) fn works(&self, setting: Setting, own: &Profiles, residual: &Forces) -> Vec<Wide> {
        let mut all = vec![Wide::ZERO; own.groups.len() * self.size];
        for (group, out) in own.groups.iter().zip(all.chunks_mut(self.size.max(1))) {
            works(self, setting, group, residual, out);
        }
        all
    }

    /// Adds the field of some amplitudes on one member to w, θ and γ.
    pub(super) fn add_field(
        &self,
        member: usize,
        own: &Profiles,
        amplitudes: &[Wide],
        field: &mut Deformation,
    ) {
        for (group, amplitudes) in own.groups.iter().zip(amplitudes.chunks(self.size.max(1))) {
            add_field(&self.members[member], group, amplitudes, field);
        }
    }
}

#[pulp::with_simd(solve = pulp::Arch::new())]
#[inline(always)]
fn solve_with<S: Simd>(
    simd: S,
    chain: &Chain,
    setting: Setting<'_>,
    profiles: (&Group, usize),
    laws: &[Vec<Law>],
    matrix: Skyline,
    vectors: &mut [&mut [Wide]],
) {
    let ((group, spans), mut matrix) = (profiles, matrix);
    for member in &chain.members {
        let along = &setting.profiles[member.other].spans;
        for (row, span) in along.iter().enumerate() {
            let mut weights = [[Wide::ZERO; 7]; 7];
            for (column, products) in group.products.iter().enumerate() {
                let flip = |axis: usize, k: usize, count: usize| {
                    if member.flipped[axis] { count - 1 - k } else { k }
                };
                let (i, j) = (flip(0, column, spans), flip(1, row, along.len()));
                let cell = if member.across == 0 { j * spans + i } else { i * along.len() + j };
                add_weights(simd, member, &laws[member.patch][cell], products, &mut weights);
            }
            for ((j, l), products) in span.products.indexed_iter().filter(|((j, l), _)| l <= j) {
                let mut sums = [[Wide::ZERO; 3]; 3];
                for (f, (left, x)) in FIELDS.into_iter().enumerate() {
                    for (g, (right, y)) in FIELDS.into_iter().enumerate() {
                        if meet(left, right) {
                            add_scaled(
                                simd,
                                &mut sums[left as usize][right as usize].0,
                                &weights[f][g].0,
                                products[x][y],
                            );
                        }
                    }
                }
                let [rows, columns] =
                    [member.amplitudes[span.first + j], member.amplitudes[span.first + l]];
                for (a, b) in (0..9).map(|n| (n / 3, n % 3)) {
                    if meet(KINDS[a], KINDS[b])
                        && rows[a] != HELD
                        && columns[b] != HELD
                        && (l < j || b <= a)
                    {
                        matrix.add([rows[a], columns[b]], sums[a][b]);
                    }
                }
            }
        }
        add_springs(simd, setting, member, group, &mut matrix);
    }
    for joint in &chain.joints {
        let (means, totals) = (&joint.banks[0].2, &group.totals);
        let rigidity =
            joint.banks.iter().fold(f64::INFINITY, |least, bank| least.min(bank.2.rigidity));
        let soft = Wide::from(rigidity)
            * (totals[1][1] / (totals[0][0] + f64::MIN_POSITIVE.into())).sqrt();
        let [stiff, soft] = match joint.stiffness {
            Some(stiffness) => [Wide::from(stiffness * means.length); 2],
            None => {
                let stiff = soft * CONFORMING.into() + (means.sigma * means.length).into();
                // There the jumps of a profile would far outweigh its strains.
                let is_twisted = joint.banks.iter().any(|bank| bank.2.is_twisted);
                [stiff, if is_twisted { stiff } else { soft }]
            }
        };
        let terms: Vec<_> = chain.normal(setting, joint).collect();
        for (&(row, a), &(column, b)) in
            terms.iter().flat_map(|a| terms.iter().map(move |b| (a, b)))
        {
            let conforming = totals[0][0] * (a[0] * b[0]).into()
                + totals[0][5] * (a[0] * b[1] + a[1] * b[0]).into()
                + totals[5][5] * (a[1] * b[1]).into();
            if column <= row {
                matrix.add(
                    [row, column],
                    stiff * conforming + soft * totals[1][1] * (a[2] * b[2]).into(),
                );
            }
        }
    }
    matrix.factorise(simd);
    for vector in vectors {
        matrix.solve(simd, vector);
    }
}

/// Pure bending has no γ, and pure shear no θ.
#[inline(always)]
fn meet(a: Kind, b: Kind) -> bool {
    a == b || a == Kind::Twist || b == Kind::Twist
}

/// Adds one element's part of the integral over x of the product of each two [`FIELDS`].
#[inline(always)]
fn add_weights<S: Simd>(
    simd: S,
    member: &Member,
    law: &Law,
    products: &[[Wide; 7]; 7],
    weights: &mut [[Wide; 7]; 7],
) {
    let orders =
        [(0, 1.0), (1 + member.own(0), member.sign(0)), (1 + member.own(1), member.sign(1))];
    for [f, x, c, a] in ROTATIONS {
        for [g, y, d, b] in ROTATIONS {
            let sign = member.sign(c) * member.sign(d) * orders[a].1 * orders[b].1;
            let modulus = law.bending[member.own(c)][member.own(d)][orders[a].0][orders[b].0];
            add_scaled(simd, &mut weights[f][g].0, &products[x][y].0, sign * modulus);
        }
    }
    for ([f, x, c], left) in SLIPS {
        for ([g, y, d], right) in SLIPS {
            let sign = member.sign(c) * member.sign(d) * left * right;
            add_scaled(
                simd,
                &mut weights[f][g].0,
                &products[x][y].0,
                sign * law.shear[member.own(c)][member.own(d)][0][0],
            );
        }
    }
}

#[inline(always)]
fn add_springs<S: Simd>(
    simd: S,
    setting: Setting,
    member: &Member,
    group: &Group,
    matrix: &mut Skyline,
) {
    let (net, profiles) = (&setting.space.nets()[member.patch], &group.coefficients);
    if !setting.residuals.has_springs(member.patch) {
        return;
    }
    let (width, height) = (net.n[member.across], member.amplitudes.len());
    let (mut places, mut sums) = (vec![[0; 2]; width * height], vec![[[Wide::ZERO; 2]; 2]; height]);
    for (j, i) in ndarray::indices((height, width)) {
        places[net.vertex(member.place(net, [i, j], false)) - net.vertices().start] = [i, j];
    }
    for j in 0..height {
        let mut met: Range<usize> = j..j;
        for i in 1..width - 1 {
            for (copy, stiffness) in
                setting.residuals.springs(net.vertex(member.place(net, [i, j], false)))
            {
                let [k, l] = places[copy - net.vertices().start];
                for (a, b) in [(0, 0), (0, 1), (1, 0), (1, 1)]
                    .into_iter()
                    .filter(|_| l <= j && stiffness != 0.0)
                {
                    add_product(
                        simd,
                        &mut sums[l][a][b].0,
                        &(profiles[a][i] * stiffness.into()).0,
                        &profiles[b][k].0,
                    );
                    met = met.start.min(l)..j + 1;
                }
            }
        }
        for (l, a, b) in met.flat_map(|l| [(l, 0, 0), (l, 0, 1), (l, 1, 0), (l, 1, 1)]) {
            let (at, sum) = (
                [member.amplitudes[j][a], member.amplitudes[l][b]],
                std::mem::take(&mut sums[l][a][b]),
            );
            if !at.contains(&HELD) && (l < j || b <= a) {
                matrix.add(at, sum);
            }
        }
    }
}

#[pulp::with_simd(works = pulp::Arch::new())]
#[inline(always)]
fn works_with<S: Simd>(
    simd: S,
    chain: &Chain,
    setting: Setting<'_>,
    group: &Group,
    residual: &Forces,
    out: &mut [Wide],
) {
    let Forces { on_w, on_theta, on_gamma } = residual;
    for member in &chain.members {
        let (net, count) = (&setting.space.nets()[member.patch], member.amplitudes.len());
        for (j, amplitudes) in member.amplitudes.iter().enumerate() {
            let mut sums = [Wide::ZERO; 3];
            for i in 1..net.n[member.across] - 1 {
                let vertex = net.vertex(member.place(net, [i, j], false));
                let [a, b, c, d] = setting.space.star(vertex);
                let slope = |on: &[f64]| (on[c] - on[a]) + (on[d] - on[b]);
                let mut works =
                    [on_w[vertex] + slope(on_theta), on_w[vertex] - slope(on_gamma), 0.0];
                if j + 1 < count {
                    let slot = net.slot(member.own(1), member.place(net, [i, j], true));
                    works[2] = member.sign(1) * (on_theta[slot] + on_gamma[slot]);
                }
                (0..3).for_each(|kind| {
                    add_scaled(simd, &mut sums[kind].0, &group.coefficients[kind][i].0, works[kind])
                });
            }
            for kind in (0..3).filter(|&kind| amplitudes[kind] != HELD) {
                out[amplitudes[kind]] = out[amplitudes[kind]] + sums[kind];
            }
        }
    }
    // λ follows the mean of θ·n on the two banks.
    for (member, high, means) in
        chain.joints.iter().filter(|joint| joint.banks.len() == 2).flat_map(|joint| &joint.banks)
    {
        let (member, mut sums, Some(normals)) =
            (&chain.members[*member], [Wide::ZERO; 3], means.normals)
        else {
            continue;
        };
        for (k, shapes) in group.on_edges.iter().enumerate() {
            let slot =
                normals.slot(if member.flipped[0] { group.on_edges.len() - 1 - k } else { k });
            (0..3).for_each(|x| add_scaled(simd, &mut sums[x].0, &shapes[x].0, on_theta[slot]));
        }
        for (amplitude, factors) in
            member.normal(setting, *high, means).into_iter().filter(|term| term.0 != HELD)
        {
            let share = 0.5 * normals.sign * means.length;
            (0..3).for_each(|x| {
                add_scaled(simd, &mut out[amplitude].0, &sums[x].0, share * factors[x])
            });
        }
    }
}

#[pulp::with_simd(add_field = pulp::Arch::new())]
#[inline(always)]
fn add_field_with<S: Simd>(
    simd: S,
    member: &Member,
    group: &Group,
    amplitudes: &[Wide],
    field: &mut Deformation,
) {
    let Deformation { space, w, theta, gamma } = field;
    let (net, count) = (&space.nets()[member.patch], member.amplitudes.len());
    for (j, numbers) in member.amplitudes.iter().enumerate() {
        let own = numbers.map(|k| if k == HELD { Wide::ZERO } else { amplitudes[k] });
        for i in 1..net.n[member.across] - 1 {
            let value = |kind: usize| total(simd, &(own[kind] * group.coefficients[kind][i]).0);
            let (vertex, bent) = (net.vertex(member.place(net, [i, j], false)), value(0));
            let star = space
                .star(vertex)
                .into_iter()
                .zip([-1.0, -1.0, 1.0, 1.0])
                .filter(|edge| edge.0 != 0);
            w[vertex] += bent;
            star.clone().for_each(|(slot, sign)| theta[slot] += sign * bent);
            let Some(gamma) = gamma else { continue };
            let sheared = value(1);
            w[vertex] += sheared;
            star.for_each(|(slot, sign)| gamma[slot] -= sign * sheared);
            if j + 1 < count {
                let slot = net.slot(member.own(1), member.place(net, [i, j], true));
                let twist = member.sign(1) * value(2);
                (theta[slot], gamma[slot]) = (theta[slot] + twist, gamma[slot] + twist);
            }
        }
    }
}

/// Σ a b over all lanes.
pub(super) fn work(a: &[Wide], b: &[Wide]) -> f64 {
    inner(pulp::Scalar::new(), a, b).0.iter().sum()
}
