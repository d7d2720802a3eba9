//! The least and greatest results over several cases, and which case gives each.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::case::{CaseSummary, Probe, Reaction};
use super::extreme::{Away, End, Extreme};
use crate::model::Model;
use crate::results::fields::{FieldSet, Fields};

/// The bounds of the results over the combinations, or over the load cases if there are none.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Envelope {
    /// The names of the cases that it covers.
    pub cases: Vec<String>,
    /// An entry for each support.
    pub reactions: Vec<ReactionBounds>,
    /// An entry for each probe.
    pub probes: Vec<ProbeBounds>,
    /// The bounds over the whole plate.
    pub extremes: Fields<PlateBounds>,
}

/// The range of one number over the cases. Of equal values, the first case governs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Bounds {
    /// The least value.
    pub min: f64,
    /// The greatest value.
    pub max: f64,
    /// The estimated error of the least value, if errors are estimated.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub min_error: Option<f64>,
    /// The estimated error of the greatest value.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_error: Option<f64>,
    /// The case that gives the least value.
    pub min_case: String,
    /// The case that gives the greatest value.
    pub max_case: String,
}

/// The range of a field over the plate and the cases.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PlateBounds {
    /// The values and where they are taken.
    #[serde(flatten)]
    pub extreme: Extreme,
    /// The case that gives the least value.
    pub min_case: String,
    /// The case that gives the greatest value.
    pub max_case: String,
    /// The case that gives the least value away from the singular points, if that is reported.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub min_away_case: Option<String>,
    /// The case that gives the greatest value away from them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_away_case: Option<String>,
}

/// The range of each field at a point.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ProbeBounds {
    /// The point's x and y.
    pub at: [f64; 2],
    /// The ranges.
    #[serde(flatten)]
    pub fields: Fields<Bounds>,
}

/// The range of a [`Reaction`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ReactionBounds {
    /// The name of the support.
    pub name: String,
    /// The force, positive upwards.
    pub force: Bounds,
    /// The middle of the support.
    pub at: [f64; 2],
    /// The moment about `at`.
    pub moment: [Bounds; 2],
    /// Each wall, pin or column by itself, if the support has several.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub parts: Vec<ReactionBounds>,
}

/// Returns which of the load cases and combinations, in this order, the envelope covers.
pub(crate) fn enveloped(model: &Model) -> Range<usize> {
    match (model.cases.len(), model.combinations.len()) {
        (0 | 1, 0) => 0..0,
        (cases, 0) => 0..cases,
        (cases, combinations) => cases..cases + combinations,
    }
}

impl Envelope {
    /// Returns the envelope, if there is one, given all the load cases and combinations of a problem.
    pub(crate) fn new(model: &Model, cases: &[CaseSummary]) -> Option<Self> {
        let cases = &cases[enveloped(model)];
        let first = cases.first()?;
        let names: Vec<_> = cases.iter().map(|case| case.name.clone()).collect();
        let probe = |k: usize| {
            let with_errors = |Probe { fields, errors, .. }: &Probe| {
                let error = |field| errors.as_ref()?.get(field).copied();
                fields.map(|field, &value| (value, error(field)))
            };
            let each_case = Vec::from_iter(cases.iter().map(|case| with_errors(&case.probes[k])));
            let fields = by_field(each_case.iter(), |values| Bounds::new(&names, values));
            ProbeBounds { at: first.probes[k].at, fields }
        };
        Some(Self {
            reactions: reactions(&names, cases.iter().map(|case| &case.reactions[..]).collect()),
            probes: (0..first.probes.len()).map(probe).collect(),
            extremes: by_field(cases.iter().map(|case| &case.extremes), |ranges| {
                PlateBounds::new(&names, ranges)
            }),
            cases: names,
        })
    }
}

impl Bounds {
    /// Bounds the value of each case, which comes with its error.
    fn new(names: &[String], values: Vec<(f64, Option<f64>)>) -> Self {
        let [low, high] = [-1.0, 1.0].map(|sign| highest(&values, |value| sign * value.0));
        let [min_case, max_case] = [low, high].map(|k| names[k].clone());
        let [(min, min_error), (max, max_error)] = [values[low], values[high]];
        Self { min, max, min_error, max_error, min_case, max_case }
    }
}

impl PlateBounds {
    fn new(names: &[String], ranges: Vec<Extreme>) -> Self {
        let [(min, min_case, min_away_case), (max, max_case, max_away_case)] = [0, 1].map(|k| {
            let sign = [-1.0, 1.0][k];
            let governing = highest(&ranges, |range| sign * range.ends()[k].value);
            let mut end = ranges[governing].ends()[k];
            // Away from the singular points, another case may govern.
            let other = highest(&ranges, |range| sign * range.away().ends()[k].value);
            let away_case = end.mark.as_mut().and_then(|mark| mark.away.as_mut()).map(|away| {
                let End { value, at, error, .. } = ranges[other].away().ends()[k];
                *away = Away { value, at, error };
                names[other].clone()
            });
            (end, names[governing].clone(), away_case)
        });
        let extreme = Extreme::between([min, max]);
        Self { extreme, min_case, max_case, min_away_case, max_away_case }
    }
}

/// Returns the index of the first item that none tops.
fn highest<T>(items: &[T], height: impl Fn(&T) -> f64) -> usize {
    (1..items.len())
        .fold(0, |best, k| if height(&items[k]) > height(&items[best]) { k } else { best })
}

/// Reduces the values that each field has in the cases.
fn by_field<'a, T: Copy + 'a, U>(
    cases: impl Iterator<Item = &'a Fields<T>>,
    reduce: impl Fn(Vec<T>) -> U,
) -> Fields<U> {
    let cases: Vec<_> = cases.collect();
    let known = FieldSet::such_that(&|field| cases.iter().all(|case| case.get(field).is_some()));
    Fields::from_fn(known, |field| {
        reduce(cases.iter().filter_map(|case| case.get(field)).copied().collect())
    })
}

/// Returns the bounds of each support. Every case has the same supports.
fn reactions(names: &[String], cases: Vec<&[Reaction]>) -> Vec<ReactionBounds> {
    let support = |(k, first): (usize, &Reaction)| {
        let each_case = || cases.iter().map(|case| &case[k]);
        ReactionBounds {
            name: first.name.clone(),
            force: Bounds::new(names, each_case().map(|r| (r.force, r.force_error)).collect()),
            at: first.at,
            moment: [0, 1].map(|d| {
                Bounds::new(
                    names,
                    each_case().map(|r| (r.moment[d], r.moment_error.map(|own| own[d]))).collect(),
                )
            }),
            parts: reactions(names, each_case().map(|r| &r.parts[..]).collect()),
        }
    };
    cases[0].iter().enumerate().map(support).collect()
}
