//! One field over the plate, with its colour scale, its extremes and its singular points.

use glam::DVec2;

use super::Charts;
use super::scale::Scale;
use super::singular::Disc;
use crate::export::text::extremes::{peak, with_error};
use crate::export::text::figures::{figure, significant};
use crate::results::{Extreme, FIELDS, Field, FieldSet, Plate, Quantity, Singular};

/// Towards a singular peak, the scale leaves out this share of the plate at most.
const LEFT_OUT: f64 = 0.005;

/// A field that varies by less than this share of the others of its kind gets one colour, lest round-off look like a pattern.
const FAINT: f64 = 1e-3;

pub(in crate::export) struct Map {
    /// The name that `--plot` knows it by.
    pub(in crate::export) name: &'static str,
    pub(in crate::export) title: String,
    pub(in crate::export) unit: String,
    /// The values at the points of the surface, in that unit; NaN where it is not known.
    pub(super) values: Vec<f64>,
    pub(in crate::export) scale: Scale,
    pub(in crate::export) marks: Vec<Mark>,
    /// The discs in which the field does not converge.
    pub(in crate::export) discs: Vec<Disc>,
    pub(in crate::export) remark: String,
}

/// The least or the greatest value of a map.
pub(in crate::export) struct Mark {
    pub(in crate::export) at: DVec2,
    pub(in crate::export) is_max: bool,
    pub(in crate::export) words: String,
}

