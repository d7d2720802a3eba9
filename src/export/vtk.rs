//! The sampled plate as a compressed VTK XML file (.vtu), which ParaView opens.

use std::io::Write;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use flate2::Compression;
use flate2::write::ZlibEncoder;
use rayon::prelude::*;
use vtkio::model::{
    Attributes, ByteOrder, CellType, Cells, UnstructuredGridPiece, Version, VertexNumbers, Vtk,
};
use vtkio::xml::{self, AttributeData, Compressor, Data, DataArray, ScalarType, VTKFile};

use crate::error::{Error, Result};
use crate::results::surface::{PointArray, Surface};

/// What a viewer colours by, and what it warps by, until told otherwise.
const ACTIVE_SCALARS: &str = "deflection";
const ACTIVE_VECTORS: &str = "displacement";

const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

/// The fastest level: higher ones gain little on floating-point data.
const LEVEL: u32 = 1;

/// The bytes of a file with `surface` in the plane z = 0, and `arrays` at its points.
pub(crate) fn encode(surface: &Surface, arrays: &[PointArray]) -> Result<Vec<u8>> {
    check(surface, arrays)?;
    let failed = |cause| Error::output(format!("the VTK file cannot be encoded: {cause}"));
    let (file, data_array) = rayon::join(
        || grid(surface),
        || arrays.par_iter().map(data_array).collect::<std::result::Result<_, _>>(),
    );
    let active = |name: &str, components| {
        let present = arrays.iter().any(|a| a.name == name && a.components == components);
        present.then(|| name.to_owned())
    };
    let point_data = AttributeData {
        scalars: active(ACTIVE_SCALARS, 1),
        vectors: active(ACTIVE_VECTORS, 3),
        data_array: data_array.map_err(failed)?,
        ..AttributeData::default()
    };
    // vtkio keeps the pieces of a finished file private, so the point data join it as text.
    let point_data = quick_xml::se::to_string_with_root("PointData", &point_data)
        .map_err(|cause| failed(std::io::Error::other(cause).into()))?;
    let file = file.map_err(failed)?.to_string();
    let (head, tail) = file.split_at(file.find("<Points>").expect("a grid has points"));
    Ok([DECLARATION, head, &point_data, tail, "\n"].concat().into_bytes())
}

/// Viewers crash on such faults, or show wrong values.
fn check(surface: &Surface, arrays: &[PointArray]) -> Result<()> {
    let points = surface.points.len();
    if surface.quads.is_empty() || surface.quads.iter().flatten().any(|&k| k as usize >= points) {
        return Err(Error::output("the cells for the VTK file do not fit its points"));
    }
    for (k, PointArray { name, components, values }) in arrays.iter().enumerate() {
        if *components == 0 || values.len() != points * components {
            return Err(Error::output(format!("the VTK array {name:?} does not fit the points")));
        }
        if name.is_empty() || arrays[..k].iter().any(|a| printable(&a.name) == printable(name)) {
            return Err(Error::output(format!("the VTK array {name:?} needs a name of its own")));
        }
    }
    Ok(())
}

fn grid(surface: &Surface) -> std::result::Result<VTKFile, xml::Error> {
    let points: Vec<f64> =
        surface.points.iter().flat_map(|point| [point.x, point.y, 0.0]).collect();
    let cells = Cells {
        cell_verts: VertexNumbers::XML {
            connectivity: surface.quads.iter().flatten().map(|&k| u64::from(k)).collect(),
            offsets: (1..=surface.quads.len() as u64).map(|k| 4 * k).collect(),
        },
        types: vec![CellType::Quad; surface.quads.len()],
    };
    let piece = UnstructuredGridPiece { points: points.into(), cells, data: Attributes::new() };
    let vtk = Vtk {
        version: Version::new_xml(1, 0),
        title: String::new(),
        byte_order: ByteOrder::LittleEndian,
        data: piece.into(),
        file_path: None,
    };
    vtk.try_into_xml_format(Compressor::ZLib, LEVEL)
}

/// vtkio would hand the compressor one number at a time, which takes five times as long.
fn data_array(array: &PointArray) -> std::result::Result<DataArray, xml::Error> {
    let bytes: Vec<_> = array.values.iter().flat_map(|value| value.to_le_bytes()).collect();
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::new(LEVEL));
    encoder.write_all(&bytes)?;
    let block = encoder.finish()?;
    // The number of blocks, the size of each and of the last, and the size once compressed.
    let header = [1, bytes.len(), bytes.len(), block.len()].map(|n| (n as u64).to_le_bytes());
    Ok(DataArray {
        scalar_type: ScalarType::Float64,
        name: printable(&array.name),
        num_comp: array.components as u32,
        data: vec![Data::Data(STANDARD.encode(header.as_flattened()) + &STANDARD.encode(block))],
        ..DataArray::default()
    })
}

/// vtkio escapes markup, but XML has no way at all to write these characters.
fn printable(name: &str) -> String {
    name.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}

#[cfg(test)]
mod tests {
    use glam::DVec2;
    use vtkio::model::{Attribute, DataSet};

    use super::*;

    fn square() -> Surface {
        let points = vec![DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y];
        Surface { points, quads: vec![[0, 1, 2, 3]], lattice: Vec::new() }
    }

    fn array(name: &str, components: usize) -> PointArray {
        let values = (0..4 * components).map(|k| k as f64 / 7.0).collect();
        PointArray { name: name.into(), components, values }
    }

    #[test]
    fn values_read_back_to_the_last_bit() {
        let arrays = [array("deflection", 1), array("principal_moment", 2)];
        let file = Vtk::parse_xml(&encode(&square(), &arrays).unwrap()[..]).unwrap();
        let DataSet::UnstructuredGrid { mut pieces, .. } = file.data else { panic!("no grid") };
        let piece = pieces.remove(0).into_loaded_piece_data(None).unwrap();
        assert_eq!(piece.points, vec![0., 0., 0., 1., 0., 0., 1., 1., 0., 0., 1., 0.].into());
        assert_eq!(piece.data.point.len(), arrays.len());
        for (read, written) in piece.data.point.into_iter().zip(arrays) {
            let Attribute::DataArray(read) = read else { panic!("no array") };
            assert_eq!((read.name, read.data), (written.name, written.values.into()));
        }
    }

    #[test]
    fn names_stay_text_and_the_deflection_is_active() {
        let arrays =
            [array("<b>\"ä\" & 'x'\u{1}", 1), array("displacement", 3), array("deflection", 1)];
        let text = String::from_utf8(encode(&square(), &arrays).unwrap()).unwrap();
        let document = roxmltree::Document::parse(&text).unwrap();
        let data = document.descendants().find(|node| node.has_tag_name("PointData")).unwrap();
        assert_eq!(data.attribute("Scalars"), Some("deflection"));
        assert_eq!(data.attribute("Vectors"), Some("displacement"));
        assert_eq!(data.first_element_child().unwrap().attribute("Name"), Some("<b>\"ä\" & 'x' "));
    }

    #[test]
    fn data_that_do_not_fit_are_refused() {
        assert!(encode(&Surface { quads: vec![[0, 1, 2, 4]], ..square() }, &[]).is_err());
        assert!(encode(&square(), &[PointArray { components: 2, ..array("a", 1) }]).is_err());
        assert!(encode(&square(), &[array("a", 1), array("a", 3)]).is_err());
    }
}
