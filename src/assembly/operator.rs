//! The plate's stiffness on one mesh, applied in factored form.

use std::sync::Arc;

use glam::DVec2;

use super::band::Layout;
use super::forms::bending_and_shear;
use super::mass::vertex_mass;
use super::seams::Seams;
use super::springs::Springs;
use crate::problem::Problem;
use crate::solver::{Operator, clear};
use crate::space::{Constraints, Deformation, Space, Unknowns};

/// An edge carries γ where its shear stiffness is this many times its bending stiffness.
/// Either choice then loses two digits at most.
const THIN: f64 = 100.0;

/// A = Tᵀ (K + N) T + Uᵀ M U, where T and U give θ and γ from the unknowns.
///
/// Springs and columns add terms in w. The state is θ, γ, (K + N)θ, Mγ, and then that of the springs.
#[derive(Debug)]
pub(crate) struct PlateOperator {
    pub(super) unknowns: Unknowns,
    pub(super) layout: Layout,
    pub(super) bending: Vec<f64>,
    /// Empty in Kirchhoff–Love.
    pub(super) shear: Vec<f64>,
    pub(super) seams: Seams,
    pub(super) springs: Option<Springs>,
    /// Of each patch, for the order of elimination.
    pub(super) centres: Vec<DVec2>,
}

/// Departures from the plain stiffness.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuning {
    /// Multiplies the Nitsche penalty.
    pub(crate) stiffening: f64,
    /// Adds this times ∫ ρt w v, which makes a free plate definite.
    pub(crate) shift: f64,
    /// Holds the plate round the points of infinite energy, as [`Constraints::freeze`] does.
    pub(crate) frozen: bool,
}

impl Default for Tuning {
    fn default() -> Self {
        Self { stiffening: 1.0, shift: 0.0, frozen: false }
    }
}

impl PlateOperator {
    pub(crate) fn new(
        problem: &Problem,
        space: Arc<Space>,
        Tuning { stiffening, shift, frozen }: Tuning,
    ) -> Self {
        let layout = Layout::new(problem, &space);
        let ([bending, shear], seams) = rayon::join(
            || bending_and_shear(problem, &space, &layout),
            || Seams::new(problem, [&space; 2], stiffening),
        );
        let mut excess = vec![0.0; space.slots().len()];
        for (number, line) in layout.lines().iter().enumerate().filter(|_| !shear.is_empty()) {
            let diagonal = layout.stretch(number, 0, number, 0..1).start;
            for (k, excess) in (diagonal..).zip(&mut excess[line.first_slot..][..line.width]) {
                *excess = shear[k] - THIN * bending[k];
            }
        }
        let thin = |slot| space.slot_copies(slot).map(|copy| excess[copy]).sum::<f64>() > 0.0;
        let mut constraints = Constraints::new(&space, problem, problem.model);
        if frozen {
            constraints.freeze(&space, problem);
        }
        let unknowns = Unknowns::new(space.clone(), problem.model, constraints, thin);
        let shifted = |patch, point| shift * problem.section.mass(patch, point);
        let shifted =
            (shift != 0.0).then(|| vertex_mass(&problem.domain, &space, |_| true, &shifted));
        Self {
            springs: Springs::new(problem, &space, shifted),
            centres: problem.domain.patches().iter().map(|patch| patch.point([0.5; 2])).collect(),
            unknowns,
            layout,
            bending,
            shear,
            seams,
        }
    }

    pub(crate) fn unknowns(&self) -> &Unknowns {
        &self.unknowns
    }

    pub(super) fn slot_count(&self) -> usize {
        self.unknowns.space().slots().len()
    }

    /// `A x` at fixed entries too, for an `x` that need not vanish there, but without the columns:
    /// they are taken to stand wherever `x` has them.
    pub(crate) fn without_columns(&self, x: &[f64]) -> Vec<f64> {
        let (mut state, mut y) = (vec![0.0; self.state_len()], vec![0.0; x.len()]);
        self.load(x, &mut state);
        let means = self.springs.as_ref().map_or(0, |springs| springs.columns.len());
        state.iter_mut().rev().take(means).for_each(|mean| *mean = 0.0);
        self.multiply(&mut state);
        self.forces(&mut state, &mut y);
        y
    }

    /// [`Self::without_columns`] at a few entries alone.
    pub(super) fn without_columns_at(&self, entries: &[u32], u: &Deformation) -> Vec<f64> {
        let (space, slots) = (self.unknowns.space(), self.moved(entries));
        let moments = self.layout.rows(space, &self.bending, &u.theta, &slots);
        let forces =
            u.gamma.as_ref().map(|gamma| self.layout.rows(space, &self.shear, gamma, &slots));
        let collect = |(k, &slot): (usize, &usize)| {
            let moment = moments[k] + self.seams.product(slot, &u.theta);
            self.unknowns.carries(slot).collect(moment, forces.as_ref().map_or(0.0, |all| all[k]))
        };
        let collected: Vec<_> = slots.iter().enumerate().map(collect).collect();
        let of = |slot: usize| collected[slots.partition_point(|&other| other < slot)];
        let bed = |copy| self.springs.as_ref().map_or(0.0, |springs| springs.bed_force(copy, &u.w));
        let force = |entry: usize| match entry.checked_sub(space.vertex_count()) {
            None => {
                let slopes = space.gradient_column(entry).map(|(slot, sign)| sign * of(slot)[1]);
                slopes.chain(space.copies(entry).map(bed)).sum()
            }
            Some(edge) => {
                space.slot_copies(edge).map(|s| f64::from(space.slots()[s].sign) * of(s)[0]).sum()
            }
        };
        entries.iter().map(|&entry| force(entry as usize)).collect()
    }

