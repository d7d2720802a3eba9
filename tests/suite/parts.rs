//! Parts with many curved patches: exact tilts, small holes, the skeleton, and too little memory.

use crate::common::{KL, Plate, RM, assert_near};

/// Of [`scattered`], by NGSolve at order 9.
const SCATTERED_COMPLIANCE: f64 = 7530.01;

fn pierced_disk(radius: f64, model: &'static str) -> Plate {
    let hole = format!("{{ circle = [0.31, 0.17, {radius}] }}");
    Plate::new(
        &format!("outline = [[1, 0, 1], [-1, 0, 1]], holes = [{hole}]"),
        "simple",
        model,
        0.01,
    )
}

/// Twenty holes, no two alike.
fn scattered(mesh: &str) -> Plate {
    let hole = |k: u32| {
        let [dx, dy, dr] = [1.7, 2.9, 4.3].map(|rate| (rate * f64::from(k * k)).sin());
        let [x, y] = [k % 5, k / 5].map(|k| f64::from(20 * (k + 1)));
        format!("{{ circle = [{}, {}, {}] }}", x + 3.0 * dx, y + 3.0 * dy, 3.2 + 2.6 * dr)
    };
    let holes = Vec::from_iter((0..20).map(hole)).join(", ");
    let outline = format!("outline = [[0, 0], [120, 0], [120, 100], [0, 100]], holes = [{holes}]");
    let plate = Plate::new(&outline, "clamped", RM, 2.0);
    plate.with("support", "[{ on = 'outer', kind = 'clamped' }]").with("mesh", mesh)
}

#[test]
fn a_tilt_bends_no_rational_patch() {
    let tilted =
        "[{ on = 'outer', kind = 'clamped', deflection = '3*x - 2*y + 1', rotation = [3, -2] }]";
    for (model, degree) in [(KL, 2), (KL, 5), (RM, 2), (RM, 5)] {
        let plate = pierced_disk(0.003, model).with("support", tilted).with("load", "[]");
        let plate = plate.mesh(degree, 1).with("solver", "{ tolerance = 1e-12 }");
        let extremes = plate.case().extremes;
        let moment = extremes.m1.max.max(-extremes.m2.min) / plate.bending();
        assert!(moment < 1e-4, "{moment:e} in {model} at degree {degree}");
    }
}

#[test]
fn a_small_hole_doubles_an_even_moment() {
    for (model, radius) in [(KL, 0.003), (RM, 0.0005)] {
        let plate = pierced_disk(radius, model)
            .with("support", "[{ on = 'outer', kind = 'simple' }]")
            .with("load", "[{ on = 'outer', moment = 1 }]")
            .with("mesh", "{ tolerance = 1e-2 }");
        assert_near(plate.case().extremes.m1.max, 2.0, 0.05);
    }
}

#[test]
fn scattered_holes_meet_the_tolerance_by_either_method() {
    let plate = scattered("{ tolerance = 1e-2 }");
    let [direct, skeleton] = ["direct", "multigrid"].map(|way| plate.clone().method(way).solve());
    let case = &skeleton.cases[0];
    assert_near(case.compliance, SCATTERED_COMPLIANCE, 1e-4);
    assert_near(case.compliance, direct.cases[0].compliance, 1e-10);
    assert!(skeleton.levels == 2 && 20 * skeleton.coarse_unknowns < skeleton.unknowns);
    assert!(case.iterations <= 12, "{}", case.iterations);
}

#[test]
fn the_estimate_on_scattered_holes_is_near_the_true_error() {
    for degree in [3, 5] {
        let case = scattered(&format!("{{ degree = {degree}, subdivide = 1 }}")).case();
        let error = (case.compliance / SCATTERED_COMPLIANCE - 1.0).abs().sqrt();
        assert_near(case.estimated_error.unwrap(), error, 0.4);
    }
}

/// The rings at the ends of the web are very skewed. The compliance is NGSolve's, at order 8 with seven levels of
/// corner refinement.
#[test]
fn a_narrow_web_takes_one_solve_and_its_estimate_is_near_the_true_error() {
    let holes = "{ rectangle = [3, 2.5, 5.5, 5.5] }, { rectangle = [5.6, 2.5, 8.6, 5.5] }";
    let outline = format!("outline = [[0, 0], [12, 0], [12, 8], [0, 8]], holes = [{holes}]");
    let plate = Plate::new(&outline, "clamped", RM, 0.2).with("mesh", "{ tolerance = 1e-2 }");
    let summary = plate.with("support", "[{ on = 'outer', kind = 'clamped' }]").solve();
    let error = (summary.cases[0].compliance / 1.539_091_27 - 1.0).abs().sqrt();
    assert!(summary.solves == 1 && error < 1e-2);
    assert_near(summary.cases[0].estimated_error.unwrap(), error, 0.3);
}

#[test]
fn a_hole_whose_number_hangs_on_its_height_is_warned_of() {
    let holes = "{ circle = [3, 2, 1] }, { circle = [7, 1.6, 0.5] }, { circle = [5, 4, 0.5] }";
    let outline = format!("outline = [[0, 0], [10, 0], [10, 5], [0, 5]], holes = [{holes}]");
    let is_warned = |edge: usize| {
        let held = format!("[{{ on = {edge}, kind = 'clamped' }}]");
        let plate = Plate::new(&outline, "clamped", KL, 0.1).with("support", held).mesh(3, 1);
        plate.solve().warnings.iter().any(|warning| warning.code == "hole-number")
    };
    assert_eq!([4, 5, 6, 7].map(is_warned), [false, true, true, false]);
}

#[cfg(target_os = "linux")]
#[test]
fn too_little_memory_gives_the_best_result_or_a_refusal() {
    let desk = crate::desk::Desk::new();
    let run = |mesh: &str| {
        desk.write("holes.toml", scattered(mesh).text());
        let line = "ulimit -v 500000 && exec \"$0\" solve holes.toml --json --no-files --threads 2";
        let mut shell = std::process::Command::new("sh");
        shell.current_dir(desk.0.path()).args(["-c", line, env!("CARGO_BIN_EXE_splate")]);
        let output = shell.output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(said.contains("memory"), "{said}");
        (output.status.code(), serde_json::from_slice::<serde_json::Value>(&output.stdout))
    };
    assert_eq!(run("{ degree = 6, subdivide = 30 }").0, Some(2));
    let (status, result) = run("{ tolerance = 1e-6 }");
    assert_eq!(status, Some(3));
    let compliance = result.unwrap()["cases"][0]["compliance"].as_f64().unwrap();
    assert_near(compliance, SCATTERED_COMPLIANCE, 1e-4);
}
