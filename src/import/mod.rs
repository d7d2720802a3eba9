//! Geometry files in, a plate out.
//!
//! [`text`] decodes the bytes, [`Format`] picks the reader, and the reader gives patches or curves in
//! space. [`raw`] lays patches flat, and [`sketch`] a drawing.

mod text;
mod numbers;
mod plane;
mod raw;
mod drawing;
mod sketch;
mod xml;
mod words;
mod dxf;
mod g2;
mod geomdl;
mod mfem;
mod brep;
mod step;
mod iges;
mod format;
mod geopdes;
mod gismo;
#[cfg(test)]
mod test_file;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod spline_file_tests;

use std::path::Path;

use crate::domain::outline::{Fit, Healing};
use crate::domain::{Domain, Plate};
use crate::error::{Error, Result, Warning};

use drawing::Content;
pub(crate) use drawing::LengthUnit;
pub(crate) use format::{Format, refuse_foreign};
pub(crate) use sketch::Sketch;
pub(crate) use text::{read_stream, read_text};

/// A plate with what its file says about it.
#[derive(Clone, Debug)]
pub(crate) struct Geometry {
    pub(crate) plate: Plate,
    pub(crate) format: Format,
    pub(crate) sketch: Sketch,
    pub(crate) unit: Option<LengthUnit>,
    /// That of a solid.
    pub(crate) thickness: Option<f64>,
    /// What was asked for, in the unit of the coordinates.
    pub(crate) fit: Option<Fit>,
    pub(crate) warnings: Vec<Warning>,
}

/// What the user says about a file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    pub(crate) healing: Healing,
    /// Those that hold the outline; empty for all.
    pub(crate) layers: Vec<String>,
    /// Those that hold supports, loads and zones. Without `layers`, they are left out of the outline.
    pub(crate) places: Vec<String>,
    /// Takes the place of the file's own. Nothing is converted.
    pub(crate) unit: Option<LengthUnit>,
    /// The metres in the unit of `healing.join`, unless that is the geometry's.
    pub(crate) join_metres: Option<f64>,
    /// With the metres in the unit of its limit, unless that is the geometry's.
    pub(crate) fit: Option<(Fit, Option<f64>)>,
}

impl Options {
    /// The healing for a file that is in the unit `own`.
    fn healing_in(&self, own: Option<&LengthUnit>) -> Result<Healing> {
        let factor = self.factor("join", self.join_metres, own)?;
        Ok(Healing { join: self.healing.join.map(|join| join * factor), ..self.healing })
    }

    fn fit_in(&self, own: Option<&LengthUnit>) -> Result<Option<Fit>> {
        self.fit.map(|(fit, metres)| Ok(fit.scaled(self.factor("fit", metres, own)?))).transpose()
    }

    /// What turns the length under `key` into the geometry's unit.
    fn factor(&self, key: &str, metres: Option<f64>, own: Option<&LengthUnit>) -> Result<f64> {
        match (metres, self.unit.as_ref().or(own)) {
            (None, _) => Ok(1.0),
            (Some(metres), Some(unit)) => Ok(metres / unit.metres),
            (Some(_), None) => {
                Err(Error::input(format!("`{key}` has a unit, but the geometry has none"))
                    .help("set geometry.unit"))
            }
        }
    }
}

/// Reads a geometry file of any known format.
pub(crate) fn read(path: &Path) -> Result<Geometry> {
    read_with(path, &Options::default())
}

pub(crate) fn read_with(path: &Path, options: &Options) -> Result<Geometry> {
    text::read_bytes(path)
        .and_then(|bytes| parse_with(path, bytes, options))
        .map_err(|error| error.within(path.display()))
}

#[cfg(test)]
fn parse(path: &Path, bytes: Vec<u8>) -> Result<Geometry> {
    let geometry = parse_with(path, bytes, &Options::default())?;
    Ok(Geometry { plate: geometry.plate.domain()?.into(), ..geometry })
}

#[cfg(test)]
impl Geometry {
    fn domain(&self) -> Domain {
        self.plate.clone().domain().unwrap()
    }
}

fn parse_with(path: &Path, bytes: Vec<u8>, options: &Options) -> Result<Geometry> {
    let (format, text) = Format::detect(path, &bytes)?;
    let mut warnings = Vec::new();
    let content = match format {
        Format::Dxf => dxf::parse(&text, &mut warnings)?,
        Format::BinaryDxf => dxf::parse_binary(&bytes, &mut warnings)?,
        Format::Step => step::parse(&text, &mut warnings)?,
        Format::Iges => iges::parse(&text, &mut warnings)?,
        Format::GeoPdes => Content::Patches(geopdes::parse(&text)?),
        Format::Gismo => gismo::parse(&text, &mut warnings)?,
        Format::G2 => g2::parse(&text, &mut warnings)?,
        Format::Geomdl => geomdl::parse(&text)?,
        Format::Mfem => mfem::parse(&text)?,
    };
    plate(content, format, options, warnings)
}

fn plate(
    content: Content,
    format: Format,
    options: &Options,
    mut warnings: Vec<Warning>,
) -> Result<Geometry> {
    let unit = options.unit.clone();
    match content {
        Content::Patches(_) if !options.layers.is_empty() => {
            Err(Error::input("a file of patches has no layers").help("remove geometry.layers"))
        }
        Content::Patches(raw) => {
            let grids = raw::flatten(raw, &mut warnings)?;
            let mut plate =
                Domain::from_grids_or_outline(grids, options.healing_in(None)?, &mut warnings)?;
            let fit = options.fit_in(None)?;
            if let Some(fit) = fit {
                plate =
                    fit.outline(&plate.outline()?, &mut warnings)?.map_or(plate, Plate::Outline);
            }
            let sketch = Sketch::default();
            Ok(Geometry { plate, format, sketch, unit, thickness: None, fit, warnings })
        }
        Content::Drawing(drawing) => {
            let (mut outline, sketch) = sketch::flatten(&drawing, options, &mut warnings)?;
            let fit = options.fit_in(drawing.unit.as_ref())?;
            if let Some(fit) = fit {
                outline = fit.outline(&outline, &mut warnings)?.unwrap_or(outline);
            }
            let (plate, unit, thickness) =
                (Plate::Outline(outline), unit.or(drawing.unit), drawing.thickness);
            Ok(Geometry { plate, format, sketch, unit, thickness, fit, warnings })
        }
    }
}
