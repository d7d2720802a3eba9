//! The vector that the solver sees, and how w, θ and γ = θ − Gw follow from it.

use std::sync::Arc;

use super::constraints::Constraints;
use super::deformation::{Deformation, Forces};
use super::fields::{Field, FieldLayout};
use super::pair::Space;
use crate::model::Theory;
use crate::parallel::{self, GRAIN};

/// What the unknown of an edge stands for. Both give the same space, but not the same round-off:
/// the smaller of θ and γ must not be found as a difference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Carries {
    /// θ, and γ = θ − Gw.
    Rotation,
    /// γ, and θ = γ + Gw. Kirchhoff–Love is this with γ = 0.
    Shear,
}

impl Carries {
    /// Returns θ and γ on an edge, from its unknown and the difference of w along it.
    #[inline(always)]
    pub(crate) fn expand(self, own: f64, slope: f64) -> [f64; 2] {
        match self {
            Self::Rotation => [own, own - slope],
            Self::Shear => [own + slope, own],
        }
    }

    /// Applies the transpose of [`Self::expand`]: from what works on θ and γ to what works on the unknown and on the
    /// difference of w.
    #[inline(always)]
    pub(crate) fn collect(self, on_theta: f64, on_gamma: f64) -> [f64; 2] {
        match self {
            Self::Rotation => [on_theta + on_gamma, -on_gamma],
            Self::Shear => [on_theta + on_gamma, on_theta],
        }
    }
}

/// One entry for each vertex, then one for each slot; in Kirchhoff–Love, only as far as those of λ.
/// Entries that are fixed, empty or mere copies stay zero.
#[derive(Debug)]
pub(crate) struct Unknowns {
    space: Arc<Space>,
    constraints: Constraints,
    carries: Vec<Carries>,
    free: Vec<bool>,
    /// The entries that are not free.
    idle: Vec<u32>,
    /// Each entry that is a mere copy, with its owner and its sign.
    copies: Vec<(u32, u32, i8)>,
}

impl Unknowns {
    /// Numbers the unknowns. `thin` says of an owning slot whether shear is much the stiffer there.
    pub(crate) fn new(
        space: Arc<Space>,
        theory: Theory,
        constraints: Constraints,
        thin: impl Fn(usize) -> bool + Sync,
    ) -> Self {
        let slots = space.slots();
        let choose = |slot: usize| {
            let owner = space.slot_owner(slot);
            // Supports fix θ, never γ.
            let shear = theory == Theory::KirchhoffLove
                || (slots[slot].sign != 0 && !constraints.fixed_slot[owner] && thin(owner));
            if shear && slot >= space.first_edge() { Carries::Shear } else { Carries::Rotation }
        };
        let mut carries = vec![Carries::Rotation; slots.len()];
        parallel::fill(&mut carries, choose);
        let mut free: Vec<_> = (0..space.vertex_count())
            .map(|v| space.owner(v) == v && !constraints.fixed_vertex[v])
            .collect();
        let (layout, count) =
            (&constraints.layout, constraints.layout.range(Field::Rotation).len());
        free.extend(
            (0..count).map(|s| {
                slots[s].sign != 0 && space.slot_owner(s) == s && !constraints.fixed_slot[s]
            }),
        );
        let idle: Vec<_> = (0..free.len() as u32).filter(|&entry| !free[entry as usize]).collect();
        let copy = |&entry: &u32| {
            let (owner, sign) = match layout.locate(entry as usize) {
                (Field::Deflection, vertex) => (space.owner(vertex), 1),
                (field, s) => (layout.entry(field, space.slot_owner(s)), slots[s].sign),
            };
            (owner != entry as usize).then_some((entry, owner as u32, sign))
        };
        let copies = idle.iter().filter_map(copy).collect();
        Self { space, constraints, carries, free, idle, copies }
    }

    pub(crate) fn space(&self) -> &Arc<Space> {
        &self.space
    }

    pub(crate) fn constraints(&self) -> &Constraints {
        &self.constraints
    }

    #[inline]
    pub(crate) fn layout(&self) -> &FieldLayout {
        &self.constraints.layout
    }

    /// Returns the entry of a slot, whether or not it is an unknown.
    #[inline]
    pub(crate) fn slot_entry(&self, slot: usize) -> usize {
        self.layout().entry(Field::Rotation, slot)
    }

    pub(crate) fn len(&self) -> usize {
        self.free.len()
    }

    /// Returns whether γ is among the unknowns, as in Reissner–Mindlin.
    pub(crate) fn has_shear(&self) -> bool {
        self.constraints.theory == Theory::ReissnerMindlin
    }

    /// Returns which entries are true unknowns.
    #[inline]
    pub(crate) fn free(&self) -> &[bool] {
        &self.free
    }

    pub(crate) fn free_count(&self) -> usize {
        self.free.len() - self.idle.len()
    }

    #[inline]
    pub(crate) fn carries(&self, slot: usize) -> Carries {
        self.carries[slot]
    }

