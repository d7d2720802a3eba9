//! From a residual to its work on a chain's amplitudes, and from amplitudes to their field.

use pulp::Simd;

use super::basis::{Group, Profiles};
use super::chain::{Chain, HELD, Member, RichSpace};
use super::skyline::inner;
use crate::simd::{Wide, add_scaled, total};
use crate::space::{Deformation, Forces};

impl Chain {
    /// Returns the work of a residual on each amplitude, for one group after another.
    pub(super) fn works(&self, rich: RichSpace, own: &Profiles, residual: &Forces) -> Vec<Wide> {
        let mut all = vec![Wide::ZERO; own.groups.len() * self.size];
        for (group, out) in own.groups.iter().zip(all.chunks_mut(self.size.max(1))) {
            works(self, rich, group, residual, out);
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

#[pulp::with_simd(works = pulp::Arch::new())]
#[inline(always)]
fn works_with<S: Simd>(
    simd: S,
    chain: &Chain,
    rich: RichSpace<'_>,
    group: &Group,
    residual: &Forces,
    out: &mut [Wide],
) {
    let Forces { on_w, on_theta, on_gamma } = residual;
    for member in &chain.members {
        let (net, count) = (&rich.space.nets()[member.patch], member.amplitudes.len());
        for (j, amplitudes) in member.amplitudes.iter().enumerate() {
            let mut sums = [Wide::ZERO; 3];
            for i in 1..net.n[member.across] - 1 {
                let vertex = net.vertex(member.place(net, [i, j], false));
                let [a, b, c, d] = rich.space.star(vertex);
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
    // λ follows the mean of θ·n on the two sides.
    for (member, high, means) in
        chain.joints.iter().filter(|joint| joint.sides.len() == 2).flat_map(|joint| &joint.sides)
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
            member.normal(rich, *high, means).into_iter().filter(|term| term.0 != HELD)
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

/// Returns Σ a b over all lanes.
pub(super) fn work(a: &[Wide], b: &[Wide]) -> f64 {
    inner(pulp::Scalar::new(), a, b).0.iter().sum()
}
