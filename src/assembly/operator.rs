//! The plate's stiffness on one mesh, applied in factored form.

use std::ops::Range;
use std::sync::Arc;

use super::band::integrate::bands;
use super::band::layout::BandLayout;
use super::band::nitsche_matrix::NitscheMatrix;
use super::forms::nitsche::Nitsche;
use super::forms::springs::{Column, Springs};
use super::forms::stresses::Coefficients;
use super::quadrature::patch_rule::Quadrature;
use super::quadrature::strip::{Strip, strips};
use crate::model::{Model, Theory};
use crate::parallel;
use crate::physics::{self, Energy, Form};
use crate::solver::{Operator, clear};
use crate::space::{Constraints, Deformation, Field, FieldLayout, Forces, Space, Unknowns};
use crate::spline::Sample;

/// An edge carries γ where its shear stiffness is this many times its bending stiffness.
/// Either choice then loses two digits at most.
const THIN: f64 = 100.0;

/// ∫ B′² / ∫ B² of a B-spline is about this over the square of its support.
const STEEPNESS: f64 = 25.0;

/// A = Tᵀ (K + N) T + Uᵀ M U, where T and U give θ and γ from the unknowns.
///
/// Springs and columns add terms in w. The state is θ, γ, (K + N)θ, Mγ, and then that of the springs.
pub(crate) struct PlateOperator<'a> {
    pub(super) unknowns: Unknowns,
    /// The layout of the strains at the start of a state, and of the stresses that follow them.
    pub(super) edge_fields: FieldLayout,
    pub(super) quadrature: Quadrature<'a>,
    pub(super) nitsche: Nitsche,
    pub(super) springs: Option<Springs>,
    pub(super) regularisation: f64,
    strips: Vec<Strip>,
    /// Without them, a product is a quadrature.
    matrices: Option<Matrices>,
}

/// K, M and N, which only a smoother needs.
pub(super) struct Matrices {
    pub(super) layout: BandLayout,
    pub(super) bending: Vec<f64>,
    /// The band of M, which is empty in Kirchhoff–Love.
    pub(super) shear: Vec<f64>,
    pub(super) side_rows: NitscheMatrix,
}

/// Departures from the plain stiffness.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuning {
    /// Multiplies the Nitsche penalty.
    pub(crate) stiffening: f64,
    /// Raises the diagonal of each element by this share in a Cholesky factor, but not in products.
    pub(crate) regularisation: f64,
    /// Adds this times the mass, which makes a free plate definite.
    pub(crate) shift: f64,
    /// Holds the plate round the points of infinite energy, as [`Constraints::freeze`] does.
    pub(crate) frozen: bool,
}

impl Default for Tuning {
    fn default() -> Self {
        Self { stiffening: 1.0, regularisation: 0.0, shift: 0.0, frozen: false }
    }
}

impl<'a> PlateOperator<'a> {
    pub(crate) fn new(model: &'a Model, space: Arc<Space>, tuning: Tuning) -> Self {
        let energy = physics::stiffness(model).plus(tuning.shift, &physics::mass(model));
        Self::of_energy(model, energy, space, tuning)
    }

    fn of_energy(
        model: &'a Model,
        energy: Energy<'a>,
        space: Arc<Space>,
        Tuning { stiffening, regularisation, frozen, .. }: Tuning,
    ) -> Self {
        let unknowns = || {
            let mut constraints = Constraints::new(&space, model, model.theory);
            if frozen {
                constraints.freeze(&space, model);
            }
            let thin = thin_edges(model, &space);
            let thin = |slot| space.slot_copies(slot).all(|copy| thin[copy]);
            Unknowns::new(space.clone(), model.theory, constraints, thin)
        };
        let rules = || {
            let mut quadrature = Quadrature::new(model, space.clone(), &space);
            quadrature.energy = energy;
            let sides = || Nitsche::new(&quadrature, stiffening);
            (parallel::join(sides, || Springs::new(&quadrature)), quadrature)
        };
        let (unknowns, ((nitsche, springs), quadrature)) = parallel::join(unknowns, rules);
        let edge_fields = FieldLayout::new(&space, &[Field::Rotation, Field::ShearStrain]);
        Self {
            strips: strips(&space),
            unknowns,
            edge_fields,
            quadrature,
            nitsche,
            springs,
            regularisation,
            matrices: None,
        }
    }

