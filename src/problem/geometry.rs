//! `[geometry]`: a file, a built-in shape, or an outline with holes.

use std::path::Path;

use super::document::{Item, Table};
use super::wording::{quoted, suggestion};
use super::{location, region};
use crate::domain::outline::Healing;
use crate::domain::{Domain, Inner, Outline, Shape};
use crate::error::{Result, Warning};
use crate::import::{self, Geometry, LengthUnit, Options, Sketch};

pub(super) const KEYS: &[&str] = &[
    "file", "shape", "width", "height", "side", "angle", "radius", "a", "b", "inner", "outer",
    "outline", "holes", "unit", "join", "layers", "part",
];

/// The keys of a shape's dimensions, and the shape from their values.
type Recipe = (&'static [&'static str], fn(&[f64]) -> Shape);

const SHAPES: &[(&str, Recipe)] = &[
    ("rectangle", (&["width", "height"], |d| Shape::Rectangle { width: d[0], height: d[1] })),
    (
        "parallelogram",
        (&["width", "side", "angle"], |d| Shape::Parallelogram {
            width: d[0],
            side: d[1],
            angle: d[2],
        }),
    ),
    ("disk", (&["radius"], |d| Shape::Disk { radius: d[0] })),
    ("ellipse", (&["a", "b"], |d| Shape::Ellipse { a: d[0], b: d[1] })),
    ("annulus", (&["inner", "outer"], |d| Shape::Annulus { inner: d[0], outer: d[1] })),
    (
        "sector",
        (&["inner", "outer", "angle"], |d| Shape::Sector { inner: d[0], outer: d[1], angle: d[2] }),
    ),
];

/// The plate's shape, and how it was given.
#[derive(Debug)]
pub(crate) struct Plan {
    pub(crate) domain: Domain,
    /// The name of the file's format, or of the built-in shape.
    pub(crate) format: String,
    /// What the patches are laid out on, unless they are a file's own or a built-in shape's.
    pub(crate) outline: Option<Outline>,
    /// Empty unless the file is a drawing.
    pub(crate) sketch: Sketch,
    pub(crate) unit: Option<LengthUnit>,
    /// That of a solid.
    pub(crate) thickness: Option<f64>,
    pub(crate) warnings: Vec<Warning>,
}

impl From<Geometry> for Plan {
    fn from(geometry: Geometry) -> Self {
        let Geometry { domain, format, outline, sketch, unit, thickness, warnings } = geometry;
        Self { domain, format: format.to_string(), outline, sketch, unit, thickness, warnings }
    }
}

impl Plan {
    pub(super) fn read(root: &Table<'_>, folder: &Path) -> Result<Self> {
        let section = root.require("geometry")?;
        let table = section.table(KEYS)?;
        let unit = table.optional("unit", unit)?;
        match table.choice(&["file", "shape", "outline"])? {
            Some(("file", file)) => {
                let places = location::layers(root, &["support", "load", "zone"]);
                Self::file(&table, file, folder, unit, places)
            }
            Some(("shape", shape)) => Ok(Self { unit, ..Self::built_in(section, &table, shape)? }),
            Some((_, outline)) => Ok(Self { unit, ..Self::drawn(section, &table, outline)? }),
            None => Err(table.error("the geometry needs a `file`, a `shape` or an `outline`")),
        }
    }

    pub(super) fn from_geometry_file(path: &Path) -> Result<Self> {
        import::read(path).map(Self::from)
    }

    fn bare(domain: Domain, format: String) -> Self {
        let (sketch, warnings) = Default::default();
        Self { domain, format, outline: None, sketch, unit: None, thickness: None, warnings }
    }

    fn file(
        table: &Table<'_>,
        file: &Item<'_>,
        folder: &Path,
        unit: Option<LengthUnit>,
        places: Vec<String>,
    ) -> Result<Self> {
        table.only(&["file", "unit", "join", "layers", "part"], "a geometry file")?;
        let name = file.as_text().filter(|name| !name.is_empty());
        let path = folder.join(name.ok_or_else(|| file.must_be("a file's name"))?);
        let join = table.optional("join", Item::positive)?;
        let healing = Healing { join, part: table.optional("part", Item::count)? };
        let layers = table.optional("layers", |list| match &list.each()[..] {
            [] => Err(list.error("the list names no layer")),
            names => names.iter().map(Item::label).collect(),
        })?;
        let options = Options { healing, layers: layers.unwrap_or_default(), places, unit };
        let geometry = import::read_with(&path, &options);
        geometry.map(Self::from).map_err(|error| error.within(file.place()))
    }

    fn drawn(section: &Item<'_>, table: &Table<'_>, outline: &Item<'_>) -> Result<Self> {
        table.only(&["outline", "holes", "unit"], "an outline")?;
        let mut loops = vec![region::polygon(outline)?];
        for hole in table.get("holes").iter().flat_map(|holes| holes.each()) {
            loops.push(region::read(&hole)?);
        }
        let plan = Outline::from_loops(loops).and_then(|outline| {
            let domain = Domain::from_outline(&outline, &Inner::default())?;
            Ok(Self { outline: Some(outline), ..Self::bare(domain, "outline".into()) })
        });
        plan.map_err(|error| error.within(section.place()))
    }

    fn built_in(section: &Item<'_>, table: &Table<'_>, shape: &Item<'_>) -> Result<Self> {
        let (keys, make) = shape.keyword(SHAPES)?;
        let name = shape.label()?.to_ascii_lowercase();
        table.only(&[&["shape"], keys, &["unit"]].concat(), &format!("the shape `{name}`"))?;
        // A sector may reach the centre; the shape itself judges that.
        let dimension = |&key: &&str| match key {
            "inner" => table.require(key)?.number_if("zero or more", |radius| radius >= 0.0),
            _ => table.require(key)?.positive(),
        };
        let dimensions = keys.iter().map(dimension).collect::<Result<Vec<_>>>()?;
        let domain = make(&dimensions).domain().map_err(|error| error.within(section.place()))?;
        Ok(Self::bare(domain, format!("built-in {name}")))
    }
}

fn unit(item: &Item<'_>) -> Result<LengthUnit> {
    let name = item.as_text().ok_or_else(|| item.must_be("a unit of length, such as \"mm\""))?;
    LengthUnit::named(name).ok_or_else(|| {
        item.error(format!("{} is no unit of length", quoted(name))).help(suggestion(
            name,
            &LengthUnit::symbols(),
            "the units",
        ))
    })
}
