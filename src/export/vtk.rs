//! The sampled plate as a compressed VTK XML file (.vtu), which ParaView opens.

use std::collections::BTreeMap;

use vtkio::model::{
    Attribute, Attributes, ByteOrder, CellType, Cells, DataArray, ElementType,
    UnstructuredGridPiece, Version, VertexNumbers, Vtk,
};
use vtkio::xml::Compressor;

use crate::error::{Error, Result};
use crate::results::{PointArray, Surface};

const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

/// Level 1 would make the file a tenth larger, and higher ones gain little on floating-point data.
const LEVEL: u32 = 2;

/// More values than this, which make about 20 MB, are written in single precision.
const MOST_DOUBLES: usize = 2_500_000;

/// Returns the bytes of a file with `surface` in the plane z = 0, and `arrays` at its points.
pub(crate) fn encode(surface: &Surface, arrays: Vec<PointArray>) -> Result<Vec<u8>> {
    check(surface, &arrays)?;
    let points: Vec<f64> =
        surface.points.iter().flat_map(|point| [point.x, point.y, 0.0]).collect();
    let cells = Cells {
        cell_verts: VertexNumbers::XML {
            connectivity: surface.quads.iter().flatten().map(|&k| u64::from(k)).collect(),
            offsets: (1..=surface.quads.len() as u64).map(|k| 4 * k).collect(),
        },
        types: vec![CellType::Quad; surface.quads.len()],
    };
    let labels: Vec<_> = arrays.iter().map(|array| array.labels.clone()).collect();
    let is_large = arrays.iter().map(|array| array.values.len()).sum::<usize>() > MOST_DOUBLES;
    let point = arrays.into_iter().map(|array| attribute(array, is_large)).collect();
    let data = Attributes { point, cell: Vec::new() };
    let vtk = Vtk {
        version: Version::new_xml(1, 0),
        title: String::new(),
        byte_order: ByteOrder::LittleEndian,
        data: UnstructuredGridPiece { points: points.into(), cells, data }.into(),
        file_path: None,
    };
    let mut bytes = Vec::from(DECLARATION);
    vtk.try_into_xml_format(Compressor::ZLib, LEVEL)
        .and_then(|file| file.write(&mut bytes))
        .map_err(|cause| Error::output(format!("the VTK file cannot be encoded: {cause}")))?;
    bytes.push(b'\n');
    Ok(with_labels(&String::from_utf8_lossy(&bytes), &labels).into_bytes())
}

/// Adds the names of the components to the tags of the point data, which vtkio cannot do. Every `<`
/// begins a tag, as those in names are escaped.
fn with_labels(xml: &str, labels: &[Vec<&str>]) -> String {
    let (mut text, mut pending) =
        (String::with_capacity(xml.len() + 100 * labels.len()), [].iter());
    for piece in xml.split_inclusive('<') {
        if piece.starts_with("PointData") {
            pending = labels.iter();
        }
        let Some(rest) = piece.strip_prefix("DataArray") else {
            text += piece;
            continue;
        };
        text += "DataArray";
        for (k, label) in pending.next().into_iter().flatten().enumerate() {
            text += &format!(" ComponentName{k}=\"{label}\"");
        }
        text += rest;
    }
    text
}

/// Refuses cases whose arrays would have the same name. The first case lends its name to none.
pub(crate) fn check_cases<'a>(names: impl Iterator<Item = &'a str>) -> Result<()> {
    let mut seen = BTreeMap::new();
    for name in names.skip(1) {
        if let Some(other) = seen.insert(printable(name), name) {
            let cause = format!(
                "the cases {other:?} and {name:?} would have one name in result.vtu, which cannot \
                 hold all of their characters"
            );
            return Err(Error::output(cause).help("rename one of them"));
        }
    }
    Ok(())
}

/// Refuses faults on which viewers crash, or show wrong values.
fn check(surface: &Surface, arrays: &[PointArray]) -> Result<()> {
    let points = surface.points.len();
    if surface.quads.is_empty() || surface.quads.iter().flatten().any(|&k| k as usize >= points) {
        return Err(Error::output("the cells for the VTK file do not fit its points"));
    }
    for (k, PointArray { name, components, values, .. }) in arrays.iter().enumerate() {
        if *components == 0 || values.len() != points * components {
            return Err(Error::output(format!("the VTK array {name:?} does not fit the points")));
        }
        if name.is_empty() || arrays[..k].iter().any(|a| printable(&a.name) == printable(name)) {
            return Err(Error::output(format!("the VTK array {name:?} needs a name of its own")));
        }
    }
    Ok(())
}

