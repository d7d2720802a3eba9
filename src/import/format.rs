//! Which format a file has: by its content where that tells, else by its extension.

use std::fmt;
use std::path::Path;

use super::{geopdes, text};
use crate::error::{Error, Result};

/// A format that can be read. It displays as its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    GeoPdes,
    Gismo,
}

/// Formats that people will try and that have no reader: name, extensions and first bytes.
const FOREIGN: [(&str, &[&str], &[&str]); 10] = [
    ("DXF", &["dxf"], &["AutoCAD Binary DXF"]),
    ("DWG", &["dwg"], &["AC10"]),
    ("STEP", &["step", "stp"], &["ISO-10303-21"]),
    ("IGES", &["iges", "igs"], &[]),
    ("Rhino 3dm", &["3dm"], &["3D Geometry File Format"]),
    ("STL", &["stl"], &["solid "]),
    ("MFEM", &["mesh"], &["MFEM "]),
    ("GoTools g2", &["g2"], &["200 1 0 "]),
    ("JSON", &["json"], &["{"]),
    ("gzip", &["gz"], &[]),
];

impl Format {
    /// The format of a file, and its text.
    pub(super) fn detect(path: &Path, bytes: Vec<u8>) -> Result<(Self, String)> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let signed = FOREIGN
            .iter()
            .find(|(_, _, starts)| starts.iter().any(|start| bytes.starts_with(start.as_bytes())));
        let named = FOREIGN.iter().find(|(_, extensions, _)| extensions.contains(&&*extension));
        let foreign =
            signed.or(named).map(|(name, ..)| unread(format!("{name} files cannot be read")));

        let text = text::decode(bytes).map_err(|error| foreign.clone().unwrap_or(error))?;
        let format = match (text.trim_start().chars().next(), foreign) {
            (None, _) => return Err(Error::input("the file is empty")),
            (Some('<'), _) => Self::Gismo,
            _ if geopdes::version(&text).is_some() => Self::GeoPdes,
            (_, Some(error)) => return Err(error),
            _ if extension == "txt" || geopdes::has_header(&text) => Self::GeoPdes,
            _ if extension == "xml" => Self::Gismo,
            _ => return Err(unread("the file is in no known geometry format".into())),
        };
        Ok((format, text))
    }
}

fn unread(message: String) -> Error {
    Error::input(message).help("give the plate as GeoPDEs text (.txt) or G+Smo XML (.xml)")
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::GeoPdes => "GeoPDEs text",
            Self::Gismo => "G+Smo XML",
        })
    }
}
