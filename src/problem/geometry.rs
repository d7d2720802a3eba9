//! `[geometry]`: a file, a built-in shape, or an outline with holes.

use std::path::{Path, PathBuf};

use super::document::{Item, STATE_THE_UNIT, Table};
use super::units::{Conversion, Dimension, Units, is_customary};
use super::wording::{quoted, suggestion};
use super::{location, region};
use crate::domain::outline::{Fit, Healing};
use crate::domain::{Domain, Inner, Outline, Shape};
use crate::error::{Result, Warning};
use crate::import::{self, Geometry, LengthUnit, Options, Sketch};

pub(super) const KEYS: &[&str] = &[
    "file", "shape", "width", "height", "side", "angle", "radius", "a", "b", "inner", "outer",
    "outline", "holes", "unit", "join", "layers", "part", "fit",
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
    /// The geometry file that a problem names.
    pub(crate) file: Option<PathBuf>,
    /// What the patches are laid out on, unless they are a file's own or a built-in shape's.
    pub(crate) outline: Option<Outline>,
    /// Empty unless the file is a drawing.
    pub(crate) sketch: Sketch,
    pub(crate) unit: Option<LengthUnit>,
    /// That of a solid.
    pub(crate) thickness: Option<f64>,
    /// Done to the outline already, and yet to be done to the places.
    pub(crate) fit: Option<Fit>,
    pub(crate) warnings: Vec<Warning>,
}

impl From<Geometry> for Plan {
    fn from(geometry: Geometry) -> Self {
        let Geometry { domain, format, outline, sketch, unit, thickness, fit, warnings } = geometry;
        Self {
            domain,
            format: format.to_string(),
            file: None,
            outline,
            sketch,
            unit,
            thickness,
            fit,
            warnings,
        }
    }
}

impl Plan {
    /// The plan in working units. This settles how the rest of the document is converted.
    pub(super) fn read(root: &Table<'_>, folder: &Path) -> Result<Self> {
        let named = root.item().named_units();
        if named.is_empty() && !root.item().names_material() {
            return Self::drawn_in(root, folder, false);
        }
        let plan = Self::drawn_in(root, folder, true)?;
        let table = root.require("geometry")?.table(KEYS)?;
        let length = plan.unit.clone().ok_or_else(|| {
            table
                .error("the problem names units or a material, but the geometry has no unit")
                .help(STATE_THE_UNIT)
        })?;
        // A part may be drawn in inches and yet be loaded in newtons.
        let of_force = named.iter().find(|unit| unit.dimension.has_force());
        let customary = of_force.map_or(is_customary(&length), |unit| unit.customary);
        let stated = table.get("unit").or(table.get("file")).is_some();
        let plan = plan.scaled(length.metres);
        root.convert(Conversion { units: Units { length, customary }, stated, target: 1.0 });
        Ok(plan)
    }

    /// The plan in its own unit, whatever the other sections hold.
    pub(super) fn as_drawn(root: &Table<'_>, folder: &Path) -> Result<Self> {
        Self::drawn_in(root, folder, !root.require("geometry")?.named_units().is_empty())
    }

    fn scaled(mut self, factor: f64) -> Self {
        let outline = self.outline.iter_mut().flat_map(|outline| &mut outline.loops).flatten();
        outline.chain(&mut self.sketch.strokes).for_each(|stroke| stroke.scale(factor));
        self.sketch.points.iter_mut().for_each(|(point, _)| *point *= factor);
        let thickness = self.thickness.map(|thickness| thickness * factor);
        let fit = self.fit.map(|fit| fit.scaled(factor));
        Self { domain: self.domain.scaled(factor), thickness, fit, ..self }
    }

    fn drawn_in(root: &Table<'_>, folder: &Path, with_units: bool) -> Result<Self> {
        let section = root.require("geometry")?;
        let table = section.table(KEYS)?;
        let mut unit = table.optional("unit", unit)?;
        if with_units && table.get("file").is_none() {
            // Failing a stated unit, that of the first length serves to show coordinates in.
            let first = section.named_units().iter().find_map(|u| u.factor_as(Dimension::LENGTH));
            let stated = unit.is_some();
            let length = unit.unwrap_or_else(|| LengthUnit::from_metres(first.unwrap_or(1.0)));
            let (target, customary) = (length.metres, is_customary(&length));
            unit = Some(length.clone());
            root.convert(Conversion { units: Units { length, customary }, stated, target });
        }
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
        Self {
            domain,
            format,
            file: None,
            outline: None,
            sketch,
            unit: None,
            thickness: None,
            fit: None,
            warnings,
        }
    }

