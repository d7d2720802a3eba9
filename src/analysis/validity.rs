//! Warnings where a solution has left the theory that gave it.

use std::collections::{BTreeMap, BTreeSet};

use glam::{DMat2, DVec2};

use super::statics::Statics;
use super::uplift;
use crate::domain::PatchSide;
use crate::error::Warning;
use crate::model::{Model, Singularity, Site, SupportKind, Theory};
use crate::results::{CaseSummary, EnergySample, Extreme, Plate};

/// At a deflection of this many thicknesses, membrane forces carry about a tenth of the load on a clamped disk.
const LARGE_DEFLECTION: f64 = 0.5;

/// The share that shear may add to the deflection unremarked. A simply supported square reaches
/// it when it is a tenth as thick as wide, the usual limit of thin plates.
const SHEAR_SHARE: f64 = 0.05;

/// The most that the shear energy at a point counts for, in bending energies. Kirchhoff–Love's has
/// no finite integral at a pin or a sharp corner; this cuts it off at a sixth of a thickness.
const SHEAR_CAP: f64 = 10.0;

/// Curvatures below this times w / L² are the solver's error on a rigid motion.
const FLAT: f64 = 1e-3;

/// Warns where a rigid wall stops under the plate.
fn wall_ends(model: &Model) -> Option<Warning> {
    model.singularities.iter().find_map(|point| {
        let name = &model.supports[point.wall_end?].name;
        let fields = point.unbounded(|_| false).words()?;
        let message = format!(
            "`{name}` ends under the plate, where {fields} have no finite limit: read them a \
             thickness away, or make it a spring"
        );
        Some(Warning::new("point-singularity", message))
    })
}

/// Warns that the estimate leaves out the points of infinite energy.
pub(super) fn infinite_energy(model: &Model) -> Option<Warning> {
    let message = "the energy round a point force, pin or couple has no finite limit, so the error \
                   estimate and any refinement stop one thickness from it";
    let has_one = model.singularities.iter().any(Singularity::is_infinite);
    has_one.then(|| Warning::new("infinite-energy", message))
}

/// Returns the supports that meet others at points whose shear forces have no finite integral, ascending.
pub(super) fn unsplit_supports(model: &Model) -> Vec<usize> {
    if model.theory != Theory::KirchhoffLove || model.supports.len() < 2 {
        return Vec::new();
    }
    let mut holders: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    let rigid = model.supports.iter().enumerate().filter(|(_, own)| own.kind.holds().deflection);
    for (number, support) in rigid {
        let pins = if let Site::Point(corners) = &support.site { &corners[..] } else { &[] };
        let ends = support.sides(&model.domain).into_iter().flat_map(PatchSide::corners);
        for at in ends.chain(pins.iter().copied()) {
            holders.entry((at.patch, at.high())).or_default().push(number);
        }
    }
    let strong = |point: &&Singularity| point.exponents[0] < 1.0;
    let meeting = |point: &Singularity| {
        let numbers = point.corners.iter().filter_map(|at| holders.get(&(at.patch, at.high())));
        Some(BTreeSet::from_iter(numbers.flatten())).filter(|all| all.len() > 1)
    };
    let concerned = model.singularities.iter().filter(strong).filter_map(meeting).flatten();
    Vec::from_iter(BTreeSet::from_iter(concerned.copied()))
}

fn shared_corners(model: &Model) -> Option<Warning> {
    let name = |number: usize| format!("`{}`", model.supports[number].name);
    let mut names = Vec::from_iter(unsplit_supports(model).into_iter().map(name));
    names.dedup();
    let subject = match names.split_last()? {
        (only, []) => format!("the parts of {only}"),
        (last, others) => format!("{} and {last}", others.join(", ")),
    };
    let message = format!(
        "{subject} meet at singular points, where Kirchhoff–Love gives only the sum of their \
         reactions a finite limit: use Reissner–Mindlin to tell them apart"
    );
    Some(Warning::new("point-singularity", message))
}

/// Returns a warning for each set of fields that some probes cannot give.
fn singular_probes(model: &Model) -> Vec<Warning> {
    let mut groups: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for (number, probe) in (1..).zip(&model.probes) {
        let mut here = model.marked_points().filter(|own| own.is_at(*probe, model.domain.size()));
        if let Some(fields) = here.find_map(|point| point.unbounded(|_| true).words()) {
            groups.entry(fields).or_default().push(format!("{number}"));
        }
    }
    let warning = |(fields, numbers): (String, Vec<String>)| {
        let which = match &numbers[..] {
            [only] => format!("probe {only} is on a singular point"),
            _ => format!("probes {} are on singular points", numbers.join(", ")),
        };
        let message = format!(
            "{which}, where {fields} have no finite limit and depend on the mesh: read them a \
             thickness away"
        );
        Warning::new("point-singularity", message)
    };
    groups.into_iter().map(warning).collect()
}

