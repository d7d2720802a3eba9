//! The values that govern a design, and the digits of them that are known. The screen and the report both show them.

use super::text::figures::{figure, significant};
use super::text::style::{Style, Unit};
use crate::domain::digits;
use crate::results::{
    CaseSummary, Extreme, FIELDS, Field, Probe, Reaction, ReactionBounds, Singular, Summary,
};

/// A value below this share of its peers does not govern. Nor does one below the second share that its error could explain.
const NEGLIGIBLE: f64 = 1e-3;
const DOUBTFUL: f64 = 0.05;

/// The lowest so many frequencies govern.
const MOST_FREQUENCIES: usize = 3;

/// A value shows at most the first number of digits, and the second if its error is not estimated.
const MOST_DIGITS: i32 = 6;
const UNJUDGED_DIGITS: usize = 4;

/// One governing value. Its numbers are in the units of the result.
#[derive(Clone)]
pub(super) struct Governing<'a> {
    /// What the value is, as in `sagging moment`.
    pub(super) title: &'static str,
    /// The field, support or mode that has it, as in `m1`, `column 2` or `mode 1`.
    pub(super) of: String,
    /// The value. If it has a `mark` with an `away`, this is that converged value.
    pub(super) value: f64,
    pub(super) error: Option<f64>,
    /// The unit to show it in.
    pub(super) unit: Unit<'a>,
    /// The place; a frequency has none.
    pub(super) at: Option<[f64; 2]>,
    /// The name of the case; a frequency has none.
    pub(super) case: Option<&'a str>,
    pub(super) mark: Option<Singular>,
}

impl Governing<'_> {
    /// Tells whether the value stands in for an unbounded one, and so gets a star.
    pub(super) fn is_starred(&self) -> bool {
        self.mark.is_some_and(|mark| mark.away.is_some())
    }

    /// Tells whether the field has no finite limit, and no value can stand in for it.
    pub(super) fn is_unbounded(&self) -> bool {
        self.mark.is_some_and(|mark| mark.away.is_none())
    }

    /// Returns the known digits, in the unit to show.
    pub(super) fn rounded(&self) -> Rounded {
        Rounded::new(self.unit.of(self.value), self.error.map(|error| self.unit.of(error)))
    }

    /// Writes the error as a share of the value, as in `0.3%`, if it is estimated and the value is not zero.
    pub(super) fn percentage(&self) -> Option<String> {
        let percent = 100.0 * self.error? / self.value.abs();
        match percent {
            _ if !percent.is_finite() => None,
            ..0.01 => Some("<0.01%".into()),
            _ => Some(format!("{}%", significant(rounded_up(percent).0, MOST_DIGITS))),
        }
    }
}

/// Returns the governing values that apply, over the envelope if there is one. The deflection comes first.
pub(super) fn governing<'a>(summary: &'a Summary, style: &Style<'a>) -> Vec<Governing<'a>> {
    let ends = |names: &[&str]| -> Vec<_> {
        names.iter().filter_map(|name| field_ends(summary, style, name)).flatten().collect()
    };
    let titled = |title, own: Option<Governing<'a>>| own.map(|own| Governing { title, ..own });
    let deflections = ends(&["w"]);
    let mut both_ways = [("deflection", 1.0), ("upward deflection", -1.0)]
        .map(|(title, sign)| titled(title, furthest(&deflections, sign)));
    both_ways.sort_by(|a, b| {
        let [a, b] = [a, b].map(|own| own.as_ref().map_or(0.0, |own| own.value.abs()));
        b.total_cmp(&a)
    });
    let mut values = Vec::from_iter(both_ways.into_iter().flatten());
    if values.is_empty() {
        // A plate that stays where it is still has a verdict.
        values.extend(titled("deflection", deflections.last().cloned()));
    }
    let forces = reactions(summary, style);
    let others = [
        titled("peak stress", largest(ends(&["von_mises"]))),
        titled("sagging moment", furthest(&ends(&["m1", "m2"]), 1.0)),
        titled("hogging moment", furthest(&ends(&["m2", "m1"]), -1.0)),
        titled("shear force", largest(ends(&["qx", "qy"]))),
        titled("largest reaction", furthest(&forces, 1.0)),
        titled("hold-down force", furthest(&forces, -1.0)),
    ];
    values.extend(others.into_iter().flatten());
    values.extend(frequencies(summary, style).take(MOST_FREQUENCIES));
    values
}

