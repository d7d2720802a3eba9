//! `splate inspect`.

use std::fmt;
use std::path::PathBuf;

use splate::Inspection;

use super::columns::{self, row};
use super::console;
use super::failure::Failure;
use super::figures::{coordinate, figure, point};

#[derive(Debug, clap::Args)]
pub(super) struct Arguments {
    /// A geometry file, or a problem file (.toml)
    file: PathBuf,
    /// Print JSON instead of text
    #[arg(long)]
    json: bool,
    /// Also draw the plate with its patches and numbered edges (.svg or .png)
    #[arg(long, value_name = "FILE")]
    picture: Option<PathBuf>,
}

pub(super) fn run(arguments: &Arguments) -> Result<(), Failure> {
    let inspection = splate::inspect(&arguments.file)?;
    console::warn(&inspection.warnings);
    if let Some(picture) = &arguments.picture {
        let warnings = splate::draw(&arguments.file, picture)?;
        console::warn(warnings.iter().filter(|warning| !inspection.warnings.contains(warning)));
    }
    if arguments.json {
        console::print_json(&inspection)
    } else {
        console::print(Text(&inspection))
    }
}

struct Text<'a>(&'a Inspection);

impl fmt::Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Inspection { format, area, centroid, bounds, holes, patches, edges, .. } = self.0;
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
        facts.extend(self.0.unit.iter().map(|unit| row!["unit", unit]));
        facts.extend(self.0.thickness.map(|thickness| row!["thickness", figure(thickness)]));
        columns::write(f, "<", &facts)?;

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
        columns::write(f, "><><<<", &rows)
    }
}
