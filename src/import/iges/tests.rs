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
