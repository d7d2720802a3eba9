//! What is out of balance when a deformation is tested with a richer space. No matrix is formed.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use super::forms::nitsche::Nitsche;
use super::forms::springs::Springs;
use super::forms::stresses::Coefficients;
use super::loads::work::work_of_loads;
use super::quadrature::patch_rule::Quadrature;
use super::quadrature::rule::Order;
use super::quadrature::strip::Strip;
use crate::error::Result;
use crate::model::{LoadCase, Model};
use crate::parallel;
use crate::physics;
use crate::solver::{blend, dot as inner};
use crate::space::{Deformation, Forces, Net, Space};
use crate::spline::Knots;

/// What holds a deformation in balance.
#[derive(Clone, Copy)]
pub(crate) enum Cause<'a> {
    Loads(&'a LoadCase),
    /// The plate's own inertia, at this ω².
    Vibration(f64),
}

/// The stiffness on a space, but for the columns: those hold what they hold on any mesh.
pub(crate) struct Residuals<'a> {
    pub(super) quadrature: Quadrature<'a>,
    pub(super) nitsche: Nitsche,
    pub(super) springs: Option<Springs>,
    strips: Vec<Strip>,
}

impl<'a> Residuals<'a> {
    /// Prepares residuals with a Nitsche penalty of `stiffening` times that of `gauge`. If the deformations solve their
    /// equations on a coarser space, most splines that it has too are skipped, and the energies mean nothing.
    pub(crate) fn new(
        model: &'a Model,
        [space, gauge]: [&Arc<Space>; 2],
        stiffening: f64,
        solved: Option<&Space>,
    ) -> Self {
        Self::on(Quadrature::new(model, space.clone(), gauge), stiffening, solved)
    }

    /// Prepares residuals of deformations in `own`, on a `rich` space that cuts each of its spans.
    pub(crate) fn on_finer_knots(model: &'a Model, [rich, own]: [&Arc<Space>; 2]) -> Self {
        Self::on(Quadrature::with(model, rich.clone(), Some(own), Order::Part), 1.0, None)
    }

    fn on(quadrature: Quadrature<'a>, stiffening: f64, solved: Option<&Space>) -> Self {
        let space = &*quadrature.space;
        let (nitsche, springs) =
            parallel::join(|| Nitsche::new(&quadrature, stiffening), || Springs::new(&quadrature));
        // The force of a column stays in the residual, and must do so whole.
        let columns = springs.iter().flat_map(|springs| &springs.columns);
        let carried: BTreeSet<_> = columns
            .flat_map(|column| &column.weights)
            .map(|&(copy, _)| space.place(copy).0)
            .collect();
        let of_patch = |(patch, net): (usize, &Net)| {
            let [gap, rows] = match solved.filter(|_| !carried.contains(&patch)) {
                Some(old) => [0, 1].map(|d| kept(&old.nets()[patch].knots[d], &net.knots[d])),
                None => [0..0, 0..0],
            };
            // The edges that leave the last row are not among them.
            let rows =
                if gap.is_empty() || rows.is_empty() { 0..0 } else { rows.start..rows.end - 1 };
            [(0..rows.start, 0..0), (rows.clone(), gap), (rows.end..net.n[1], 0..0)]
                .map(|(rows, gap)| Strip { patch, rows, gap })
        };
        let strips = Strip::cut(
            space.nets().iter().enumerate().flat_map(of_patch).collect(),
            space.degree(),
        );
        Self { quadrature, nitsche, springs, strips }
    }

    /// Returns f(v) − a(u, v) for every spline v, and the energy a(u, u) of the plate and its springs.
    pub(crate) fn of(&self, u: &Deformation, cause: Cause) -> Result<(Forces, f64)> {
        let (mut residual, energy) = self.inside(u, cause, |moments| {
            self.nitsche.add_product(&self.quadrature, &u.theta, moments)
        })?;
        self.balance_gaps(&mut residual);
        Ok((residual, energy))
    }

    /// Returns the residual for test functions that keep θ·n continuous, and that the columns do not hold. The energy
    /// and the jumps of u's θ·n follow, as from [`Nitsche::add_fluxes`].
    pub(crate) fn conforming(
        &self,
        u: &Deformation,
        cause: Cause,
    ) -> Result<(Forces, f64, Vec<f64>)> {
        let (space, mut jumps) = (&*self.quadrature.space, Vec::new());
        let fluxes = |moments: &mut [f64]| {
            jumps = self.nitsche.add_fluxes(&self.quadrature, &u.theta, moments)
        };
        let (mut residual, energy) = self.inside(u, cause, fluxes)?;
        for column in self.springs.iter().flat_map(|springs| &springs.columns) {
            // A column's force is the work on lifting its footprint.
            let lifted: BTreeSet<_> =
                column.weights.iter().map(|&(copy, _)| space.owner(copy)).collect();
            let work = |&vertex: &usize| {
                let slopes = space
                    .gradient_column(vertex)
                    .map(|(slot, sign)| sign * residual.on_theta[slot]);
                slopes.chain(space.copies(vertex).map(|copy| residual.on_w[copy])).sum::<f64>()
            };
            let force: f64 = lifted.iter().map(work).sum();
            column.weights.iter().for_each(|&(copy, weight)| residual.on_w[copy] -= force * weight);
        }
        Ok((residual, energy, jumps))
    }

