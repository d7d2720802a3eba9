//! The estimate by [profiles](super::profiles), which needs no second factorisation.

use super::errors::{Estimate, RelativeError};
use super::indicators::MeshPair;
use super::memory::of_profiles;
use super::pointwise::ErrorFields;
use super::profiles::{Amplitudes, MOST_SPLINES, ProfileEstimator};
use super::solutions::Solutions;
use crate::assembly::memory;
use crate::domain::PatchSide;
use crate::error::Result;
use crate::model::{Model, Singularity};
use crate::parallel;
use crate::space::{ErrorSource, Gradings, chain_end};

/// A thinner share of a layer than this is left to the profiles.
const LEAST_SHARE: f64 = 0.1;

/// Returns None unless all of the error is of the kind that profiles find: neither the theory's, nor the solver's,
/// nor that of prescribed values, nor infinite.
pub(super) fn by_profiles(
    model: &Model,
    solutions: Solutions,
    gradings: &Gradings,
    enough: f64,
) -> Result<Option<Estimate>> {
    let (domain, is_finite) =
        (&model.domain, !model.singularities.iter().any(Singularity::is_infinite));
    let Some(works) = solutions.works.filter(|_| is_finite) else {
        return Ok(None);
    };
    let rich = solutions.mesh.enriched(domain, gradings, ErrorSource::Global);
    let is_short =
        (0..domain.chains().len()).all(|chain| rich.union.splines(chain) <= MOST_SPLINES);
    let fits = is_short && of_profiles(model, &rich.union) <= memory::room(model);
    let Some(errors) = fits
        .then(|| ProfileEstimator::new(model, solutions.space, [solutions.mesh, &rich.union]))
        .flatten()
    else {
        return Ok(None);
    };
    // Splines that reach s into a layer of decay length l hold tanh(l / s) of its energy.
    let share = |&(side, decay): &(PatchSide, f64)| {
        let (chain, high) = chain_end(domain, side);
        (side, 1.0 - (decay / errors.reach(chain)[usize::from(high)]).tanh())
    };
    let layers: Vec<_> =
        gradings.strong.iter().map(share).filter(|layer| layer.1 > LEAST_SHARE).collect();
    let meshes = MeshPair { model, mesh: solutions.mesh, gradings, rich: &rich };
    // The load cases and then the modes. A combination's error is the sum of those of its cases.
    let (found, loaded) = (errors.of(&solutions.causes(model))?, model.cases.len());
    let works = solutions.references(model, works.into());
    let measured = parallel::map(solutions.all().into_iter().enumerate(), |(k, deformation)| {
        let measure = |error: &Amplitudes, energy| {
            RelativeError::new(meshes, deformation, errors.cells(error), &layers, energy)
        };
        if k < loaded {
            measure(&found[k].0, works[k])
        } else if let Some(sum) = model.combinations.get(k - loaded) {
            let terms = sum.factors.iter().copied().zip(found.iter().map(|case| &case.0));
            measure(&Amplitudes::combined(terms), works[k])
        } else {
            let (error, energy) = &found[k - model.combinations.len()];
            measure(error, *energy)
        }
    });
    let fields =
        ErrorFields::Profiles(errors.keep(found.into_iter().take(loaded).map(|own| own.0)));
    Ok(Some(Estimate::new(meshes, (measured, fields), solutions.cases.len(), enough)))
}
