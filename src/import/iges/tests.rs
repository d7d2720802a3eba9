use std::f64::consts::PI;

use crate::import::tests::TestFile;

const SOLID: &str = include_str!("../../../geometry/square_hole_solid.igs");

const FILE: TestFile = TestFile("plate.igs");

/// Returns a file in feet. The records are the entities D1, D3, D5 and so on.
fn file(records: &[&str]) -> String {
    let (mut directory, mut parameters, mut lines) = (String::new(), String::new(), 0);
    for (i, record) in records.iter().enumerate() {
        let (id, kind, first) = (2 * i + 1, &record[..3], lines + 1);
        for chunk in record.as_bytes().chunks(64) {
            lines += 1;
            parameters += &format!("{:64}{id:8}P{lines:7}\n", String::from_utf8_lossy(chunk));
        }
        directory += &format!("{kind:>8}{first:8}{:56}D{id:7}\n", "");
        directory += &format!("{kind:>8}{:24}{:40}D{:7}\n", lines + 1 - first, "", id + 1);
    }
    let global = "1H,,1H;,4Ha,b;,,,,,,,,,,1.0,4,2HFT;";
    format!("{0:72}S      1\n{global:72}G      1\n{directory}{parameters}{0:72}T      1\n", "")
}

/// The rectangle 4 × 2 over the unit square of parameters.
const RECTANGLE: &str =
    "128,1,1,1,1,0,0,1,0,0,0,0,1,1,0,0,1,1,1,1,1,1,0,0,0,4,0,0,0,2,0,4,2,0,0,1,0,1;";
const CIRCLE: &str = "100,0,.5,.5,7.5D-1,.5,.75,.5;";

#[test]
fn loose_faces_give_outline_and_thickness() {
    let plate = FILE.has_area(SOLID, 4.0 - PI / 4.0);
    assert_eq!((plate.thickness, plate.warnings), (Some(0.01), vec![]));
    FILE.has_area(include_str!("../../../geometry/square_hole_face_nurbs.igs"), 4.0 - PI / 4.0);
}

#[test]
fn bare_surface_ends_at_its_parameter_range() {
    let plate = FILE.has_area(&file(&[&RECTANGLE.replace("0,1,0,1;", "0.25,1,0,1;")]), 6.0);
    assert_eq!(plate.unit.unwrap().name, "ft");
}

#[test]
fn trim_in_parameters_is_mapped_or_refused() {
    let holed =
        |surface: &str, trim: &str| file(&[surface, trim, "142,0,1,3,0,1;", "144,1,0,1,0,5;"]);
    FILE.has_area(&holed(RECTANGLE, CIRCLE), 8.0 - PI / 2.0);
    FILE.refused(&holed(&RECTANGLE.replace("4,2,0,", "5,2,0,"), CIRCLE), "distort");
    FILE.refused(&holed(RECTANGLE, "130,1;"), "D3 of type 130");
}

#[test]
fn wires_in_a_scaled_subfigure_are_a_drawing() {
    let parabola = "104,1,0,0,0,-1,0,0,-1,1,1,1;";
    let records = [parabola, "110,1,1,0,-1,1,0;", "308,0,1HA,2,1,3;", "408,5,7,0,0,3;"];
    FILE.has_area(&file(&records), 9.0 * 4.0 / 3.0);
}

#[test]
fn curved_surface_is_refused() {
    FILE.refused(&file(&[&RECTANGLE.replace("4,2,0,", "4,2,1,")]), "not flat");
}

#[test]
fn damaged_files_are_refused_with_the_cause() {
    for tenth in 1..10 {
        FILE.refused(&SOLID[..SOLID.len() * tenth / 10], "cut short");
    }
    FILE.refused(&file(&["102,2,1,1;"]), "cycle");
    FILE.refused(&file(&["102,1,9;"]), "no entity D9");
    FILE.refused(&file(&["126,1E18,3;"]), "impossible count");
}

