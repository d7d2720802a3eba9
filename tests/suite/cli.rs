//! The `splate` command, driven as a user's script would.

use std::f64::consts::PI;
use std::fs;

use serde_json::Value;

use crate::desk::{DISK, Desk};

#[track_caller]
fn assert_near(value: &Value, expected: f64, tolerance: f64) {
    let error = (value.as_f64().unwrap() / expected - 1.0).abs();
    assert!(error <= tolerance, "{value} is not {expected}");
}

/// The number after `label`, on the last line that starts with it.
fn shown(text: &str, label: &str) -> Value {
    let rest = text.lines().rev().find_map(|line| line.trim_start().strip_prefix(label)).unwrap();
    rest.split_whitespace().next().unwrap().parse().unwrap()
}

#[test]
fn the_summary_shows_the_closed_form_of_a_clamped_disk() {
    let (out, _) = Desk::new().run("solve disk.toml --no-files", 0);
    assert!(out.starts_with("Kirchhoff-Love plate of area 3.14159\n"), "{out}");
    for label in ["total load", "total reaction", "rim"] {
        assert_near(&shown(&out, label), 64.0 * PI, 1e-5);
    }
    assert_near(&shown(&out, "w "), 1.0, 1e-4);
    // M = qR²(1 + ν)/16 at the centre.
    assert_near(&shown(&out, "mxx"), 5.2, 1e-3);
}

#[test]
fn files_go_to_a_folder_named_after_the_problem() {
    let desk = Desk::new();
    desk.run("solve disk.toml --no-files", 0);
    assert_eq!(fs::read_dir(desk.0.path()).unwrap().count(), 1);

    desk.write("deep/lid.v2.toml", DISK);
    for (flags, folder) in [("", "lid.v2-results"), ("--out a/b", "a/b")] {
        let (out, err) = desk.run(&format!("solve deep/lid.v2.toml --json {flags}"), 0);
        assert!(err.contains(folder), "{err}");
        assert_eq!(out.as_bytes(), desk.read(&format!("{folder}/result.json")));
        let vtu = desk.read(&format!("{folder}/result.vtu"));
        assert!(String::from_utf8_lossy(&vtu).contains("Name=\"deflection\""));
    }
}

#[test]
fn overrides_change_the_problem() {
    let result = Desk::new().json(
        "solve disk.toml --no-files --set support.1.kind=simple --set plate.thickness=0.02 \
         --set load.2.pressure=-2^7 --set load.2.case=wind",
    );
    // w = (5 + ν)/(1 + ν) qR⁴/64D, with D = 8.
    let w = 5.3 / 1.3 / 8.0;
    assert_near(&result["cases"][0]["probes"][0]["w"], w, 1e-4);
    assert_near(&result["cases"][1]["probes"][0]["w"], -2.0 * w, 1e-4);
    assert_eq!(result["cases"][1]["name"], "wind");
}

#[test]
fn output_is_the_same_on_any_thread_count() {
    let desk = Desk::new();
    for form in ["", "--json"] {
        let line = format!("solve disk.toml --no-files --set solver.method=multigrid {form}");
        let [one, three] = [1, 3].map(|n| desk.run(&format!("{line} --threads {n}"), 0).0);
        assert_eq!(one, three);
    }
}

#[test]
fn times_appear_only_on_request() {
    let desk = Desk::new();
    let mut timed = desk.json("solve disk.toml --no-files --timings");
    let seconds = timed.as_object_mut().unwrap().remove("seconds").unwrap();
    assert!(seconds["total"].as_f64().unwrap() > 0.0);
    assert_eq!(timed, desk.json("solve disk.toml --no-files"));
}