    /// ∫ k w² over all springs.
    pub(crate) fn spring_energy(&self, w: &[f64]) -> f64 {
        let of =
            |springs: &Springs| (0..w.len()).map(|copy| w[copy] * springs.bed_force(copy, w)).sum();
        self.springs.as_ref().map_or(0.0, of)
    }

    /// Where the state of the springs starts.
    pub(super) fn springs_at(&self) -> usize {
        4 * self.slot_count()
    }

    /// [`Operator::finish`], at fixed entries too.
    fn forces(&self, state: &mut [f64], y: &mut [f64]) {
        let (state, of_springs) = state.split_at_mut(self.springs_at());
        let (strains, stresses) = state.split_at_mut(2 * self.slot_count());
        let (moments, forces) = stresses.split_at_mut(self.slot_count());
        self.seams.add_product(strains, moments);
        let on_w =
            |copy| self.springs.as_ref().map_or(0.0, |springs| springs.force(copy, of_springs));
        self.unknowns.collect(on_w, moments, forces, y);
    }
}

impl Operator for PlateOperator {
    fn len(&self) -> usize {
        self.unknowns.len()
    }

    fn state_len(&self) -> usize {
        self.springs_at() + self.springs.as_ref().map_or(0, Springs::state_len)
    }

    fn load(&self, x: &[f64], state: &mut [f64]) {
        if let Some(springs) = &self.springs {
            springs.load(self.unknowns.space(), x, &mut state[self.springs_at()..]);
        }
        let (theta, rest) = state.split_at_mut(self.slot_count());
        self.unknowns.expand(x, theta, &mut rest[..self.slot_count()]);
    }

    fn load_zero(&self, state: &mut [f64]) {
        clear(&mut state[..2 * self.slot_count()]);
        clear(&mut state[self.springs_at()..]);
    }

    fn multiply(&self, states: &mut [f64]) {
        let slots = self.slot_count();
        for (field, band) in [&self.bending, &self.shear].into_iter().enumerate() {
            let pairs = states.chunks_mut(self.state_len()).map(|state| {
                let (strains, stresses) = state.split_at_mut((2 + field) * slots);
                (&strains[field * slots..], &mut stresses[..slots])
            });
            if band.is_empty() {
                pairs.for_each(|(_, stresses)| clear(stresses));
            } else {
                self.layout.product(band, pairs.collect());
            }
        }
    }

    fn finish(&self, state: &mut [f64], y: &mut [f64]) {
        self.forces(state, y);
        self.unknowns.restrain(y);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::space::Mesh;

    #[test]
    fn single_rows_are_those_of_the_whole_product() {
        for plate in
            ["thickness = 0.3", "thickness = 1e-3", "thickness = 0.01, model = 'kirchhoff-love'"]
        {
            let problem = Problem::from_toml(&format!(
                "geometry = {{ shape = 'disk', radius = 1 }}
                 plate = {{ {plate} }}
                 material = {{ young = 1e4, poisson = 0.3 }}
                 support = [{{ on = 'outer', kind = 'soft-clamped' }}, {{ kind = 'spring', stiffness = 3 }}]
                 load = [{{ pressure = 1 }}]
                 mesh = {{ degree = 3, subdivide = 8 }}"
            ))
            .unwrap();
            let space =
                Space::new(&problem.domain, &Mesh::new(&problem.domain, &problem.mesh).unwrap());
            let operator = PlateOperator::new(&problem, Arc::new(space), Tuning::default());
            let mut x: Vec<_> = (0..operator.len()).map(|k| ((k * k) as f64).sin()).collect();
            operator.unknowns.restrain(&mut x);
            let held = operator.unknowns.constraints().bearings().iter().map(|bearing| bearing.0);
            let free = (0..x.len()).step_by(3).filter(|&entry| operator.unknowns.free()[entry]);
            let entries: Vec<_> = held.chain(free).map(|entry| entry as u32).collect();
            let whole = operator.without_columns(&x);
            let scale = whole.iter().fold(0.0, |most: f64, force| most.max(force.abs()));
            let rows = operator.without_columns_at(&entries, &operator.unknowns.deformation(&x));
            for (entry, row) in entries.into_iter().zip(rows) {
                assert!((row - whole[entry as usize]).abs() < 1e-13 * scale, "{plate}: {entry}");
            }
        }
    }
}
