//! The errors of some solutions on one mesh: their amplitudes on all chains, their fields and their energies.

use std::sync::Arc;

use glam::DVec2;
use ndarray::Array2;
use rustc_hash::FxHashMap;

use super::basis::Profiles;
use super::chain::{Chain, RichSpace};
use super::transfer::work;
use crate::assembly::{Cause, Energies, Residuals};
use crate::error::Result;
use crate::model::{Model, Theory};
use crate::parallel;
use crate::results::Cells;
use crate::simd::Wide;
use crate::solver::blend;
use crate::space::{Constraints, Deformation, Mesh, Refinement, Space, edge_stiffness};
use crate::spline::Sample;

/// A profile spreads over its whole chain, so with more splines than this a richer mesh is cheaper to solve.
pub(crate) const MOST_SPLINES: usize = 100;

/// The work of the residual on a chain's field is the energy of its error, if the chain's matrix is right. On very
/// skewed patches that matrix is too soft. So the energy is at most this many times work² / strain energy, which
/// is a lower bound.
const MOST_GAIN: f64 = 2.5;

/// The share of an error's energy that the richer mesh misses, for each degree above 3. The higher the degree, the more
/// of the error lies too near the ends of a span for a few knots.
const MISSED_PER_DEGREE: f64 = 0.06;

/// Finds the errors of solutions on a mesh.
pub(crate) struct ProfileEstimator<'a> {
    model: &'a Model,
    own: &'a Arc<Space>,
    space: Arc<Space>,
    residuals: Residuals<'a>,
    energies: Energies<'a>,
    constraints: Constraints,
    profiles: Vec<Arc<Profiles>>,
    chains: Vec<Chain>,
}

/// The error of one solution. It is linear in the solution.
pub(crate) struct Amplitudes {
    /// For each chain: the amplitudes of its profiles, and the work of the residual on each.
    chains: Vec<[Vec<Wide>; 2]>,
    /// The jumps of θ·n on the sides, whose squares are their energies.
    jumps: Vec<f64>,
    /// The strain energy of each chain's field on each element of each patch. That of a combination ignores
    /// how its cases interfere: it only shares out the work, which does not.
    strains: Vec<Array2<DVec2>>,
    /// For each chain, the work that goes with those energies.
    works: Vec<f64>,
}

/// The errors of some load cases, kept so that their fields can be made on any patches.
pub(crate) struct ProfileFields {
    space: Arc<Space>,
    profiles: Vec<Arc<Profiles>>,
    chains: Vec<Chain>,
    /// For each case, the amplitudes on each chain.
    cases: Vec<Vec<Vec<Wide>>>,
}

impl ProfileFields {
    /// Returns the sum of the errors times some factors. It is made only on the `patches`, which ascend.
    pub(crate) fn sum(&self, model: &Model, factors: &[f64], patches: &[usize]) -> Deformation {
        let mut field = Deformation::zero(self.space.clone(), model.theory);
        for (number, (chain, own)) in self.chains.iter().zip(&self.profiles).enumerate() {
            let is_wanted = |&k: &usize| patches.binary_search(&chain.members[k].patch).is_ok();
            let members = Vec::from_iter((0..chain.members.len()).filter(is_wanted));
            if members.is_empty() {
                continue;
            }
            let mut sums = vec![Wide::ZERO; self.cases[0][number].len()];
            for (case, &factor) in self.cases.iter().zip(factors).filter(|term| *term.1 != 0.0) {
                let terms = sums.iter_mut().zip(&case[number]);
                terms.for_each(|(sum, &term)| *sum = *sum + term * factor.into());
            }
            members.into_iter().for_each(|member| chain.add_field(member, own, &sums, &mut field));
        }
        field
    }
}

impl<'a> ProfileEstimator<'a> {
    /// Prepares for solutions in `own`, on a `rich` mesh of the same degree that holds their `mesh`. Returns None if
    /// round-off spoils a profile.
    pub(crate) fn new(
        model: &'a Model,
        own: &'a Arc<Space>,
        [mesh, rich]: [&Mesh; 2],
    ) -> Option<Self> {
        let space = Arc::new(own.remeshed(&model.domain, rich));
        let ((profiles, energies), (residuals, constraints)) = parallel::join(
            || (profiles(model, [mesh, rich]), Energies::new(model, space.clone())),
            || {
                (
                    Residuals::on_finer_knots(model, [&space, own]),
                    Constraints::new(&space, model, model.theory),
                )
            },
        );
        let mut errors = Self {
            model,
            own,
            space,
            residuals,
            energies,
            constraints,
            profiles: profiles?,
            chains: Vec::new(),
        };
        let mut seeds = vec![(0, 0); errors.profiles.len()];
        for (patch, d) in ndarray::indices((model.domain.patches().len(), 2)) {
            seeds[model.domain.links(patch)[d].chain] = (patch, d);
        }
        errors.chains = parallel::map(seeds, |(patch, d)| Chain::new(errors.rich(), patch, d));
        Some(errors)
    }

