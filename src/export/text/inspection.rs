//! What was read from a geometry, as text.

use super::figures::{coordinate, figure, point};
use super::sheet::{Sheet, row};
use crate::results::Inspection;
use std::fmt::{self, Write};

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
    f.table("><><<<", rows)
}
