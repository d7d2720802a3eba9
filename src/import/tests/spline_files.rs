//! MFEM, GoTools, geomdl and G+Smo curve files, against closed forms.

use std::f64::consts::{FRAC_1_SQRT_2, PI};
use std::path::Path;

use super::parse;
use crate::error::Result;
use crate::import::format::Format;
use crate::import::raw::Content;
use crate::import::read::Geometry;
use crate::import::splines::mfem;

/// A quarter of the ring between radii 1 and 2. `W` stands for √½, and `X` for twice that.
const G2: &str = "200 1 0 4 255 0 0 255\n2 1\n3 3\n0 0 0 1 1 1\n2 2\n0 0 5 5\n\
                  1 0 1\nW W W\n0 1 1\n2 0 1\nX X W\n0 2 1";
const MFEM_PATCHES: &str = "MFEM NURBS mesh v1.0\n# a comment\ndimension 2\nelements 1\n1 3 0 1 2 3\n\
    boundary 0\nedges 0\nvertices 4\npatches\nknotvectors 2\n2 3 0 0 0 1 1 1\n1 2 0 0 1 1\n\
    dimension 2\ncontrolpoints\n1 0 1\nW W W\n0 1 1\n2 0 1\nX X W\n0 2 1";
const GEOMDL: &str = r#"{"shape": {"type": "surface", "data": [{
    "degree_u": 2, "degree_v": 1.0, "size_u": 3, "size_v": 2,
    "knotvector_u": [0, 0, 0, 1, 1, 1], "knotvector_v": [0, 0, 1, 1],
    "control_points": {"points": [[1, 0], [2, 0], [1, 1], [2, 2], [0, 1], [0, 2]],
    "weights": [1, 1, W, W, 1, 1]}}]}}"#;

/// The rectangle 4 × 2 with its control points at the Greville points. The knots in u are listed
/// against the element, and the north edge's points run against u.
const MFEM_JOINED: &str = "MFEM NURBS mesh v1.1\ndimension 2\nelements 1\n1 3 0 1 2 3\n\
    boundary 1\n1 1 0 1\nedges 4\n0 1 0\n0 2 3\n1 0 3\n1 1 2\nvertices 4\n\
    knotvectors 2\n2 4 0 0 0 1 4 4 4\n2 3 0 0 0 1 1 1\nspacing 1\n0 0 1 0 2\nunitweights\n\
    FiniteElementSpace\nFiniteElementCollection: NURBS2\nVDim: 2\nOrdering: 1\n\
    0 0  4 0  4 2  0 2\n1.5 0  3.5 0  3.5 2  1.5 2  0 1  4 1\n1.5 1  3.5 1";

fn open(text: &str) -> Result<Geometry> {
    let text = text.replace('W', &FRAC_1_SQRT_2.to_string());
    parse(Path::new("plate"), text.replace('X', &(2.0 * FRAC_1_SQRT_2).to_string()).into())
}

#[track_caller]
fn assert_area(text: &str, area: f64) -> Geometry {
    let geometry = open(text).unwrap_or_else(|error| panic!("{error}\n{text}"));
    let found = geometry.domain().area();
    assert!((found / area - 1.0).abs() < 1e-10, "area {found}, not {area}, in\n{text}");
    geometry
}

#[test]
fn each_format_is_known_by_its_content_and_gives_the_quarter_ring() {
    let plain = MFEM_PATCHES
        .replace("controlpoints", "controlpoints_cartesian")
        .replace("W W W", "1 1 W")
        .replace("X X W", "2 2 W");
    for (text, format) in [
        (G2, Format::G2),
        (MFEM_PATCHES, Format::Mfem),
        (&plain, Format::Mfem),
        (GEOMDL, Format::Geomdl),
    ] {
        assert_eq!(assert_area(text, 0.75 * PI).format, format);
    }
}

#[test]
fn shared_mfem_points_and_knots_follow_their_edges() {
    let (head, _) = MFEM_JOINED.split_once("Ordering").unwrap();
    let by_axis = "Ordering: 0  0 4 4 0 1.5 3.5 3.5 1.5 0 4 1.5 3.5  0 0 2 2 0 0 2 2 1 1 1 1";
    for text in [MFEM_JOINED, &format!("{head}{by_axis}")] {
        let Ok(Content::Patches(patches)) = mfem::parse(text) else { panic!("{text}") };
        let grid = [0.0, 1.0, 2.0].map(|y| [0.0, 1.5, 3.5, 4.0].map(|x| glam::dvec3(x, y, 0.0)));
        assert_eq!(patches[0].points, grid.concat());
        assert_eq!(patches[0].knots[0], [-4.0, -4.0, -4.0, -1.0, 0.0, 0.0, 0.0]);
        assert_area(text, 8.0);
    }
}