/// Returns the deflection and the bending moments at each probe, each in the case in which it is largest.
pub(super) fn at_probes<'a>(summary: &'a Summary, style: &Style<'a>) -> Vec<Governing<'a>> {
    let cases = Vec::from_iter(summary.cases.iter().filter(|case| {
        summary.envelope.as_ref().is_none_or(|envelope| envelope.cases.contains(&case.name))
    }));
    let worst = |probe: usize, name: &str| {
        let field = Field::index(name)?;
        let in_case = |case: &&'a CaseSummary| {
            let Probe { at, fields, errors, .. } = &case.probes[probe];
            Some(Governing {
                title: "probe",
                of: format!("{} {name}", probe + 1),
                value: *fields.get(field)?,
                error: errors.as_ref().and_then(|errors| errors.get(field)).copied(),
                unit: style.field(field),
                at: Some(*at),
                case: Some(&case.name),
                mark: None,
            })
        };
        largest(cases.iter().filter_map(in_case).collect()).or_else(|| in_case(&cases[0]))
    };
    let probes = 0..cases.first().map_or(0, |case| case.probes.len());
    probes.flat_map(|probe| ["w", "mxx", "myy"].map(|name| worst(probe, name))).flatten().collect()
}

/// Returns the largest force of each wall, pin and column, but for those that [`governing`] has.
pub(super) fn other_reactions<'a>(summary: &'a Summary, style: &Style<'a>) -> Vec<Governing<'a>> {
    let forces = reactions(summary, style);
    let is_twin = |a: &Governing, b: &Governing| a.of == b.of && a.at == b.at;
    let shown = [1.0, -1.0].map(|sign| furthest(&forces, sign));
    let each = forces.chunk_by(is_twin).map(|own| largest(own.into()).unwrap_or(own[0].clone()));
    let others = each.filter(|own| !shown.iter().flatten().any(|other| is_twin(own, other)));
    others.map(|own| Governing { title: "reaction", ..own }).collect()
}

/// Returns the least and the greatest value of a field, if it is known.
fn field_ends<'a>(
    summary: &'a Summary,
    style: &Style<'a>,
    name: &str,
) -> Option<[Governing<'a>; 2]> {
    let field = Field::index(name)?;
    let (range, cases): (Extreme, [&String; 2]) = match &summary.envelope {
        Some(envelope) => {
            let bounds = envelope.extremes.get(field)?;
            let min_case = bounds.min_away_case.as_ref().unwrap_or(&bounds.min_case);
            (bounds.extreme, [min_case, bounds.max_away_case.as_ref().unwrap_or(&bounds.max_case)])
        }
        None => {
            let case = summary.cases.first()?;
            (*case.extremes.get(field)?, [&case.name; 2])
        }
    };
    let ends = range.away().ends();
    Some([0, 1].map(|k| Governing {
        title: "",
        of: FIELDS[field].name.into(),
        value: ends[k].value,
        error: ends[k].error,
        unit: style.field(field),
        at: Some(ends[k].at),
        case: Some(cases[k]),
        mark: ends[k].mark,
    }))
}

/// Returns the least and the greatest force of each wall, pin and column by itself.
fn reactions<'a>(summary: &'a Summary, style: &Style<'a>) -> Vec<Governing<'a>> {
    let force = |name: &String, at, value, error, case: &'a String| Governing {
        title: "",
        of: name.clone(),
        value,
        error,
        unit: style.force,
        at: Some(at),
        case: Some(case),
        mark: None,
    };
    match (&summary.envelope, summary.cases.first()) {
        (Some(envelope), _) => {
            let bounds = |ReactionBounds { name, at, force: own, .. }: &'a ReactionBounds| {
                [
                    force(name, *at, own.min, own.min_error, &own.min_case),
                    force(name, *at, own.max, own.max_error, &own.max_case),
                ]
            };
            singly(&envelope.reactions, |own| &own.parts).flat_map(bounds).collect()
        }
        (None, Some(case)) => {
            let one =
                |own: &Reaction| force(&own.name, own.at, own.force, own.force_error, &case.name);
            singly(&case.reactions, |own| &own.parts).map(one).collect()
        }
        (None, None) => Vec::new(),
    }
}

/// Returns the parts of each support, or the support itself if it has none.
fn singly<T>(supports: &[T], parts: fn(&T) -> &[T]) -> impl Iterator<Item = &T> {
    supports.iter().flat_map(move |support| match parts(support) {
        [] => std::slice::from_ref(support),
        several => several,
    })
}

/// Returns the frequencies, but for those of rigid motions.
fn frequencies<'a>(summary: &'a Summary, style: &Style<'a>) -> impl Iterator<Item = Governing<'a>> {
    let unit = style.frequency;
    let elastic = summary.frequencies.iter().enumerate().filter(|&(_, &cycles)| cycles > 0.0);
    elastic.map(move |(k, &value)| Governing {
        title: "frequency",
        of: format!("mode {}", k + 1),
        value,
        error: frequency_error(summary, k),
        unit,
        at: None,
        case: None,
        mark: None,
    })
}