    fn rich(&self) -> RichSpace<'_> {
        RichSpace {
            domain: &self.model.domain,
            space: &self.space,
            residuals: &self.residuals,
            constraints: &self.constraints,
            profiles: &self.profiles,
            kinds: self.model.theory.fields(),
        }
    }

    /// Returns, at each end of a chain, the width of the thinnest layer that the solution's splines make.
    pub(crate) fn reach(&self, chain: usize) -> [f64; 2] {
        self.profiles[chain].reach
    }

    /// Returns the error of each deformation, and the deformation's own energy.
    pub(crate) fn of(&self, solutions: &[(&Deformation, Cause)]) -> Result<Vec<(Amplitudes, f64)>> {
        let (rich, up) = (self.rich(), Refinement::new(&self.model.domain, self.own, &self.space));
        let works = |&(u, cause): &(&Deformation, Cause)| {
            let (residual, energy, jumps) = self.residuals.conforming(&up.refine(u), cause)?;
            let works = |(chain, own): (&Chain, &Arc<Profiles>)| {
                let works = chain.works(rich, own, &residual);
                [works.clone(), works]
            };
            Ok((
                Amplitudes {
                    chains: parallel::map(self.chains.iter().zip(&self.profiles), works),
                    jumps,
                    strains: Vec::new(),
                    works: Vec::new(),
                },
                energy,
            ))
        };
        let found: Result<_> = parallel::try_map(solutions, works);
        let (mut found, laws) = (found?, self.residuals.laws());
        let mut by_chain: Vec<_> = self.chains.iter().map(|_| Vec::new()).collect();
        for (error, _) in &mut found {
            by_chain
                .iter_mut()
                .zip(&mut error.chains)
                .for_each(|(all, [own, _])| all.push(&mut own[..]));
        }
        let chains = self.chains.iter().zip(&self.profiles).zip(by_chain);
        parallel::each(chains, |((chain, own), mut vectors)| {
            chain.solve(rich, own, &laws, &mut vectors)
        });
        parallel::each(&mut found, |(error, _)| {
            error.strains = self.energies.of(&self.fields(error));
            error.works = error.chains.iter().map(|[x, works]| work(x, works)).collect();
        });
        Ok(found)
    }

    /// Returns the part of an error that knots in u would remove from each patch, and that for v. Their sum is the error.
    fn fields(&self, error: &Amplitudes) -> [Deformation; 2] {
        let field = |d: usize| {
            let mut field = Deformation::zero(self.space.clone(), self.model.theory);
            for ((chain, own), [amplitudes, _]) in
                self.chains.iter().zip(&self.profiles).zip(&error.chains)
            {
                let members = (0..chain.members.len()).filter(|&k| chain.members[k].across == d);
                members.for_each(|member| chain.add_field(member, own, amplitudes, &mut field));
            }
            field
        };
        parallel::join(|| field(0), || field(1)).into()
    }

    /// Keeps what the fields of some errors need, and drops the rest.
    pub(crate) fn keep(self, errors: impl Iterator<Item = Amplitudes>) -> ProfileFields {
        let own = |error: Amplitudes| error.chains.into_iter().map(|[own, _]| own).collect();
        let Self { space, profiles, chains, .. } = self;
        ProfileFields { space, profiles, chains, cases: errors.map(own).collect() }
    }

    /// Returns the energy of an error on each element of each patch of the richer mesh.
    pub(crate) fn cells(&self, error: &Amplitudes) -> Vec<Cells> {
        let (domain, mut energies) = (&self.model.domain, error.strains.clone());
        let mut strained = vec![0.0; self.chains.len()];
        for (patch, energies) in energies.iter().enumerate() {
            let sum: DVec2 = energies.iter().sum();
            (0..2).for_each(|d| strained[domain.links(patch)[d].chain] += sum[d]);
        }
        let saturation = 1.0 - MISSED_PER_DEGREE * self.own.degree().saturating_sub(3) as f64;
        let factor = |(chain, [x, works]): (usize, &[Vec<Wide>; 2])| {
            let per_strain = |work: f64| work.max(0.0) / strained[chain].max(f64::MIN_POSITIVE);
            per_strain(work(x, works)) / saturation
                * (MOST_GAIN * per_strain(error.works[chain])).min(1.0)
        };
        let factors: Vec<_> = error.chains.iter().enumerate().map(factor).collect();
        for (patch, energies) in energies.iter_mut().enumerate() {
            let factors = DVec2::from(domain.links(patch).map(|link| factors[link.chain]));
            energies.map_inplace(|energy| *energy *= factors);
        }
        self.residuals.add_jumps(&error.jumps, &mut energies);
        let cells = |(net, energies): (&crate::space::Net, _)| Cells {
            energies,
            ..Cells::empty(&net.knots)
        };
        self.space.nets().iter().zip(energies).map(cells).collect()
    }
}

