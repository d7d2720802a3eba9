//! `[[probe]]`: the points where results are wanted.

use glam::DVec2;

use crate::domain::Domain;
use crate::error::Result;
use crate::spec::{Item, List, Spec, Value, require};

pub(in crate::model) fn read(root: &Item<'_, Spec>, domain: &Domain) -> Result<Vec<DVec2>> {
    let tables = root.part("probe", &root.value.probe).tables()?;
    tables.iter().map(|table| point_on_plate(&require!(table.at)?, domain)).collect()
}

fn point_on_plate(item: &Item<'_, List<Value>>, domain: &Domain) -> Result<DVec2> {
    let point = item.point()?;
    if !domain.locate(point).is_empty() {
        return Ok(point);
    }
    let [low, high] = domain.bounds();
    let help = if point.clamp(low, high) == point {
        "a point on a curved edge needs all its digits, or an expression such as \"sqrt(0.5)\""
            .into()
    } else {
        // Single precision drops the round-off of the bounds.
        let [low, high] = [low, high].map(|corner| (corner / item.drawn_unit()).as_vec2());
        format!(
            "the plate spans x from {} to {}, and y from {} to {}",
            low.x, high.x, low.y, high.y
        )
    };
    Err(item
        .error(format!("the point {} is outside the plate", item.coordinates(point)))
        .help(help))
}