    /// Returns the operator with its matrices assembled, as the blocks of a smoother need them.
    pub(crate) fn assembled(self) -> Self {
        let (quadrature, energy) = (&self.quadrature, &self.quadrature.energy);
        let layout = BandLayout::new(quadrature, energy);
        let ([bending, shear], side_rows) = parallel::join(
            || bands(quadrature, energy, &layout, Form::ShearStrain),
            || NitscheMatrix::new(quadrature, &self.nitsche),
        );
        Self { matrices: Some(Matrices { layout, bending, shear, side_rows }), ..self }
    }

    #[inline(always)]
    pub(super) fn matrices(&self) -> &Matrices {
        self.matrices.as_ref().expect("only an assembled operator has blocks")
    }

    pub(super) fn columns(&self) -> &[Column] {
        self.springs.as_ref().map_or(&[], |springs| &springs.columns)
    }

    pub(crate) fn unknowns(&self) -> &Unknowns {
        &self.unknowns
    }

    /// Returns `A x` at fixed entries too, for an `x` that need not vanish there, but without the columns: they are
    /// taken to stand wherever `x` has them.
    pub(crate) fn without_columns(&self, x: &[f64]) -> Vec<f64> {
        let (mut state, mut y) = (vec![0.0; self.state_len()], vec![0.0; x.len()]);
        self.load(x, &mut state);
        let means = self.springs.as_ref().map_or(0, |springs| springs.columns.len());
        state.iter_mut().rev().take(means).for_each(|mean| *mean = 0.0);
        self.multiply(&mut state);
        self.forces(&mut state, &mut y);
        y
    }

    /// Returns the strips that [`Self::without_columns_on`] needs for some entries; the others have no rows to sum.
    pub(super) fn strips_for(&self, entries: &[u32]) -> Vec<Strip> {
        let space = self.unknowns.space();
        // For each line of vertices of each patch, the places that are wanted.
        let mut wanted: Vec<_> =
            space.nets().iter().map(|net| vec![Vec::new(); net.n[1]]).collect();
        for slot in self.moved(entries).into_iter().filter(|&slot| slot >= space.first_edge()) {
            let (patch, line, place) = space.slot_place(slot);
            wanted[patch][line / 2].push(place);
        }
        let mut strips = Vec::new();
        for (patch, (net, rows)) in space.nets().iter().zip(wanted).enumerate() {
            let widest_gap = |mut places: Vec<usize>| {
                places.sort_unstable();
                let starts = [0].into_iter().chain(places.iter().map(|place| place + 1));
                let gaps =
                    starts.zip(places.iter().copied().chain([net.n[0]])).map(|(from, to)| from..to);
                gaps.max_by_key(Range::len).unwrap_or_default()
            };
            for (row, gap) in rows.into_iter().map(widest_gap).enumerate() {
                match strips.last_mut() {
                    // Rows that are near each other share their points.
                    Some(Strip { rows, gap: last, .. })
                        if row > 0
                            && (*last == gap
                                || rows.len() <= space.degree() && last.len() < net.n[0]) =>
                    {
                        (rows.end, *last) = (
                            row + 1,
                            last.start.max(gap.start)
                                ..last.end.min(gap.end).max(last.start.max(gap.start)),
                        );
                    }
                    _ => strips.push(Strip { patch, rows: row..row + 1, gap }),
                }
            }
        }
        strips
    }

