//! Which format a file has: by its content where that tells, else by its extension.

use std::fmt;
use std::path::Path;

use super::{dxf, g2, geopdes, iges, text};
use crate::error::{Error, Result};

/// A format that can be read. It displays as its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Dxf,
    BinaryDxf,
    Step,
    Iges,
    G2,
    Geomdl,
    Mfem,
    GeoPdes,
    Gismo,
}

/// Formats that people will try and that have no reader: name, extensions and first bytes.
const FOREIGN: &[(&str, &[&str], &[&str])] = &[
    ("DWG", &["dwg"], &["AC10"]),
    ("Rhino 3dm", &["3dm"], &["3D Geometry File Format"]),
    ("STL", &["stl"], &["solid "]),
    ("gzip", &["gz"], &[]),
];

impl Format {
    /// The format of a file, and its text if it has one.
    pub(super) fn detect(path: &Path, bytes: &[u8]) -> Result<(Self, String)> {
        if bytes.starts_with(b"AutoCAD Binary DXF") {
            return Ok((Self::BinaryDxf, String::new()));
        }
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let signed = FOREIGN
            .iter()
            .find(|(_, _, starts)| starts.iter().any(|start| bytes.starts_with(start.as_bytes())));
        let named = FOREIGN.iter().find(|(_, extensions, _)| extensions.contains(&&*extension));
        let foreign =
            signed.or(named).map(|(name, ..)| unread(format!("{name} files cannot be read")));

        let text =
            text::decode(bytes.to_vec()).map_err(|error| foreign.clone().unwrap_or(error))?;
        let format = match (text.trim_start().chars().next(), foreign) {
            (None, _) => return Err(Error::input("the file is empty")),
            _ if text.trim_start().starts_with("ISO-10303-21") => Self::Step,
            _ if iges::has_header(&text) => Self::Iges,
            (Some('<'), _) => Self::Gismo,
            (Some('{'), _) => Self::Geomdl,
            _ if text.trim_start().starts_with("MFEM ") => Self::Mfem,
            _ if g2::has_header(&text) => Self::G2,
            _ if geopdes::version(&text).is_some() => Self::GeoPdes,
            _ if dxf::has_header(&text) => Self::Dxf,
            (_, Some(error)) => return Err(error),
            _ if extension == "step" || extension == "stp" => Self::Step,
            _ if extension == "iges" || extension == "igs" => Self::Iges,
            _ if extension == "dxf" => Self::Dxf,
            _ if extension == "g2" => Self::G2,
            _ if extension == "json" => Self::Geomdl,
            _ if extension == "mesh" => Self::Mfem,
            _ if extension == "txt" || geopdes::has_header(&text) => Self::GeoPdes,
            _ if extension == "xml" => Self::Gismo,
            _ => return Err(unread("the file is in no known geometry format".into())),
        };
        Ok((format, text))
    }
}

fn unread(message: String) -> Error {
    Error::input(message).help(
        "give the plate as DXF, STEP or IGES, or as a GeoPDEs, G+Smo, MFEM, g2 or geomdl file",
    )
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Dxf => "DXF",
            Self::BinaryDxf => "binary DXF",
            Self::G2 => "GoTools g2",
            Self::Geomdl => "geomdl JSON",
            Self::Mfem => "MFEM NURBS mesh",
            Self::Step => "STEP",
            Self::Iges => "IGES",
            Self::GeoPdes => "GeoPDEs text",
            Self::Gismo => "G+Smo XML",
        })
    }
}
