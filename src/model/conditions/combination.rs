//! `[[combination]]`: sums of load cases.

use super::load::LoadCase;
use crate::error::Result;
use crate::spec::wording::{quoted, suggestion};
use crate::spec::{Factors, Item, Spec, require};

/// A sum of load cases.
#[derive(Clone, Debug)]
pub(crate) struct Combination {
    pub(crate) name: String,
    /// The factor of each load case.
    pub(crate) factors: Vec<f64>,
}

pub(in crate::model) fn read(
    root: &Item<'_, Spec>,
    cases: &[LoadCase],
) -> Result<Vec<Combination>> {
    let names: Vec<_> = cases.iter().map(|case| case.name.as_str()).collect();
    let mut combinations: Vec<Combination> = Vec::new();
    for table in root.part("combination", &root.value.combination).tables()? {
        let label = require!(table.name)?;
        let name = label.label()?;
        if names.contains(&&*name) || combinations.iter().any(|other| other.name == name) {
            return Err(label
                .error(format!("the name {} is taken", quoted(&name)))
                .help("each load case and each combination needs a name of its own"));
        }
        let given = require!(table.factors)?;
        if given.value.0.is_empty() {
            return Err(given.must_be(Factors::WANTED));
        }
        let mut factors = vec![0.0; cases.len()];
        for (case, factor) in &given.value.0 {
            let factor = given.part(case, factor);
            let Some(k) = names.iter().position(|&name| name == case.trim()) else {
                let help = match names.is_empty() {
                    true => "the problem has no load".into(),
                    false => suggestion(case, &names, "the cases"),
                };
                return Err(factor
                    .error(format!("no load has the case {}", quoted(case)))
                    .help(help));
            };
            factors[k] += factor.number()?;
        }
        combinations.push(Combination { name, factors });
    }
    Ok(combinations)
}