    /// Returns the residual and the energy, once `add_sides` has added the terms on the sides to the moments.
    fn inside(
        &self,
        u: &Deformation,
        cause: Cause,
        add_sides: impl FnOnce(&mut [f64]),
    ) -> Result<(Forces, f64)> {
        let (mut forces, energy) = self.internal(u);
        let mut residual = match cause {
            Cause::Loads(case) => work_of_loads(&self.quadrature, case, &self.strips)?,
            Cause::Vibration(square) => {
                let mut inertia = Forces::zero(&self.quadrature.space);
                let Forces { on_w, on_theta, on_gamma } = &mut inertia;
                let (mass, fields) = (
                    physics::mass(self.quadrature.model),
                    Coefficients { w: Some(&u.w), theta: &u.theta, gamma: None },
                );
                self.quadrature.add_stresses(
                    &mass,
                    &self.strips,
                    fields,
                    [on_w, on_theta, on_gamma],
                );
                on_w.iter_mut().chain(on_theta).for_each(|force| *force *= square);
                inertia
            }
        };
        add_sides(&mut forces.on_theta);
        blend(&mut residual.on_w, 1.0, -1.0, &forces.on_w);
        blend(&mut residual.on_theta, 1.0, -1.0, &forces.on_theta);
        blend(&mut residual.on_gamma, 1.0, -1.0, &forces.on_gamma);
        Ok((residual, energy))
    }

    /// Makes the residual do no work on the splines that were skipped: none on an edge between two
    /// of their vertices, and none on such a vertex along with its gradient.
    fn balance_gaps(&self, Forces { on_w, on_theta, on_gamma }: &mut Forces) {
        let space = &self.quadrature.space;
        let gaps = || self.strips.iter().filter(|strip| !strip.gap.is_empty());
        let rows = |strip: &'_ Strip| strip.rows.start..strip.rows.end + 1;
        for strip @ Strip { patch, gap, .. } in gaps() {
            for j in rows(strip) {
                for (d, count) in [gap.len() - 1, if j < strip.rows.end { gap.len() } else { 0 }]
                    .into_iter()
                    .enumerate()
                {
                    let slot = space.nets()[*patch].slot(d, [gap.start, j]);
                    on_theta[slot..][..count].fill(0.0);
                    on_gamma[slot..][..count].fill(0.0);
                }
            }
        }
        for strip @ Strip { patch, gap, .. } in gaps() {
            for vertex in rows(strip)
                .flat_map(|j| gap.clone().map(move |i| space.nets()[*patch].vertex([i, j])))
            {
                on_w[vertex] = -space
                    .gradient_column(vertex)
                    .map(|(slot, sign)| sign * on_theta[slot])
                    .sum::<f64>();
            }
        }
    }

    /// Returns a(u, u) of the plate and its springs.
    pub(crate) fn energy(&self, u: &Deformation) -> f64 {
        self.internal(u).1
    }

    /// Returns K u without Nitsche's terms, and its product with u.
    fn internal(&self, u: &Deformation) -> (Forces, f64) {
        let mut forces = Forces::zero(&self.quadrature.space);
        let fields = Coefficients { w: None, theta: &u.theta, gamma: u.gamma.as_deref() };
        let Forces { on_w, on_theta, on_gamma } = &mut forces;
        self.quadrature.add_stresses(
            &self.quadrature.energy,
            &self.strips,
            fields,
            [on_w, on_theta, on_gamma],
        );
        if let Some(springs) = &self.springs {
            forces
                .on_w
                .iter_mut()
                .enumerate()
                .for_each(|(copy, force)| *force += springs.bed_force(copy, &u.w));
        }
        let shear = u.gamma.as_ref().map_or(0.0, |gamma| inner(&forces.on_gamma, gamma));
        let energy = inner(&forces.on_w, &u.w) + inner(&forces.on_theta, &u.theta) + shear;
        (forces, energy)
    }
}

/// Returns the longest run of inner B-splines of the finer knots that the coarser have too.
fn kept(old: &Knots, new: &Knots) -> Range<usize> {
    let is_old = |t: &f64| old.values().binary_search_by(|other| other.total_cmp(t)).is_ok();
    let is_kept = |i: usize| new.values()[i..i + new.degree() + 2].iter().all(is_old);
    let inner: Vec<_> = (2..new.count().saturating_sub(3)).filter(|&i| is_kept(i)).collect();
    let longest = inner.chunk_by(|a, b| a + 1 == *b).max_by_key(|run| run.len());
    longest.map_or(0..0, |run| run[0]..run[0] + run.len())
}
