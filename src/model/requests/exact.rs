//! `[exact]`: a known solution, to measure true errors against.

use crate::error::Result;
use crate::model::formula::Formula;
use crate::model::{LoadCase, Theory};
use crate::spec::wording::{quoted, suggestion};
use crate::spec::{Dimension, Item, List, Name, Spec, Value, get, optional, require};

#[derive(Clone, Debug)]
pub(crate) struct Exact {
    pub(crate) w: Formula,
    /// Without it θ = ∇w.
    pub(crate) theta: Option<[Formula; 2]>,
    /// The name of the load case that it solves.
    pub(crate) case: String,
}

pub(in crate::model) fn read(
    root: &Item<'_, Spec>,
    theory: Theory,
    cases: &[LoadCase],
) -> Result<Option<Exact>> {
    let Some(table) = get!(root.exact) else { return Ok(None) };
    let w = Formula::read(&require!(table.w)?, Dimension::LENGTH)?;
    let theta = optional!(table.theta, |theta| rotation(&theta))?;
    if theta.is_none() && theory != Theory::KirchhoffLove {
        return Err(table.error("the key `theta` is missing").help(
            "θ is ∇w only in a Kirchhoff–Love plate: add theta = [\"...\", \"...\"] to [exact]",
        ));
    }
    let case = optional!(table.case, |item| case_name(&item, cases))?;
    let case = case.or_else(|| cases.first().map(|case| case.name.clone()));
    let case = case.ok_or_else(|| table.error("the problem has no load for [exact] to solve"))?;
    Ok(Some(Exact { w, theta, case }))
}

fn rotation(item: &Item<'_, List<Value>>) -> Result<[Formula; 2]> {
    match &item.items()[..] {
        [x, y] => Ok([Formula::read(x, Dimension::NUMBER)?, Formula::read(y, Dimension::NUMBER)?]),
        _ => Err(item.must_be("a list of two expressions, [θx, θy]")),
    }
}

fn case_name(item: &Item<'_, Name>, cases: &[LoadCase]) -> Result<String> {
    let name = item.label()?;
    let names: Vec<_> = cases.iter().map(|case| case.name.as_str()).collect();
    if names.contains(&name.as_str()) {
        return Ok(name);
    }
    let help = suggestion(&name, &names, "the cases");
    Err(item.error(format!("no load has the case {}", quoted(&name))).help(help))
}
