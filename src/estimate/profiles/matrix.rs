//! The banded stiffness of a chain's amplitudes, for eight profiles at a time.
//!
//! The law is taken at the middle of each element: this matrix only measures a residual.

use std::ops::Range;

use pulp::Simd;

use super::basis::{Group, Kind, Profiles};
use super::chain::{Chain, HELD, Member, RichSpace};
use super::skyline::Skyline;
use crate::assembly::Law;
use crate::simd::{Wide, add_product, add_scaled};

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

/// Each part of γ, as in [`ROTATIONS`] but with a sign in the place of the derivative.
const SLIPS: [([usize; 3], f64); 3] = [([3, 4, 0], -1.0), ([4, 3, 1], -1.0), ([5, 5, 1], 1.0)];

/// A jump of θ·n with wave number k takes about D k times its square to smooth out. That is the penalty
/// for the part that a skewed patch adds, which only other profiles can match. The rest has this many times as much.
const CONFORMING: f64 = 10.0;

impl Chain {
    /// Returns, for each amplitude, the first that it meets.
    fn envelope(&self, rich: RichSpace) -> Vec<usize> {
        let mut firsts = Vec::from_iter(0..self.size);
        let mut meet = |amplitudes: &[usize]| {
            let least = amplitudes.iter().copied().min().unwrap_or(HELD);
            amplitudes
                .iter()
                .filter(|&&k| k != HELD)
                .for_each(|&k| firsts[k] = firsts[k].min(least));
        };
        for member in &self.members {
            for span in &rich.profiles[member.other].spans {
                meet(member.amplitudes[span.first..][..span.products.nrows()].as_flattened());
            }
        }
        for joint in &self.joints {
            meet(&Vec::from_iter(self.normal(rich, joint).map(|term| term.0)));
        }
        firsts
    }

    /// For each group of profiles, turns each vector of works into the amplitudes of the error.
    pub(super) fn solve(
        &self,
        rich: RichSpace,
        own: &Profiles,
        laws: &[Vec<Law>],
        works: &mut [&mut [Wide]],
    ) {
        let envelope = self.envelope(rich);
        for (k, group) in own.groups.iter().enumerate() {
            let mut vectors: Vec<_> =
                works.iter_mut().map(|all| &mut all[k * self.size..][..self.size]).collect();
            solve(
                self,
                rich,
                (group, own.spans.len()),
                laws,
                Skyline::zeros(&envelope),
                &mut vectors,
            );
        }
    }
}

#[pulp::with_simd(solve = pulp::Arch::new())]
#[inline(always)]
fn solve_with<S: Simd>(
    simd: S,
    chain: &Chain,
    rich: RichSpace<'_>,
    profiles: (&Group, usize),
    laws: &[Vec<Law>],
    matrix: Skyline,
    vectors: &mut [&mut [Wide]],
) {
    let ((group, spans), mut matrix) = (profiles, matrix);
    for member in &chain.members {
        let along = &rich.profiles[member.other].spans;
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
        add_springs(simd, rich, member, group, &mut matrix);
    }
    for joint in &chain.joints {
        let (means, totals) = (&joint.sides[0].2, &group.totals);
        let rigidity =
            joint.sides.iter().fold(f64::INFINITY, |least, side| least.min(side.2.rigidity));
        let soft = Wide::from(rigidity)
            * (totals[1][1] / (totals[0][0] + f64::MIN_POSITIVE.into())).sqrt();
        let [stiff, soft] = match joint.stiffness {
            Some(stiffness) => [Wide::from(stiffness * means.length); 2],
            None => [soft * CONFORMING.into() + (means.sigma * means.length).into(), soft],
        };
        let terms: Vec<_> = chain.normal(rich, joint).collect();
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

/// Tells whether two kinds share any energy. Pure bending has no γ, and pure shear no θ.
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
    rich: RichSpace,
    member: &Member,
    group: &Group,
    matrix: &mut Skyline,
) {
    let (net, profiles) = (&rich.space.nets()[member.patch], &group.coefficients);
    if !rich.residuals.has_springs(member.patch) {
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
                rich.residuals.springs(net.vertex(member.place(net, [i, j], false)))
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
