//! DXF files as drawing offices save them, from their bytes to the area of the plate.

use std::f64::consts::PI;
use std::path::Path;

use crate::domain::outline::area;
use crate::error::Result;
use crate::import::options::Options;
use crate::import::raw::LengthUnit;
use crate::import::read::{Geometry, parse_with};

const PLATE: &str = "0 LWPOLYLINE 70 1 10 0 20 0 10 100 20 0 10 100 20 60 10 0 20 60";
const HOLE: &str = "0 CIRCLE 10 50 20 30 40 10";
const HOLED: f64 = 6000.0 - 100.0 * PI;

const TABLES: &str = "0 LTYPE 2 Achse 49 9 49 -2 0 LTYPE 2 DOTLESS 73 0 0 LAYER 2 Axes 6 ACHSE \
                      0 LAYER 2 Help 290 0";

/// Returns a file with the groups of some sections, which are written on one line.
fn file(sections: &[(&str, &str)]) -> String {
    let sections =
        sections.iter().map(|(name, body)| format!("0 SECTION 2 {name} {body} 0 ENDSEC "));
    let all = String::from_iter(sections) + "0 EOF";
    Vec::from_iter(all.split_whitespace()).join("\n")
}

fn drawing(entities: &str) -> String {
    let blocks = format!(
        "0 BLOCK 2 Own {HOLE} 6 ByBlock 0 BLOCK 2 Outer 0 INSERT 2 Own 6 BYBLOCK 0 BLOCK 2 Zero {HOLE}"
    );
    file(&[("TABLES", TABLES), ("BLOCKS", &blocks), ("ENTITIES", entities)])
}

fn read(bytes: impl Into<Vec<u8>>, layers: &[&str]) -> Result<Geometry> {
    let layers = layers.iter().map(|&name| name.into()).collect();
    parse_with(Path::new("a.dxf"), bytes.into(), &Options { layers, ..Options::default() })
}

/// Checks the area, and the codes of all warnings.
#[track_caller]
fn assert_read(geometry: Result<Geometry>, expected: f64, codes: &str) {
    let geometry = geometry.unwrap_or_else(|error| panic!("{error}"));
    let found: f64 = geometry.plate.outline().unwrap().loops.iter().map(|ring| area(ring)).sum();
    assert!((found / expected - 1.0).abs() < 1e-9, "{found}, not {expected}");
    assert_eq!(Vec::from_iter(geometry.warnings.iter().map(|w| &*w.code)).join(" "), codes);
}

#[track_caller]
fn assert_refused(entities: &str, cause: &str) {
    let message = read(drawing(entities), &[]).unwrap_err().to_string();
    assert!(message.contains(cause), "{message}");
}

#[test]
fn construction_circles_are_no_holes() {
    for (extra, area, codes) in [
        (format!("{HOLE} 6 Achse"), 6000.0, "dashed-curve"),
        (format!("{HOLE} 8 Axes"), 6000.0, "dashed-curve"),
        (format!("{HOLE} 6 CENTER2"), 6000.0, "dashed-curve"),
        (format!("{HOLE} 8 Axes 6 DOTLESS"), HOLED, ""),
        ("0 INSERT 2 Outer 8 Axes".into(), 6000.0, "dashed-curve"),
        ("0 INSERT 2 Outer".into(), HOLED, ""),
        ("0 INSERT 2 Zero 8 Axes".into(), 6000.0, "dashed-curve"),
        ("0 INSERT 2 Zero 6 Achse".into(), HOLED, ""),
        (format!("{HOLE} 8 Help"), 6000.0, "hidden-entity"),
        (format!("{HOLE} 8 DEFPOINTS"), 6000.0, "hidden-entity"),
    ] {
        assert_read(read(drawing(&format!("{PLATE} {extra}")), &[]), area, codes);
    }
}

#[test]
fn dashed_curves_are_edges_where_they_are_needed_or_named() {
    assert_read(read(drawing(&format!("{PLATE} {HOLE} 8 Axes")), &["0", "axes"]), HOLED, "");
    assert_read(read(drawing(&format!("{PLATE} 8 Axes")), &[]), 6000.0, "dashed-curve");
    let side = format!("{} 0 LINE 8 Axes 10 0 20 0 11 0 21 60", PLATE.replace("70 1", "70 0"));
    assert_read(read(drawing(&format!("{side} {HOLE}")), &[]), HOLED, "dashed-curve");
    assert_refused(&format!("{PLATE} 8 Axes {HOLE}"), "a hole in the dashed loop");
}