/// Converts an array. A viewer colours by the one marked as scalars, and warps by the vectors.
fn attribute(PointArray { name, components, values, .. }: PointArray, is_large: bool) -> Attribute {
    let elem = match (name.as_str(), components) {
        ("deflection", 1) => ElementType::Scalars { num_comp: 1, lookup_table: None },
        ("displacement", 3) => ElementType::Vectors,
        _ => ElementType::Generic(components as u32),
    };
    let data = match is_large && fits_single(&values) {
        true => Vec::from_iter(values.iter().map(|&value| value as f32)).into(),
        false => values.into(),
    };
    Attribute::DataArray(DataArray { name: printable(&name), elem, data })
}

/// Returns whether single precision keeps seven digits of the largest value. Plain numbers may have any size.
fn fits_single(values: &[f64]) -> bool {
    let largest = values.iter().fold(0.0, |largest, value| value.abs().max(largest));
    largest == 0.0 || (1e-30..1e30).contains(&largest)
}

/// Replaces the characters that XML has no way to write. vtkio escapes the markup.
fn printable(name: &str) -> String {
    name.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}

#[cfg(test)]
mod tests {
    use glam::DVec2;
    use vtkio::model::DataSet;

    use super::*;

    fn square() -> Surface {
        let points = vec![DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y];
        Surface { points, quads: vec![[0, 1, 2, 3]], lattice: Vec::new() }
    }

    fn array(name: &str, components: usize) -> PointArray {
        let values = (0..4 * components).map(|k| k as f64 / 7.0).collect();
        let labels = ["a", "b", "c"].into_iter().take(components).filter(|_| components > 1);
        PointArray { name: name.into(), components, labels: labels.collect(), values }
    }

    #[test]
    fn values_read_back_to_the_last_bit() {
        let arrays = [array("deflection", 1), array("principal_moment", 2)];
        let file = Vtk::parse_xml(&encode(&square(), arrays.to_vec()).unwrap()[..]).unwrap();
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
    fn a_large_file_has_single_precision_where_that_holds_the_values() {
        for (value, bytes) in [(0.0, 4), (-3e8, 4), (1e40, 8), (1e-50, 8)] {
            let array = PointArray { values: vec![0.0, value, f64::NAN], ..array("a", 1) };
            let Attribute::DataArray(written) = attribute(array, true) else { panic!("no array") };
            assert_eq!(written.data.scalar_size(), bytes);
            assert_eq!(written.data.cast_into::<f64>().unwrap()[1], value);
        }
    }

    #[test]
    fn names_stay_text_and_the_deflection_is_active() {
        let arrays =
            [array("<b>\"ä\" & 'x'\u{1}", 1), array("displacement", 3), array("deflection", 1)];
        let text = String::from_utf8(encode(&square(), arrays.to_vec()).unwrap()).unwrap();
        let document = roxmltree::Document::parse(&text).unwrap();
        let data = document.descendants().find(|node| node.has_tag_name("PointData")).unwrap();
        assert_eq!(data.attribute("Scalars"), Some("deflection"));
        assert_eq!(data.attribute("Vectors"), Some("displacement"));
        assert_eq!(data.first_element_child().unwrap().attribute("Name"), Some("<b>\"ä\" & 'x' "));
    }

    #[test]
    fn only_the_arrays_with_components_name_them() {
        let arrays = vec![array("<DataArray", 1), array("pair", 2), array("last", 1)];
        let text = String::from_utf8(encode(&square(), arrays).unwrap()).unwrap();
        let document = roxmltree::Document::parse(&text).unwrap();
        let named = document.descendants().filter(|node| node.has_attribute("ComponentName0"));
        let keys = ["Name", "ComponentName0", "ComponentName1"];
        let named: Vec<_> = named.map(|node| keys.map(|key| node.attribute(key))).collect();
        assert_eq!(named, [["pair", "a", "b"].map(Some)]);
    }

    #[test]
    fn data_that_do_not_fit_are_refused() {
        assert!(encode(&Surface { quads: vec![[0, 1, 2, 4]], ..square() }, Vec::new()).is_err());
        assert!(encode(&square(), vec![PointArray { components: 2, ..array("a", 1) }]).is_err());
        assert!(encode(&square(), vec![array("a", 1), array("a", 3)]).is_err());
    }
}
