//! Which format a file has: by its content where that tells, else by its extension.

use std::fmt;
use std::path::Path;

use super::splines::{g2, geopdes};
use super::text::{decode, read_bytes};
use super::{dxf, iges};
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

const AS_DRAWING: &str = "save the drawing as DXF";
const AS_PART: &str = "export the part as STEP, or its flat face as DXF";
const AS_CURVES: &str =
    "triangles have lost the curves: export the part from its CAD program as STEP or DXF";
const UNPACKED: &str = "unpack it first";

/// Formats that people will try and that have no reader: name, extensions, first bytes, and the way out.
const FOREIGN: &[(&str, &[&str], &[&str], &str)] = &[
    ("DWG", &["dwg"], &["AC10"], AS_DRAWING),
    ("SVG", &["svg"], &["<svg"], AS_DRAWING),
    ("PDF", &["pdf"], &["%PDF"], AS_DRAWING),
    ("IFC", &["ifc"], &[], "export the floor plan as DXF"),
    ("Revit", &["rvt"], &[], "export the floor plan as DXF"),
    ("SketchUp", &["skp"], &[], AS_DRAWING),
    (
        "Rhino 3dm",
        &["3dm"],
        &["3D Geometry File Format"],
        "export the surface or its curves as STEP, IGES or DXF",
    ),
    ("Native CAD", &["sldprt", "ipt", "catpart", "prt", "f3d", "fcstd"], &[], AS_PART),
    ("Parasolid and ACIS", &["x_t", "x_b", "sat", "sab"], &[], AS_PART),
    ("STL", &["stl"], &["solid "], AS_CURVES),
    ("OBJ, PLY and 3MF", &["obj", "ply", "3mf"], &[], AS_CURVES),
    ("gzip", &["gz"], &[], UNPACKED),
    ("zip", &["zip"], &["PK\x03\x04"], UNPACKED),
];

/// The extensions of foreign formats that begin like formats that are read.
const LOOKALIKES: [&str; 2] = ["svg", "ifc"];

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn foreign(path: &Path, bytes: &[u8]) -> Option<Error> {
    let signed = FOREIGN
        .iter()
        .find(|format| format.2.iter().any(|start| bytes.starts_with(start.as_bytes())));
    let named = FOREIGN.iter().find(|format| format.1.contains(&&*extension(path)));
    signed
        .or(named)
        .map(|(name, .., help)| Error::input(format!("{name} files cannot be read")).help(*help))
}

/// Names the format of a file, if it is one of those without a reader.
pub(crate) fn refuse_foreign(path: &Path) -> Result<()> {
    let error = foreign(path, &read_bytes(path).unwrap_or_default());
    error.map_or(Ok(()), |error| Err(error.within(path.display())))
}

impl Format {
    /// Returns the format of a file, and its text if it has one.
    pub(super) fn detect(path: &Path, bytes: &[u8]) -> Result<(Self, String)> {
        if bytes.starts_with(b"AutoCAD Binary DXF") {
            return Ok((Self::BinaryDxf, String::new()));
        }
        let (extension, foreign) = (extension(path), foreign(path, bytes));
        let text = decode(bytes.to_vec()).map_err(|error| foreign.clone().unwrap_or(error))?;
        let format = match (text.trim_start().chars().next(), foreign) {
            (None, _) => return Err(Error::input("the file is empty")),
            (_, Some(error)) if LOOKALIKES.contains(&&*extension) => return Err(error),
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
            _ => return Err(unknown()),
        };
        Ok((format, text))
    }
}

fn unknown() -> Error {
    Error::input("the file is in no known geometry format").help(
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