/// Returns at most one warning of each kind, for the case that is worst.
pub(super) fn warnings(model: &Model, statics: &Statics, cases: &[CaseSummary]) -> Vec<Warning> {
    let (mut deflection, mut shear) = ((LARGE_DEFLECTION, None), (SHEAR_SHARE, None));
    for (found, case) in statics.cases.iter().zip(cases).filter(|(found, _)| !found.is_noise()) {
        // No point deflects by more than the extremes, and few plates come near the limit.
        let Extreme { min, max, .. } = case.extremes.w;
        let is_small = model
            .section
            .least_thickness()
            .is_some_and(|least| max.max(-min) < deflection.0 * least);
        if is_small && model.theory != Theory::KirchhoffLove {
            continue;
        }
        let plate = Plate { model, deformation: &found.deformation };
        let samples = if needs_samples(model) { plate.energy_samples() } else { Vec::new() };
        let ratios = [
            relative_deflection(model, &samples, case.extremes.w.away()),
            shear_share(model, &samples),
        ];
        for (worst, ratio) in [&mut deflection, &mut shear].into_iter().zip(ratios) {
            if ratio > worst.0 {
                *worst = (ratio, Some(&case.name));
            }
        }
    }
    let mut warnings = Vec::new();
    if !cases.is_empty() {
        warnings.extend(wall_ends(model).into_iter().chain(shared_corners(model)));
        warnings.extend(singular_probes(model));
        warnings.extend(uplift::warnings(model, statics, cases));
    }
    if let (ratio, Some(name)) = deflection {
        let ratio = if ratio < 1e4 { format!("{ratio:.2}") } else { format!("{ratio:.1e}") };
        let message = format!(
            "in case {name:?} the plate deflects by {ratio} times its thickness; past about half, \
             membrane forces that linear theory leaves out may carry much of the load"
        );
        warnings.push(Warning::new("large-deflection", message));
    }
    if let (share, Some(name)) = shear {
        let message = format!(
            "in case {name:?} shear, which Kirchhoff–Love leaves out, would add roughly {:.0}% to \
             the deflection: use model = \"reissner-mindlin\"",
            100.0 * share
        );
        warnings.push(Warning::new("thick-plate", message));
    }
    warnings
}

fn yields(model: &Model) -> bool {
    (model.supports.iter())
        .any(|support| support.kind == SupportKind::Spring || support.prescribed.is_some())
}

/// Tells whether the checks need more than the extremes of w.
fn needs_samples(model: &Model) -> bool {
    model.theory == Theory::KirchhoffLove
        || yields(model)
        || !model.section.has_one_thickness()
        || model.singularities.iter().any(Singularity::is_infinite)
}

/// Returns the greatest |w| / t. On supports that yield or move, the rigid motion does not count.
fn relative_deflection(model: &Model, samples: &[EnergySample], range: Extreme) -> f64 {
    let peaks =
        [(range.min, range.min_at), (range.max, range.max_at)].into_iter().flat_map(|(w, at)| {
            let places = model.domain.locate(at.into()).into_iter();
            places.map(move |place| w / model.section.thickness(place.patch, at.into()))
        });
    let ratios = samples.iter().map(|sample| sample.w / sample.thickness).chain(peaks);
    let whole = ratios.map(f64::abs).fold(0.0, f64::max);
    if yields(model) { whole.min(warp(samples, model.domain.centroid())) } else { whole }
}

/// Returns the height from trough to crest above the least-squares plane, over the lesser of their thicknesses.
fn warp(samples: &[EnergySample], centroid: DVec2) -> f64 {
    let area: f64 = samples.iter().map(|sample| sample.area).sum();
    // The samples' own centroid, so that sinking leaves no trace in the slope.
    let shift = samples.iter().map(|p| p.area / area * (p.point - centroid)).sum::<DVec2>();
    let (mut inertia, mut tilt) = (DMat2::ZERO, DVec2::ZERO);
    for sample in samples {
        let arm = sample.point - centroid - shift;
        inertia += DMat2::from_cols(arm * arm.x, arm * arm.y) * (sample.area / area);
        tilt += arm * (sample.w * sample.area / area);
    }
    let slope = inertia.inverse_or_zero() * tilt;
    let heights = samples.iter().map(|p| (p.w - slope.dot(p.point - centroid), p.thickness));
    let by_height = |a: &(f64, f64), b: &(f64, f64)| a.0.total_cmp(&b.0);
    let ends = heights.clone().min_by(by_height).zip(heights.max_by(by_height));
    ends.map_or(0.0, |(trough, crest)| (crest.0 - trough.0) / trough.1.min(crest.1))
}

/// Returns ∫Q·S⁻¹Q / ∫M·C⁻¹M: to first order, what Reissner–Mindlin would add to the work of the loads.
fn shear_share(model: &Model, samples: &[EnergySample]) -> f64 {
    if model.theory != Theory::KirchhoffLove {
        return 0.0;
    }
    let noise = |p: &EnergySample| p.rigidity * (FLAT * p.w / model.domain.size().powi(2)).powi(2);
    let bending: f64 = samples.iter().map(|p| p.area * (p.bending + noise(p))).sum();
    let shear: f64 = samples.iter().map(|p| p.area * p.shear.min(SHEAR_CAP * p.bending)).sum();
    shear / bending.max(f64::MIN_POSITIVE)
}