    fn file(
        table: &Table<'_>,
        file: &Item<'_>,
        folder: &Path,
        unit: Option<LengthUnit>,
        places: Vec<String>,
    ) -> Result<Self> {
        table.only(&["file", "unit", "join", "layers", "part", "fit"], "a geometry file")?;
        let name = file.as_text().filter(|name| !name.is_empty());
        let path = folder.join(name.ok_or_else(|| file.must_be("a file's name"))?);
        let (join, join_metres) = table.optional("join", Item::written_length)?.unzip();
        let healing = Healing { join, part: table.optional("part", Item::count)? };
        let layers = table.optional("layers", |list| match &list.each()[..] {
            [] => Err(list.error("the list names no layer")),
            names => names.iter().map(Item::label).collect(),
        })?;
        let options = Options {
            healing,
            layers: layers.unwrap_or_default(),
            places,
            unit,
            join_metres: join_metres.flatten(),
            fit: fit(table, Item::written_length)?,
        };
        let geometry = import::read_with(&path, &options);
        geometry
            .map(|geometry| Self { file: Some(path), ..geometry.into() })
            .map_err(|error| error.within_file(&file.place().to_string()))
    }

    fn drawn(section: &Item<'_>, table: &Table<'_>, outline: &Item<'_>) -> Result<Self> {
        table.only(&["outline", "holes", "unit", "fit"], "an outline")?;
        let mut loops = vec![region::polygon(outline)?];
        for hole in table.get("holes").iter().flat_map(|holes| holes.each()) {
            loops.push(region::read(&hole)?);
        }
        let (fit, mut warnings) = (inline_fit(table)?, Vec::new());
        let plan = Outline::from_loops(loops).and_then(|mut outline| {
            if let Some(fit) = fit {
                outline = fit.outline(&outline, &mut warnings)?.unwrap_or(outline);
            }
            let domain = Domain::from_outline(&outline, &Inner::default())?;
            Ok(Self {
                outline: Some(outline),
                fit,
                warnings,
                ..Self::bare(domain, "outline".into())
            })
        });
        plan.map_err(|error| error.within(section.place()))
    }

    fn built_in(section: &Item<'_>, table: &Table<'_>, shape: &Item<'_>) -> Result<Self> {
        let (keys, make) = shape.keyword(SHAPES)?;
        let name = shape.label()?.to_ascii_lowercase();
        table
            .only(&[&["shape"], keys, &["unit", "fit"]].concat(), &format!("the shape `{name}`"))?;
        // A sector may reach the centre; the shape itself judges that.
        let dimension = |&key: &&str| match key {
            "inner" => match table.require(key)?.length()? {
                radius if radius >= 0.0 => Ok(radius),
                _ => Err(table.require(key)?.must_be("zero or more")),
            },
            "angle" => match table.require(key)?.degrees()? {
                angle if angle > 0.0 => Ok(angle),
                _ => Err(table.require(key)?.must_be("positive")),
            },
            _ => table.require(key)?.positive_quantity(Dimension::LENGTH),
        };
        let dimensions = keys.iter().map(dimension).collect::<Result<Vec<_>>>()?;
        let domain = make(&dimensions).domain().map_err(|error| error.within(section.place()))?;
        Ok(Self { fit: inline_fit(table)?, ..Self::bare(domain, format!("built-in {name}")) })
    }
}

/// The key `fit`. `length` reads a limit, with the metres in its unit if it is left unconverted.
fn fit<'a>(
    table: &Table<'a>,
    length: impl Fn(&Item<'a>) -> Result<(f64, Option<f64>)>,
) -> Result<Option<(Fit, Option<f64>)>> {
    let Some(item) = table.get("fit") else { return Ok(None) };
    let (limit, metres) = match item.as_flag() {
        Some(false) => return Ok(None),
        Some(true) => (f64::INFINITY, None),
        None => length(item).map_err(|error| {
            error.help("give true, false, or the furthest that a curve may move")
        })?,
    };
    Ok(Some((Fit { limit }, metres)))
}

fn inline_fit(table: &Table<'_>) -> Result<Option<Fit>> {
    let fit = fit(table, |item| Ok((item.positive_quantity(Dimension::LENGTH)?, None)))?;
    Ok(fit.map(|(fit, _)| fit))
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
