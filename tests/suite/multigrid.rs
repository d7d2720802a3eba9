//! The iteration: few steps whatever the plate, and the answer of the direct method.

use crate::common::{DISK, KL, Plate, RHOMBUS, RM, SQUARE, assert_near, sample};

#[test]
fn iterations_stay_few_and_reach_the_direct_answer() {
    let strip = "shape = 'rectangle', width = 8, height = 1";
    let files = ["square_with_hole.xml", "lshape.txt", "annulus_seam.txt", "disk_one_patch.xml"]
        .map(sample);
    for geometry in
        [SQUARE, DISK, RHOMBUS, strip].into_iter().chain(files.iter().map(String::as_str))
    {
        for (degree, model, t) in [
            (2, KL, 0.01),
            (2, RM, 1e-4),
            (3, RM, 0.1),
            (3, RM, 1e-6),
            (5, KL, 0.01),
            (5, RM, 1e-2),
        ] {
            let plate = Plate::new(geometry, "simple", model, t).mesh(degree, 6);
            let (fast, direct) =
                (plate.clone().method("multigrid").solve(), plate.method("direct").case());
            assert!(fast.levels >= 3, "{geometry}");
            assert!(
                fast.cases[0].iterations <= 15,
                "{geometry}, p = {degree}, t = {t}: {}",
                fast.cases[0].iterations
            );
            assert_near(fast.cases[0].compliance, direct.compliance, 1e-9);
        }
    }
}

#[test]
fn iterations_do_not_grow_with_the_mesh() {
    for subdivide in [8, 13, 40] {
        let case =
            Plate::new(DISK, "clamped", RM, 1e-3).mesh(3, subdivide).method("multigrid").case();
        assert!(case.iterations <= 7, "{subdivide}: {}", case.iterations);
    }
}

#[test]
fn every_bit_is_the_same_on_any_number_of_threads() {
    for method in ["multigrid", "direct"] {
        let plate =
            Plate::new(DISK, "clamped", RM, 0.01).mesh(3, 20).method(method).probes(&[[0.1, 0.2]]);
        let on = |threads| {
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap()
                .install(|| plate.solve())
        };
        let one = on(1);
        assert_eq!(one, on(2), "{method}");
        assert_eq!(one, on(5), "{method}");
    }
}

#[test]
fn every_method_and_smoother_reaches_the_direct_answer() {
    let plate = Plate::new(SQUARE, "simple", RM, 1e-3).mesh(3, 16);
    let direct = plate.clone().method("direct").case();
    // The paper takes up to 25 cycles with `vertex`, and 62 with `additive` at more damping.
    for (method, smoother, most) in [
        ("v-cycles", "vertex", 25),
        ("v-cycles", "additive", 70),
        ("v-cycles", "tile", 6),
        ("multigrid", "vertex", 12),
        ("multigrid", "additive", 20),
    ] {
        let solve = |tolerance: f64| {
            let solver = format!(
                "{{ method = '{method}', smoother = '{smoother}', tolerance = {tolerance:e} }}"
            );
            plate.clone().with("solver", solver).case()
        };
        assert!(solve(1e-6).iterations <= most, "{method}, {smoother}");
        assert_near(solve(1e-8).compliance, direct.compliance, 1e-7);
    }
}

#[test]
fn one_pass_of_full_multigrid_is_as_good_as_the_mesh() {
    let plate = Plate::new(SQUARE, "clamped", KL, 0.01).mesh(3, 16);
    let (full, direct) =
        (plate.clone().method("full-multigrid").solve(), plate.clone().method("direct").case());
    let finer = plate.mesh(3, 32).method("direct").case();
    assert_eq!((&*full.method, &*full.warnings[0].code), ("full-multigrid", "one-pass"));
    assert!(
        (full.cases[0].compliance - direct.compliance).abs() < finer.compliance - direct.compliance
    );
}

#[test]
fn cycles_that_diverge_are_an_error() {
    let solver = "{ method = 'v-cycles', smoother = 'additive', damping = 1 }";
    let error = Plate::new(SQUARE, "simple", RM, 0.01)
        .mesh(3, 8)
        .with("solver", solver)
        .attempt()
        .unwrap_err();
    assert_eq!(error.kind(), splate::ErrorKind::Unsolvable);
    assert!(error.to_string().contains("damping"), "{error}");
}

#[test]
fn boundary_layer_knots_resolve_the_twisting_moment_in_few_iterations() {
    // Under soft support the edge carries no twisting moment, though the plate just inside does.
    for (subdivide, count) in [(6, 2), (16, 3)] {
        let layer = format!("{{ on = 'boundary', width = 0.01, count = {count} }}");
        let mesh = format!("{{ degree = 3, subdivide = {subdivide}, boundary_layer = [{layer}] }}");
        let plate =
            Plate::new(SQUARE, "soft-simple", RM, 0.004).with("mesh", mesh).method("multigrid");
        let case = plate.probes(&[[0.25, 0.0], [0.25, 0.03]]).case();
        assert!(
            case.probes[0].fields.mxy.abs() < 0.03 * case.probes[1].fields.mxy.abs(),
            "{:?}",
            case.probes
        );
        assert!(case.iterations <= 15, "{}", case.iterations);
    }
}
