//! `[geometry]`: a file, a built-in shape, or an outline with holes.

use std::path::{Path, PathBuf};

use super::document::{Item, STATE_THE_UNIT, Table};
use super::smoothing::Smoothing;
use super::units::{Conversion, Dimension, Units, is_customary};
use super::wording::{quoted, suggestion};
use super::{location, region};
use crate::domain::outline::{Fit, Healing};
use crate::domain::{Boundary, Domain, Outline, Plate, Shape};
use crate::error::{Error, Result, Warning};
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
    /// In the unit of the drawing, so that its layout is the same whatever the units of the problem.
    pub(super) plate: Plate,
    /// In the unit of the drawing too.
    pub(crate) boundary: Boundary,
    /// What turns a length of the drawing into working units.
    pub(super) scale: f64,
    /// Where the plate is described, for messages.
    origin: Origin,
    /// The name of the file's format, or of the built-in shape.
    pub(crate) format: String,
    /// The geometry file that a problem names.
    pub(crate) file: Option<PathBuf>,
    /// Empty unless the file is a drawing.
    pub(crate) sketch: Sketch,
    pub(crate) unit: Option<LengthUnit>,
    /// That of a solid.
    pub(crate) thickness: Option<f64>,
    /// Done to the outline already, and yet to be done to the places.
    pub(crate) fit: Option<Fit>,
    /// Whether the outline may be smoothed unasked: the problem has no `fit`, true or false.
    smooths: bool,
    pub(crate) warnings: Vec<Warning>,
}

/// The geometry file and the key that names it, as far as there are such.
#[derive(Clone, Debug, Default)]
struct Origin {
    within: Option<String>,
    named_at: Option<String>,
}

impl Origin {
    fn told(&self, error: Error) -> Error {
        let error = self.within.iter().fold(error, |error, place| error.within(place));
        self.named_at.iter().fold(error, |error, place| error.within_file(place))
    }
}

impl Plan {
    fn new(plate: Plate, format: String, origin: Origin) -> Result<Self> {
        let boundary = plate.boundary().map_err(|error| origin.told(error))?;
        let (sketch, warnings, file, unit, thickness, fit) = Default::default();
        let (scale, smooths) = (1.0, true);
        Ok(Self {
            plate,
            boundary,
            scale,
            origin,
            format,
            file,
            sketch,
            unit,
            thickness,
            fit,
            smooths,
            warnings,
        })
    }

    fn of_file(geometry: Geometry, path: &Path, named_at: Option<String>) -> Result<Self> {
        let Geometry { plate, format, sketch, unit, thickness, fit, warnings } = geometry;
        let origin = Origin { within: Some(path.display().to_string()), named_at };
        let plan = Self::new(plate, format.to_string(), origin)?;
        Ok(Self { sketch, unit, thickness, fit, warnings, ..plan })
    }

    /// Returns whether [`Self::smooth`] can do anything.
    pub(super) fn smooths(&self) -> bool {
        self.smooths && matches!(self.plate, Plate::Outline(_))
    }

    /// Smooths the outline as far as the problem lets it. The boundary stays that of the drawing.
    pub(super) fn smooth(&mut self, Smoothing { tolerance, classes }: Smoothing) {
        let portions = self.boundary.portions(|stretch| classes[stretch]);
        if let Some((outline, warning)) = Outline::smoothed(&portions, tolerance) {
            self.plate = Plate::Outline(outline);
            self.warnings.push(warning);
        }
    }

    /// Returns the patches of the plate without any place, in working units.
    pub(crate) fn domain(&self) -> Result<Domain> {
        let domain = self.plate.clone().domain().map_err(|error| self.origin.told(error))?;
        Ok(domain.scaled(self.scale))
    }

    /// Returns the same for the default tolerance, with free or clamped edges.
    pub(crate) fn smoothed_domain(&mut self) -> Result<Domain> {
        if self.smooths() {
            self.smooth(Smoothing::everywhere(&self.boundary));
        }
        self.domain()
    }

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
        self.sketch.strokes.iter_mut().for_each(|stroke| stroke.scale(factor));
        self.sketch.points.iter_mut().for_each(|(point, _)| *point *= factor);
        let thickness = self.thickness.map(|thickness| thickness * factor);
        let fit = self.fit.map(|fit| fit.scaled(factor));
        Self { scale: factor, thickness, fit, ..self }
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
        let plan = match table.choice(&["file", "shape", "outline"])? {
            Some(("file", file)) => {
                let places = location::layers(root, &["support", "load", "zone"]);
                Self::file(&table, file, folder, unit, places)
            }
            Some(("shape", shape)) => Ok(Self { unit, ..Self::built_in(section, &table, shape)? }),
            Some((_, outline)) => Ok(Self { unit, ..Self::drawn(section, &table, outline)? }),
            None => Err(table.error("the geometry needs a `file`, a `shape` or an `outline`")),
        };
        Ok(Self { smooths: table.get("fit").is_none(), ..plan? })
    }

    pub(super) fn from_geometry_file(path: &Path) -> Result<Self> {
        Self::of_file(import::read(path)?, path, None)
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
        let place = file.place().to_string();
        let geometry =
            import::read_with(&path, &options).map_err(|error| error.within_file(&place))?;
        let plan = Self::of_file(geometry, &path, Some(place))?;
        Ok(Self { file: Some(path), ..plan })
    }

    fn drawn(section: &Item<'_>, table: &Table<'_>, outline: &Item<'_>) -> Result<Self> {
        table.only(&["outline", "holes", "unit", "fit"], "an outline")?;
        let mut loops = vec![region::polygon(outline)?];
        for hole in table.get("holes").iter().flat_map(|holes| holes.each()) {
            loops.push(region::read(&hole)?);
        }
        let (fit, mut warnings) = (inline_fit(table)?, Vec::new());
        let origin = Origin { within: Some(section.place().to_string()), named_at: None };
        let outline =
            Outline::from_loops(loops).map(Outline::merged).and_then(|outline| match fit {
                Some(fit) => Ok(fit.outline(&outline, &mut warnings)?.unwrap_or(outline)),
                None => Ok(outline),
            });
        let plate = Plate::Outline(outline.map_err(|error| origin.told(error))?);
        Ok(Self { fit, warnings, ..Self::new(plate, "outline".into(), origin)? })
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
        let plan = Self::new(domain.into(), format!("built-in {name}"), Origin::default())?;
        Ok(Self { fit: inline_fit(table)?, ..plan })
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
