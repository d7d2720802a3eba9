//! Geometry files in, a plate out.
//!
//! [`text`] decodes the bytes, [`Format`] picks the reader, the reader gives patches in space, and
//! [`raw`] lays them flat.

mod text;
mod numbers;
mod plane;
mod raw;
mod drawing;
mod xml;
mod dxf;
mod format;
mod geopdes;
mod gismo;
#[cfg(test)]
mod tests;

use std::path::Path;

use crate::domain::Domain;
use crate::error::{Result, Warning};

use drawing::Content;
pub(crate) use drawing::LengthUnit;
pub(crate) use format::Format;
pub(crate) use text::read_text;

/// A plate with what its file says about it.
#[derive(Clone, Debug)]
pub(crate) struct Geometry {
    pub(crate) domain: Domain,
    pub(crate) format: Format,
    pub(crate) warnings: Vec<Warning>,
}

/// Reads a geometry file of any known format.
pub(crate) fn read(path: &Path) -> Result<Geometry> {
    text::read_bytes(path)
        .and_then(|bytes| parse(path, bytes))
        .map_err(|error| error.within(path.display()))
}

fn parse(path: &Path, bytes: Vec<u8>) -> Result<Geometry> {
    let (format, text) = Format::detect(path, &bytes)?;
    let mut warnings = Vec::new();
    let content = match format {
        Format::Dxf => dxf::parse(&text, &mut warnings)?,
        Format::BinaryDxf => dxf::parse_binary(&bytes, &mut warnings)?,
        Format::GeoPdes => Content::Patches(geopdes::parse(&text)?),
        Format::Gismo => Content::Patches(gismo::parse(&text, &mut warnings)?),
    };
    let Content::Patches(raw) = content else {
        return Err(crate::error::Error::input("drawings cannot be read"));
    };
    let domain = Domain::from_grids(raw::flatten(raw, &mut warnings)?)?;
    Ok(Geometry { domain, format, warnings })
}
