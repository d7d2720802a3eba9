//! `[[combination]]`: sums of load cases.

use super::document::Table;
use super::load::{Combination, LoadCase};
use super::wording::{quoted, suggestion};
use crate::error::Result;

pub(super) const KEYS: &[&str] = &["name", "factors"];

pub(super) fn read(root: &Table<'_>, cases: &[LoadCase]) -> Result<Vec<Combination>> {
    let names: Vec<_> = cases.iter().map(|case| case.name.as_str()).collect();
    let mut combinations: Vec<Combination> = Vec::new();
    for table in root.repeated("combination", KEYS)? {
        let label = table.require("name")?;
        let name = label.label()?;
        if names.contains(&&*name) || combinations.iter().any(|other| other.name == name) {
            return Err(label
                .error(format!("the name {} is taken", quoted(&name)))
                .help("each load case and each combination needs a name of its own"));
        }
        let given = table.require("factors")?;
        let entries = given.entries().filter(|entries| !entries.is_empty());
        let wanted = "a table of load cases and their factors, such as { dead = 1.35, live = 1.5 }";
        let mut factors = vec![0.0; cases.len()];
        for (case, factor) in entries.ok_or_else(|| given.must_be(wanted))? {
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
