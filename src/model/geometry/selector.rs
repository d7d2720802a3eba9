//! The value of `on`: which stretches of the boundary are meant.

use glam::DVec2;

use crate::domain::{Boundary, Selector};
use crate::error::{Result, Warning};
use crate::spec::wording::rounded;
use crate::spec::{BOX, Dimension, EDGE_CHOICES, EDGE_HELP, Edge, EdgePlace, Item, List, Value};
use crate::spec::{optional, require};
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
    let corners = |corners: [DVec2; 2]| corners.map(|corner| corner / unit);
    match selector {
        Selector::LoopNear(point) => Selector::LoopNear(point / unit),
        Selector::Within(own) => Selector::Within(corners(own)),
        Selector::Diameter { range, within } => Selector::Diameter {
            range: range.map(|diameter| rounded(diameter / unit)),
            within: within.map(corners),
        },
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
    let keys = ["near", "loop_near", "diameter", "x", "y", "layer", "patch"];
    let choice = table.choice(&keys).map_err(|error| {
        error.help("give several edges as a list, as in [{ x = 0 }, { y = 0 }]")
    })?;
    let Some(key) = choice.map(|(key, _)| key).or(table.value.within.as_ref().map(|_| "within"))
    else {
        return Err(table.error(
            "an edge is chosen by `near`, `loop_near`, `diameter`, `within`, `x`, `y`, `layer`, or \
             `patch` with `side`",
        ));
    };
    let partner = match key {
        "patch" => Some("side"),
        "diameter" => Some("within"),
        _ => None,
    };
    table.only(&Vec::from_iter([key].into_iter().chain(partner)), &format!("`{key}`"))?;
    Ok(match key {
        "near" => Selector::Near(require!(table.near)?.point()?),
        "loop_near" => Selector::LoopNear(require!(table.loop_near)?.point()?),
        "diameter" => Selector::Diameter {
            range: diameters(&require!(table.diameter)?)?,
            within: optional!(table.within, |item| corners(&item))?,
        },
        "within" => Selector::Within(corners(&require!(table.within)?)?),
        "x" => Selector::X(require!(table.x)?.length()?),
        "y" => Selector::Y(require!(table.y)?.length()?),
        "layer" => Selector::Layer(require!(table.layer)?.label()?),
        _ => {
            let side = require!(table.side)?.whole(1..=Side::ALL.len())?;
            Selector::Side { patch: require!(table.patch)?.count()?, side: Side::ALL[side - 1] }
        }
    })
}

/// Returns the least and the greatest diameter.
fn diameters(item: &Item<'_, List<Value>>) -> Result<[f64; 2]> {
    let several = "for several sizes, write [{ diameter = 6 }, { diameter = 9 }]";
    match &item.items()[..] {
        [only] => Ok([only.positive_quantity(Dimension::LENGTH)?; 2]),
        [least, greatest] => match [least.length()?, greatest.length()?] {
            [least, greatest] if (0.0..=greatest).contains(&least) => Ok([least, greatest]),
            _ => Err(item.error("a range of diameters must rise from zero or more").help(several)),
        },
        _ => Err(item.must_be("a diameter, or a range [least, greatest]").help(several)),
    }
}

/// Returns the lower left and the upper right corner of a box.
fn corners(item: &Item<'_, List<Value>>) -> Result<[DVec2; 2]> {
    let lengths = item.items().iter().map(|entry| entry.length()).collect::<Result<Vec<_>>>()?;
    let [x0, y0, x1, y1] = lengths[..] else { return Err(item.must_be(BOX)) };
    let (a, b) = (DVec2::new(x0, y0), DVec2::new(x1, y1));
    Ok([a.min(b), a.max(b)])
}