/// Returns the absolute error of a mode's frequency, if it is estimated.
pub(super) fn frequency_error(summary: &Summary, mode: usize) -> Option<f64> {
    summary.mode_errors.get(mode).map(|error| 0.5 * error * error * summary.frequencies[mode])
}

/// Returns the first of the values that go furthest in one direction, unless that is negligible.
fn furthest<'a>(peers: &[Governing<'a>], sign: f64) -> Option<Governing<'a>> {
    let finite = peers.iter().filter(|own| !own.is_unbounded());
    let scale = finite.map(|own| own.value.abs()).fold(0.0, f64::max);
    let best = largest(peers.iter().filter(|own| sign * own.value > 0.0).cloned().collect())?;
    let size = best.value.abs();
    let is_noise = size < DOUBTFUL * scale && best.error.is_some_and(|error| size <= error);
    (best.is_unbounded() || size >= NEGLIGIBLE * scale && !is_noise).then_some(best)
}

/// Returns the first of the values that are largest in size, unless all are zero.
fn largest(peers: Vec<Governing<'_>>) -> Option<Governing<'_>> {
    let size = |own: &Governing| if own.is_unbounded() { f64::INFINITY } else { own.value.abs() };
    // Round-off must not choose between the twins of a symmetric plate.
    let tops = |own: &Governing, best: &Governing| size(own) > (1.0 + 1e-9) * size(best);
    let nonzero = peers.into_iter().filter(|own| size(own) > 0.0);
    nonzero.reduce(|best, own| if tops(&own, &best) { own } else { best })
}

/// A value and its error as text. The error has one digit, and the value ends at the same decimal place.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Rounded {
    pub(super) value: String,
    /// The error, rounded up; none if it is not estimated.
    pub(super) error: Option<String>,
}

impl Rounded {
    pub(super) fn new(value: f64, error: Option<f64>) -> Self {
        let plain = |error| Self { value: figure(digits(value, UNJUDGED_DIGITS)), error };
        let Some(error) = error else { return plain(None) };
        let last_digit = 10_f64.powf(value.abs().log10().floor() + f64::from(1 - MOST_DIGITS));
        let error = error.max(last_digit);
        if !error.is_normal() || !value.is_finite() {
            return plain(Some(significant(error, 1)));
        }
        let (error, place) = rounded_up(error);
        Self { value: ending_at(value, place), error: Some(significant(error, MOST_DIGITS)) }
    }

    /// Returns the value and the error for two cells of a table, as in `4.58` and `± 0.02`.
    pub(super) fn cells(self) -> [String; 2] {
        [self.value, self.error.map_or(String::new(), |error| format!("± {error}"))]
    }
}

/// Rounds a positive number up to one digit, and returns that with the digit's power of ten.
fn rounded_up(number: f64) -> (f64, i32) {
    let place = number.log10().floor() as i32;
    // Round-off in 0.3 / 0.1 must not make a 4.
    match (number / 10_f64.powi(place) - 1e-9).ceil() {
        10.0.. => (10_f64.powi(place + 1), place + 1),
        digit => (digit * 10_f64.powi(place), place),
    }
}

/// Writes a value up to its digit at some power of ten. Zeros at the end stay, because they are known.
fn ending_at(value: f64, place: i32) -> String {
    let steps = (value / 10_f64.powi(place)).round();
    if steps == 0.0 {
        return "0".into();
    }
    let (value, decimals) = (steps * 10_f64.powi(place), steps.abs().log10().floor() as i32);
    if (-4..MOST_DIGITS).contains(&(place + decimals)) {
        format!("{value:.*}", (-place).max(0) as usize)
    } else {
        format!("{value:.*e}", decimals as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_ends_at_the_one_digit_of_its_error() {
        for (value, error, want) in [
            (4.577_22, 0.0021, ["4.577", "0.003"]),
            (-164.835, 0.3, ["-164.8", "0.3"]),
            (2.0004, 0.0095, ["2.00", "0.01"]),
            (149_688.0, 260.0, ["149700", "300"]),
            (9.9996, 0.002, ["10.000", "0.002"]),
            (1.2049e-7, 2e-9, ["1.20e-7", "2e-9"]),
            (3.456e8, 4e6, ["3.46e8", "4e6"]),
            (-0.004, 0.5, ["0", "0.5"]),
            (1_955.678_9, 1e-11, ["1955.68", "0.01"]),
            (0.0, 0.0, ["0", "0"]),
        ] {
            let Rounded { value, error } = Rounded::new(value, Some(error));
            assert_eq!([value, error.unwrap()], want);
        }
        assert_eq!(Rounded::new(4.577_22, None), Rounded { value: "4.577".into(), error: None });
    }
}
