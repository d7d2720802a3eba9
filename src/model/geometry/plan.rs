//! `[geometry]`: a file, a built-in shape, or an outline with holes.

use std::path::{Path, PathBuf};

use super::region;
use super::smoothing::Smoothing;
use crate::domain::outline::{Fit, Healing};
use crate::domain::{Boundary, Domain, Outline, Plate, Shape};
use crate::error::{Error, Result, Warning};
use crate::import::{self, Geometry, LengthUnit, Options, Sketch};
use crate::spec::wording::{quoted, suggestion};
use crate::spec::{self, Conversion, Dimension, Item, Spec, Units, Value, get, optional, require};
use crate::spec::{FILE_NAME, FIT_HELP, STATE_THE_UNIT, is_customary};

type Table<'a> = Item<'a, spec::Geometry>;

/// A length, with the metres in its unit if it is left unconverted.
type Length = (f64, Option<f64>);

/// The plate's shape, and how it was given.
#[derive(Debug)]
pub(crate) struct Plan {
    /// The plate in the unit of the drawing, so that its layout is the same whatever the units of the problem.
    pub(in crate::model) plate: Plate,
    /// Its boundary, in the unit of the drawing too.
    pub(crate) boundary: Boundary,
    /// What turns a length of the drawing into working units.
    pub(in crate::model) scale: f64,
    /// Where the plate is described, for messages.
    origin: Origin,
    /// The name of the file's format, or of the built-in shape.
    pub(crate) format: String,
    /// The geometry file that a problem names.
    pub(crate) file: Option<PathBuf>,
    /// All that is drawn, if the file is a drawing.
    pub(crate) sketch: Sketch,
    pub(crate) unit: Option<LengthUnit>,
    /// The thickness of a solid.
    pub(crate) thickness: Option<f64>,
    /// The fit that the outline has had, and that the places are yet to get.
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
    pub(in crate::model) fn smooths(&self) -> bool {
        self.smooths && matches!(self.plate, Plate::Outline(_))
    }

