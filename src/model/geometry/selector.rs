//! The value of `on`: which stretches of the boundary are meant.

use crate::domain::{Boundary, Selector};
use crate::error::{Result, Warning};
use crate::spec::wording::rounded;
use crate::spec::{EDGE_CHOICES, EDGE_HELP, Edge, EdgePlace, Item, List, require};
use crate::spline::Side;

/// Returns the stretches that one selector or a list of them chooses, ascending, each once.
pub(in crate::model) fn stretches(
    on: &Item<'_, List<Edge>>,
    boundary: &Boundary,
) -> Result<Vec<usize>> {
    let mut stretches = Vec::new();
    for item in on.items() {
        let selector = selector(&item)?;
        let chosen = boundary.select(&selector).map_err(|error| {
            // Once more as drawn, for a message in the user's coordinates.
            let unit = item.drawn_unit();
            let drawn = boundary.clone().scaled(unit.recip());
            drawn.select(&as_drawn(selector, unit)).err().unwrap_or(error)
        });
        stretches.extend(chosen.map_err(|error| error.within(item.place()))?);
    }
    if stretches.is_empty() {
        return Err(on.error("the list names no edge"));
    }
    stretches.sort_unstable();
    stretches.dedup();
    Ok(stretches)
}

/// Warns of each edge number that an earlier release may have given to another hole.
pub(in crate::model) fn renumbered(on: &Item<'_, List<Edge>>, boundary: &Boundary) -> Vec<Warning> {
    let warning = |item: &Item<'_, Edge>| {
        let Ok(Selector::Number(number)) = selector(item) else { return None };
        let [x, y] = (boundary.if_renumbered(number)? / item.drawn_unit()).to_array().map(rounded);
        let message = format!(
            "edge {number} is the one that starts at ({x}, {y}); release 0.1.0 may have given its \
             number to another hole at about the same height, so choose it by {{ near = [{x}, {y}] }}"
        );
        Some(Warning::new("hole-number", message))
    };
    on.items().iter().filter_map(warning).collect()
}

fn as_drawn(selector: Selector, unit: f64) -> Selector {
    match selector {
        Selector::Near(point) => Selector::Near(point / unit),
        Selector::X(x) => Selector::X(rounded(x / unit)),
        Selector::Y(y) => Selector::Y(rounded(y / unit)),
        other => other,
    }
}

fn selector(item: &Item<'_, Edge>) -> Result<Selector> {
    match item.value {
        Edge::Boundary => Ok(Selector::Boundary),
        Edge::Outer => Ok(Selector::Outer),
        Edge::Holes => Ok(Selector::Holes),
        Edge::Number(number) => match item.with(number).count() {
            Ok(number) => Ok(Selector::Number(number)),
            Err(_) => Err(item.must_be(EDGE_CHOICES).help(EDGE_HELP)),
        },
        Edge::Place(place) => by_place(&item.with(place)),
    }
}

fn by_place(table: &Item<'_, EdgePlace>) -> Result<Selector> {
    let choice = table.choice(&["near", "x", "y", "layer", "patch"]).map_err(|error| {
        error.help("give several edges as a list, as in [{ x = 0 }, { y = 0 }]")
    })?;
    let Some((key, _)) = choice else {
        return Err(
            table.error("an edge is chosen by `near`, `x`, `y`, `layer`, or `patch` with `side`")
        );
    };
    if key != "patch" {
        table.only(&[key], &format!("`{key}`"))?;
    }
    Ok(match key {
        "near" => Selector::Near(require!(table.near)?.point()?),
        "x" => Selector::X(require!(table.x)?.length()?),
        "y" => Selector::Y(require!(table.y)?.length()?),
        "layer" => Selector::Layer(require!(table.layer)?.label()?),
        _ => {
            let side = require!(table.side)?.whole(1..=Side::ALL.len())?;
            Selector::Side { patch: require!(table.patch)?.count()?, side: Side::ALL[side - 1] }
        }
    })
}