    /// Returns the entry of a slot's owner, if the model has one and it is free.
    #[inline]
    pub(crate) fn of_slot(&self, slot: usize) -> Option<usize> {
        let entry = self.slot_entry(self.space.slot_owner(slot));
        self.free.get(entry).is_some_and(|&free| free).then_some(entry)
    }

    /// Zeroes all but the true unknowns.
    pub(crate) fn restrain(&self, y: &mut [f64]) {
        self.idle.iter().for_each(|&entry| y[entry as usize] = 0.0);
    }

    /// Returns the Euclidean norm of a residual, as it would be with w and θ as the unknowns everywhere.
    pub(crate) fn plain_norm(&self, residual: &[f64]) -> f64 {
        let mut plain = residual.to_vec();
        let [on_w, on_edges] = self.layout().split(&mut plain);
        for ((slot, carries), on_edge) in self.space.slots().iter().zip(&self.carries).zip(on_edges)
        {
            if *carries == Carries::Shear {
                on_w[slot.head as usize] -= *on_edge;
                on_w[slot.tail as usize] += *on_edge;
            }
        }
        self.restrain(&mut plain);
        faer::ColRef::from_slice(&plain).norm_l2()
    }

    /// Returns w at every copy of every vertex.
    pub(crate) fn deflection(&self, x: &[f64]) -> Vec<f64> {
        let mut w = vec![0.0; self.space.vertex_count()];
        parallel::fill(&mut w, |vertex| x[self.space.owner(vertex)]);
        w
    }

    pub(crate) fn deformation(&self, x: &[f64]) -> Deformation {
        let [mut theta, mut gamma] = [(); 2].map(|()| vec![0.0; self.space.slots().len()]);
        self.expand(x, &mut theta, &mut gamma);
        let gamma = self.has_shear().then_some(gamma);
        Deformation { space: self.space.clone(), w: self.deflection(x), theta, gamma }
    }

    /// Returns the vector of a deformation on this space, fixed entries included.
    pub(crate) fn vector(&self, Deformation { w, theta, gamma, .. }: &Deformation) -> Vec<f64> {
        let vertex = |v: usize| if self.space.owner(v) == v { w[v] } else { 0.0 };
        let edge = |s: usize| match self.carries[s] {
            _ if self.space.slot_owner(s) != s => 0.0,
            Carries::Rotation => theta[s],
            Carries::Shear => gamma.as_ref().map_or(0.0, |gamma| gamma[s]),
        };
        (0..w.len()).map(vertex).chain((0..self.len() - w.len()).map(edge)).collect()
    }

    /// Returns the work of forces on every entry, fixed ones included.
    pub(crate) fn work(&self, Forces { on_w, on_theta, on_gamma }: &Forces) -> Vec<f64> {
        let mut work = vec![0.0; self.len()];
        self.collect(|vertex| on_w[vertex], on_theta, on_gamma, &mut work);
        work
    }

    /// Writes θ and γ in every slot.
    pub(crate) fn expand(&self, x: &[f64], theta: &mut [f64], gamma: &mut [f64]) {
        let [w, edges] =
            [Field::Deflection, Field::Rotation].map(|field| &x[self.layout().range(field)]);
        let slots = self.space.slots().chunks(GRAIN).zip(self.carries.chunks(GRAIN));
        let pieces = theta.chunks_mut(GRAIN).zip(gamma.chunks_mut(GRAIN)).zip(slots);
        parallel::each(pieces.enumerate(), |(piece, ((theta, gamma), (slots, carries)))| {
            for (k, slot) in slots.iter().enumerate() {
                let own = edges.get((piece * GRAIN + k).min(slot.twin as usize));
                let own = own.map_or(0.0, |own| f64::from(slot.sign) * own);
                [theta[k], gamma[k]] =
                    carries[k].expand(own, w[slot.head as usize] - w[slot.tail as usize]);
            }
        });
    }

    /// Applies the transpose of [`Self::deflection`] and [`Self::expand`], for fixed entries too.
    pub(crate) fn collect(
        &self,
        on_w: impl Fn(usize) -> f64 + Sync,
        on_theta: &[f64],
        on_gamma: &[f64],
        y: &mut [f64],
    ) {
        let [vertices, edges] = self.layout().split(y);
        let slope = |slot: usize| match slot {
            0 => 0.0,
            _ => self.carries[slot].collect(on_theta[slot], on_gamma[slot])[1],
        };
        parallel::fill(vertices, |copy| {
            let [a, b, c, d] = self.space.star(copy);
            on_w(copy) + ((slope(c) - slope(a)) + (slope(d) - slope(b)))
        });
        // Whatever an edge carries, θ and γ both move with it.
        parallel::fill(edges, |slot| on_theta[slot] + on_gamma[slot]);
        for &(copy, owner, sign) in &self.copies {
            y[owner as usize] += f64::from(sign) * std::mem::take(&mut y[copy as usize]);
        }
    }
}
