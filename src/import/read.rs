//! The way from a file through its reader to a plate.

use std::path::Path;

use super::format::Format;
use super::options::Options;
use super::raw::{Content, LengthUnit, flatten_patches};
use super::sketch::{Sketch, flatten_drawing};
use super::splines::{g2, geomdl, geopdes, gismo, mfem};
use super::text::read_bytes;
use super::{dxf, iges, step};
use crate::domain::{Domain, Fit, Plate};
use crate::error::{Error, Result, Warning};

/// A plate with what its file says about it.
#[derive(Clone, Debug)]
pub(crate) struct Geometry {
    pub(crate) plate: Plate,
    pub(crate) format: Format,
    pub(crate) sketch: Sketch,
    pub(crate) unit: Option<LengthUnit>,
    /// The thickness of a solid.
    pub(crate) thickness: Option<f64>,
    /// What was asked for, in the unit of the coordinates.
    pub(crate) fit: Option<Fit>,
    pub(crate) warnings: Vec<Warning>,
}

/// Reads a geometry file of any known format.
pub(crate) fn read(path: &Path) -> Result<Geometry> {
    read_with(path, &Options::default())
}

/// Reads a geometry file as the options say.
pub(crate) fn read_with(path: &Path, options: &Options) -> Result<Geometry> {
    read_bytes(path)
        .and_then(|bytes| parse_with(path, bytes, options))
        .map_err(|error| error.within(path.display()))
}

pub(super) fn parse_with(path: &Path, bytes: Vec<u8>, options: &Options) -> Result<Geometry> {
    let (format, text) = Format::detect(path, &bytes)?;
    let mut warnings = Vec::new();
    let content = match format {
        Format::Dxf => dxf::parse(&dxf::in_code_page(text, &bytes)?, &mut warnings)?,
        Format::BinaryDxf => dxf::parse_binary(&bytes, &mut warnings)?,
        Format::Step => step::parse(&text, options.healing.part, &mut warnings)?,
        Format::Iges => iges::parse(&text, options.healing.part, &mut warnings)?,
        Format::GeoPdes => Content::Patches(geopdes::parse(&text)?),
        Format::Gismo => gismo::parse(&text, &mut warnings)?,
        Format::G2 => g2::parse(&text, &mut warnings)?,
        Format::Geomdl => geomdl::parse(&text)?,
        Format::Mfem => mfem::parse(&text)?,
    };
    // The user's word settles the unit.
    warnings.retain(|warning| options.unit.is_none() || warning.code != dxf::UNIT_CONFLICT);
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
            let grids = flatten_patches(raw, &mut warnings)?;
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
            let (mut outline, sketch) = flatten_drawing(&drawing, options, &mut warnings)?;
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