    /// Returns [`Self::without_columns`] of a deformation. It is right only at the entries that the strips are for.
    pub(super) fn without_columns_on(&self, strips: &[Strip], u: &Deformation) -> Vec<f64> {
        let mut wanted = vec![false; self.unknowns.space().nets().len()];
        strips
            .iter()
            .for_each(|strip| wanted[strip.patch] |= !strip.is_void(self.unknowns.space()));
        let mut forces = Forces::zero(self.unknowns.space());
        let Forces { on_w, on_theta, on_gamma } = &mut forces;
        let fields = Coefficients { w: None, theta: &u.theta, gamma: u.gamma.as_deref() };
        self.quadrature.add_stresses(
            &self.quadrature.energy,
            strips,
            fields,
            [&mut [], on_theta, on_gamma],
        );
        self.nitsche.product(
            &self.quadrature,
            &u.theta,
            |terms| wanted[terms.at.patch],
            |_, slot, moment| on_theta[slot] += moment,
        );
        if let Some(springs) = &self.springs {
            on_w.iter_mut()
                .enumerate()
                .for_each(|(copy, force)| *force = springs.bed_force(copy, &u.w));
        }
        self.unknowns.work(&forces)
    }

    /// Returns ∫ k w² over all springs.
    pub(crate) fn spring_energy(&self, w: &[f64]) -> f64 {
        let of =
            |springs: &Springs| (0..w.len()).map(|copy| w[copy] * springs.bed_force(copy, w)).sum();
        self.springs.as_ref().map_or(0.0, of)
    }

    /// Returns where the state of the springs starts.
    pub(super) fn springs_at(&self) -> usize {
        2 * self.edge_fields.len()
    }

    /// Does [`Operator::finish`], at fixed entries too.
    fn forces(&self, state: &mut [f64], y: &mut [f64]) {
        let (state, of_springs) = state.split_at_mut(self.springs_at());
        let (strains, stresses) = state.split_at_mut(self.edge_fields.len());
        let [moments, forces] = self.edge_fields.split(stresses);
        self.nitsche.add_product(&self.quadrature, strains, moments);
        let on_w =
            |copy| self.springs.as_ref().map_or(0.0, |springs| springs.force(copy, of_springs));
        self.unknowns.collect(on_w, moments, forces, y);
    }
}

impl Operator for PlateOperator<'_> {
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
        let [theta, gamma] = self.edge_fields.split(state);
        self.unknowns.expand(x, theta, gamma);
    }

    fn load_zero(&self, state: &mut [f64]) {
        clear(&mut state[..self.edge_fields.len()]);
        clear(&mut state[self.springs_at()..]);
    }

    fn multiply(&self, states: &mut [f64]) {
        let fields = &self.edge_fields;
        let Some(Matrices { layout, bending, shear, .. }) = &self.matrices else {
            return parallel::each(states.chunks_mut(self.state_len()), |state| {
                let (strains, stresses) = state[..2 * fields.len()].split_at_mut(fields.len());
                stresses.fill(0.0);
                let ([theta, gamma], [moments, forces]) =
                    (fields.split(strains), fields.split(stresses));
                let u = Coefficients {
                    w: None,
                    theta,
                    gamma: self.unknowns.has_shear().then_some(gamma),
                };
                let energy = &self.quadrature.energy;
                self.quadrature.add_stresses(energy, &self.strips, u, [&mut [], moments, forces]);
            });
        };
        for (field, band) in [(Field::Rotation, bending), (Field::ShearStrain, shear)] {
            let own = fields.range(field);
            let pairs = states.chunks_mut(self.state_len()).map(|state| {
                let (strains, stresses) = state.split_at_mut(fields.len() + own.start);
                stresses[..self.unknowns.space().first_edge()].fill(0.0);
                (&strains[own.start..], &mut stresses[..own.len()])
            });
            if band.is_empty() {
                pairs.for_each(|(_, stresses)| clear(stresses));
            } else {
                layout.product(band, pairs.collect());
            }
        }
    }

    fn finish(&self, state: &mut [f64], y: &mut [f64]) {
        self.forces(state, y);
        self.unknowns.restrain(y);
    }
}