impl Amplitudes {
    /// Returns the sum of some errors times factors, of which there is at least one.
    pub(crate) fn combined<'a>(terms: impl Iterator<Item = (f64, &'a Self)> + Clone) -> Self {
        let (_, first) = terms.clone().next().expect("a combination has a case");
        let zeros = |[own, _]: &[Vec<Wide>; 2]| [(); 2].map(|()| vec![Wide::ZERO; own.len()]);
        let mut sum = Self {
            chains: first.chains.iter().map(zeros).collect(),
            jumps: vec![0.0; first.jumps.len()],
            strains: first.strains.iter().map(|cells| Array2::default(cells.dim())).collect(),
            works: vec![0.0; first.works.len()],
        };
        for (factor, term) in terms.filter(|term| term.0 != 0.0) {
            for (sums, terms) in sum.chains.iter_mut().flatten().zip(term.chains.iter().flatten()) {
                sums.iter_mut()
                    .zip(terms)
                    .for_each(|(sum, &term)| *sum = *sum + term * factor.into());
            }
            blend(&mut sum.jumps, 1.0, factor, &term.jumps);
            blend(&mut sum.works, 1.0, factor * factor, &term.works);
            for (sums, terms) in sum.strains.iter_mut().zip(&term.strains) {
                sums.zip_mut_with(terms, |sum, &term| *sum += factor * factor * term);
            }
        }
        sum
    }
}

/// Returns the profiles of each chain. Chains with the same knots, and about the same decay length, share theirs.
fn profiles(model: &Model, meshes: [&Mesh; 2]) -> Option<Vec<Arc<Profiles>>> {
    let domain = &model.domain;
    let mut decays = vec![(0.0, 0.0); domain.chains().len()];
    for (k, patch) in
        domain.patches().iter().enumerate().filter(|_| model.theory == Theory::ReissnerMindlin)
    {
        let jet = patch.jet::<2>([Sample::at(0.5); 2]);
        for (d, link) in domain.links(k).into_iter().enumerate() {
            let along = jet.jacobian().col(1 - d).normalize();
            let [twisting, shear] = edge_stiffness(model.section.stiffness(k, jet.point()), along);
            let decay = (twisting / shear).sqrt() * jet.jacobian().inverse().row(d).length();
            decays[link.chain] =
                (decays[link.chain].0 + decay.log2().min(0.0), decays[link.chain].1 + 1.0);
        }
    }
    let (mut numbers, mut distinct) = (FxHashMap::default(), Vec::new());
    let number = |(chain, (sum, count)): (usize, (f64, f64))| {
        let knots = meshes.map(|mesh| mesh.chain_knots(chain));
        let decay = (count > 0.0).then(|| (sum / count).round().exp2());
        let key = knots.iter().flat_map(|knots| knots.values()).chain(&decay).map(|t| t.to_bits());
        *numbers.entry(Vec::from_iter(key)).or_insert_with(|| {
            distinct.push((knots, decay));
            distinct.len() - 1
        })
    };
    let chosen: Vec<_> = decays.into_iter().enumerate().map(number).collect();
    let made = parallel::map(&distinct, |([own, rich], decay)| {
        Profiles::new(own, rich, *decay).map(Arc::new)
    });
    let made: Vec<_> = made.into_iter().collect::<Option<_>>()?;
    Some(chosen.into_iter().map(|k| made[k].clone()).collect())
}