impl Charts<'_> {
    /// Returns the maps of those `wanted` fields that a case has.
    pub(in crate::export) fn maps(&self, case: usize, wanted: FieldSet) -> Vec<Map> {
        let (fields, summary) =
            (self.surface.fields(self.case(case)), &self.solution.summary().cases[case]);
        let map = |(field, &range): (usize, &Extreme)| {
            let values = fields.iter().map(|all| self.style.field(field).of(all[field])).collect();
            self.map(field, values, range, &summary.name, &[case])
        };
        let known = summary.extremes.known();
        known.filter(|&(field, _)| wanted.contains(field)).map(map).collect()
    }

    /// Returns the greatest or the least of a field at each point, given the envelope's cases and their maps of it.
    pub(in crate::export) fn envelope(
        &self,
        cases: &[usize],
        maps: &[&Map],
        is_max: bool,
    ) -> Option<Map> {
        let field = Field::index(maps.first()?.name)?;
        let mut range = self.solution.summary().envelope.as_ref()?.extremes.get(field)?.extreme;
        let [worse, milder] = if is_max { [f64::max, f64::min] } else { [f64::min, f64::max] };
        let at = |k: usize| maps.iter().map(|map| map.values[k]).fold(f64::NAN, worse);
        let values = Vec::from_iter((0..self.areas.len()).map(at));
        // The summary knows only one end of this map, so the samples give the other.
        let other = values.iter().copied().fold(f64::NAN, milder) / self.style.field(field).of(1.0);
        let (away, mut ends) = (range.away().ends(), range.ends());
        let (end, away) = (&mut ends[usize::from(!is_max)], away[usize::from(!is_max)].value);
        end.value = worse(other, away);
        end.mark.iter_mut().flat_map(|mark| &mut mark.away).for_each(|own| own.value = end.value);
        range = Extreme::between(ends);
        let name = if is_max { "greatest in the envelope" } else { "least in the envelope" };
        let mut map = self.map(field, values, range, name, cases);
        map.marks.retain(|mark| mark.is_max == is_max);
        map.remark = self.remark(ends[usize::from(is_max)].mark.as_slice(), &map.discs);
        Some(map)
    }

    fn map(
        &self,
        field: usize,
        values: Vec<f64>,
        range: Extreme,
        case: &str,
        cases: &[usize],
    ) -> Map {
        let discs = self.discs(cases, field);
        let (Field { name, title, .. }, unit) = (FIELDS[field], self.style.field(field));
        let ends = range.away().ends();
        let (mut shown, open) =
            (ends.map(|end| unit.of(end.value)), ends.map(|end| end.mark.is_some()));
        // A peak that lies clear of the singular points is a true one, and stays on the scale.
        let is_cut = ends.map(|end| {
            let is_near = |disc: &Disc| disc.centre.distance(end.at.into()) < 2.0 * disc.radius;
            end.mark.is_some() && discs.iter().any(is_near)
        });
        if is_cut != [false; 2] {
            let [low, high] = self.most_of(&values);
            shown = [
                if is_cut[0] { shown[0].max(low) } else { shown[0] },
                if is_cut[1] { shown[1].min(high) } else { shown[1] },
            ];
        }
        let peers = cases.iter().map(|&case| self.peak_of(case, FIELDS[field].quantity));
        let least = FAINT * unit.of(peers.fold(0.0, f64::max));
        let scale = match shown[1] - shown[0] < least && least.is_normal() {
            true => Scale::flat(shown, least, open),
            false => Scale::new(shown, open),
        };
        let mark = |is_max: bool| {
            let (end, word) = (ends[usize::from(is_max)], if is_max { "max" } else { "min" });
            let cells = with_error(end.value, end.error, peak(range), unit).join(" ");
            let value = match end.mark {
                None => format!(" {}", cells.trim_end()),
                Some(mark) if mark.away.is_some() => format!("* {}", cells.trim_end()),
                Some(_) => " unbounded".into(),
            };
            let words = format!("{word}{value} at {}", self.style.rough_point(end.at));
            Mark { at: end.at.into(), is_max, words }
        };
        Map {
            name,
            title: format!("{title} {}, {case}", unit.label(name)),
            unit: unit.symbol(),
            values,
            scale,
            marks: [false, true].map(mark).into(),
            remark: self.remark(&Vec::from_iter(ends.iter().filter_map(|end| end.mark)), &discs),
            discs,
        }
    }

    /// Returns the size of the largest field of some kind in a case, away from the singular points.
    pub(in crate::export) fn peak_of(&self, case: usize, quantity: Quantity) -> f64 {
        let all = self.solution.summary().cases[case].extremes.known();
        let peers = all.filter(|&(field, _)| FIELDS[field].quantity == quantity);
        peers.map(|(_, &range)| peak(range)).fold(0.0, f64::max)
    }

    /// Says what the stars and the rings of a map mean.
    fn remark(&self, marks: &[Singular], discs: &[Disc]) -> String {
        match marks.iter().find(|mark| mark.away.is_some()) {
            Some(mark) => format!(
                "* the converged value, {} or more from the singular points (dashed rings)",
                self.style.length.rough_amount(mark.radius)
            ),
            None if discs.is_empty() => String::new(),
            None => "dashed rings mark singular points, where the field has no finite limit".into(),
        }
    }

    /// Returns the map of a case's error, if that is estimated.
    pub(in crate::export) fn error(&self, case: usize) -> Option<Map> {
        let (errors, summary) =
            (self.solution.error_maps.get(case)?, &self.solution.summary().cases[case]);
        let values: Vec<_> =
            self.surface.errors(errors).into_iter().map(|error| 100.0 * error).collect();
        let whole = significant(100.0 * summary.estimated_error.unwrap_or_default(), 2);
        Some(Map {
            name: "error",
            title: format!("Estimated error (%), {}", summary.name),
            unit: "%".into(),
            scale: Scale::new([0.0, self.most_of(&values)[1]], [false, true]),
            values,
            marks: Vec::new(),
            discs: Vec::new(),
            remark: format!("in the energy norm; its root mean square over the plate is {whole}%"),
        })
    }

    /// Returns the map of a mode, counted from 0.
    pub(in crate::export) fn mode(&self, mode: usize) -> Map {
        let plate =
            Plate { model: &self.solution.problem.model, deformation: &self.solution.shapes[mode] };
        let (summary, values) = (
            self.solution.summary(),
            Vec::from_iter(self.surface.readings(plate).iter().map(|at| at.w)),
        );
        let range = values.iter().fold([0.0_f64; 2], |[low, high], &w| [low.min(w), high.max(w)]);
        let unit = if summary.units.is_some() { "Hz" } else { "cycles per unit time" };
        Map {
            name: "mode",
            title: format!("Mode {}, {} {unit}", mode + 1, figure(summary.frequencies[mode])),
            unit: String::new(),
            values,
            scale: Scale::new(range, [false; 2]),
            marks: Vec::new(),
            discs: Vec::new(),
            remark: "the deflection, scaled to a largest value of 1".into(),
        }
    }

    /// Returns the range of the values on all but a little of the plate.
    fn most_of(&self, values: &[f64]) -> [f64; 2] {
        let mut sorted: Vec<_> =
            values.iter().zip(&self.areas).filter(|(value, _)| value.is_finite()).collect();
        sorted.sort_unstable_by(|a, b| a.0.total_cmp(b.0));
        let left_out = LEFT_OUT * self.areas.iter().sum::<f64>();
        let past = |all: &mut dyn Iterator<Item = &(&f64, &f64)>| {
            let mut passed = 0.0;
            let mut beyond = all.skip_while(|(_, area)| {
                passed += **area;
                passed <= left_out
            });
            beyond.next().map_or(0.0, |(value, _)| **value)
        };
        [past(&mut sorted.iter()), past(&mut sorted.iter().rev())]
    }
}