/// Returns for each slot whether its spline is wide enough for shear to be much the stiffer.
fn thin_edges(model: &Model, space: &Space) -> Vec<bool> {
    let mut thin = vec![false; space.slots().len()];
    let patches = model.domain.patches().iter().zip(space.nets()).enumerate();
    for (k, (patch, net)) in patches.filter(|_| model.theory == Theory::ReissnerMindlin) {
        let jet = patch.jet::<2>([Sample::at(0.5); 2]);
        let (stiffness, inverse) =
            (model.section.stiffness(k, jet.point()), jet.jacobian().inverse());
        let most = stiffness.shear.x_axis.x / (THIN * STEEPNESS * stiffness.bending.x_axis.x);
        let [u, v] = [0, 1].map(|d| -> Vec<_> {
            let supports = net.knots[d].values().windows(space.degree() + 2);
            supports
                .map(|t| inverse.row(d).length_squared() / (t[t.len() - 1] - t[0]).powi(2))
                .collect()
        });
        for (line, slots) in thin[net.slots()].chunks_mut(net.n[0]).enumerate() {
            slots.iter_mut().zip(&u).for_each(|(slot, u)| *slot = u + v[line / 2] < most);
        }
    }
    thin
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Problem;
    use crate::physics::{Dependence, MaterialPoint, Modulus, Term};
    use crate::solver::dot;
    use crate::space::{Mesh, tilts};

    /// Resists the rotation about one axis, so it is anisotropic and in no list of `physics`.
    struct Rails;

    impl Term for Rails {
        fn form(&self) -> Form {
            Form::Rotation
        }

        fn dependence(&self) -> Dependence {
            Dependence::NOTHING
        }

        fn modulus(&self, _: &MaterialPoint) -> Modulus {
            Modulus::from_diagonal([7.0, 0.0, 0.0].into())
        }
    }

    /// Under the tilt w = x, θ = (1, 0), and the energies on the unit disk are 7π for the rails and k π/4 for the bed.
    /// The outer patches of the disk are congruent, and must not share a term that has a direction.
    #[test]
    fn every_kernel_integrates_a_new_term_as_its_law_says() {
        let text = "geometry = { shape = 'disk', radius = 1 }
                    plate = { thickness = 0.1 }
                    material = { young = 1e4, poisson = 0.3 }
                    support = [{ kind = 'spring', stiffness = 3 }]
                    load = [{ pressure = 1 }]
                    mesh = { degree = 6, subdivide = 3 }";
        let Problem { model, mesh, .. } = &Problem::from_toml(text).unwrap();
        let space = Arc::new(Space::new(model, &Mesh::new(&model.domain, mesh).unwrap()));
        let energy = physics::stiffness(model).with([Rails]);
        let new =
            || PlateOperator::of_energy(model, energy.clone(), space.clone(), Tuning::default());
        for operator in [new(), new().assembled()] {
            let tilts = tilts(&model.domain, &space).map(|tilt| operator.unknowns.vector(&tilt));
            for (tilt, exact) in tilts.iter().zip([7.75, 0.75]) {
                let found = dot(tilt, &operator.without_columns(tilt)) / std::f64::consts::PI;
                assert!((found / exact - 1.0).abs() < 1e-6, "{found} is not {exact}");
            }
        }
    }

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
            let space = Space::new(
                &problem.model,
                &Mesh::new(&problem.model.domain, &problem.mesh).unwrap(),
            );
            let operator =
                PlateOperator::new(&problem.model, Arc::new(space), Tuning::default()).assembled();
            let mut x: Vec<_> = (0..operator.len()).map(|k| ((k * k) as f64).sin()).collect();
            operator.unknowns.restrain(&mut x);
            let held = operator.unknowns.constraints().bearings().iter().map(|bearing| bearing.0);
            let free = (0..x.len()).step_by(101).filter(|&entry| operator.unknowns.free()[entry]);
            let entries: Vec<_> = held.chain(free).map(|entry| entry as u32).collect();
            let whole = operator.without_columns(&x);
            let scale = whole.iter().fold(0.0, |most: f64, force| most.max(force.abs()));
            let rows = operator.without_columns_on(
                &operator.strips_for(&entries),
                &operator.unknowns.deformation(&x),
            );
            for entry in entries.into_iter().map(|entry| entry as usize) {
                assert!((rows[entry] - whole[entry]).abs() < 1e-13 * scale, "{plate}: {entry}");
            }
        }
    }
}
