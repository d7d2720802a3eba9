//! Problems and geometry as people make and save them.

use std::fs;
use std::process::Stdio;

use crate::common::assert_near;
use crate::desk::{DISK, Desk};

fn as_json(toml: &str) -> String {
    serde_json::to_string_pretty(&toml.parse::<toml::Table>().unwrap()).unwrap()
}

fn forms(text: &str) -> [Vec<u8>; 5] {
    let wide = |unit: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{text}").encode_utf16().flat_map(unit).collect()
    };
    [
        format!("\u{feff}{text}").into(),
        text.replace('\n', "\r\n").into(),
        format!("\n\n{text}\n \n\n").replace('\n', "\r").into(),
        wide(u16::to_le_bytes),
        wide(u16::to_be_bytes),
    ]
}

#[test]
fn every_geometry_reads_alike_however_it_is_saved() {
    let desk = Desk::new().with("geometry");
    for file in
        fs::read_dir(desk.0.path().join("geometry")).unwrap().map(|entry| entry.unwrap().path())
    {
        let (clean, text) = (splate::inspect(&file).unwrap(), fs::read_to_string(&file).unwrap());
        let twin = desk
            .0
            .path()
            .join(format!("Décke 1.{}", file.extension().unwrap().to_ascii_uppercase().display()));
        for bytes in forms(&text) {
            fs::write(&twin, bytes).unwrap();
            assert_eq!(
                splate::inspect(&twin).unwrap_or_else(|error| panic!("{file:?}: {error}")),
                clean
            );
        }
    }
}

#[test]
fn json_and_standard_input_give_the_same_result() {
    let (desk, json) = (Desk::new(), as_json(DISK).replacen('{', r#"{"$schema": "s.json","#, 1));
    let expected = desk.run("solve disk.toml --json --no-files", 0).0;
    for bytes in [&json, DISK].into_iter().flat_map(forms) {
        desk.write("p.JSON", bytes);
        let piped = desk
            .command("solve - --json --no-files")
            .stdin(Stdio::from(fs::File::open(desk.0.path().join("p.JSON")).unwrap()))
            .output();
        assert_eq!(piped.unwrap().stdout, expected.as_bytes());
    }
    desk.write("p.json", json);
    assert_eq!(desk.run("solve p.json --json --no-files", 0).0, expected);
    assert_near(
        desk.json("solve p.json --pressure 128 --no-files")["cases"][0]["probes"][0]["w"]
            .as_f64()
            .unwrap(),
        2.0,
        1e-5,
    );
    assert_eq!(desk.json("inspect p.json")["format"], "built-in disk");
}

#[test]
fn faults_in_json_name_their_line() {
    let desk = Desk::new();
    let deep = format!("{{\"geometry\": {}", "[".repeat(100_000));
    for (text, words) in [
        ("{\"geometry\": {\n\"shape\": \"disk\",\n\"radius\": -1}}", "line 3, geometry.radius"),
        ("{\"geometry\": {\"shape\": \"disk\", \"radius\": 1,\n\"radius\": 2}}", "twice"),
        ("{\"geometry\": {\n\"radius\": 0,5}}", "comma"),
        (&deep, "limit"),
        ("{\"shape\": {}}", "no [geometry]"),
    ] {
        desk.write("p.json", text);
        let message = desk.run("solve p.json", 2).1;
        assert!(message.contains(words) && message.contains("p.json"), "{message}");
    }
    desk.write("result.json", as_json(DISK));
    assert!(desk.run("solve result.json --out .", 2).1.contains("replace"));
}

#[test]
fn a_format_without_a_reader_is_named_with_its_way_out() {
    let desk = Desk::new();
    for (name, bytes, words) in [
        ("a.dwg", &b"AC1032\0\0"[..], ["DWG", "DXF"]),
        ("a.3dm", b"3D Geometry File Format\0", ["3dm", "STEP"]),
        ("a.STL", b"solid a\nendsolid", ["STL", "STEP"]),
        ("a.svg", b"<?xml version='1.0'?><svg/>", ["SVG", "DXF"]),
    ] {
        desk.write(name, bytes);
        for command in ["inspect", "solve", "init"] {
            let message = desk.run(&format!("{command} {name}"), 2).1;
            assert!(words.iter().all(|word| message.contains(word)), "{message}");
        }
    }
}

#[test]
fn init_prints_a_problem_that_runs_from_anywhere() {
    let desk = Desk::new().with("geometry");
    for (file, area) in [
        ("", 0.24),
        ("geometry/quarter_ring.g2", 0.75 * std::f64::consts::PI),
        ("geometry/square_hole_solid.igs", 0.0),
    ] {
        let text = desk.run(&format!("init {file}"), 0).0;
        desk.write("elsewhere/p.toml", &text);
        let (out, err) = desk.run("solve elsewhere/p.toml --no-files --json", 0);
        let result: serde_json::Value = serde_json::from_str(&out).unwrap();
        let area = if area > 0.0 { area } else { result["area"].as_f64().unwrap() };
        assert_near(result["cases"][0]["total_reaction"].as_f64().unwrap(), 1000.0 * area, 1e-6);
        assert_eq!(err, "", "a pipe gets no progress");
    }
}

#[test]
fn a_mesh_past_the_memory_is_refused_before_it_is_made() {
    let loads = Vec::from_iter((0..1500).map(|k| format!("{{pressure=1,case={k}}}"))).join(",");
    let message = Desk::new()
        .run(&format!("solve disk.toml --set mesh.subdivide=2400 --set load=[{loads}]"), 2)
        .1;
    assert!(message.contains("GB of memory"), "{message}");
}

#[test]
fn the_schema_and_the_completions_are_printed() {
    let desk = Desk::new();
    let schema: serde_json::Value = serde_json::from_str(&desk.run("schema", 0).0).unwrap();
    assert!(schema["$defs"]["plate"]["properties"]["thickness"].is_object());
    assert!(desk.run("completions bash", 0).0.contains("--no-files"));
}