/// Returns a file with a rectangle 4 × 2 as D1, and then the records. One field of the directory, counted
/// from 1, is set for the entity `id`.
fn drawing(records: &[&str], id: usize, field: usize, value: &str) -> String {
    let text = file(&[&["106,1,5,0,0,0,4,0,4,2,0,2,0,0;"], records].concat());
    let mut lines: Vec<_> = text.lines().map(String::from).collect();
    lines[3].replace_range(32..40, "      11");
    let start = 8 * ((field - 1) % 10);
    lines[1 + id + field / 11].replace_range(start..start + 8, &format!("{value:>8}"));
    lines.join("\n")
}

const HOLED: f64 = 8.0 - PI / 16.0;

#[test]
fn blanked_and_construction_curves_are_no_holes() {
    let (composite, placed) = ([CIRCLE, "102,1,3;"], [CIRCLE, "308,0,1HA,1,3;", "408,5,0,0,0,1;"]);
    for (records, id) in [(&[CIRCLE][..], 3), (&composite, 5), (&placed, 3), (&placed, 7)] {
        assert_eq!(FILE.has_area(&drawing(records, id, 9, "0"), HOLED).warnings, []);
        for status in ["01000000", "00000600"] {
            let plate = FILE.has_area(&drawing(records, id, 9, status), 8.0);
            assert_eq!(plate.warnings[0].code, "hidden-entity");
        }
    }
    // The pieces of a curve are often blanked, so that they are not drawn twice.
    FILE.has_area(&drawing(&composite, 3, 9, "01010000"), HOLED);
}

#[test]
fn dashed_curve_is_judged_by_its_font() {
    let records = [CIRCLE, "304,2,3.,1.,1H2;"];
    assert_eq!(FILE.has_area(&drawing(&records, 3, 4, "1"), HOLED).warnings, []);
    for font in ["2", "4", "-5"] {
        assert_eq!(
            FILE.has_area(&drawing(&records, 3, 4, font), 8.0).warnings[0].code,
            "dashed-curve"
        );
    }
}

#[test]
fn whole_turn_survives_rounding() {
    let circle = "100,0,.5,.5,.75,.5,.75,.50001;";
    FILE.has_area(&drawing(&[circle], 3, 4, "1"), HOLED);
    let ellipse = "104,1,0,4,-4,-8,7,0,3,1,3,1.00001;";
    FILE.has_area(&drawing(&[ellipse], 3, 4, "1"), 8.0 - PI / 2.0);
    FILE.has_area(&file(&[RECTANGLE, circle, "142,0,1,0,3,2;", "144,1,0,1,0,5;"]), 8.0 - PI / 16.0);
}

#[test]
fn weights_may_all_be_negative() {
    let parabola = "126,2,2,1,0,0,0,0,0,0,1,1,1,-1,-1,-1,-1,1,0,0,-1,0,1,1,0,0,1;";
    FILE.has_area(&file(&[parabola, "110,1,1,0,-1,1,0;"]), 4.0 / 3.0);
}

#[test]
fn only_the_last_line_may_be_missing() {
    let lines: Vec<_> = SOLID.lines().collect();
    let without = |count: usize| lines[..lines.len() - count].join("\n");
    assert_eq!(FILE.has_area(&without(1), 4.0 - PI / 4.0).warnings[0].code, "irregular-file");
    FILE.refused(&without(2), "cut short");
}

#[test]
fn names_may_be_counted_in_bytes_or_in_characters() {
    for name in ["4Häb;", "4Hä,b;"] {
        let text = file(&[RECTANGLE]).replace("4Ha,b;", name);
        assert_eq!(FILE.has_area(&text, 8.0).unit.unwrap().name, "ft");
    }
}

#[test]
fn closed_spline_with_its_ends_apart_is_refused() {
    let spline = "126,2,2,1,1,1,0,0,0,0,1,1,1,1,1,1,1,.5,0,2,1.5,0,3,.5,0,0,1;";
    FILE.refused(&drawing(&[spline], 3, 4, "1"), "flagged as closed");
}
