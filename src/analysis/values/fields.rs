//! The errors of the probes and the extremes of one case.
//!
//! Each has a local part, which the estimate's error field shows at that point. The error of the rest of the plate
//! reaches the point too, but only with its square.

use std::collections::BTreeMap;

use glam::DVec2;

use super::need::{Need, SMALL, Subject};
use crate::domain::Location;
use crate::estimate::Estimate;
use crate::model::{Model, Singularity};
use crate::results::{
    CaseSummary, Contender, End, ErrorMap, Extreme, Extremes, FIELD_COUNT, FIELDS, FieldSet,
    Fields, Plate, Quantity,
};

/// The global part over the squared error in energy, as a share of the peak of the field's kind.
const POLLUTION: f64 = 1.0;

/// No value is known to more digits than this share of that peak leaves.
const ROUND_OFF: f64 = 1e-10;

/// A peak may be wrong by this many times the error in energy. Rivals within that, or within the second share, contend.
const PEAK_ERROR: f64 = 15.0;
const LEAST_MARGIN: f64 = 0.04;

/// So many contenders for an extreme are looked at, and so many places of great error.
const MOST_CONTENDERS: usize = 40;
const WORST_PLACES: usize = 4;

/// The share of its stated error by which an extreme is expected to recede.
const RECEDING: f64 = 0.6;

/// Within a thickness of a point of infinite energy no error is estimated, and a probe is given this share.
const UNESTIMATED: f64 = 0.1;

/// A plate that only sinks or tilts has its moments judged against this share of D w / L².
const LEAST_CURVATURE: f64 = 1e-2;

pub(super) struct FieldErrors<'a> {
    model: &'a Model,
    estimate: &'a Estimate,
    case: usize,
    /// The local errors at each place that is needed.
    local: BTreeMap<(usize, [u64; 2]), [f64; FIELD_COUNT]>,
    global: [f64; FIELD_COUNT],
    /// The least size that a value of each field is judged against.
    floors: [f64; FIELD_COUNT],
    pub(super) needs: Vec<Need>,
}

fn key(at: &Location) -> (usize, [u64; 2]) {
    (at.patch, at.uv.map(f64::to_bits))
}

impl<'a> FieldErrors<'a> {
    /// Puts the errors into a summary. `probes` has the places of each probe, and `cancellation` is that of the case.
    pub(super) fn add_to(
        summary: &mut CaseSummary,
        (plate, estimate): (Plate<'a>, &'a Estimate),
        (case, cancellation): (usize, f64),
        contenders: &[[Vec<Contender>; 2]],
        probes: &[Vec<Location>],
    ) -> Vec<Need> {
        let contenders = |field: usize, end: usize| &contenders[field][end][..];
        let peaks = (0..2 * FIELD_COUNT).flat_map(|k| contenders(k / 2, k % 2)).map(|own| &own.at);
        let places =
            BTreeMap::from_iter(peaks.chain(probes.iter().flatten()).map(|at| (key(at), *at)));
        let (model, local) =
            (plate.model, estimate.at(plate, case, &Vec::from_iter(places.values().copied())));
        let [own, of_kind] = peak_sizes(model, &summary.extremes);
        let square = (estimate.cases[case].0 * cancellation).min(1.0).powi(2);
        let mut errors = Self {
            model,
            estimate,
            case,
            local: places.into_keys().zip(local).collect(),
            global: of_kind
                .map(|peak| (POLLUTION * square + ROUND_OFF * cancellation).min(1.0) * peak),
            floors: std::array::from_fn(|k| SMALL * cancellation * own[k].max(SMALL * of_kind[k])),
            needs: Vec::new(),
        };
        let mut ranges = Vec::new();
        for field in 0..FIELD_COUNT {
            ranges.push(summary.extremes.get(field).map(|range| {
                let end = |end: usize| {
                    errors.of_end(field, end, range.ends()[end], contenders(field, end))
                };
                Extreme::between([0, 1].map(end))
            }));
        }
        summary.extremes = summary.extremes.map(|field, &plain| ranges[field].unwrap_or(plain));
        for (number, (probe, places)) in summary.probes.iter_mut().zip(probes).enumerate() {
            let found = errors.of_probe(number, &probe.fields, places);
            probe.errors = Some(probe.fields.map(|field, _| found[field]));
        }
        errors.needs
    }

    fn of_end(&mut self, field: usize, end: usize, mut own: End, contenders: &[Contender]) -> End {
        let excess = |rival: &Contender| (rival.at, self.local[&key(&rival.at)][field] - rival.gap);
        let local = Vec::from_iter(contenders.iter().map(excess));
        let error = largest(&local) + self.global[field];
        let (value, at) = match &mut own.mark {
            None => (own.value, own.at),
            Some(mark) => {
                own.error = Some(error.max(own.value.abs()));
                let Some(away) = &mut mark.away else { return own };
                away.error = Some(error);
                (away.value, away.at)
            }
        };
        own.error.get_or_insert(error);
        // The end of a range that is near zero is no peak, and is mostly taken all along an edge.
        if value.abs() >= self.floors[field] && FIELDS[field].peaks[end] {
            let is_shear = FIELDS[field].quantity == Quantity::ForcePerLength;
            let is_noisy =
                |own: &(Location, f64)| self.estimate.has_noisy_shear(self.model, self.case, own.0);
            if !(is_shear && local.first().is_some_and(is_noisy)) {
                let local = local.into_iter().filter(|own| !(is_shear && is_noisy(own))).collect();
                self.add_need(
                    Subject::Extreme { field, end },
                    (field, value, at.into()),
                    !is_shear,
                    local,
                );
                // On the next mesh the winner may lose as much as its own error, and its rivals come that much nearer.
                if let Some([(_, first), rivals @ ..]) =
                    self.needs.last_mut().map(|need| &mut need.local[..])
                {
                    rivals.iter_mut().for_each(|rival| rival.1 += RECEDING * *first);
                }
            }
        }
        own
    }

