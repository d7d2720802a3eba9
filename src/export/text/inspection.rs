//! What was read from a geometry, as text.

use super::figures::{coordinate, counted, figure, point};
use super::sheet::{Sheet, row};
use crate::model::shortened;
use crate::results::{InspectedHole, InspectedPlace, Inspection};
use std::fmt::{self, Write};

/// The most edges that are listed for one place, and the most letters of its values.
const MOST_EDGES: usize = 8;
const MOST_LETTERS: usize = 80;

/// Writes the text that `splate inspect` prints.
impl fmt::Display for Inspection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Sheet::of(|sheet| write(sheet, self)).fmt(f)
    }
}

fn write(f: &mut Sheet, inspection: &Inspection) -> fmt::Result {
    let Inspection { format, area, centroid, bounds, holes, patches, edges, .. } = inspection;
    let size = area.sqrt();
    let [x0, y0, x1, y1] = bounds.map(|bound| coordinate(bound, size));
    writeln!(f, "Geometry: {format}")?;
    let mut facts = vec![
        row!["area", figure(*area)],
        row!["centroid", point(*centroid, size)],
        row!["x", format!("{x0} to {x1}")],
        row!["y", format!("{y0} to {y1}")],
        row!["holes", holes],
        row!["patches", patches],
    ];
    facts.extend(inspection.unit.iter().map(|unit| row!["unit", unit]));
    facts.extend(inspection.thickness.map(|thickness| row!["thickness", figure(thickness)]));
    f.table("<", facts)?;

    let mut rows = vec![row!["edge", "on", "length", "from", "to"]];
    rows[0].extend(edges.iter().any(|edge| edge.layer.is_some()).then(|| "layer".into()));
    for edge in edges {
        let [from, to] = [edge.from, edge.to].map(|end| point(end, size));
        let on = if edge.on_hole { "hole" } else { "outer" };
        let mut row = row![edge.number, on, figure(edge.length), from, to];
        row.extend(edge.layer.clone());
        rows.push(row);
    }
    writeln!(f)?;
    f.table("><><<<", rows)?;

    if !inspection.hole_list.is_empty() {
        let mut rows = vec![row!["hole at", "diameter", "edges"]];
        rows.extend(inspection.hole_list.iter().map(|own| hole(own, size)));
        writeln!(f)?;
        f.table("<", rows)?;
    }

    let Inspection { supports, loads, zones, .. } = inspection;
    for (noun, label, tables) in
        [("support", "name", supports), ("load", "case", loads), ("zone", "", zones)]
    {
        let rows = tables.iter().map(|table| {
            let name = table.name.as_ref().or(table.case.as_ref()).map_or("", |name| name);
            let values = shortened(&table.values, MOST_LETTERS);
            row![table.number, printable(name), place(table, size), printable(&values)]
        });
        if !tables.is_empty() {
            writeln!(f)?;
            f.table(
                "><",
                [row![noun, label, "place", "as written"]].into_iter().chain(rows).collect(),
            )?;
        }
    }
    Ok(())
}

/// Returns the row of a hole in a plate of some size. One that is not round shows its extent in x and y.
fn hole(
    InspectedHole { centre, diameter, bounds, edges, .. }: &InspectedHole,
    size: f64,
) -> Vec<String> {
    let [width, height] = [0, 1].map(|d| figure(bounds[2 + d] - bounds[d]));
    let diameter = diameter.map_or(format!("not round, {width} × {height}"), figure);
    let edges = match edges[..] {
        [first, .., last] => format!("{first} to {last}"),
        _ => edges.iter().map(usize::to_string).collect(),
    };
    row![point(*centre, size), diameter, edges]
}

fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// Puts a place into words, on a plate of some size.
fn place(table: &InspectedPlace, size: f64) -> String {
    let measure = figure(table.size.unwrap_or_default());
    let parts = |one: &str, many: &str| match table.parts[..] {
        [[x0, y0, x1, y1]] => {
            let joint = if one == "point" { "at" } else { "round" };
            format!("{one} {joint} {}", point([x0.midpoint(x1), y0.midpoint(y1)], size))
        }
        _ => counted(table.parts.len(), one, many),
    };
    match table.place.as_deref() {
        _ if table.error.is_some() => "cannot be shown".into(),
        None => "whole plate".into(),
        Some("on") => {
            let numbers: Vec<_> = table.edges.iter().map(usize::to_string).collect();
            match numbers.len() {
                1 => format!("edge {}, length {measure}", numbers[0]),
                ..=MOST_EDGES => format!("edges {}, length {measure}", numbers.join(" ")),
                count => format!("{count} edges, length {measure}"),
            }
        }
        Some("along") => format!("{}, length {measure}", parts("line", "lines")),
        Some("over") => format!("{}, area {measure}", parts("region", "regions")),
        Some(_) => parts("point", "points"),
    }
}
