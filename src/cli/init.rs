//! `splate init`.

use std::path::PathBuf;

use splate::Inspection;

use super::console;
use super::failure::Failure;

/// The most edges that are listed; `splate inspect` has all.
const MOST_EDGES: usize = 12;

/// A plate that states no thickness gets this share of the root of its area.
const SLENDERNESS: f64 = 0.02;

const RECTANGLE: &str = r#"shape = "rectangle"    # or file = "part.dxf"; `splate init part.dxf` writes that
width = 600
height = 400
unit = "mm""#;

#[derive(Debug, clap::Args)]
pub(super) struct Arguments {
    /// A geometry file [default: a rectangle]
    geometry: Option<PathBuf>,
}

pub(super) fn run(Arguments { geometry }: &Arguments) -> Result<(), Failure> {
    let Some(file) = geometry else {
        return console::print(problem(RECTANGLE, Some("mm"), 8.0, [300.0, 200.0], ""));
    };
    let seen = splate::inspect(file)?;
    console::warn(&seen.warnings);
    // An absolute path holds wherever the problem is saved.
    let path = std::path::absolute(file).unwrap_or_else(|_| file.clone());
    let is_problem = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml"));
    let name = path.to_str().filter(|_| !is_problem).ok_or_else(|| {
        Failure::Usage(format!(
            "{} is a problem already, or has a name that one cannot hold",
            file.display()
        ))
    })?;
    let geometry = format!("file = {}    # or a path from this file", toml::Value::from(name));
    let thickness = seen.thickness.unwrap_or_else(|| rounded(SLENDERNESS * seen.area.sqrt(), 1));
    let unit = seen.unit.as_deref().filter(|unit| unit.chars().all(char::is_alphabetic));
    console::print(problem(&geometry, unit, rounded(thickness, 10), seen.centroid, &edges(&seen)))
}

fn problem(
    geometry: &str,
    unit: Option<&str>,
    thickness: f64,
    centre: [f64; 2],
    edges: &str,
) -> String {
    let (note, material, pressure) = match unit {
        Some(unit) => (
            format!("Plain lengths are in {unit}; other values name their unit."),
            r#"name = "steel"    # or young = "210 GPa", poisson = 0.3, density = "7850 kg/m3""#,
            r#""1 kPa""#,
        ),
        None => (
            "The geometry states no unit, so all numbers are in one consistent system.".into(),
            "young = 210e9\npoisson = 0.3\ndensity = 7850",
            "1000",
        ),
    };
    format!(
        include_str!("init.txt"),
        note = note,
        geometry = geometry,
        thickness = thickness,
        material = material,
        edges = edges,
        pressure = pressure,
        centre = centre.map(|x| rounded(x, 6)),
    )
}

fn edges(seen: &Inspection) -> String {
    let line = |edge: &splate::InspectedEdge| {
        let [from, to] = [edge.from, edge.to]
            .map(|end| end.map(|x| if x.abs() < 1e-9 * edge.length { 0.0 } else { rounded(x, 6) }));
        format!(
            "#   edge {}{}: from {from:?} to {to:?}\n",
            edge.number,
            if edge.on_hole { ", on a hole" } else { "" }
        )
    };
    let rest = seen
        .edges
        .get(MOST_EDGES)
        .map(|_| format!("#   and so on, to edge {}\n", seen.edges.len()));
    seen.edges.iter().take(MOST_EDGES).map(line).chain(rest).collect()
}

fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}