    fn of_probe(
        &mut self,
        number: usize,
        values: &Fields<f64>,
        places: &[Location],
    ) -> [f64; FIELD_COUNT] {
        let (model, mut errors) = (self.model, [0.0; FIELD_COUNT]);
        let (point, factors) = (model.probes[number], model.factors(self.case));
        let on = model.marked_points().filter(|own| own.is_at(point, model.domain.size()));
        let unbounded =
            on.map(|own| FieldSet::unbounded_at(own.unbounded(|case| factors[case] != 0.0)));
        let unbounded = Vec::from_iter(unbounded);
        let is_frozen =
            |own: &Singularity| own.is_infinite() && own.point.distance(point) < own.thickness;
        let is_unestimated = model.singularities.iter().any(is_frozen);
        for (field, &value) in values.known() {
            let local = Vec::from_iter(places.iter().map(|at| (*at, self.local[&key(at)][field])));
            errors[field] = largest(&local) + self.global[field];
            if unbounded.iter().any(|fields| fields.contains(field)) {
                errors[field] = errors[field].max(value.abs());
            } else if is_unestimated {
                errors[field] = errors[field].max(UNESTIMATED * value.abs());
            } else {
                self.add_need(Subject::Probe { number, field }, (field, value, point), true, local);
            }
        }
        errors
    }

    fn add_need(
        &mut self,
        subject: Subject,
        (field, value, point): (usize, f64, DVec2),
        is_binding: bool,
        mut local: Vec<(Location, f64)>,
    ) {
        let scale = value.abs().max(self.floors[field]).max(f64::MIN_POSITIVE);
        local.iter_mut().for_each(|(_, error)| *error /= scale);
        let (case, global) = (self.case, self.global[field] / scale);
        let error = largest(&local) + global;
        self.needs.push(Need { case, subject, value, point, is_binding, error, global, local });
    }
}

/// Keeps the highest contenders for each extreme, and adds the places where the `map` shows the greatest errors. The true
/// extreme may lie there, as in a boundary layer that the mesh is too coarse to show.
pub(super) fn choose_contenders(
    Extremes { ranges, contenders }: &mut Extremes,
    plate: Plate,
    (energy, map): &(f64, ErrorMap),
) {
    let (model, size) = (plate.model, plate.model.domain.size());
    let is_clear = |at: &Location| {
        let point = model.domain.patches()[at.patch].point(at.uv);
        model.marked_points().all(|own| own.point.distance(point) > own.radius(size))
    };
    let worst = map.worst_places().into_iter().filter(is_clear).take(WORST_PLACES);
    let worst = Vec::from_iter(worst.map(|at| (at, plate.values_at(at))));
    for (field, range) in ranges.known() {
        for ((own, end), sign) in
            contenders[field].iter_mut().zip(range.away().ends()).zip([-1.0, 1.0])
        {
            own.retain(|rival| {
                rival.gap <= (PEAK_ERROR * energy).max(LEAST_MARGIN) * end.value.abs()
            });
            own.truncate(MOST_CONTENDERS);
            let gaps = worst
                .iter()
                .map(|(at, values)| Contender { at: *at, gap: sign * (end.value - values[field]) });
            own.extend(gaps.filter(|rival| rival.gap >= 0.0));
        }
    }
}

fn largest(errors: &[(Location, f64)]) -> f64 {
    errors.iter().fold(0.0, |most, own| most.max(own.1))
}

/// Returns the peak of each field, and the greatest of its kind. A kind that vanishes takes its size from the others.
fn peak_sizes(model: &Model, extremes: &Fields<Extreme>) -> [[f64; FIELD_COUNT]; 2] {
    let size = |range: &Extreme| range.away().min.abs().max(range.away().max.abs());
    let own: [f64; FIELD_COUNT] =
        std::array::from_fn(|field| extremes.get(field).map_or(0.0, size));
    let peak = |kind| {
        (0..FIELD_COUNT)
            .filter(|&k| FIELDS[k].quantity == kind)
            .fold(0.0, |most, k| own[k].max(most))
    };
    let (length, middle) = (model.domain.size(), model.domain.patches()[0].point([0.5; 2]));
    let rotation =
        peak(Quantity::Rotation).max(LEAST_CURVATURE * peak(Quantity::Deflection) / length);
    let bent =
        LEAST_CURVATURE * model.section.stiffness(0, middle).bending.x_axis.x * rotation / length;
    let moment = peak(Quantity::MomentPerLength).max(bent);
    let least = |kind| match kind {
        Quantity::Deflection => 0.0,
        Quantity::Rotation => rotation,
        Quantity::MomentPerLength => moment,
        Quantity::ForcePerLength => moment / length,
        Quantity::Stress => 6.0 * bent / model.section.thickness(0, middle).powi(2),
    };
    [own, FIELDS.map(|field| peak(field.quantity).max(least(field.quantity)))]
}
