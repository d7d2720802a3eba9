//! `[geometry]`: a file or a built-in shape.

use std::path::Path;

use super::document::{Item, Table};
use crate::domain::{Domain, Shape};
use crate::error::{Result, Warning};
use crate::import;

pub(super) const KEYS: &[&str] =
    &["file", "shape", "width", "height", "side", "angle", "radius", "a", "b", "inner", "outer"];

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
    pub(crate) warnings: Vec<Warning>,
}

impl Plan {
    pub(super) fn read(root: &Table<'_>, folder: &Path) -> Result<Self> {
        let section = root.require("geometry")?;
        let table = section.table(KEYS)?;
        match table.choice(&["file", "shape"])? {
            Some(("file", file)) => {
                table.only(&["file"], "a geometry file")?;
                let name = file.as_text().filter(|name| !name.is_empty());
                let path = folder.join(name.ok_or_else(|| file.must_be("a file's name"))?);
                Self::from_geometry_file(&path).map_err(|error| error.within(file.place()))
            }
            Some((_, shape)) => Self::built_in(section, &table, shape),
            None => Err(table.error("the geometry needs a `file` or a `shape`")),
        }
    }

    pub(super) fn from_geometry_file(path: &Path) -> Result<Self> {
        let import::Geometry { domain, format, warnings } = import::read(path)?;
        Ok(Self { domain, format: format.to_string(), warnings })
    }

    fn built_in(section: &Item<'_>, table: &Table<'_>, shape: &Item<'_>) -> Result<Self> {
        let (keys, make) = shape.keyword(SHAPES)?;
        let name = shape.label()?.to_ascii_lowercase();
        table.only(&[&["shape"], keys].concat(), &format!("the shape `{name}`"))?;
        // A sector may reach the centre; the shape itself judges that.
        let dimension = |&key: &&str| match key {
            "inner" => table.require(key)?.number_if("zero or more", |radius| radius >= 0.0),
            _ => table.require(key)?.positive(),
        };
        let dimensions = keys.iter().map(dimension).collect::<Result<Vec<_>>>()?;
        let domain = make(&dimensions).domain().map_err(|error| error.within(section.place()))?;
        Ok(Self { domain, format: format!("built-in {name}"), warnings: Vec::new() })
    }
}
