//! Units, named materials and the one-line form, against the clamped disk: w = qR⁴/64D.

use std::f64::consts::PI;
use std::process::Command;

use crate::common::{KL, Plate, assert_near};

/// A steel disk of R = 10 in and t = 0.25 in under 1 psi, in SI.
const RADIUS: f64 = 0.254;
const THICKNESS: f64 = 0.006_35;
const PRESSURE: f64 = 6_894.757_293_168;
const BENDING: f64 = 210e9 * THICKNESS * THICKNESS * THICKNESS / (12.0 * (1.0 - 0.3 * 0.3));

fn disk(geometry: &str, thickness: &str, material: &str, pressure: &str) -> Plate {
    Plate::new(geometry, "clamped", KL, 1.0)
        .with("plate", format!("{{ model = '{KL}', thickness = {thickness} }}"))
        .with("material", material)
        .with("load", format!("[{{ pressure = {pressure} }}]"))
        .mesh(5, 8)
}

fn in_millimetres() -> Plate {
    disk("shape = 'disk', radius = 254, unit = 'mm'", "6.35", "'steel'", "'1 psi'")
}

#[test]
fn the_same_disk_in_millimetres_inches_and_plain_si_has_one_result() {
    let plain = "{ young = 210e9, poisson = 0.3, density = 7850 }";
    let metric = "{ young = '210 GPa', poisson = 0.3, density = '7.85 g/cm³' }";
    let pascals = PRESSURE.to_string();
    let outline = "outline = [[10, 0, 1], ['-254 mm', 0, 1]], unit = 'in'";
    for (plate, half, drawn_in) in [
        (
            disk("shape = 'disk', radius = 0.254, unit = 'mm'", "0.00635", plain, &pascals),
            "0.127",
            None,
        ),
        (in_millimetres(), "127", Some("mm")),
        (disk(outline, "'1/4'", metric, "'144 psf'"), "5", Some("in")),
        (
            disk("shape = 'disk', radius = '10 in'", "'6.35 mm'", metric, "'1 psi'"),
            "'5 in'",
            Some("in"),
        ),
    ] {
        let summary = plate.with("probe", format!("[{{ at = [{half}, 0] }}]")).solve();
        let centre = PRESSURE * RADIUS.powi(4) / (64.0 * BENDING);
        assert_near(summary.cases[0].probes[0].fields.w, centre * 0.75 * 0.75, 1e-5);
        assert_near(summary.bounds[2], RADIUS, 1e-9);
        assert_near(summary.mass.unwrap(), 7850.0 * THICKNESS * PI * RADIUS * RADIUS, 1e-9);
        assert_eq!(summary.units.as_ref().map(|units| &*units.drawn_in), drawn_in);
    }
}

#[test]
fn x_and_y_in_a_formula_are_in_the_unit_of_the_geometry() {
    let case = in_millimetres().with("load", "[{ pressure = '(x/254)^2 kPa' }]").case();
    assert_near(case.total_load, 1e3 * PI * RADIUS * RADIUS / 4.0, 1e-8);
}

#[test]
fn a_key_overrides_a_named_material() {
    let softer = in_millimetres().with("material", "{ name = 'steel', young = '105 GPa' }");
    let work = PI * PRESSURE * PRESSURE * RADIUS.powi(6) / (192.0 * BENDING / 2.0);
    assert_near(softer.case().compliance, work, 1e-5);
}

#[test]
fn mixed_units_are_refused_in_the_users_own_coordinates() {
    for (section, value, cause) in [
        ("load", "[{ pressure = 5 }]", "`pressure` has no unit"),
        (
            "load",
            "[{ pressure = '5 kN' }]",
            "must be a force per area, but the unit `kN` is a force",
        ),
        ("load", "[{ pressure = '5 mpa' }]", "did you mean `MPa`"),
        ("material", "{ name = 'steel', density = 7850 }", "`density` has no unit"),
        ("geometry", "{ shape = 'disk', radius = 254 }", "the geometry has no unit"),
        ("geometry", "{ shape = 'disk', radius = '254 mm' }", "`thickness` is a plain length"),
        ("probe", "[{ at = [300, 7] }]", "(300, 7) is outside"),
        ("support", "[{ on = { x = 7 }, kind = 'simple' }]", "x = 7\n"),
    ] {
        let message = in_millimetres().with(section, value).attempt().unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    let zero = in_millimetres().with("load", "[{ pressure = 0 }, { force = '2 kN', at = [0, 0] }]");
    assert_near(zero.mesh(3, 2).case().total_load, 2e3, 1e-12);
}

fn solve(file: &std::path::Path, flags: &[&str]) -> String {
    let mut command = Command::new(env!("CARGO_BIN_EXE_splate"));
    command.arg("solve").arg(file).args(["--no-files", "--set", "mesh.subdivide=2"]).args(flags);
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let text = String::from_utf8(output.stdout).unwrap();
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn one_line_solves_a_drawing_and_prints_the_users_units() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("disk.dxf");
    // A circle of radius 10, in inches.
    let pairs = "0 SECTION 2 HEADER 9 $INSUNITS 70 1 0 ENDSEC \
                 0 SECTION 2 ENTITIES 0 CIRCLE 10 0 20 0 40 10 0 ENDSEC 0 EOF ";
    std::fs::write(&file, pairs.replace(' ', "\n")).unwrap();
    let flags =
        ["--thickness", "0.25", "--material", "steel", "--support", "clamped", "--pressure"];

    let us = solve(&file, &[&flags[..], &["-1 psi"]].concat());
    for fact in ["area 314.159 in²", "size 20 × 20 in", "total load (lbf) -314.159", "w (in)"] {
        assert!(us.contains(fact), "{fact}: {us}");
    }
    // 7850 kg/m³ × 6.35 mm × π (254 mm)², and 10 kPa on that area.
    let metric = solve(&file, &[&flags[..], &["10 kPa"]].concat());
    for fact in ["mass 10.1032 kg", "total load (kN) 2.02683", "von_mises (MPa)"] {
        assert!(metric.contains(fact), "{fact}: {metric}");
    }
}

#[test]
fn the_flags_replace_what_a_problem_file_says() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("disk.toml");
    std::fs::write(&file, in_millimetres().text()).unwrap();
    let text = solve(&file, &["--material", "aluminium", "--pressure", "10 kPa"]);
    assert!(text.contains("mass 3.475 kg") && text.contains("(kN) 2.02683"), "{text}");
}