#[test]
fn a_turn_that_is_rounded_upwards_is_whole() {
    for hole in [
        "0 ARC 10 50 20 30 40 10 50 30 51 390.01",
        "0 ELLIPSE 10 50 20 30 11 20 21 0 40 0.25 41 0 42 6.2832",
        "0 ELLIPSE 10 50 20 30 11 20 21 0 40 0.25 41 0 42 6.29",
    ] {
        assert_read(read(drawing(&format!("{PLATE} {hole}")), &[]), HOLED, "");
    }
}

#[test]
fn splines_are_judged_by_their_curves() {
    let arch = "71 2 40 0 40 0 40 0 40 1 40 1 40 1 10 20 20 20 10 40 20 50 10 60 20 20";
    assert_refused(&format!("{PLATE} 0 SPLINE 70 1 {arch}"), "flagged as closed");
    // A parabola covers two thirds of the triangle of its control points.
    let closed = format!("0 SPLINE 70 1 41 -1 41 -1 41 -1 {arch} 0 LINE 10 20 20 20 11 60 21 20");
    assert_read(read(drawing(&closed), &[]), 400.0, "");
}

#[test]
fn a_hatch_bounds_the_plate_only_if_no_curve_does() {
    let hatch =
        |paths: &str| format!("0 HATCH 10 0 20 0 30 0 91 1 {paths} 97 0 75 0 98 1 10 5 20 5");
    let square = hatch("92 2 72 1 73 1 93 4 10 0 20 0 10 9 20 0 42 1 10 9 20 8 10 0 20 8");
    let sector = |end: &str, arc: &str| {
        hatch(&format!("92 1 93 3 72 1 10 0 20 0 11 20 21 0 72 1 10 0 20 0 {end} {arc}"))
    };
    let at = 20.0 / 5_f64.sqrt();
    let ellipse = "72 3 10 0 20 0 11 20 21 0 40 0.5 50 0 51 45 73 1";
    let spline =
        "72 4 94 2 73 0 74 0 40 0 40 0 40 0 40 1 40 1 40 1 10 20 20 0 10 20 20 30 10 0 20 30";
    for (entities, area) in [
        (square.clone(), 72.0 + 8.0 * PI),
        (sector("11 0 21 20", "72 2 10 0 20 0 40 20 50 270 51 360 73 0"), 100.0 * PI),
        (sector(&format!("11 {at} 21 {at}"), ellipse), 100.0 * 2_f64.atan()),
        (sector("11 0 21 30", spline), 500.0),
    ] {
        assert_read(read(drawing(&entities), &[]), area, "hatch-boundary");
    }
    assert_read(read(drawing(&format!("{PLATE} {square}")), &[]), 6000.0, "");
}

#[test]
fn a_clipped_insert_shows_part_of_its_block() {
    let blocks = "0 BLOCK 2 B 0 CIRCLE 10 0 20 0 40 5 0 CIRCLE 10 20 20 0 40 5";
    let entities = format!("{PLATE} 0 INSERT 360 A 2 B 10 30 20 30 41 2 42 2");
    // The corners are where the insert stood, and the first map leads back to the block.
    let maps = "0.5 0 0 -15 0 0.5 0 -15 0 0 1 0 1 0 0 0 0 1 0 0 0 0 1 0".replace(' ', " 40 ");
    for (right, enabled, area, codes) in [
        (50, 1, HOLED, "clipped-block"),
        (70, 1, HOLED, "clipped-block open-curves"),
        (50, 0, 6000.0 - 200.0 * PI, ""),
    ] {
        let objects = format!(
            "0 DICTIONARY 5 A 3 ACAD_FILTER 360 B 0 DICTIONARY 5 B 3 SPATIAL 360 C \
             0 SPATIAL_FILTER 5 C 70 2 10 10 20 10 10 {right} 20 50 71 {enabled} 40 {maps}"
        );
        let text = file(&[("BLOCKS", blocks), ("ENTITIES", &entities), ("OBJECTS", &objects)]);
        assert_read(read(text, &[]), area, codes);
    }
}