#[test]
fn curves_alone_bound_a_plate() {
    let g2 = "100 1 0 0\n2 1\n3 3\n0 0 0 1 1 1\n1 0 1\nW W W\n0 1 1\n\
              100 1 0 0\n2 0\n3 2\n0 0 1 2 2\n1 0\n0 0\n0 1";
    let geomdl = r#"{"shape": {"type": "curve", "data": [
        {"degree": 2, "knotvector": [0, 0, 0, 1, 1, 1],
         "control_points": {"points": [[1, 0], [1, 1], [0, 1]], "weights": [1, W, 1]}},
        {"degree": 1, "knotvector": [0, 0, 1, 2, 2],
         "control_points": {"points": [[1, 0], [0, 0], [0, 1]]}}]}}"#;
    let curves = r#"<Geometry type="Nurbs"><Basis>
        <Basis><KnotVector degree="2">0 0 0 1 1 1</KnotVector></Basis><weights>1 W 1</weights>
        </Basis><coefs geoDim="2">1 0 1 1 0 1</coefs></Geometry>
        <Geometry type="BSpline"><Basis><KnotVector degree="1">0 0 1 2 2</KnotVector></Basis>
        <coefs geoDim="2">1 0 0 0 0 1</coefs></Geometry>"#;
    let domain = format!("<xml><PlanarDomain><CurveLoop>{curves}</CurveLoop></PlanarDomain></xml>");
    for text in [g2, geomdl, &domain, &format!("<xml>{curves}</xml>")] {
        assert_area(text, PI / 4.0);
    }
    assert_eq!(assert_area(&format!("{g2}\n{G2}"), 0.75 * PI).warnings[0].code, "unused-geometry");
}

#[test]
fn faults_are_named() {
    for (text, from, to, words) in [
        (G2, "200 1", "210 1", &["trimmed", "line 1"][..]),
        (G2, "200 1", "700 1", &["volume"]),
        (G2, "3 3", "4000000000 3", &["cut off"]),
        (G2, "3 3", "3 4", &["degree 3", "line 3"]),
        (G2, "2 0 1", "2 0 0", &["weight", "line 10"]),
        (MFEM_PATCHES, "NURBS ", "", &["NURBS", "outline"]),
        (MFEM_PATCHES, "dimension 2\ne", "dimension 3\ne", &["volume"]),
        (MFEM_PATCHES, "elements 1", "elements 4000000000", &["\"boundary\"", "line 6"]),
        (MFEM_PATCHES, "0 2 1", "0 2 1 7", &["\"7\"", "line 20"]),
        (MFEM_JOINED, "vertices 4", "vertices 4000000000", &["cut off"]),
        (MFEM_JOINED, "1 1 2\n", "1 0 2\n", &["1 to 2 is not listed", "line 4"]),
        (MFEM_JOINED, "1 1 2\n", "0 1 2\n", &["opposite edges"]),
        (MFEM_JOINED, "1 1 2\n", "2 1 2\n", &["knot vectors", "line 11"]),
        (MFEM_JOINED, "unitweights", "periodic", &["periodic"]),
        (GEOMDL, "\"size_u\"", "\"trims\": {\"data\": [{}]}, \"size_u\"", &["trimmed", "line 2"]),
        (GEOMDL, "surface", "volume", &["volume"]),
        (GEOMDL, "\"size_u\": 3", "\"size_u\": 4", &["6 knots in u"]),
        (GEOMDL, "W, W", "W", &["5 weights"]),
        (GEOMDL, "[2, 2]", "[2]", &["1 coordinates"]),
        (GEOMDL, "degree_v", "degree", &["degree_v", "line 5"]),
    ] {
        let message = open(&text.replace(from, to)).map(|_| ()).expect_err(to).to_string();
        assert!(words.iter().all(|word| message.contains(word)), "{words:?} not in: {message}");
    }
}

#[test]
fn a_file_cut_anywhere_is_refused() {
    for text in [G2, MFEM_PATCHES, MFEM_JOINED, GEOMDL] {
        (0..text.len()).for_each(|cut| assert!(open(&text[..cut]).is_err(), "{}", &text[..cut]));
    }
}