#[test]
fn a_problem_saved_as_utf16_with_crlf_gives_the_same_result() {
    let desk = Desk::new();
    let text = format!("\u{feff}# Stärke\n{DISK}").replace('\n', "\r\n");
    desk.write("Décke.TOML", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    assert_eq!(desk.json("solve Décke.TOML --no-files"), desk.json("solve disk.toml --no-files"));
}

#[test]
fn a_warning_goes_once_to_standard_error_and_into_the_json() {
    let line = "solve disk.toml --no-files --json --set support.2={on=1,kind='simple'}";
    let (out, err) = Desk::new().run(line, 0);
    assert_eq!(err.matches("warning: `rim` has no effect").count(), 1, "{err}");
    assert_eq!(out.matches("unused-support").count(), 1, "{out}");
}

#[test]
fn bad_input_ends_with_status_2() {
    let desk = Desk::new();
    desk.write("typo.toml", DISK.replace("thickness", "thicknes"));
    desk.write("ring.txt", include_str!("../../geometry/quarter_annulus.txt"));
    desk.assert_refuses("solve typo.toml", 2, &["typo.toml, line 7", "did you mean `thickness`"]);
    desk.assert_refuses("solve nowhere.toml", 2, &["nowhere.toml"]);
    desk.assert_refuses("solve ring.txt", 2, &["[geometry]"]);
    desk.assert_refuses("solve disk.toml --set radius", 2, &["KEY=VALUE"]);
    desk.assert_refuses("solve disk.toml --set load.pressure=ln(x)", 2, &["load.1.pressure"]);
    desk.assert_refuses("solve disk.toml --set mesh.subdivide=1e30", 2, &["disk.toml"]);
    desk.assert_refuses("solve disk.toml --threads 0", 2, &["--threads"]);
    desk.assert_refuses("inspect nowhere.xml", 2, &["nowhere.xml"]);
}

#[test]
fn a_mechanism_ends_with_status_3_and_keeps_earlier_results() {
    let desk = Desk::new();
    desk.run("solve disk.toml", 0);
    let before = desk.read("disk-results/result.json");
    desk.assert_refuses("solve disk.toml --set support.kind=free", 3, &["support"]);
    assert_eq!(desk.read("disk-results/result.json"), before);
}

#[test]
fn an_unwritable_folder_ends_with_status_1_after_the_summary() {
    let desk = Desk::new();
    desk.write("taken", "a file");
    let (out, err) = desk.run("solve disk.toml --out taken", 1);
    assert!(out.contains("total reaction") && err.contains("taken"), "{out}{err}");
    assert_eq!(desk.read("taken"), b"a file");
}

#[test]
fn closed_pipes_do_not_stop_the_files() {
    let desk = Desk::new();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = desk.command("solve disk.toml");
    let status = command.stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap();
    assert!(status.success() && !desk.read("disk-results/result.json").is_empty());
}

#[test]
fn inspect_measures_a_geometry_file() {
    let desk = Desk::new();
    desk.write("ring.txt", include_str!("../../geometry/quarter_annulus.txt"));
    let seen = desk.json("inspect ring.txt");
    // Radii 1 and 2: the centroid is at 4(R³ − r³) / 3π(R² − r²) from each axis.
    assert_near(&seen["area"], 0.75 * PI, 1e-10);
    assert_near(&seen["centroid"][0], 28.0 / (9.0 * PI), 1e-10);
    assert_near(&seen["bounds"][3], 2.0, 1e-10);
    let edges = seen["edges"].as_array().unwrap();
    assert!(edges.iter().map(|edge| edge["number"].as_u64().unwrap()).eq(1..=4));
    let perimeter: f64 = edges.iter().map(|edge| edge["length"].as_f64().unwrap()).sum();
    assert_near(&perimeter.into(), 2.0 + 1.5 * PI, 1e-8);
}

#[test]
fn inspect_needs_only_the_geometry_of_a_problem() {
    let desk = Desk::new();
    desk.write("washer.toml", "[geometry]\nshape = 'annulus'\ninner = 1\nouter = 2");
    let (out, _) = desk.run("inspect washer.toml", 0);
    assert_near(&shown(&out, "area"), 3.0 * PI, 1e-5);
    assert_eq!(shown(&out, "holes"), 1);
    assert_near(&shown(&out, "2  hole"), 2.0 * PI, 1e-5);
}

#[test]
fn the_example_in_the_manual_runs() {
    let manual = include_str!("../../docs/problem-file.md");
    let desk = Desk::new();
    desk.write("slab.toml", manual.split("```").nth(1).unwrap().strip_prefix("toml").unwrap());
    assert_near(&desk.json("solve slab.toml --no-files")["cases"][0]["total_load"], 120e3, 1e-10);
}
