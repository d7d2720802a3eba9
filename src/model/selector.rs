//! The value of `on`: which stretches of the boundary are meant.

use super::document::{Item, Table};
use super::wording::rounded;
use crate::domain::{Boundary, Selector};
use crate::error::{Result, Warning};
use crate::spline::Side;

const WORDS: &[(&str, &Selector)] =
    &[("boundary", &Selector::Boundary), ("outer", &Selector::Outer), ("holes", &Selector::Holes)];

/// Returns the stretches that one selector or a list of them chooses, ascending, each once.
pub(super) fn stretches(on: &Item<'_>, boundary: &Boundary) -> Result<Vec<usize>> {
    let mut stretches = Vec::new();
    for item in on.each() {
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

/// Warns of each number in the `on` of a support or a load that an earlier release may have given to another hole.
pub(super) fn renumbered(root: &Item<'_>, boundary: &Boundary) -> Vec<Warning> {
    let mut warnings = Vec::new();
    let lists = ["support", "load"].into_iter().filter_map(|name| root.peek(name));
    for on in lists.flat_map(|list| list.each()).filter_map(|table| table.peek("on")) {
        for item in on.each() {
            let Ok(Selector::Number(number)) = selector(&item) else { continue };
            let Some(start) = boundary.if_renumbered(number) else { continue };
            let [x, y] = (start / item.drawn_unit()).to_array().map(rounded);
            let message = format!(
                "edge {number} is the one that starts at ({x}, {y}); release 0.1.0 may have given its number to another hole at about the same height, so choose it by {{ near = [{x}, {y}] }}"
            );
            warnings.push(Warning::new("hole-number", message));
        }
    }
    warnings
}

fn as_drawn(selector: Selector, unit: f64) -> Selector {
    match selector {
        Selector::Near(point) => Selector::Near(point / unit),
        Selector::X(x) => Selector::X(rounded(x / unit)),
        Selector::Y(y) => Selector::Y(rounded(y / unit)),
        other => other,
    }
}

fn selector(item: &Item<'_>) -> Result<Selector> {
    if item.is_table() {
        return by_place(&item.table(&["near", "x", "y", "layer", "patch", "side"])?);
    }
    match item.as_text() {
        Some(word) if word.trim().parse::<usize>().is_err() => item.keyword(WORDS).cloned(),
        _ => item.count().map(Selector::Number).map_err(|_| {
            item.must_be("boundary, outer, holes, an edge number from 1, or a place").help(
                "a place is { near = [x, y] }, { x = 0 }, { y = 0 }, { layer = \"WALLS\" } or \
                 { patch = 1, side = 2 }",
            )
        }),
    }
}

fn by_place(table: &Table<'_>) -> Result<Selector> {
    let choice = table.choice(&["near", "x", "y", "layer", "patch"]).map_err(|error| {
        error.help("give several edges as a list, as in [{ x = 0 }, { y = 0 }]")
    })?;
    let Some((key, value)) = choice else {
        return Err(
            table.error("an edge is chosen by `near`, `x`, `y`, `layer`, or `patch` with `side`")
        );
    };
    if key != "patch" {
        table.only(&[key], &format!("`{key}`"))?;
    }
    Ok(match key {
        "near" => Selector::Near(value.point()?),
        "x" => Selector::X(value.length()?),
        "y" => Selector::Y(value.length()?),
        "layer" => Selector::Layer(value.label()?),
        _ => {
            let side = table.require("side")?.whole(1..=Side::ALL.len())?;
            Selector::Side { patch: value.count()?, side: Side::ALL[side - 1] }
        }
    })
}