#[test]
fn stray_heights_are_ignored_but_a_bent_sheet_is_refused() {
    let path = |corners: &[[i32; 3]]| {
        let vertices = corners.iter().map(|[x, y, z]| format!("0 VERTEX 10 {x} 20 {y} 30 {z} "));
        format!("0 POLYLINE 70 9 {}", String::from_iter(vertices))
    };
    assert_read(read(drawing(&format!("{PLATE} {HOLE} 30 2")), &[]), HOLED, "flattened");
    let peak = path(&[[0, 0, 0], [100, 0, 0], [100, 60, 3000], [0, 60, 0]]);
    assert_read(read(drawing(&peak), &[]), 6000.0, "flattened");
    let bent = [[0, 0, 0], [90, 0, 0], [90, 60, 0], [90, 90, 20], [0, 90, 20], [0, 60, 0]];
    assert_refused(&path(&bent), "not flat");
}

#[test]
fn layers_are_named_in_the_code_page_or_by_escapes() {
    for (page, bytes, name) in [
        ("ANSI_1251", &b"\xca\xee\xed\xf2\xf3\xf0"[..], "Контур"),
        ("ansi_932", b"\x8a\x4f\x8c\x60", "外形"),
        ("ANSI_1251", "Контур".as_bytes(), "Контур"),
        ("ANSI_1252", br"\M+18A4F\U+5F62", "外形"),
    ] {
        let (header, entities) =
            (format!("9 $DWGCODEPAGE 3 {page}"), format!("{PLATE} 8 @ {HOLE}"));
        let text = file(&[("HEADER", &header), ("ENTITIES", &entities)]);
        let (before, after) = text.split_once('@').unwrap();
        assert_read(
            read([before.as_bytes(), bytes, after.as_bytes()].concat(), &[name]),
            6000.0,
            "",
        );
    }
}

#[test]
fn commas_and_broken_texts_lose_nothing() {
    let commas = drawing(&PLATE.replace("100", "100,500").replace("60", "60,0"));
    assert_read(read(commas, &[]), 6030.0, "irregular-file");
    for text in ["a b", "a 12", "a 0", "a 7 b", "a b 1 c 0"] {
        let entities = format!("{PLATE} 0 MTEXT 1 {text} 50 0 {HOLE}");
        let geometry = read(drawing(&entities), &[]);
        assert_read(geometry, HOLED, if text == "a 7 b" { "" } else { "irregular-file" });
    }
}

#[test]
fn a_header_that_contradicts_itself_is_told_until_the_unit_is_set() {
    let text = |unit, metric| {
        let header = format!("9 $INSUNITS 70 {unit} 9 $MEASUREMENT 70 {metric}");
        file(&[("HEADER", &header), ("ENTITIES", PLATE)])
    };
    assert_read(read(text(1, 1), &[]), 6000.0, "unit-conflict");
    assert_read(read(text(4, 1), &[]), 6000.0, "");
    let options = Options { unit: LengthUnit::named("mm"), ..Options::default() };
    assert_read(parse_with(Path::new("a.dxf"), text(1, 1).into(), &options), 6000.0, "");
    let survey = read(text(21, 0), &[]).unwrap().unit.unwrap();
    assert_eq!(survey.metres, 1200.0 / 3937.0);
}

#[test]
fn a_loop_in_an_outline_that_does_not_plot_may_be_its_hole() {
    let entities = format!("{PLATE} 8 Help {HOLE}");
    assert_refused(&entities, "a hole in the unplotted loop");
    assert_read(read(drawing(&entities), &["Help", "0"]), HOLED, "");
    let border = "0 CIRCLE 8 Help 10 50 20 30 40 300";
    assert_read(read(drawing(&format!("{border} {PLATE} {HOLE}")), &[]), HOLED, "hidden-entity");
}

#[test]
fn any_sign_of_a_frame_of_no_paper_size_is_told() {
    let frame = "0 LWPOLYLINE 70 1 10 -50 20 -50 10 200 20 -50 10 200 20 190 10 -50 20 190";
    let title = "0 LWPOLYLINE 10 120 20 -50 10 120 20 -20 10 200 20 -20";
    for (signs, codes) in [
        ("", ""),
        ("8 A-Border", "sheet-frame"),
        (title, "sheet-frame open-curves"),
        ("0 TEXT 10 150 20 -40 1 Bracket", "sheet-frame"),
        ("0 DIMENSION 10 100 20 70 11 50 21 70", "sheet-frame"),
        // The plate itself is dimensioned, or its opening is labelled.
        ("0 DIMENSION 11 50 21 70 0 DIMENSION 11 75 21 210", ""),
        ("0 MTEXT 10 50 20 30 1 Void", ""),
    ] {
        assert_read(read(drawing(&format!("{PLATE} {frame} {signs}")), &[]), 54_000.0, codes);
    }
}