    /// Smooths the outline as far as the problem lets it. The boundary stays that of the drawing.
    pub(in crate::model) fn smooth(&mut self, Smoothing { tolerance, classes }: Smoothing) {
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

    /// Returns the patches as they are smoothed for the default tolerance, with free or clamped edges.
    pub(crate) fn smoothed_domain(&mut self) -> Result<Domain> {
        if self.smooths() {
            self.smooth(Smoothing::everywhere(&self.boundary));
        }
        self.domain()
    }

    /// Returns the plan in working units, and how the rest of the problem is converted to them.
    pub(in crate::model) fn read(root: &Item<'_, Spec>) -> Result<(Self, Option<Conversion>)> {
        let named = root.named_units();
        let mut materials =
            root.value.zone.iter().flat_map(|zone| &zone.material).chain([&root.value.material]);
        if named.is_empty() && materials.all(|material| material.name.is_none()) {
            return Ok((Self::drawn_in(root, false)?, None));
        }
        let plan = Self::drawn_in(root, true)?;
        let table = root.part("geometry", &root.value.geometry);
        let length = plan.unit.clone().ok_or_else(|| {
            table
                .error("the problem names units or a material, but the geometry has no unit")
                .help(STATE_THE_UNIT)
        })?;
        // A part may be drawn in inches and yet be loaded in newtons.
        let of_force = named.iter().find(|unit| unit.dimension.has_force());
        let customary = of_force.map_or(is_customary(&length), |unit| unit.customary);
        let stated = table.value.unit.is_some() || table.value.file.is_some();
        let plan = plan.scaled(length.metres);
        Ok((plan, Some(Conversion { units: Units { length, customary }, stated, target: 1.0 })))
    }

    fn scaled(mut self, factor: f64) -> Self {
        self.sketch.scale(factor);
        let thickness = self.thickness.map(|thickness| thickness * factor);
        let fit = self.fit.map(|fit| fit.scaled(factor));
        Self { scale: factor, thickness, fit, ..self }
    }

    /// Returns the plan in its own unit.
    fn drawn_in(root: &Item<'_, Spec>, with_units: bool) -> Result<Self> {
        let table = root.section("geometry", &root.value.geometry)?;
        let (mut unit, mut conversion) = (optional!(table.unit, |item| unit(&item))?, None);
        if with_units && table.value.file.is_none() {
            // Failing a stated unit, that of the first length serves to show coordinates in.
            let first = table.named_units().iter().find_map(|u| u.factor_as(Dimension::LENGTH));
            let stated = unit.is_some();
            let length = unit.unwrap_or_else(|| LengthUnit::from_metres(first.unwrap_or(1.0)));
            let (target, customary) = (length.metres, is_customary(&length));
            unit = Some(length.clone());
            conversion = Some(Conversion { units: Units { length, customary }, stated, target });
        }
        let table = table.converted_by(conversion.as_ref());
        let plan = match table.choice(&["file", "shape", "outline"])? {
            Some(("file", _)) => {
                Self::file(&table, &root.value.source.folder, unit, root.layers_of_places())
            }
            Some(("shape", _)) => Ok(Self { unit, ..Self::built_in(&table)? }),
            Some(_) => Ok(Self { unit, ..Self::drawn(&table)? }),
            None => Err(table.error("the geometry needs a `file`, a `shape` or an `outline`")),
        };
        Ok(Self { smooths: table.value.fit.is_none(), ..plan? })
    }

    fn file(
        table: &Table<'_>,
        folder: &Path,
        unit: Option<LengthUnit>,
        places: Vec<String>,
    ) -> Result<Self> {
        table
            .only(&["file", "unit", "join", "layers", "part", "frame", "fit"], "a geometry file")?;
        let file = require!(table.file)?;
        if file.value.as_os_str().is_empty() {
            return Err(file.must_be(FILE_NAME));
        }
        let path = folder.join(file.value);
        let (join, join_metres) = optional!(table.join, |join| join.written_length())?.unzip();
        let part = optional!(table.part, |part| part.count())?;
        let healing = Healing { join, part, frame: table.value.frame, ..Healing::default() };
        let layers = optional!(table.layers, |list| match &list.items()[..] {
            [] => Err(list.error("the list names no layer")),
            names => names.iter().map(|name| name.label()).collect(),
        })?;
        let options = Options {
            healing,
            layers: layers.unwrap_or_default(),
            places,
            unit,
            join_metres: join_metres.flatten(),
            fit: fit(table, |item| item.written_length())?,
        };
        let place = file.place().to_string();
        let geometry =
            import::read_with(&path, &options).map_err(|error| error.within_file(&place))?;
        let plan = Self::of_file(geometry, &path, Some(place))?;
        Ok(Self { file: Some(path), ..plan })
    }

    fn drawn(table: &Table<'_>) -> Result<Self> {
        table.only(&["outline", "holes", "unit", "fit"], "an outline")?;
        let mut loops = vec![region::polygon(&require!(table.outline)?)?];
        for hole in get!(table.holes).iter().flat_map(Item::items) {
            loops.push(region::read(&hole)?);
        }
        let (fit, mut warnings) = (inline_fit(table)?, Vec::new());
        let origin = Origin { within: Some(table.place().to_string()), named_at: None };
        let outline =
            Outline::from_loops(loops).map(Outline::merged).and_then(|outline| match fit {
                Some(fit) => Ok(fit.outline(&outline, &mut warnings)?.unwrap_or(outline)),
                None => Ok(outline),
            });
        let plate = Plate::Outline(outline.map_err(|error| origin.told(error))?);
        Ok(Self { fit, warnings, ..Self::new(plate, "outline".into(), origin)? })
    }

    fn built_in(table: &Table<'_>) -> Result<Self> {
        let name = require!(table.shape)?.value;
        let domain = shape(table, *name)?.domain().map_err(|error| error.within(table.place()))?;
        let plan =
            Self::new(domain.into(), format!("built-in {}", name.name()), Origin::default())?;
        Ok(Self { fit: inline_fit(table)?, ..plan })
    }
}

/// Returns the plan of a geometry file or of a problem file, in its own unit.
///
/// Only `[geometry]` is read, so that edge numbers can be looked up while the rest is unfinished.
pub(crate) fn read_plan(path: &Path) -> Result<Plan> {
    let Some((spec, document)) = spec::geometry_only(path)? else {
        return Plan::of_file(import::read(path)?, path, None);
    };
    let root = Item { value: &spec, entry: document.entry() };
    Plan::drawn_in(&root, !root.section("geometry", &spec.geometry)?.named_units().is_empty())
}

fn shape(table: &Table<'_>, name: spec::Shape) -> Result<Shape> {
    let takes = |keys: &[&str]| {
        let owner = format!("the shape `{}`", name.name());
        table.only(&[&["shape"], keys, &["unit", "fit"]].concat(), &owner)
    };
    let length = |item: Result<Item<'_, Value>>| item?.positive_quantity(Dimension::LENGTH);
    // A sector may reach the centre; the shape itself judges that.
    let inner = || match require!(table.inner)? {
        item if item.length()? < 0.0 => Err(item.must_be("zero or more")),
        item => item.length(),
    };
    let angle = || match require!(table.angle)? {
        item if item.degrees()? <= 0.0 => Err(item.must_be("positive")),
        item => item.degrees(),
    };
    let (width, outer) = (|| length(require!(table.width)), || length(require!(table.outer)));
    Ok(match name {
        spec::Shape::Rectangle => {
            takes(&["width", "height"])?;
            Shape::Rectangle { width: width()?, height: length(require!(table.height))? }
        }
        spec::Shape::Parallelogram => {
            takes(&["width", "side", "angle"])?;
            Shape::Parallelogram {
                width: width()?,
                side: length(require!(table.side))?,
                angle: angle()?,
            }
        }
        spec::Shape::Disk => {
            takes(&["radius"])?;
            Shape::Disk { radius: length(require!(table.radius))? }
        }
        spec::Shape::Ellipse => {
            takes(&["a", "b"])?;
            Shape::Ellipse { a: length(require!(table.a))?, b: length(require!(table.b))? }
        }
        spec::Shape::Annulus => {
            takes(&["inner", "outer"])?;
            Shape::Annulus { inner: inner()?, outer: outer()? }
        }
        spec::Shape::Sector => {
            takes(&["inner", "outer", "angle"])?;
            Shape::Sector { inner: inner()?, outer: outer()?, angle: angle()? }
        }
    })
}

/// Reads the key `fit`. `length` reads a limit.
fn fit(
    table: &Table<'_>,
    length: fn(&Item<'_, Value>) -> Result<Length>,
) -> Result<Option<(Fit, Option<f64>)>> {
    let (limit, metres) = match &table.value.fit {
        None | Some(spec::Fit::Switch(false)) => return Ok(None),
        Some(spec::Fit::Switch(true)) => (f64::INFINITY, None),
        Some(spec::Fit::Within(limit)) => {
            length(&table.part("fit", limit)).map_err(|error| error.help(FIT_HELP))?
        }
    };
    Ok(Some((Fit { limit }, metres)))
}

fn inline_fit(table: &Table<'_>) -> Result<Option<Fit>> {
    let fit = fit(table, |item| Ok((item.positive_quantity(Dimension::LENGTH)?, None)))?;
    Ok(fit.map(|(fit, _)| fit))
}

fn unit(item: &Item<'_, String>) -> Result<LengthUnit> {
    let name = item.value;
    LengthUnit::named(name).ok_or_else(|| {
        item.error(format!("{} is no unit of length", quoted(name))).help(suggestion(
            name,
            &LengthUnit::symbols(),
            "the units",
        ))
    })
}
