//! The prescribed part of a load case, with the columns where they belong.

use crate::assembly::operator::PlateOperator;
use crate::error::{Error, Result};
use crate::model::Model;
use crate::space::lifting;

/// Overlapping footprints disturb each other, and are corrected in turn this often at most.
const MOST_PASSES: usize = 2000;

/// Returns a vector that meets every support's demand in a load case, unless none moves in it.
pub(crate) fn settlement(
    model: &Model,
    case: &str,
    operator: &PlateOperator,
) -> Result<Option<Vec<f64>>> {
    let (unknowns, columns) =
        (operator.unknowns(), operator.springs.iter().flat_map(|springs| &springs.columns));
    let Some(mut x) = lifting(model, case, unknowns)? else { return Ok(None) };
    let mut demands = Vec::new();
    for column in columns {
        let support = &model.supports[column.support];
        let given = support
            .prescribed
            .iter()
            .filter(|given| given.case == case)
            .find_map(|given| given.deflection.as_ref());
        let weights: Vec<_> = column
            .weights
            .iter()
            .map(|&(copy, weight)| (unknowns.space().owner(copy), weight))
            .collect();
        demands.push((
            weights,
            given.map_or(Ok(0.0), |formula| formula.at(support.site.measure(&model.domain).1))?,
        ));
    }
    let scale = x
        .iter()
        .chain(demands.iter().map(|demand| &demand.1))
        .fold(0.0, |most: f64, value| most.max(value.abs()));
    for _ in 0..MOST_PASSES {
        let mut worst: f64 = 0.0;
        for (weights, mean) in &demands {
            let lack =
                mean - weights.iter().map(|&(vertex, weight)| weight * x[vertex]).sum::<f64>();
            let mut free: Vec<_> =
                weights.iter().filter(|(vertex, _)| unknowns.free()[*vertex]).collect();
            let share: f64 = free.iter().map(|(_, weight)| weight).sum();
            free.sort_by_key(|(vertex, _)| *vertex);
            free.dedup_by_key(|(vertex, _)| *vertex);
            free.iter().for_each(|(vertex, _)| x[*vertex] += lack / share);
            worst = worst.max(lack.abs());
        }
        if worst <= 1e-13 * scale {
            return Ok(Some(x));
        }
    }
    Err(Error::unsolvable(format!(
        "in case {case:?}, overlapping supports demand different deflections"
    ))
    .help("move them apart, or give them the same `deflection`"))
}
